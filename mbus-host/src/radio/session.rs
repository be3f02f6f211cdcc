//! One receiver's protocol on one open port, from the set-up until the port fails or is closed.

use std::{
    io,
    time::{Duration, Instant},
};

use mbus_master::Port;
use wmbus::receiver::{Receiver, Step};

use super::{Event, Fault, wire::receive_within};
use crate::{Received, Time, port::Connection};

/// This is longer than the silence after which a receiver gives up an unfinished frame.
const FINAL_SILENCE_MS: u32 = 500;

#[derive(Debug)]
pub(super) struct Session {
    port: Connection,
    receiver: Receiver,
    epoch: Instant,
    /// The bytes of the last read that the receiver has not taken yet, and the time of that read.
    unread: Vec<u8>,
    read_at: Time,
    /// The end of the set-up or the latest telegram since.
    last_heard: Option<Instant>,
    /// The last read found nothing, so no telegram has been waiting for a caller who was busy.
    is_idle: bool,
    /// The port has failed. The error is reported once the telegrams before it have been given.
    failure: Option<io::Error>,
}

impl Session {
    pub(super) fn new(port: Connection, receiver: Receiver) -> Self {
        Self {
            port,
            receiver,
            epoch: Instant::now(),
            unread: Vec::new(),
            read_at: Time::now(),
            last_heard: None,
            is_idle: false,
            failure: None,
        }
    }

    /// Whether the receiver listens, and has heard no telegram for `limit`.
    pub(super) fn is_silent_for(&self, limit: Duration) -> bool {
        self.is_idle && self.last_heard.is_some_and(|time| time.elapsed() > limit)
    }

    /// Takes one step, and waits no longer than `patience` in it.
    pub(super) fn step(&mut self, patience: Duration) -> Option<Event> {
        // After a failure no more bytes can come, so the clock skips the silence that would prove it.
        let skipped_ms = if self.failure.is_some() { FINAL_SILENCE_MS } else { 0 };
        let now_ms = (self.epoch.elapsed().as_millis() as u32).wrapping_add(skipped_ms);
        let mut input = &self.unread[..];
        let step = self.receiver.poll(now_ms, &mut input);
        self.unread = input.to_vec();
        match step {
            Step::Send(_) | Step::Wait(_) if self.failure.is_some() => {
                self.failure.take().map(|error| Event::Fault(Fault::Lost(error)))
            }
            Step::Send(bytes) => {
                self.failure = self.port.send(bytes).err();
                None
            }
            Step::Wait(ms) => {
                self.failure = self.read(patience.min(Duration::from_millis(ms.into()))).err();
                None
            }
            Step::Listening => {
                self.last_heard = Some(Instant::now());
                Some(Event::Listening)
            }
            Step::Telegram(heard) => {
                self.last_heard = self.last_heard.and(Some(Instant::now()));
                let received = Received::new(heard.as_bytes()).with_framing(heard.framing());
                Some(Event::Telegram(received.with_time(self.read_at).with_rssi(heard.rssi())))
            }
            Step::Warning(warning) => Some(Event::Warning(warning)),
            Step::Failed(error) => {
                Some(Event::Fault(self.failure.take().map_or(Fault::Setup(error), Fault::Lost)))
            }
        }
    }

    fn read(&mut self, timeout: Duration) -> io::Result<()> {
        self.unread = receive_within(&mut self.port, timeout)?;
        self.is_idle = self.unread.is_empty();
        if !self.is_idle {
            self.read_at = Time::now();
        }
        Ok(())
    }
}

/// An RC1180 that is left in the middle of its set-up stays deaf, so that is finished first.
impl Drop for Session {
    fn drop(&mut self) {
        while !self.receiver.may_close() && !matches!(self.step(Duration::MAX), Some(Event::Fault(_))) {}
    }
}
