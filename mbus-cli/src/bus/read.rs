//! `mbus read`.

use std::io::{self, Write};

use mbus_app::Framing;
use mbus_master::{Bus, ErrorKind, FindingKind, Port, Readout, Scan, Sequel, Target};

use super::{TargetArgs, connection::BusArgs, describe};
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
    let target = match single_meter(&mut bus, args.target.target()) {
        Ok(target) => target,
        Err(message) => {
            outcome.fail(message);
            return Ok(());
        }
    };
    let time = Time::now();
    let mut readout = Readout::new(target, bus.config()).with_max_telegrams(args.max_telegrams);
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

/// Replies can overlap into a valid telegram, so where meters often share an address, one is singled out.
fn single_meter(bus: &mut Bus<impl Port>, target: Target) -> Result<Target, String> {
    if !target.is_often_shared() {
        return Ok(target);
    }
    let failure = match bus.next(&mut Scan::at(target, bus.config())).map_err(|error| describe(&error))? {
        Some(meter) if meter.kind() == FindingKind::Meter => return Ok(meter.target()),
        Some(other) if other.kind() == FindingKind::Collision => ErrorKind::Collision,
        Some(_) => ErrorKind::NoTelegram,
        None => ErrorKind::NoAnswer,
    };
    Err(format!("{target}: {failure}"))
}

fn print_hex(time: Time, bytes: &[u8]) -> Result<(), Fatal> {
    let mut line = format!("{time} ").into_bytes();
    hex::push(&mut line, bytes.iter().copied());
    line.push(b'\n');
    io::stdout().write_all(&line).map_err(Fatal::output)
}
