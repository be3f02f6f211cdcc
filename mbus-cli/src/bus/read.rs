//! `mbus read`: one readout of a wired meter, printed as `decode` prints it.

use std::io::Write;

use mbus_host::{Error, Framing, Place, Received, Time};
use mbus_master::{ErrorKind, Readout, Sequel};

use super::{TargetArgs, connection::BusArgs, describe, parse_subcode};
use crate::{
    outcome::{Fatal, Outcome},
    printer::{LiveFormat, Printer},
    receiver::KeyArgs,
    stdout,
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    target: TargetArgs,

    /// How to print the readings
    #[arg(long, value_enum, default_value_t)]
    format: LiveFormat,

    #[command(flatten)]
    keys: KeyArgs,

    /// Stop after this many telegrams, as some meters never stop saying that more follow
    #[arg(long, value_name = "N", default_value_t = Readout::DEFAULT_MAX_TELEGRAMS)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    max_telegrams: u16,

    /// Send an application select with this subcode first: decimal, or hex after 0x. The meter may keep the choice
    #[arg(long, value_name = "N", value_parser = parse_subcode)]
    application: Option<u8>,

    #[command(flatten)]
    bus: BusArgs,
}

const EXAMPLES: &str = "\
Examples:
  mbus read --port /dev/ttyUSB0 --address 5
  mbus read --port tcp://192.0.2.7:10001 --id 12345678 --meters meters.csv --format json
  mbus read --port /dev/ttyUSB0 --address 5 --format hex | mbus report --template 2112 --serial 0016002609";

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let mut receiver = args.keys.receiver(outcome)?;
    let mut printer = args.format.of_readouts().map(|format| Printer::new(format, outcome)).transpose()?;

    let mut bus = args.bus.open()?;
    let target = match bus.single_out(args.target.target()) {
        Ok(target) => target,
        Err(error) => {
            outcome.fail(describe(&error));
            return Ok(());
        }
    };
    let time = Time::now();
    let mut readout = Readout::new(target, bus.config()).with_max_telegrams(args.max_telegrams);
    if let Some(subcode) = args.application {
        readout = readout.with_application(subcode);
    }
    for number in 1.. {
        let bytes = match bus.next(&mut readout) {
            Ok(Some(frame)) => frame.as_bytes(),
            Ok(None) => break,
            Err(error) => {
                match error.kind() {
                    ErrorKind::TelegramLimit => outcome.warn(format_args!("{error} (--max-telegrams)")),
                    ErrorKind::MoreUnknown | ErrorKind::ApplicationError => outcome.warn(error),
                    _ => outcome.fail(describe(&error)),
                }
                break;
            }
        };
        let place = Place::new(format_args!("{target}, telegram {number}"));
        let received = Received::new(bytes).with_time(time).with_framing(Framing::Wired).with_place(place);
        let item = receiver.receive(received.clone());
        match &mut printer {
            Some(printer) => printer.print(item.clone())?,
            None => writeln!(stdout::lock(), "{received}").map_err(Fatal::output)?,
        }
        stdout::flush().map_err(Fatal::output)?;
        if let Some(telegram) =
            item.as_ref().map_or_else(Error::readout, Some).and_then(|read| read.telegram())
        {
            readout.set_sequel(Sequel::of(&telegram));
        }
    }
    Ok(())
}
