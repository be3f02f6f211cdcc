//! The flags that say how a bus is reached, and the bus that they open.

use std::{io, str::FromStr};

use mbus_host::port::{Connection, PortName, Trace};
use mbus_master::{Baud, Bus, Config};

use crate::outcome::Fatal;

#[derive(clap::Args)]
#[command(next_help_heading = "Bus")]
pub struct BusArgs {
    /// A serial port, which is set to 8E1, or a transparent gateway
    #[arg(long, value_name = "DEVICE|tcp://HOST:PORT")]
    port: PortName,

    /// The rate of the bus, 300 to 38400. A gateway has its own setting, which this must match
    #[arg(long, value_name = "RATE", default_value_t)]
    baud: Baud,

    /// How long a meter may stay silent, before its reply or within it [default: by the baud rate]
    #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u32).range(1..=3_600_000))]
    timeout: Option<u32>,

    /// How often to ask again when a reply is missing or damaged
    #[arg(long, value_name = "N", default_value_t = Config::DEFAULT_RETRIES)]
    retries: u8,

    /// The least silence between a reply and the next request
    #[arg(long, value_name = "MS", default_value_t = Config::DEFAULT_PAUSE_MS)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=3_600_000))]
    pause: u32,

    /// Wake a battery meter: with N zero bytes before each request, or through an optical head
    #[arg(long, value_name = "N|optical")]
    wake_up: Option<WakeUp>,

    /// Show every byte sent (>) and received (<) on standard error
    #[arg(long)]
    pub trace: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum WakeUp {
    Zeros(u16),
    Optical,
}

impl FromStr for WakeUp {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "optical" => Ok(Self::Optical),
            _ => text.parse().map(Self::Zeros).or(Err("expected up to 65535 zero bytes, or optical")),
        }
    }
}

impl BusArgs {
    pub fn open(&self) -> Result<Bus<Connection>, Fatal> {
        let is_optical = self.wake_up == Some(WakeUp::Optical);
        if is_optical && self.port.is_tcp() {
            return Err(Fatal::new(
                "--wake-up optical needs a serial port, as the parity cannot be changed over TCP",
            ));
        }
        let mut config = self.port.bus_config(self.baud).with_retries(self.retries).with_pause_ms(self.pause);
        if let Some(ms) = self.timeout {
            config = config.with_timeout_ms(ms);
        }
        if let Some(WakeUp::Zeros(count)) = self.wake_up {
            config = config.with_wake_up_zeros(count);
        }
        let port = self.port.open_bus(self.baud).map_err(Fatal::new)?;
        let bus = Bus::new(port.with_trace(trace(self.trace)), config);
        if !is_optical {
            return Ok(bus);
        }
        bus.with_optical_wake_up().map_err(|error| Fatal::new(format_args!("{}: {error}", self.port)))
    }
}

/// What `--trace` asks for.
pub fn trace(is_on: bool) -> Option<Trace> {
    is_on.then(|| Trace::new(io::stderr()))
}
