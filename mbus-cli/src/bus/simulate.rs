//! `mbus simulate`: a file of telegrams served as meters, over TCP or a serial port.

use std::{ffi::OsString, io, thread, time::Duration};

use mbus_host::{
    Error, Framing,
    port::{Connection, PortName, Server},
};
use mbus_master::{Baud, Config, Habit, LongFrame, Port, Simulator};

use super::{connection::trace, parse_subcode};
use crate::{
    inputs,
    outcome::{Fatal, Outcome},
};

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Wired telegram lines. Those of one identity are one meter's, at the address in their A field
    file: OsString,

    #[command(flatten)]
    place: Place,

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
Example:
  mbus simulate --listen 10001 samples/bus.hex &
  mbus scan --port tcp://127.0.0.1:10001 --secondary --timeout 20
  mbus read --port tcp://127.0.0.1:10001 --address 1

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
    let mut meters = load(&args.file, outcome)?;
    args.habit.iter().for_each(|habit| meters.add_habit(*habit));
    let trace = trace(args.trace);
    let announce = |place: &PortName| {
        outcome.warn(format_args!("{} meter(s) listening on {place}", meters.meter_count()))
    };
    if let Some(device) = &args.place.port {
        let mut port =
            Unhurried(device.open_bus(args.baud).map_err(Fatal::new)?.with_trace(trace), args.baud);
        announce(device);
        let cause =
            meters.serve(&mut port).map_or_else(|error| error.to_string(), |()| "it was closed".into());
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
                thread::Builder::new()
                    .spawn_scoped(scope, || meters.serve(&mut client.with_trace(trace.clone())))
            });
            if let Err(error) = served {
                outcome.warn(format_args!("cannot take a connection: {error}"));
                thread::sleep(Duration::from_secs(1));
            }
        }
    })
}

fn load(file: &OsString, outcome: &Outcome) -> Result<Simulator, Fatal> {
    let mut meters = Simulator::new();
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
        let parse = if received.framing() == Some(Framing::Stored) {
            LongFrame::parse_stored
        } else {
            LongFrame::parse
        };
        match parse(received.bytes()) {
            Ok(frame) => meters.add(frame),
            Err(error) => {
                outcome.fail(format_args!("{place}: left out, as it is no wired telegram: {error}"))
            }
        }
    }
    match meters.meter_count() {
        0 => Err(Fatal::new(format_args!("{}: there is no wired telegram to serve", file.display()))),
        _ => Ok(meters),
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
