//! The blocking driver.

use core::fmt;
use std::{
    io,
    net::{TcpStream, ToSocketAddrs},
    time::{Duration, Instant},
};

use super::port::{self, Port};
use crate::{
    Baud, Command, Config, Error, ErrorKind, Operation, Target,
    operation::{Signal, Token},
};

/// For making a connection, and for handing it a request.
const NETWORK_TIMEOUT: Duration = Duration::from_secs(10);

/// Runs operations over a [`Port`], blocking the thread.
///
/// ```no_run
/// # use mbus_master::*;
/// let mut bus = Bus::connect("192.0.2.7:10001")?;
/// let mut scan = Scan::secondary(bus.config());
/// while let Some(finding) = bus.next(&mut scan)? {
///     println!("{finding}");
/// }
/// bus.run(SetAddress::new("12345678".parse::<MeterId>()?, PrimaryAddress(7), bus.config()))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Bus<P> {
    port: P,
    config: Config,
    epoch: Instant,
}

impl Bus<TcpStream> {
    /// Connects to a transparent gateway, within ten seconds for each address that a name has.
    /// The configuration is [`Config::gateway`] at 2400 baud.
    pub fn connect(address: impl ToSocketAddrs) -> io::Result<Self> {
        let mut stream = Err(io::Error::new(io::ErrorKind::NotFound, "the name has no address"));
        for address in address.to_socket_addrs()? {
            stream = stream.or_else(|_| TcpStream::connect_timeout(&address, NETWORK_TIMEOUT));
        }
        let stream = stream?;
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(NETWORK_TIMEOUT))?;
        Ok(Self::new(stream, Config::gateway(Baud::default())))
    }
}

impl<P: Port> Bus<P> {
    /// A bus behind a port that is already open.
    pub fn new(port: P, config: Config) -> Self {
        Self { port, config, epoch: Instant::now() }
    }

    /// The same with another configuration.
    #[must_use]
    pub fn with_config(self, config: Config) -> Self {
        Self { config, ..self }
    }

    /// What to create this bus's operations with.
    pub const fn config(&self) -> Config {
        self.config
    }

    /// Gives the port back.
    pub fn into_port(self) -> P {
        self.port
    }

    /// Runs `operation` up to its next item, or to its end.
    pub fn next<'o, O: Operation>(&mut self, operation: &'o mut O) -> Result<Option<O::Item<'o>>, BusError> {
        self.next_with_progress(operation, |_| {})
    }

    /// Like [`next`](Self::next), and shows the operation to `progress` at each request.
    pub fn next_with_progress<'o, O: Operation>(
        &mut self,
        operation: &'o mut O,
        mut progress: impl FnMut(&O),
    ) -> Result<Option<O::Item<'o>>, BusError> {
        let mut buffer = [0; 512];
        loop {
            let done = match operation.advance(self.now_ms()) {
                Signal::Send => {
                    let sent = self.port.send(operation.line().request());
                    progress(operation);
                    sent
                }
                Signal::Wait(ms) => port::receive(&mut self.port, &mut buffer, ms)
                    .map(|bytes| operation.receive(self.now_ms(), bytes)),
                Signal::Item => return Ok(operation.item(Token(()))),
                Signal::Done(result) => return Ok(result.map(|()| None)?),
            };
            done.map_err(|error| BusError::of_port(error, operation.line().target()))?;
        }
    }

    /// Runs `operation` to its end, and drops its items.
    pub fn run(&mut self, mut operation: impl Operation) -> Result<(), BusError> {
        while self.next(&mut operation)?.is_some() {}
        Ok(())
    }

    /// Changes a meter's rate, and the port's and the configuration's with it.
    ///
    /// If the meter does not answer at the new rate, the port goes back to the old one. Nothing is
    /// sent if the port cannot change its rate, as the meter would be out of reach.
    pub fn set_baud(&mut self, target: impl Into<Target>, baud: Baud) -> Result<(), BusError> {
        let (target, old) = (target.into(), self.config.baud());
        self.switch(old, target)?;
        match self.run(Command::set_baud(target, baud, self.config)) {
            // The acknowledgement may have been lost after the meter had changed.
            Err(error) if !matches!(error.kind(), ErrorKind::NoAnswer | ErrorKind::Collision) => Err(error),
            _ => {
                self.switch(baud, target)?;
                self.run(Command::ping(target, self.config))
                    .or_else(|error| self.switch(old, target).and(Err(error)))
            }
        }
    }

    fn switch(&mut self, baud: Baud, target: Target) -> Result<(), BusError> {
        self.port.set_baud(baud).map_err(|error| BusError::of_port(error, target))?;
        self.config = self.config.with_baud(baud);
        Ok(())
    }

    fn now_ms(&self) -> u32 {
        self.epoch.elapsed().as_millis() as u32
    }
}

/// An operation's [`Error`], or a failure of the port, which is then its `source`.
#[derive(Debug)]
pub struct BusError {
    error: Error,
    source: Option<io::Error>,
}

impl BusError {
    fn of_port(source: io::Error, target: Target) -> Self {
        let kind = if port::is_closed(&source) { ErrorKind::Closed } else { ErrorKind::Port };
        Self { error: kind.at(target), source: Some(source) }
    }

    /// The address at which it happened.
    pub const fn target(&self) -> Target {
        self.error.target()
    }

    /// What happened.
    pub const fn kind(&self) -> ErrorKind {
        self.error.kind()
    }
}

impl From<Error> for BusError {
    fn from(error: Error) -> Self {
        Self { error, source: None }
    }
}

impl fmt::Display for BusError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl core::error::Error for BusError {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.source.as_ref().map(|source| source as _)
    }
}
