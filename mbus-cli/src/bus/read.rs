//! `mbus read`: one readout of a wired meter, printed as `decode` prints it.

use std::io::{self, Write};

use mbus_app::Framing;
use mbus_master::{ErrorKind, Readout, Sequel};

use super::{TargetArgs, connection::BusArgs, describe, parse_subcode};
use crate::{
    hex,
    outcome::{Fatal, Outcome},
    output::{self, Context, Printer, print_telegram},
    receiver::{self, DecoderArgs, KeyArgs, Memory},
    time::Time,
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    target: TargetArgs,

    /// How to print the readings
    #[arg(long, value_enum, default_value_t)]
    format: Format,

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

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// For people
    #[default]
    Table,
    /// One object a line for each telegram
    Json,
    /// One row a record
    Csv,
    /// Each telegram as it came, behind the time of the readout, for decode and report
    Hex,
}

const EXAMPLES: &str = "\
Examples:
  mbus read --port /dev/ttyUSB0 --address 5
  mbus read --port tcp://192.0.2.7:10001 --id 12345678 --meters meters.csv --format json
  mbus read --port /dev/ttyUSB0 --address 5 --format hex | mbus report --template 2112 --serial 0016002609";

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let keys = args.keys.load(outcome)?;
    let (mut memory, mut buffer) = (Memory::default(), receiver::work_buffer());
    let mut decoder = DecoderArgs::default().decoder(&keys, &mut memory);
    let mut printer = match args.format {
        Format::Table => Some(Printer::new(output::Format::Table)),
        Format::Json => Some(Printer::new(output::Format::Json)),
        Format::Csv => Some(Printer::new(output::Format::Csv)),
        Format::Hex => None,
    };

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
        let result = decoder.decode_as(Framing::Wired, bytes, &mut buffer);
        if let Some(printer) = &mut printer {
            let place = format!("{target}, telegram {number}");
            let context =
                Context { place: &place, created: Some(time), gateway: None, meters: &keys.meters, outcome };
            print_telegram(printer, &result, None, &context, &mut decoder)?;
            printer.flush()?;
        } else {
            print_hex(time, bytes)?;
        }
        if let Ok(sequel) = result.map(|telegram| Sequel::of(&telegram)) {
            readout.set_sequel(sequel);
        }
    }
    Ok(())
}

fn print_hex(time: Time, bytes: &[u8]) -> Result<(), Fatal> {
    let mut line = format!("{time} ").into_bytes();
    hex::push(&mut line, bytes.iter().copied());
    line.push(b'\n');
    io::stdout().write_all(&line).map_err(Fatal::output)
}
