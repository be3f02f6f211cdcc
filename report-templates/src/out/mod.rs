//! The way out: bytes, numbers and times, gathered into pieces for the caller's sink.
//!
//! The writers know no sink type, so that a program has one copy of them. A failure is remembered
//! and not returned at each step, which keeps them small.

mod text;

use core::convert::Infallible;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use mbus_app::{Decimal, TimePoint};
pub(crate) use text::{Escape, needs_quotes, starts_formula};

use crate::{DecimalSeparator, Encoding, Error, ErrorKind, Sink, sink::append};

/// Small where stacks are small.
const BUFFER_LEN: usize = 4 * size_of::<usize>() * size_of::<usize>();

pub(crate) const LOWER_HEX: &[u8; 16] = b"0123456789abcdef";
pub(crate) const UPPER_HEX: &[u8; 16] = b"0123456789ABCDEF";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) separator: DecimalSeparator,
    pub(crate) encoding: Encoding,
    pub(crate) escape: Escape,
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
    let mut out = Out { buffer: [0; BUFFER_LEN], len: 0, sink, has_failed: false, style, index: 0 };
    let result = write(&mut out);
    out.spill(&[]);
    let index = out.index;
    match failure {
        Some(error) => Err(Error::of_sink(error, index)),
        None => result.map_err(|kind| kind.at(index)),
    }
}

impl Out<'_> {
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
    pub(crate) fn byte(&mut self, byte: u8) {
        match self.buffer.get_mut(self.len) {
            Some(slot) => (*slot, self.len) = (byte, self.len + 1),
            None => self.spill(&[byte]),
        }
    }

    pub(crate) fn repeat(&mut self, byte: u8, mut count: usize) {
        let run = [byte; 32];
        while count > 0 {
            let piece = run.get(..count).unwrap_or(&run);
            self.put(piece);
            count -= piece.len();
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

    pub(crate) fn hex(&mut self, byte: u8, digits: &[u8; 16]) {
        let digit = |nibble: u8| digits.get(usize::from(nibble)).copied().unwrap_or(0);
        self.put(&[digit(byte >> 4), digit(byte & 0xF)]);
    }

    pub(crate) fn hex_bytes(&mut self, bytes: &[u8], digits: &[u8; 16]) {
        bytes.iter().for_each(|byte| self.hex(*byte, digits));
    }

    #[inline]
    pub(crate) fn number(&mut self, number: u64) {
        if number < 10 { self.byte(b'0' + number as u8) } else { self.padded(number, 0) }
    }

    pub(crate) fn signed(&mut self, number: i64) {
        if number < 0 {
            self.byte(b'-');
        }
        self.number(number.unsigned_abs());
    }

    /// A number with at least `width` digits, which is at most 20.
    #[inline(never)]
    pub(crate) fn padded(&mut self, mut number: u64, width: usize) {
        let mut pairs = [[b'0'; 2]; 10];
        let mut len = 0;
        for slot in pairs.iter_mut().rev() {
            *slot = pair((number % 100) as u8);
            if number < 100 {
                len += 1 + usize::from(number >= 10);
                break;
            }
            (number, len) = (number / 100, len + 2);
        }
        self.put(pairs.as_flattened().get(20usize.saturating_sub(len.max(width))..).unwrap_or_default());
    }

    /// As many decimals as the number's resolution asks for.
    #[inline(never)]
    pub(crate) fn decimal(&mut self, number: Decimal) {
        let separator = match self.style.separator {
            DecimalSeparator::Point => b'.',
            DecimalSeparator::Comma => b',',
        };
        let Ok(()) = number.write_ascii(separator, |piece| {
            self.put(piece);
            Ok::<(), Infallible>(())
        });
    }

    /// `2026-02-19 08:29:00`
    pub(crate) fn date_time(&mut self, time: NaiveDateTime) {
        self.year(time.date());
        let ([a, b], [c, d]) = (pair(time.month() as u8), pair(time.day() as u8));
        self.put(&[b'-', a, b, b'-', c, d, b' ']);
        self.time_of_day(time.time());
    }

    pub(crate) fn year(&mut self, date: NaiveDate) {
        if date.year() < 0 {
            self.byte(b'-');
        }
        self.padded(date.year().unsigned_abs().into(), 4);
    }

    pub(crate) fn time_of_day(&mut self, time: NaiveTime) {
        let ([a, b], [c, d]) = (pair(time.hour() as u8), pair(time.minute() as u8));
        let [e, f] = pair(time.second() as u8);
        self.put(&[a, b, b':', c, d, b':', e, f]);
    }

    /// A meter's time: `write_date` writes one that has a date.
    pub(crate) fn time_point(&mut self, time: &TimePoint, write_date: fn(&mut Self, NaiveDateTime)) {
        if let Some(time) = time.to_date_time() {
            write_date(self, time);
        } else if let Some(time) = time.to_time() {
            self.time_of_day(time);
        }
    }

    pub(crate) fn unix_time(&mut self, time: NaiveDateTime) {
        self.signed(time.and_utc().timestamp());
    }
}

#[inline]
const fn pair(number: u8) -> [u8; 2] {
    [b'0' + number / 10, b'0' + number % 10]
}
