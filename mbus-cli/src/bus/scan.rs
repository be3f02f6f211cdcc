//! `mbus scan`: the meters on a wired bus, listed as they are found.

use std::io::{self, IsTerminal};

use indicatif::{ProgressBar, ProgressStyle};
use mbus_master::{Effort, Finding, FindingKind, Scan, Target};

use super::{
    connection::BusArgs,
    describe,
    findings::{Format, List},
};
use crate::outcome::{Fatal, Outcome};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Search by ID with wildcards, which also finds meters that share a primary address
    #[arg(long)]
    secondary: bool,

    /// How far the search goes for a meter whose reply may hide behind another's
    #[arg(long, value_enum, default_value_t, requires = "secondary")]
    effort: EffortArg,

    /// How to print the meters
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    bus: BusArgs,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum EffortArg {
    /// Follow collisions only; may miss one of two unused meters with similar IDs
    Quick,
    /// Also try every decimal ID that a meter could hide
    #[default]
    Normal,
    /// Also try hex IDs and meters of the same ID; takes minutes for each meter
    Thorough,
}

const EXAMPLES: &str = "\
Examples:
  mbus scan --port /dev/ttyUSB0
  mbus scan --port /dev/ttyUSB0 --baud 9600 --retries 0
  mbus scan --port tcp://192.0.2.7:10001 --secondary --format json

The exit status is 1 if no meter is found, or if something answers that cannot be read.";

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let mut bus = args.bus.open()?;
    let scan = if args.secondary { Scan::secondary(bus.config()) } else { Scan::primary(bus.config()) };
    let mut scan = scan.with_effort(match args.effort {
        EffortArg::Quick => Effort::Quick,
        EffortArg::Normal => Effort::Normal,
        EffortArg::Thorough => Effort::Thorough,
    });
    let mut list = List::new(args.format);
    let mut progress = Progress::new(args.bus.trace);
    let mut is_silent = true;
    let end = loop {
        match bus.next_with_progress(&mut scan, |scan| progress.show(scan, outcome)) {
            Ok(Some(meter)) if meter.kind() == FindingKind::Meter => {
                progress.bar.suspend(|| list.print(&meter))?
            }
            Ok(Some(other)) => {
                progress.bar.suspend(|| outcome.fail(format_args!("{other}; {}", advice(&other))))
            }
            end => break end,
        }
        is_silent = false;
    };
    progress.bar.finish_and_clear();
    match end {
        Err(error) => outcome.fail(format_args!("the scan stopped at {}", describe(&error))),
        Ok(_) if is_silent => {
            outcome.fail(
                "no meter answered; check the wiring, the bus power and --baud, or try a longer --timeout",
            );
        }
        Ok(_) => outcome.warn(format_args!("found {} meter(s)", list.len())),
    }
    Ok(())
}

fn advice(finding: &Finding) -> &'static str {
    match (finding.kind(), finding.target()) {
        (FindingKind::Collision, Target::Primary(_)) => {
            "find them with --secondary, and part them with set-address"
        }
        (FindingKind::Collision, _) => "scan by primary address, or connect them one at a time",
        _ => "try a longer --timeout",
    }
}

/// A bar on a terminal; elsewhere, and between the lines of a trace, a line at every tenth.
struct Progress {
    bar: ProgressBar,
    tenths: u8,
}

impl Progress {
    fn new(is_traced: bool) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {pos:>3}% {elapsed_precise} {msg}");
        let bar = match style {
            Ok(style) if io::stderr().is_terminal() && !is_traced => ProgressBar::new(100).with_style(style),
            _ => ProgressBar::hidden(),
        };
        Self { bar, tenths: 0 }
    }

    fn show(&mut self, scan: &Scan, outcome: &Outcome) {
        let percent = scan.percent();
        if !self.bar.is_hidden() {
            self.bar.set_position(percent.into());
            self.bar.set_message(scan.target().to_string());
        } else if percent / 10 > self.tenths {
            self.tenths = percent / 10;
            outcome.warn(format_args!("scanning: {percent}%, at {}", scan.target()));
        }
    }
}
