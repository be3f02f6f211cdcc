//! The `mbus` tool: arguments and the terminal, over `mbus-host`.

mod bus;
mod decode;
mod inputs;
mod listen;
mod outcome;
mod printer;
mod receiver;
mod report;
mod stdout;

use std::{io::Write, process::ExitCode};

use clap::{
    CommandFactory, Parser, Subcommand,
    error::{ContextKind, ContextValue},
};
use outcome::{Fatal, Outcome};

/// Decode M-Bus telegrams, write and read gateway reports, and talk to meters.
#[derive(Parser)]
#[command(name = "mbus", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Examples:
  mbus decode --meters meters.csv telegrams.hex
  mbus report --template 2112 --serial 0016002609 telegrams.hex
  mbus scan --port /dev/ttyUSB0
  mbus listen --port /dev/ttyUSB0 --receiver im871a

Exit status: 0 when all went well; 1 when some input or meter failed and the rest was
processed; 2 for a wrong call or an unreadable file.";

#[derive(Subcommand)]
enum Command {
    /// Turn telegrams or a gateway's report into readings
    Decode(decode::Args),
    /// Turn telegrams or a report into a gateway's report
    Report(Box<report::Args>),
    /// Print the telegrams that a radio receiver hears
    Listen(listen::Args),
    #[command(flatten)]
    Bus(bus::Command),
    /// Print the script that completes these commands in a shell
    #[command(
        after_help = "Example:\n  mbus completions bash > ~/.local/share/bash-completion/completions/mbus"
    )]
    Completions { shell: clap_complete::Shell },
}

fn run(command: Command, outcome: &Outcome) -> Result<(), Fatal> {
    match command {
        Command::Decode(args) => decode::run(&args, outcome),
        Command::Report(args) => report::run(&args, outcome),
        Command::Listen(args) => listen::run(&args, outcome),
        Command::Bus(command) => bus::run(&command, outcome),
        Command::Completions { shell } => {
            // Written to memory first, because the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mbus", &mut script);
            stdout::lock().write_all(&script).map_err(Fatal::output)
        }
    }
}

/// A usage error repeats the argument, which may be a key or a URL with a password that lacks its flag.
fn without_secrets(mut error: clap::Error) -> clap::Error {
    let may_be_secret = |text: &str| {
        text.contains('@')
            || text.split(|letter: char| !letter.is_ascii_hexdigit()).any(|run| run.len() >= 24)
    };
    for kind in [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand] {
        if matches!(error.get(kind), Some(ContextValue::String(text)) if may_be_secret(text)) {
            error.insert(kind, ContextValue::String("…".into()));
            error.remove(ContextKind::Suggested);
        }
    }
    error
}

fn main() -> ExitCode {
    let cli = Cli::try_parse().unwrap_or_else(|error| without_secrets(error).exit());
    let outcome = Outcome::default();
    let result = run(cli.command, &outcome);
    outcome.finish(result.and_then(|()| stdout::flush().map_err(Fatal::output)))
}
