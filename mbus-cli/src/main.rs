//! The `mbus` tool: arguments, files, ports and the terminal, over the library crates.

mod bus;
mod code_page;
mod decode;
mod hex;
mod input;
mod meters;
mod outcome;
mod output;
mod receiver;
mod report;
mod sheet;
mod terminal;
mod time;

use std::{
    io::{self, Write},
    process::ExitCode,
    thread,
};

use clap::{CommandFactory, Parser, Subcommand};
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

Exit status: 0 when all went well; 1 when some input or meter failed and the rest was
processed; 2 for a wrong call or an unreadable file.";

#[derive(Subcommand)]
enum Command {
    /// Turn telegrams or a gateway's report into readings
    Decode(decode::Args),
    /// Turn telegrams or a raw report into a gateway's report
    Report(report::Args),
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
        Command::Bus(command) => bus::run(&command, outcome),
        Command::Completions { shell } => {
            // Written to memory first, because the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "mbus", &mut script);
            io::stdout().write_all(&script).map_err(Fatal::output)
        }
    }
}

/// The receiver's stores pass through the stack on their way to the heap, and a main thread's
/// stack is too small for that on some systems.
const STACK_SIZE: usize = 64 << 20;

fn main() -> ExitCode {
    let Cli { command } = Cli::parse();
    let work = thread::Builder::new().stack_size(STACK_SIZE).spawn(|| {
        let outcome = Outcome::default();
        let result = run(command, &outcome);
        outcome.finish(result)
    });
    match work {
        Ok(work) => work.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => Outcome::default().finish(Err(Fatal::new(format_args!("cannot start: {error}")))),
    }
}
