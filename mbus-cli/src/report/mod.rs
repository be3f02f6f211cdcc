//! `mbus report`.

use crate::outcome::{Fatal, Outcome};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: &Args, _: &Outcome) -> Result<(), Fatal> {
    Err(Fatal::new("this build has no reports"))
}
