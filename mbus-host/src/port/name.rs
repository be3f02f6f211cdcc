//! The name of a port as users write it, and opening the port behind it.

use std::{fmt, io, str::FromStr};

use mbus_master::{Baud, Bus, Config, Parity, ParseError};

use super::{Connection, serial::Serial};

pub(super) const TCP: &str = "tcp://";

/// A serial device, such as `/dev/ttyUSB0` or `COM3`, or `tcp://HOST:PORT` of a transparent gateway.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PortName(pub(super) String);

impl PortName {
    /// Whether the port is reached over the network, where its rate and parity are out of our hands.
    pub fn is_tcp(&self) -> bool {
        self.tcp_address().is_some()
    }

    /// The master's times for a bus at `baud` behind this port. A gateway's allow for the network.
    pub fn bus_config(&self, baud: Baud) -> Config {
        if self.is_tcp() { Config::gateway(baud) } else { Config::new(baud) }
    }

    /// Opens the port for a wired bus, in 8E1.
    pub fn open_bus(&self, baud: Baud) -> io::Result<Connection> {
        self.open(baud.rate(), Parity::Even)
    }

    /// Opens the port, and drops the bytes that wait in a serial one. An error names the port and what to check.
    ///
    /// A serial port gets `rate`, `parity`, eight data bits and one stop bit, and is locked against other programs.
    pub fn open(&self, rate: u32, parity: Parity) -> io::Result<Connection> {
        match self.tcp_address() {
            Some(address) => {
                Bus::connect(address).map(|bus| Connection::new(bus.into_port())).map_err(|error| {
                    let advice = "check the host, the port and that the gateway is up";
                    io::Error::new(error.kind(), format!("cannot connect to {self}: {error}; {advice}"))
                })
            }
            None => Serial::open(&self.0, rate, parity).map(Connection::new).map_err(|error| {
                let advice =
                    "check the name, your permission to use it, and that no other program has it open";
                io::Error::new(
                    error.kind(),
                    format!("{self}: {error}; {advice} (a gateway is tcp://HOST:PORT)"),
                )
            }),
        }
    }

    fn tcp_address(&self) -> Option<&str> {
        Some(self.0.strip_prefix(TCP)?.trim_end_matches('/'))
    }
}

impl FromStr for PortName {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let name = Self(text.into());
        let is_valid = match name.tcp_address() {
            Some(address) => address
                .rsplit_once(':')
                .is_some_and(|(host, port)| !host.is_empty() && matches!(port.parse::<u16>(), Ok(1..))),
            None => !text.is_empty(),
        };
        is_valid
            .then_some(name)
            .ok_or(ParseError::expected("a serial device, or tcp://HOST:PORT with a port from 1 to 65535"))
    }
}

impl fmt::Display for PortName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
