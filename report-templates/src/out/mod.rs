//! The way out: bytes, numbers and times, gathered into pieces for the caller's sink.
//!
//! The writers know no sink type, so that a program has one copy of them. A failure is remembered
//! and not returned at each step, which keeps them small.

mod text;

use core::convert::Infallible;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike};
use mbus_app::{Decimal, TimePoint};
pub(crate) use text::{Escape, needs_quotes, starts_formula};

use crate::{
    DecimalSeparator, Encoding, Error, ErrorKind, Sink, TAKES_SHORTCUTS, shape::Digest, sink::append,
};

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
        if number < 10 { self.byte(b'0' + number as u8) } else { self.padded(number, 1) }
    }

    pub(crate) fn signed(&mut self, number: i64) {
        if number < 0 {
            self.byte(b'-');
        }
        self.number(number.unsigned_abs());
    }

    /// A number with at least `width` digits, from 1 to 8.
    #[inline(never)]
    pub(crate) fn padded(&mut self, number: u64, mut width: u32) {
        const EIGHT_DIGITS: u64 = 100_000_000;
        match number / EIGHT_DIGITS {
            0 => {}
            // Any Unix time of these centuries.
            high @ 10..=99 if TAKES_SHORTCUTS => self.put(&pair(high as u8)),
            high => self.padded(high, 1),
        }
        if number >= EIGHT_DIGITS {
            width = 8;
        }
        let digits = digits_of((number % EIGHT_DIGITS) as u32);
        let zeros = (digits.trailing_zeros() / 8).min(8 - width);
        // All eight bytes are copied, which is quicker than a copy of any length.
        if BUFFER_LEN.saturating_sub(self.len) < 8 {
            self.spill(&[]);
        }
        if let Some(room) = self.buffer.get_mut(self.len..).and_then(<[u8]>::first_chunk_mut) {
            *room = ((digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros)).to_le_bytes();
            self.len += 8 - zeros as usize;
        }
    }

    /// As many decimals as the number's resolution asks for.
    #[inline(never)]
    pub(crate) fn decimal(&mut self, number: Decimal) {
        if TAKES_SHORTCUTS && let (0, Ok(whole)) = (number.exponent(), number.mantissa().try_into()) {
            return self.signed(whole);
        }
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
        self.two_digits(b'-', time.month());
        self.two_digits(b'-', time.day());
        self.byte(b' ');
        self.time_of_day(time.time());
    }

    fn two_digits(&mut self, lead: u8, number: u32) {
        let [tens, ones] = pair(number as u8);
        self.put(&[lead, tens, ones]);
    }

    pub(crate) fn year(&mut self, date: NaiveDate) {
        if date.year() < 0 {
            self.byte(b'-');
        }
        self.padded(date.year().unsigned_abs().into(), 4);
    }

    pub(crate) fn time_of_day(&mut self, time: NaiveTime) {
        self.padded(time.hour().into(), 2);
        self.two_digits(b':', time.minute());
        self.two_digits(b':', time.second());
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

/// The eight digits of a number, one in each byte and the highest in the lowest. Each step halves
/// all groups of digits at once, and divides by multiplying.
#[inline]
const fn digits_of(number: u32) -> u64 {
    let fours = (number / 10_000) as u64 | ((number % 10_000) as u64) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7F_0000_007F;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000F_000F_000F_000F;
    tens | (twos - 10 * tens) << 8
}
