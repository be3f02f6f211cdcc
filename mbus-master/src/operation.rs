//! What all state machines have in common, and how they are driven.

use crate::{
    Error,
    line::{Answer, Line, Turn},
};

/// What an [`Operation`] wants next. Every loop has to handle all four, so no more will be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub enum Step<'a, T> {
    /// Write these bytes, and flush a writer that buffers. There is no need to wait until they have left.
    Send(&'a [u8]),
    /// Wait up to this many milliseconds, at least 1, and [`receive`](Operation::receive) the
    /// bytes that have come. Polling sooner does no harm.
    Wait(u32),
    /// A result: a readout's frame, or a scan's finding.
    Item(T),
    /// The end. Later polls say the same.
    Done(Result<(), Error>),
}

/// A conversation on the bus. Run one at a time; one that is dropped half-way needs no clean-up.
///
/// `now_ms` is any clock in milliseconds that does not run backwards. It may wrap around.
#[expect(private_bounds, reason = "only this crate's operations implement the trait")]
pub trait Operation: Machine {
    /// What [`Step::Item`] carries.
    type Item<'a>: Copy
    where
        Self: 'a;

    /// Says what to do next.
    fn poll(&mut self, now_ms: u32) -> Step<'_, Self::Item<'_>> {
        match self.advance(now_ms) {
            Signal::Send => Step::Send(self.line().outgoing()),
            Signal::Wait(ms) => Step::Wait(ms),
            Signal::Item => self.last_item().map_or(Step::Wait(1), Step::Item),
            Signal::Done(result) => Step::Done(result),
        }
    }

    /// Like [`poll`](Self::poll), but leaves the item to be fetched with [`last_item`](Self::last_item).
    ///
    /// The borrow checker lets no loop return an item that `poll` lent. With this pair, a function
    /// or an `async fn` can:
    ///
    /// ```
    /// # use mbus_master::*;
    /// # struct Uart;
    /// # impl Uart {
    /// #     async fn write(&mut self, _: &[u8]) {}
    /// #     async fn read_within(&mut self, _: u32) -> &'static [u8] { &[] }
    /// # }
    /// # fn millis() -> u32 { 0 }
    /// async fn next<'r>(uart: &mut Uart, readout: &'r mut Readout) -> Result<Option<LongFrame<'r>>, Error> {
    ///     loop {
    ///         match readout.poll_ready(millis()) {
    ///             Step::Send(bytes) => uart.write(bytes).await,
    ///             Step::Wait(ms) => {
    ///                 let bytes = uart.read_within(ms).await;
    ///                 readout.receive(millis(), bytes);
    ///             }
    ///             Step::Item(()) => return Ok(readout.last_item()),
    ///             Step::Done(result) => return result.map(|()| None),
    ///         }
    ///     }
    /// }
    /// ```
    fn poll_ready(&mut self, now_ms: u32) -> Step<'_, ()> {
        match self.advance(now_ms) {
            Signal::Send => Step::Send(self.line().outgoing()),
            Signal::Wait(ms) => Step::Wait(ms),
            Signal::Item => Step::Item(()),
            Signal::Done(result) => Step::Done(result),
        }
    }

    /// The item of the latest poll, if that gave [`Step::Item`].
    fn last_item(&self) -> Option<Self::Item<'_>>;

    /// Takes bytes from the bus, however they are split. None at all are fine too.
    ///
    /// Pass on a byte with a parity or framing error as any byte: it is the sign of a collision.
    fn receive(&mut self, now_ms: u32, bytes: &[u8]) {
        self.line().receive(now_ms, bytes);
    }
}

/// A [`Step`] that borrows nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Signal {
    Send,
    Wait(u32),
    Item,
    Done(Result<(), Error>),
}

/// The inside of an operation: it decides which exchange follows which, and its line carries them out.
pub(crate) trait Machine {
    fn line(&mut self) -> &mut Line;

    /// Goes on when the line is free: starts the next exchange, or has something to tell.
    fn resume(&mut self, answer: Answer) -> Option<Signal>;

    fn advance(&mut self, now_ms: u32) -> Signal {
        loop {
            match self.line().poll(now_ms) {
                Turn::Send => return Signal::Send,
                Turn::Wait(ms) => return Signal::Wait(ms),
                Turn::Free(answer) => {
                    if let Some(signal) = self.resume(answer) {
                        return signal;
                    }
                }
            }
        }
    }
}
