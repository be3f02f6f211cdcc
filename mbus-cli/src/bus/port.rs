//! Serial ports, and the trace of any port.

use std::{
    io::{self, Write},
    time::{Duration, Instant},
};

use mbus_master::{Baud, Port};
use serialport::{DataBits, Parity, SerialPort, StopBits};

use crate::outcome::Fatal;

const WRITE_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Serial(Box<dyn SerialPort>);

impl Serial {
    /// Opens `device` as 8E1.
    pub fn open(device: &str, baud: Baud) -> Result<Self, Fatal> {
        let port = serialport::new(device, baud.rate())
            .data_bits(DataBits::Eight)
            .parity(Parity::Even)
            .stop_bits(StopBits::One);
        port.open().map(Self).map_err(|error| {
            Fatal::new(format_args!(
                "{device}: {error}; check the name, your permission to use it, and that no other program has it open (a gateway is tcp://HOST:PORT)"
            ))
        })
    }
}

impl Port for Serial {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.set_timeout(WRITE_TIMEOUT)?;
        self.0.write_all(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.0.set_timeout(timeout)?;
        self.0.read(buffer)
    }
}

/// A port that shows its bytes on standard error, if that is asked for.
pub struct Traced {
    port: Box<dyn Port>,
    since: Option<Instant>,
}

impl Traced {
    pub fn new(port: impl Port + 'static, is_on: bool) -> Self {
        Self { port: Box::new(port), since: is_on.then(Instant::now) }
    }

    fn show(&self, direction: char, bytes: &[u8]) {
        if let Some(since) = self.since.filter(|_| !bytes.is_empty()) {
            let hex: String = bytes.iter().map(|byte| format!(" {byte:02x}")).collect();
            let line = format!("{:8.3} {direction}{hex}\n", since.elapsed().as_secs_f64());
            // The bus does not depend on anyone reading the trace.
            let _ = io::stderr().write_all(line.as_bytes());
        }
    }
}

impl Port for Traced {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.show('>', bytes);
        self.port.send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.port.receive(buffer, timeout).inspect(|len| self.show('<', &buffer[..*len]))
    }
}
