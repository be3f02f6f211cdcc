//! The flags that say how a bus is reached, and the bus that they open.

use mbus_master::{Baud, Bus, Config};

use super::port::{Serial, Traced};
use crate::outcome::Fatal;

pub const TCP: &str = "tcp://";

#[derive(clap::Args)]
#[command(next_help_heading = "Bus")]
pub struct BusArgs {
    /// A serial port, which is set to 8E1, or a transparent gateway
    #[arg(long, value_name = "DEVICE|tcp://HOST:PORT")]
    port: String,

    /// The rate of the bus, 300 to 38400. A gateway has its own setting, which this must match
    #[arg(long, value_name = "RATE", default_value_t)]
    baud: Baud,

    /// How long a meter may stay silent, before its reply or within it [default: by the baud rate]
    #[arg(long, value_name = "MS", value_parser = clap::value_parser!(u32).range(1..=3_600_000))]
    timeout: Option<u32>,

    /// How often to ask again when a reply is missing or damaged
    #[arg(long, value_name = "N", default_value_t = Config::DEFAULT_RETRIES)]
    retries: u8,

    /// Show every byte sent (>) and received (<) on standard error
    #[arg(long)]
    pub trace: bool,
}

impl BusArgs {
    pub fn open(&self) -> Result<Bus<Traced>, Fatal> {
        let (port, config) = match self.port.strip_prefix(TCP) {
            Some(address) => {
                let gateway = Bus::connect(address.trim_end_matches('/')).map_err(|error| {
                    Fatal::new(format_args!(
                        "cannot connect to {}: {error}; check the host, the port and that the gateway is up",
                        self.port
                    ))
                })?;
                (Traced::new(gateway.into_port(), self.trace), Config::gateway(self.baud))
            }
            None => (Traced::new(Serial::open(&self.port, self.baud)?, self.trace), Config::new(self.baud)),
        };
        let config = config.with_retries(self.retries);
        Ok(Bus::new(port, self.timeout.map_or(config, |ms| config.with_timeout_ms(ms))))
    }
}
