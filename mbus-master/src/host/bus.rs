//! The blocking driver, which gives an operation a port and a clock.

use core::fmt;
use std::{
    io,
    net::{TcpStream, ToSocketAddrs},
    time::{Duration, Instant},
};

use super::{
    optical,
    port::{self, Parity, Port},
};
use crate::{Baud, Command, Config, Error, ErrorKind, FindingKind, Operation, Scan, Step, Target};

/// Making a connection, and handing it a request, may each take this long.
const NETWORK_TIMEOUT: Duration = Duration::from_secs(10);
/// A meter behind an optical head is taken to be asleep again after this long without a reply.
const AWAKE_TIME: Duration = Duration::from_secs(5);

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
    /// When the meter behind an optical head has to be woken. A plain bus has no such time.
    next_wake_up: Option<Instant>,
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
        Self { port, config, epoch: Instant::now(), next_wake_up: None }
    }

    /// The same with another configuration.
    #[must_use]
    pub fn with_config(self, config: Config) -> Self {
        Self { config, ..self }
    }

    /// The same for a battery meter behind an optical head, which is woken before the first request
    /// and whenever it has not replied for five seconds.
    ///
    /// That takes 2.2 s of the byte `55` in 8N1, and the configuration's pause. It is an error if the
    /// port cannot [change its parity](Port::set_parity), as with a gateway.
    pub fn with_optical_wake_up(mut self) -> io::Result<Self> {
        self.port.set_parity(Parity::Even)?;
        Ok(Self { next_wake_up: Some(Instant::now()), ..self })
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
            let done = match operation.poll_ready(self.now_ms()) {
                Step::Send(bytes) => {
                    let sent = self.send(bytes);
                    progress(operation);
                    sent
                }
                Step::Wait(ms) => port::receive(&mut self.port, &mut buffer, ms).map(|bytes| {
                    operation.receive(self.now_ms(), bytes);
                    if !bytes.is_empty() && operation.line().tally().replies > 0 {
                        self.note_meter_awake();
                    }
                }),
                Step::Item(()) => return Ok(operation.last_item()),
                Step::Done(result) => return Ok(result.map(|()| None)?),
            };
            done.map_err(|error| BusError::of_port(error, operation.line().target()))?;
        }
    }

    /// Runs `operation` to its end, and drops its items.
    pub fn run(&mut self, mut operation: impl Operation) -> Result<(), BusError> {
        while self.next(&mut operation)?.is_some() {}
        Ok(())
    }

    /// The target under which the one meter at `target` is safe to read.
    ///
    /// Replies can overlap into a valid telegram. So where an address [is often
    /// shared](Target::is_often_shared), this looks who is there, and several meters are an error.
    pub fn single_out(&mut self, target: impl Into<Target>) -> Result<Target, BusError> {
        let target = target.into();
        if !target.is_often_shared() {
            return Ok(target);
        }
        let failure = match self.next(&mut Scan::at(target, self.config))? {
            Some(finding) => match finding.kind() {
                FindingKind::Meter => return Ok(finding.target()),
                FindingKind::Collision => ErrorKind::Collision,
                FindingKind::NoTelegram => ErrorKind::NoTelegram,
            },
            None => ErrorKind::NoAnswer,
        };
        Err(failure.at(target).into())
    }

    /// Changes a meter's rate, and the port's and the configuration's with it.
    ///
    /// If the meter does not answer at the new rate, the port goes back to the old one. Nothing is
    /// sent if the port cannot change its rate, as the meter would be out of reach.
    pub fn set_baud(&mut self, target: impl Into<Target>, baud: Baud) -> Result<(), BusError> {
        let target = target.into();
        let old = self.config.baud();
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

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let start = Instant::now();
        if self.next_wake_up.is_some_and(|due| due <= start) {
            optical::wake_up(&mut self.port, &self.config)?;
            self.note_meter_awake();
            // The request's timeout is running, so the operation's clock stands still meanwhile.
            self.epoch += start.elapsed();
        }
        self.port.send(bytes)
    }

    fn note_meter_awake(&mut self) {
        if let Some(due) = &mut self.next_wake_up {
            *due = Instant::now() + AWAKE_TIME;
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
