//! The commands that talk to meters.

pub mod connection;
mod findings;
mod read;
mod scan;
mod set_address;
mod simulate;

use std::error::Error;

use mbus_master::{BusError, PrimaryAddress, SecondaryAddress, Target};

use crate::outcome::{Fatal, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the meters on a wired bus
    Scan(scan::Args),
    /// Read every telegram of a meter on a wired bus
    Read(read::Args),
    /// Give a meter its primary address
    SetAddress(set_address::Args),
    /// Play wired meters or a radio receiver with a file of telegrams, to try the commands without hardware
    Simulate(simulate::Args),
}

pub fn run(command: &Command, outcome: &Outcome) -> Result<(), Fatal> {
    match command {
        Command::Scan(args) => scan::run(args, outcome),
        Command::Read(args) => read::run(args, outcome),
        Command::SetAddress(args) => set_address::run(args, outcome),
        Command::Simulate(args) => simulate::run(args, outcome),
    }
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct TargetArgs {
    /// The meter's primary address, 0 to 250; or 254 for the only meter on a bus
    #[arg(long, value_name = "N", value_parser = parse_target_address)]
    address: Option<PrimaryAddress>,

    /// The meter's ID; or the 16 digits of its secondary address, as scan prints them
    ///
    /// An f stands for any digit of the ID, and ff for any byte after it.
    #[arg(long, value_name = "ID")]
    id: Option<SecondaryAddress>,
}

impl TargetArgs {
    fn target(&self) -> Target {
        let target = self.address.map(Target::from).or(self.id.map(Target::from));
        target.expect("clap demands one of the two")
    }
}

fn parse_address(text: &str) -> Result<PrimaryAddress, &'static str> {
    let address = text.parse().ok().map(PrimaryAddress);
    address
        .filter(|address| *address <= PrimaryAddress::MAX)
        .ok_or("expected a primary address from 0 to 250")
}

fn parse_target_address(text: &str) -> Result<PrimaryAddress, &'static str> {
    match text.parse().map(PrimaryAddress) {
        Ok(any @ PrimaryAddress::BROADCAST_WITH_REPLY) => Ok(any),
        _ => parse_address(text).or(Err("expected 0 to 250, or 254; a meter's ID goes with --id")),
    }
}

fn parse_subcode(text: &str) -> Result<u8, &'static str> {
    let subcode = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u8::from_str_radix(digits, 16),
        None => text.parse(),
    };
    subcode.or(Err("expected a subcode from 0 to 255, or from 0x00 to 0xff"))
}

/// The error, and what the system said about the port.
fn describe(error: &BusError) -> String {
    error.source().map_or_else(|| error.to_string(), |source| format!("{error} ({source})"))
}
