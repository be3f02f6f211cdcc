//! The way out: bytes, numbers and times, gathered into pieces for the caller's sink.
//!
//! The writers know no sink type, so that a program has one copy of them. A failure is remembered
//! and not returned at each step, which keeps them small.

mod number;
mod text;
mod time;

pub(crate) use number::{LOWER_HEX, UPPER_HEX};
pub(crate) use text::{Escape, needs_quotes, starts_formula};
pub(crate) use time::Moment;

use crate::{
    DecimalSeparator, Encoding, Error, ErrorKind, Sink, TAKES_SHORTCUTS, shape::Digest, sink::append,
};

/// Small where stacks are small.
const BUFFER_LEN: usize = if TAKES_SHORTCUTS { 1024 } else { 64 };

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) separator: DecimalSeparator,
    pub(crate) encoding: Encoding,
    pub(crate) escape: Escape,
}

/// A short text in a room of fixed size, which is copied without a call.
#[derive(Debug)]
pub(crate) struct Literal {
    room: [u8; 20],
    len: u8,
}

impl Literal {
    /// For constants: a text that is too long fails the build.
    pub(crate) const fn new(text: &str) -> Self {
        let mut room = [0; 20];
        room.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
        Self { room, len: text.len() as u8 }
    }
}

pub(crate) struct Out<'s> {
    buffer: [u8; BUFFER_LEN],
    len: usize,
    /// Says whether it took the bytes.
    sink: &'s mut dyn FnMut(&[u8]) -> bool,
    has_failed: bool,
    pub(crate) style: Style,
    /// The entry or row in hand, for an error.
    pub(crate) index: usize,
}

/// Lets `write` write to `sink`, and turns the failure of either into an error.
pub(crate) fn write_to<S: Sink, T>(
    sink: &mut S,
    style: Style,
    write: impl FnOnce(&mut Out<'_>) -> Result<T, ErrorKind>,
) -> Result<T, Error<S::Error>> {
    let mut failure = None;
    let sink = &mut |bytes: &[u8]| sink.write(bytes).map_err(|error| failure = Some(error)).is_ok();
    let mut out = Out::new(sink, style);
    let result = write(&mut out);
    out.spill(&[]);
    let index = out.index;
    match failure {
        Some(error) => Err(Error::of_sink(error, index)),
        None => result.map_err(|kind| kind.at(index)),
    }
}

impl<'s> Out<'s> {
    fn new(sink: &'s mut dyn FnMut(&[u8]) -> bool, style: Style) -> Self {
        Self { buffer: [0; BUFFER_LEN], len: 0, sink, has_failed: false, style, index: 0 }
    }

    /// The digest of what `write` writes, which goes no further unless `is_sent`.
    pub(crate) fn digest(&mut self, is_sent: bool, write: &dyn Fn(&mut Out<'_>)) -> Digest {
        let (mut digest, style) = (Digest::default(), self.style);
        let sink = &mut |bytes: &[u8]| {
            digest.add(bytes);
            if is_sent {
                self.put(bytes);
            }
            true
        };
        let mut inner = Out::new(sink, style);
        write(&mut inner);
        inner.spill(&[]);
        digest
    }

    /// Ends a long report early when its sink has failed.
    pub(crate) fn check(&self) -> Result<(), ErrorKind> {
        if self.has_failed { Err(ErrorKind::Sink) } else { Ok(()) }
    }

    /// Bytes that need no escape and no encoding.
    #[inline]
    pub(crate) fn put(&mut self, bytes: &[u8]) {
        if !append(&mut self.buffer, &mut self.len, bytes) {
            self.spill(bytes);
        }
    }

    #[inline]
    pub(crate) fn literal(&mut self, literal: &Literal) {
        self.put_start(&literal.room, literal.len.into());
    }

    /// The first `len` of `bytes`. All are copied, which is quicker than a copy of any length.
    #[inline]
    fn put_start<const N: usize>(&mut self, bytes: &[u8; N], len: usize) {
        match self.buffer.get_mut(self.len..self.len.wrapping_add(N)).map(<&mut [u8; N]>::try_from) {
            Some(Ok(room)) if TAKES_SHORTCUTS => (*room, self.len) = (*bytes, self.len + len),
            _ => self.put(bytes.get(..len).unwrap_or_default()),
        }
    }

    #[inline]
    pub(crate) fn byte(&mut self, byte: u8) {
        match self.buffer.get_mut(self.len) {
            Some(slot) => (*slot, self.len) = (byte, self.len + 1),
            None => self.spill(&[byte]),
        }
    }

    #[inline]
    pub(crate) fn repeat(&mut self, byte: u8, mut count: usize) {
        const RUN: usize = 64;
        while count > 0 {
            let len = count.min(RUN);
            self.put_start(&[byte; RUN], len);
            count -= len;
        }
    }

    /// Sends what has been gathered, and then `bytes`.
    #[cold]
    #[inline(never)]
    fn spill(&mut self, bytes: &[u8]) {
        for piece in [self.buffer.get(..self.len).unwrap_or_default(), bytes] {
            self.has_failed = self.has_failed || !(piece.is_empty() || (self.sink)(piece));
        }
        self.len = 0;
    }
}
