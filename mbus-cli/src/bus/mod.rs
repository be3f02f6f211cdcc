//! The commands that talk to meters.

use crate::outcome::{Fatal, Outcome};

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: &Command, _: &Outcome) -> Result<(), Fatal> {
    match *command {}
}
