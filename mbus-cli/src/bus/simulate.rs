//! `mbus simulate`.

use std::{
    ffi::OsString,
    io,
    net::{Ipv4Addr, TcpListener},
    thread,
    time::Duration,
};

use mbus_app::Framing;
use mbus_master::{Baud, LongFrame, Port, Simulator};

use super::{
    connection::TCP,
    port::{Serial, Traced},
};
use crate::{
    input::{self, Event},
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
    port: Option<String>,
}

const EXAMPLES: &str = "\
Example:
  mbus simulate --listen 10001 samples/bus.hex &
  mbus scan --port tcp://127.0.0.1:10001 --secondary --timeout 20
  mbus read --port tcp://127.0.0.1:10001 --address 1

It runs until it is stopped. Address changes last until then, and the file is never written.";

pub fn run(args: &Args, outcome: &Outcome) -> Result<(), Fatal> {
    let meters = load(&args.file, outcome)?;
    let announce =
        |place: &str| outcome.warn(format_args!("{} meter(s) listening on {place}", meters.meter_count()));
    if let Some(device) = &args.place.port {
        let mut port = Traced::new(Unhurried(Serial::open(device, args.baud)?, args.baud), args.trace);
        announce(device);
        let cause =
            meters.serve(&mut port).map_or_else(|error| error.to_string(), |()| "it was closed".into());
        outcome.fail(format_args!("{device}: {cause}; check that it is still plugged in"));
        return Ok(());
    }

    let cannot_listen = |error| {
        Fatal::new(format_args!(
            "cannot listen on {}: {error}; give a free PORT or HOST:PORT",
            args.place.listen
        ))
    };
    let listener = listen(&args.place.listen).map_err(cannot_listen)?;
    announce(&format!("{TCP}{}", listener.local_addr().map_err(cannot_listen)?));
    thread::scope(|scope| {
        for stream in listener.incoming() {
            let served = stream.and_then(|stream| {
                stream.set_nodelay(true)?;
                // A connection that fails concerns only its client.
                thread::Builder::new()
                    .spawn_scoped(scope, || meters.serve(&mut Traced::new(stream, args.trace)))
            });
            if let Err(error) = served {
                outcome.warn(format_args!("cannot take a connection: {error}"));
                thread::sleep(Duration::from_secs(1));
            }
        }
    });
    Ok(())
}

fn listen(address: &str) -> io::Result<TcpListener> {
    let address = address.strip_prefix(TCP).unwrap_or(address);
    match address.strip_prefix(':').unwrap_or(address).parse::<u16>() {
        Ok(port) => TcpListener::bind((Ipv4Addr::LOCALHOST, port)),
        Err(_) => TcpListener::bind(address),
    }
}

fn load(file: &OsString, outcome: &Outcome) -> Result<Simulator, Fatal> {
    let mut meters = Simulator::new();
    input::read(std::slice::from_ref(file), outcome, &mut |event| {
        match event {
            Event::Telegram(place, received) => {
                let is_stored = received.framing == Some(Framing::Stored);
                match if is_stored {
                    LongFrame::parse_stored(received.bytes)
                } else {
                    LongFrame::parse(received.bytes)
                } {
                    Ok(frame) => meters.add(frame),
                    Err(error) => {
                        outcome.fail(format_args!("{place}: left out, as it is no wired telegram: {error}"))
                    }
                }
            }
            Event::BadLine(place, error) => outcome.fail(format_args!("{place}: left out: {error}")),
            Event::Pause => {}
        }
        Ok(())
    })?;
    match meters.meter_count() {
        0 => Err(Fatal::new(format_args!("{}: there is no wired telegram to serve", file.display()))),
        _ => Ok(meters),
    }
}

/// Leaves the master a character's time to turn the line around, as a meter must.
struct Unhurried(Serial, Baud);

impl Port for Unhurried {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        thread::sleep(Duration::from_secs(11) / self.1.rate());
        self.0.send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.0.receive(buffer, timeout)
    }
}
