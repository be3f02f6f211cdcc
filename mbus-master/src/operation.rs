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
    /// Write these bytes. There is no need to wait until they have left.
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
pub trait Operation: Machine {
    /// What [`Step::Item`] carries.
    type Item<'a>: Copy
    where
        Self: 'a;

    /// Says what to do next.
    fn poll(&mut self, now_ms: u32) -> Step<'_, Self::Item<'_>> {
        match self.advance(now_ms) {
            Signal::Send => Step::Send(self.line().request()),
            Signal::Wait(ms) => Step::Wait(ms),
            Signal::Item => self.item(Token(())).map_or(Step::Wait(1), Step::Item),
            Signal::Done(result) => Step::Done(result),
        }
    }

    /// Takes bytes from the bus, however they are split. None at all are fine too.
    ///
    /// Pass on a byte with a parity or framing error as any byte: it is the sign of a collision.
    fn receive(&mut self, now_ms: u32, bytes: &[u8]) {
        self.line().receive(now_ms, bytes);
    }

    /// The item that was just signalled. It is no part of the API.
    #[doc(hidden)]
    fn item(&self, _: Token) -> Option<Self::Item<'_>>;
}

/// Keeps a hidden method from being called outside this crate.
#[derive(Debug)]
pub struct Token(pub(crate) ());

/// A [`Step`] that borrows nothing, so that a loop can return an item.
#[derive(Clone, Copy, Debug)]
pub enum Signal {
    Send,
    Wait(u32),
    Item,
    Done(Result<(), Error>),
}

/// The inside of an operation. It cannot be named outside this crate, which seals [`Operation`].
pub trait Machine {
    #[doc(hidden)]
    fn line(&mut self) -> &mut Line;

    /// Goes on when the line is free: starts the next exchange, or has something to tell.
    #[doc(hidden)]
    fn resume(&mut self, answer: Answer) -> Option<Signal>;

    #[doc(hidden)]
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
