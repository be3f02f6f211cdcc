//! A data concentrator: it reads meters on a schedule, keeps their telegrams, sends reports, and shows a page.
//!
//! ```text
//! sources ──► intake ──► store ──► reporting ──► destinations
//!               │          │
//!               ▼          ▼
//!             roster ───► web
//! ```

mod clock;
mod concern;
mod config;
mod decoding;
mod demo;
mod export;
mod figure;
mod gateway;
mod housekeeping;
mod intake;
mod log;
mod reporting;
mod roster;
mod schedule;
mod service;
mod setup;
mod sieve;
mod sources;
mod store;
#[cfg(test)]
mod tests;
mod web;

use std::{
    fmt::Display,
    io::{self, Write},
    net::SocketAddr,
    path::{Path, PathBuf},
    process::ExitCode,
};

use clap::Parser;
use mbus_host::{Severity, harmless};
use setup::Setup;

/// A fault in words, for a person.
type Error = Box<dyn std::error::Error + Send + Sync>;

/// Reads M-Bus meters on a schedule, keeps their telegrams, sends reports, and shows the meters on a page.
#[derive(Parser)]
#[command(name = "mbus-gateway", version)]
enum Command {
    /// Run until SIGTERM or SIGINT. SIGHUP rereads the meters file
    Run {
        /// The configuration, in TOML
        file: PathBuf,
    },
    /// Check a configuration and the files that it names, without opening a port
    Check {
        /// The configuration, in TOML
        file: PathBuf,
    },
    /// Print what the store holds, oldest first, also beside a running gateway
    Export(export::Args),
    /// Show the gateway with simulated meters, in a temporary folder
    Demo {
        /// Where the page is served. Port 0 is any free one
        #[arg(long, value_name = "ADDRESS:PORT", default_value = "127.0.0.1:0")]
        listen: SocketAddr,
    },
    /// Print the telegrams of the demo's radio meters
    #[command(hide = true)]
    DemoRadio,
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Check { file } => check(&file),
        Command::Run { file } => {
            Setup::load(&file).and_then(|setup| service::run(setup, |_, _| ())).map(succeeded)
        }
        Command::Export(args) => export::run(&args).map(succeeded),
        Command::Demo { listen } => demo::run(listen).map(succeeded),
        Command::DemoRadio => demo::transmit().map(succeeded),
    };
    outcome.unwrap_or_else(|error| {
        complain(error);
        ExitCode::from(2)
    })
}

fn succeeded((): ()) -> ExitCode {
    ExitCode::SUCCESS
}

/// A bad row of the meters file does not stop `run`, so it has the status 1 that the tool gives it.
fn check(file: &Path) -> Result<ExitCode, Error> {
    let Setup { config, meters, .. } = Setup::load(file)?;
    meters.faults().iter().for_each(complain);
    let mut out = io::stdout().lock();
    let mut say = |line: String| writeln!(out, "{}", harmless(&line));
    say(format!(
        "gateway {} in {}, with {} listed meter(s)",
        config.serial,
        config.zone,
        meters.iter().len()
    ))?;
    for bus in &config.buses {
        say(format!("bus {}: {}", bus.port, bus.cycle))?;
    }
    say(format!("{} radio(s)", config.radios.len()))?;
    for report in &config.reports {
        let cycle = report.cycle.as_ref().map_or("after each readout".into(), ToString::to_string);
        say(format!("report {}: template {}, {cycle}", report.name, report.format))?;
    }
    let has_bad_rows = meters.faults().iter().any(|fault| fault.severity() > Severity::Warning);
    Ok(ExitCode::from(u8::from(has_bad_rows)))
}

fn complain(fault: impl Display) {
    let _ = writeln!(io::stderr(), "mbus-gateway: {}", harmless(&fault.to_string()));
}
