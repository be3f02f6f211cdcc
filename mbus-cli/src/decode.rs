//! `mbus decode`.

use std::{
    ffi::OsString,
    io::{self, Write},
    num::NonZero,
    thread,
};

use mbus_host::{Error, Readouts, TimeZone, harmless};

use crate::{
    inputs,
    outcome::{Fatal, Outcome},
    printer::{Format, Page, Printer},
    receiver::{DecoderArgs, KeyArgs},
    stdout,
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files or folders of telegram lines and reports, or telegrams in hex [default: standard input]
    #[arg(value_name = "FILE|HEX")]
    inputs: Vec<OsString>,

    /// How to print the readings
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    keys: KeyArgs,

    #[command(flatten)]
    decoder: DecoderArgs,

    /// Take times without an offset as clock times in this IANA zone, such as Europe/Berlin
    #[arg(long, value_name = "ZONE")]
    timezone: Option<TimeZone>,

    /// Threads for files. The output is the same for any number [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,

    /// Show each byte range beside its meaning, and where decoding failed
    ///
    /// It takes the place of the table. Beside JSON or CSV it goes to standard error.
    #[arg(long)]
    explain: bool,
}

const EXAMPLES: &str = "\
Examples:
  mbus decode --meters meters.csv telegrams.hex
  mbus decode --explain 6806066808017801162ac216
  mbus decode --format csv 0016002609_valuereport_20260101000000_2112.csv
  rtl_wmbus | mbus decode --format json --meters meters.csv --require decrypted";

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let receiver = args.decoder.apply_to(args.keys.receiver(outcome)?);
    let mut readouts = inputs::readouts(&args.inputs).with_receiver(receiver).with_time_zone(args.timezone);
    let mut printer = Printer::new(args.format, outcome)?;
    if args.explain {
        return explain(readouts, printer, outcome);
    }
    let jobs = args.jobs.or_else(|| thread::available_parallelism().ok());
    // Threads work in batches, and a receiver's line must not wait for a batch to fill.
    let jobs = jobs.filter(|_| !inputs::has_live_one(&args.inputs)).unwrap_or(NonZero::<usize>::MIN);
    readouts.in_parallel(jobs, |batch| Page::of(args.format, batch), |page| printer.print_page(page))
}

fn explain(mut readouts: Readouts<'_>, mut printer: Printer<'_>, outcome: &Outcome) -> Result<(), Fatal> {
    while let Some(item) = readouts.next() {
        if let Some(readout) = item.as_ref().map_or_else(Error::readout, Some)
            && let Some(explanation) = readouts.receiver().explain(readout)
        {
            let place = readout.place().map(ToString::to_string).unwrap_or_default();
            let text = format!("{}\n{explanation}\n", harmless(&place));
            if printer.format() == Format::Table {
                stdout::lock().write_all(text.as_bytes()).map_err(Fatal::output)?;
                item.err().map_or(Ok(()), |error| outcome.note(&error))?;
                continue;
            }
            io::stderr().write_all(text.as_bytes()).map_err(Fatal::output)?;
        }
        printer.print(item)?;
    }
    Ok(())
}
