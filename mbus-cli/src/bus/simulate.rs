//! `mbus simulate`: a file of telegrams played as wired meters or as a radio receiver, over TCP or a serial port.

use std::{ffi::OsString, fmt::Display, io, thread, time::Duration};

use mbus_host::{
    Error, Framing, Received,
    port::{Connection, PortName, Server},
    radio::{Model, Player},
};
use mbus_master::{Baud, Config, Habit, LongFrame, Parity, Port, Simulator};

use super::{connection::trace, parse_subcode};
use crate::{
    inputs,
    outcome::{Fatal, Outcome},
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Telegram lines. Wired ones of one identity are one meter's, at the address in their A field
    file: OsString,

    #[command(flatten)]
    place: Place,

    /// Be this radio receiver, which hears the file's telegrams: im871a, iu891a, amb8465, rc1180 or cul
    #[arg(long, value_name = "R", conflicts_with_all = ["baud", "habit"])]
    receiver: Option<Model>,

    /// Have the receiver hear the telegrams over and over, with this pause in between
    #[arg(long, value_name = "MS", requires = "receiver")]
    repeat: Option<u32>,

    /// The rate of the serial port
    #[arg(long, value_name = "RATE", default_value_t)]
    baud: Baud,

    /// Make the meters awkward: rewinds-on-reset-only, selected-by-id-only, needs-pause[=MS], needs-application=N
    #[arg(long, value_delimiter = ',', value_parser = parse_habit)]
    habit: Vec<Habit>,

    /// Show every byte sent (>) and received (<) on standard error
    #[arg(long)]
    trace: bool,
}

#[derive(clap::Args)]
#[group(multiple = false)]
struct Place {
    /// Be a gateway at HOST:PORT, or at PORT on loopback. Port 0 is any free one
    #[arg(long, value_name = "ADDR", default_value = "10001")]
    listen: String,

    /// Answer on a serial port or a pseudo-terminal instead
    #[arg(long, value_name = "DEVICE")]
    port: Option<PortName>,
}

const EXAMPLES: &str = "\
Examples:
  mbus simulate --listen 10001 samples/bus.hex &
  mbus scan --port tcp://127.0.0.1:10001 --secondary --timeout 20
  mbus read --port tcp://127.0.0.1:10001 --address 1

  mbus simulate --listen 10002 --receiver im871a samples/telegrams.hex &
  mbus listen --port tcp://127.0.0.1:10002 --receiver im871a

It runs until it is stopped. Address changes last until then, and the file is never written.";

fn parse_habit(text: &str) -> Result<Habit, &'static str> {
    let pause = |ms: u32| Habit::NeedsPause(Duration::from_millis(ms.into()));
    match text.split_once('=') {
        None if text == "rewinds-on-reset-only" => Ok(Habit::RewindsOnResetOnly),
        None if text == "selected-by-id-only" => Ok(Habit::SelectedByIdOnly),
        None if text == "needs-pause" => Ok(pause(Config::DEFAULT_PAUSE_MS)),
        Some(("needs-pause", ms)) => ms.parse().map(pause).or(Err("expected a pause in milliseconds")),
        Some(("needs-application", subcode)) => parse_subcode(subcode).map(Habit::NeedsApplication),
        _ => Err(
            "expected rewinds-on-reset-only, selected-by-id-only, needs-pause[=MS] or needs-application=N",
        ),
    }
}

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    match args.receiver {
        Some(model) => be_a_receiver(model, args, outcome),
        None => be_meters(args, outcome),
    }
}

fn be_meters(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let mut meters = Simulator::new();
    load(&args.file, "wired", outcome, |received| {
        let is_stored = received.framing() == Some(Framing::Stored);
        let parse = if is_stored { LongFrame::parse_stored } else { LongFrame::parse };
        parse(received.bytes()).map(|frame| meters.add(frame))
    })?;
    args.habit.iter().for_each(|habit| meters.add_habit(*habit));
    let serve_one = |mut port| match args.place.port {
        Some(_) => meters.serve(&mut Unhurried(port, args.baud)),
        None => meters.serve(&mut port),
    };
    let what = format!("{} meter(s)", meters.meter_count());
    serve(args, &what, |device| device.open_bus(args.baud), serve_one, outcome)
}

fn be_a_receiver(model: Model, args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let mut player = Player::new(model);
    if let Some(ms) = args.repeat {
        player = player.with_repeat(Duration::from_millis(ms.into()));
    }
    load(&args.file, "radio", outcome, |received| player.add(received))?;
    let what = format!("{model} with {} telegram(s)", player.telegram_count());
    let open = |device: &PortName| device.open(model.baud_rate(), Parity::None);
    serve(args, &what, open, |mut port| player.serve(&mut port), outcome)
}

/// Serves the serial port until it fails, or each TCP client in a thread of its own.
fn serve(
    args: &Args,
    what: &str,
    open: impl Fn(&PortName) -> io::Result<Connection>,
    serve_one: impl Fn(Connection) -> io::Result<()> + Sync,
    outcome: &Outcome,
) -> Result<(), Fatal> {
    let trace = trace(args.trace);
    let announce = |place: &PortName| outcome.warn(format_args!("{what} listening on {place}"));
    if let Some(device) = &args.place.port {
        let port = open(device).map_err(Fatal::new)?.with_trace(trace);
        announce(device);
        let cause = serve_one(port).map_or_else(|error| error.to_string(), |()| "it was closed".into());
        outcome.fail(format_args!("{device}: {cause}; check that it is still plugged in"));
        return Ok(());
    }

    let address = &args.place.listen;
    let server = Server::bind(address).map_err(|error| {
        Fatal::new(format_args!("cannot listen on {address}: {error}; give a free PORT or HOST:PORT"))
    })?;
    announce(server.name());
    thread::scope(|scope| {
        loop {
            // A connection that fails concerns only its client.
            let served = server.accept().and_then(|client| {
                thread::Builder::new().spawn_scoped(scope, || serve_one(client.with_trace(trace.clone())))
            });
            if let Err(error) = served {
                outcome.warn(format_args!("cannot take a connection: {error}"));
                thread::sleep(Duration::from_secs(1));
            }
        }
    })
}

/// Gives each telegram of the file to `add`, which takes those of one `link`.
fn load<E: Display>(
    file: &OsString,
    link: &str,
    outcome: &Outcome,
    mut add: impl FnMut(&Received) -> Result<(), E>,
) -> Result<(), Fatal> {
    let mut has_any = false;
    for item in inputs::readouts(std::slice::from_ref(file)) {
        // A meter is served without its key, so only the bytes count.
        let readout = item.as_ref().map_or_else(Error::readout, Some);
        let Some((received, place)) = readout.and_then(|readout| readout.received().zip(readout.place()))
        else {
            match (&item, readout.and_then(|readout| readout.place().zip(readout.fault()))) {
                (_, Some((place, fault))) => outcome.fail(format_args!("{place}: left out: {fault}")),
                (Err(error), None) => outcome.note(error)?,
                (Ok(_), None) => {}
            }
            continue;
        };
        match add(received) {
            Ok(()) => has_any = true,
            Err(error) => {
                outcome.fail(format_args!("{place}: left out, as it is no {link} telegram: {error}"))
            }
        }
    }
    match has_any {
        true => Ok(()),
        false => Err(Fatal::new(format_args!("{}: there is no {link} telegram to serve", file.display()))),
    }
}

/// Leaves the master a character's time to turn the line around, as a meter must.
struct Unhurried(Connection, Baud);

impl Port for Unhurried {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        thread::sleep(Duration::from_secs(11) / self.1.rate());
        self.0.send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.0.receive(buffer, timeout)
    }
}
