//! `mbus set-address`: a new primary address for one meter.

use mbus_master::{PrimaryAddress, SetAddress};

use super::{
    TargetArgs,
    connection::BusArgs,
    describe,
    findings::{Format, List},
    parse_address,
};
use crate::outcome::{Fatal, Outcome};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    target: TargetArgs,

    /// The new primary address, 0 to 250. It must be free
    #[arg(long, value_name = "N", value_parser = parse_address)]
    to: PrimaryAddress,

    /// How to print the meter, as it is then found at the new address
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    bus: BusArgs,
}

const EXAMPLES: &str = "\
Examples:
  mbus set-address --port /dev/ttyUSB0 --id 12345678 --to 7
  mbus set-address --port tcp://192.0.2.7:10001 --address 0 --to 12";

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let mut bus = args.bus.open()?;
    let mut change = SetAddress::new(args.target.target(), args.to, bus.config());
    let mut list = List::new(args.format);
    while let Some(moved) =
        bus.next(&mut change).inspect_err(|error| outcome.fail(describe(error))).ok().flatten()
    {
        list.print(&moved)?;
    }
    Ok(())
}
