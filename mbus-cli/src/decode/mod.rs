//! `mbus decode`.

mod explain;

use std::{
    ffi::OsString,
    io::{self, Write},
};

use crate::{
    input::{self, Event, Item},
    outcome::{Fatal, Outcome},
    output::{Context, Format, Heading, Printer, print_decoded, print_telegram},
    receiver::{self, DecoderArgs, KeyArgs, Memory},
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Files of telegram lines, reports, or telegrams in hex [default: standard input]
    #[arg(value_name = "FILE|HEX")]
    inputs: Vec<OsString>,

    /// How to print the readings
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    keys: KeyArgs,

    #[command(flatten)]
    decoder: DecoderArgs,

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
    let keys = args.keys.load(outcome)?;
    let (mut memory, mut buffer) = (Memory::default(), receiver::work_buffer());
    let mut decoder = args.decoder.decoder(&keys, &mut memory);
    let mut printer = Printer::new(args.format);

    input::read_any(&args.inputs, outcome, &mut |item| match item {
        Item::Event(Event::Telegram(place, received)) => {
            let framing = args.decoder.framing().or(received.framing);
            decoder.set_time(receiver::reception_time(received.time));
            let result = decoder.decode_as(framing, received.bytes, &mut buffer);

            if args.explain {
                let explained = explain::Explained::new(&decoder, framing, received.bytes, &result);
                let text = format!("{place}\n{explained}\n");
                if args.format == Format::Table {
                    io::stdout().write_all(text.as_bytes()).map_err(Fatal::output)?;
                    if let Some(failure) = explained.failure() {
                        outcome.fail(failure.describe(&place, None));
                    }
                    return Ok(());
                }
                io::stderr().write_all(text.as_bytes()).map_err(Fatal::output)?;
            }

            let is_refused =
                result.is_err_and(|error| error.kind() == wmbus::ErrorKind::InsufficientSecurity);
            let mut spare = if is_refused { receiver::work_buffer() } else { Vec::new() };
            let refused =
                is_refused.then(|| decoder.peek_as(framing, received.bytes, &mut spare).ok()).flatten();
            let context = Context {
                place: &place,
                created: received.time,
                gateway: received.gateway,
                meters: &keys.meters,
                outcome,
            };
            print_telegram(&mut printer, &result, refused.as_ref(), &context, &mut decoder)
        }
        // A meter that is only listed has no readout.
        Item::Decoded(_, row) if row.created().is_none() => Ok(()),
        Item::Decoded(place, row) => {
            let created = input::created(row);
            decoder.set_time(receiver::reception_time(created));
            let context = Context { place: &place, created, gateway: None, meters: &keys.meters, outcome };
            print_decoded(&mut printer, row, &context, &mut decoder)
        }
        Item::Event(Event::BadLine(place, failure)) => {
            printer.failed(&Heading::default(), &place, &failure, outcome)
        }
        Item::Event(Event::Pause) => printer.flush(),
    })
}
