//! Keeping a receiver listening for good: it is opened, set up, and both again after every fault.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use mbus_master::Parity;
use wmbus::receiver::{Mode, Model, Receiver};

use super::{Event, Fault, repeats::Repeats, session::Session};
use crate::port::{PortName, Trace};

/// No wait is longer than this, so that a request to stop is noticed.
const STOP_CHECK: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_secs(1);

/// The [`Event`]s of one receiver, as an iterator that blocks until the next one.
///
/// It ends only when it is [stopped](Self::with_stop). After a [`Fault`], it opens the port and sets the
/// receiver up again. A telegram that is heard twice within two seconds comes once.
#[derive(Debug)]
pub struct Listener {
    port: PortName,
    model: Model,
    mode: Mode,
    baud_rate: u32,
    silence_limit: Duration,
    trace: Option<Trace>,
    stop: Arc<AtomicBool>,
    repeats: Repeats,
    /// There is no session before the first event and after a fault.
    session: Option<Session>,
    next_attempt: Instant,
}

impl Listener {
    /// The limit unless [`with_silence_limit`](Self::with_silence_limit) sets another.
    const DEFAULT_SILENCE_LIMIT: Duration = Duration::from_secs(30 * 60);

    /// A listener to modes T and C, at the model's usual baud rate. It opens the port when it is first asked.
    pub fn new(port: PortName, model: Model) -> Self {
        Self {
            port,
            model,
            mode: Mode::default(),
            baud_rate: model.baud_rate(),
            silence_limit: Self::DEFAULT_SILENCE_LIMIT,
            trace: None,
            stop: Arc::default(),
            repeats: Repeats::default(),
            session: None,
            next_attempt: Instant::now(),
        }
    }

    /// The same for other radio modes.
    #[must_use]
    pub fn with_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// The same for a stick whose serial port has been set to another rate.
    #[must_use]
    pub fn with_baud_rate(self, baud_rate: u32) -> Self {
        Self { baud_rate, ..self }
    }

    /// The same, setting the receiver up again when no telegram has come for this long. The default is 30 minutes.
    #[must_use]
    pub fn with_silence_limit(self, silence_limit: Duration) -> Self {
        Self { silence_limit, ..self }
    }

    /// The same, showing every byte in `trace`, if there is one.
    #[must_use]
    pub fn with_trace(self, trace: impl Into<Option<Trace>>) -> Self {
        Self { trace: trace.into(), ..self }
    }

    /// The same, ending within 100 ms once another thread or a signal handler sets `stop`.
    ///
    /// A TCP connection that is being made, and an RC1180's set-up, are finished first.
    #[must_use]
    pub fn with_stop(self, stop: Arc<AtomicBool>) -> Self {
        Self { stop, ..self }
    }

    fn step(&mut self) -> Option<Event> {
        let Some(session) = &mut self.session else {
            return self.open_when_due().err().map(Event::Fault);
        };
        match session.step(STOP_CHECK) {
            Some(Event::Telegram(received)) if !self.repeats.is_new(received.bytes(), Instant::now()) => None,
            None if session.is_silent_for(self.silence_limit) => {
                Some(Event::Fault(Fault::Silent(self.silence_limit)))
            }
            event => event,
        }
    }

    fn open_when_due(&mut self) -> Result<(), Fault> {
        let delay = self.next_attempt.saturating_duration_since(Instant::now());
        if !delay.is_zero() {
            thread::sleep(delay.min(STOP_CHECK));
            return Ok(());
        }
        let port = self.port.open(self.baud_rate, Parity::None).map_err(Fault::Open)?;
        self.session =
            Some(Session::new(port.with_trace(self.trace.clone()), Receiver::new(self.model, self.mode)));
        Ok(())
    }
}

impl Iterator for Listener {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        while !self.stop.load(Ordering::Relaxed) {
            let Some(event) = self.step() else { continue };
            if let Event::Fault(_) = event {
                self.session = None;
                self.next_attempt = Instant::now() + RETRY;
            }
            return Some(event);
        }
        self.session = None;
        None
    }
}
