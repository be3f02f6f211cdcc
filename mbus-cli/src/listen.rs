//! `mbus listen`: the telegrams that a radio receiver hears, printed as `decode` prints them.

use std::{
    collections::HashSet,
    io::Write,
    process,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use mbus_host::{
    Error, MeterId, Readout,
    port::PortName,
    radio::{Event, Fault, Listener, Mode, Model},
};

use crate::{
    bus::connection::trace,
    outcome::{Fatal, Outcome, with_hint},
    printer::{Format, LiveFormat, Page, Printer},
    receiver::{KeyArgs, TrustArgs},
    stdout,
};

/// Anyone can send under any ID, so those that have been named are forgotten at this count.
const MAX_NAMED: usize = 100_000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A serial port, which is set to 8N1, or a serial server
    #[arg(long, value_name = "DEVICE|tcp://HOST:PORT")]
    port: PortName,

    /// The kind of receiver: im871a, iu891a, amb8465, rc1180 or cul
    #[arg(long, value_name = "R")]
    receiver: Model,

    /// The radio modes to hear: t+c, t, c or s
    #[arg(long, default_value_t)]
    mode: Mode,

    /// The rate of the serial port [default: the receiver's usual one]
    #[arg(long, value_name = "RATE", value_parser = clap::value_parser!(u32).range(1..))]
    baud: Option<u32>,

    /// How to print the readings
    #[arg(long, value_enum, default_value_t)]
    format: LiveFormat,

    /// Stop after this many telegrams
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,

    #[command(flatten)]
    keys: KeyArgs,

    #[command(flatten)]
    trust: TrustArgs,

    /// Show every byte sent (>) and received (<) on standard error
    #[arg(long)]
    trace: bool,
}

const EXAMPLES: &str = "\
Examples:
  mbus listen --port /dev/ttyUSB0 --receiver im871a --meters meters.csv
  mbus listen --port /dev/ttyUSB0 --receiver cul --format hex --count 10 | mbus report --template 2112 --serial 1";

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    if args.format.of_readouts().is_none() && args.trust.refuses_some() {
        return Err(Fatal::new(
            "--format hex opens no telegram, so give --require and --reject-replays to the command that reads it",
        ));
    }
    let mut receiver = args.trust.apply_to(args.keys.receiver(outcome)?);
    let mut printer = args.format.of_readouts().map(|format| Printer::new(format, outcome)).transpose()?;
    let listener = Listener::new(args.port.clone(), args.receiver)
        .with_mode(args.mode)
        .with_baud_rate(args.baud.unwrap_or(args.receiver.baud_rate()))
        .with_trace(trace(args.trace))
        .with_stop(stop_on_signal()?);

    let mut named = Named::default();
    let mut has_listened = false;
    let mut last_fault = None;
    let mut count = 0;
    for event in listener {
        match event {
            Event::Telegram(received) => {
                match &mut printer {
                    Some(printer) => named.print(receiver.receive(received), printer, outcome)?,
                    None => writeln!(stdout::lock(), "{received}").map_err(Fatal::output)?,
                }
                stdout::flush().map_err(Fatal::output)?;
                count += 1;
                if Some(count) == args.count {
                    break;
                }
            }
            Event::Listening => {
                has_listened = true;
                if last_fault.take().is_some() {
                    outcome.warn(format_args!("{}: listening again", args.port));
                }
            }
            Event::Warning(warning) => outcome.warn(format_args!("{}: {warning}", args.port)),
            Event::Fault(fault @ Fault::Open(_)) if !has_listened => return Err(Fatal::new(fault)),
            Event::Fault(fault) if !has_listened => {
                outcome.fail(describe(&fault, &args.port));
                break;
            }
            // It is tried again every second, and says so only when the cause changes.
            Event::Fault(fault) => {
                let message = describe(&fault, &args.port);
                if last_fault.as_ref() != Some(&message) {
                    outcome.warn(last_fault.insert(message));
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn describe(fault: &Fault, port: &PortName) -> String {
    if matches!(fault, Fault::Open(_)) { fault.to_string() } else { format!("{port}: {fault}") }
}

fn stop_on_signal() -> Result<Arc<AtomicBool>, Fatal> {
    let stop = Arc::new(AtomicBool::new(false));
    let flag = stop.clone();
    // A second signal means that the user will not wait.
    let on_signal = move || {
        if flag.swap(true, Ordering::Relaxed) {
            process::exit(130);
        }
    };
    ctrlc::set_handler(on_signal).map_err(Fatal::new)?;
    Ok(stop)
}

/// The meters whose key is missing or wrong. They send every few seconds, and are named once.
#[derive(Default)]
struct Named(HashSet<Option<MeterId>>);

impl Named {
    fn print(
        &mut self,
        item: Result<Readout, Error>,
        printer: &mut Printer<'_>,
        outcome: &Outcome,
    ) -> Result<(), Fatal> {
        let error = match item {
            Err(error) if matches!(error.kind(), "missing-key" | "wrong-key") => error,
            item => return printer.print(item),
        };
        if printer.format() == Format::Json {
            printer.print_page(Page::of(Format::Json, [Err(error.clone())]).without_notes())?;
        }
        if self.0.len() == MAX_NAMED {
            self.0.clear();
        }
        match (self.0.insert(error.meter()), error.kind()) {
            (false, _) => {}
            // It is most likely a neighbour's meter.
            (true, "missing-key") => outcome.warn(with_hint(&error)),
            (true, _) => outcome.fail(with_hint(&error)),
        }
        Ok(())
    }
}
