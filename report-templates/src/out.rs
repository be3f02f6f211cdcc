//! The way out: bytes, numbers, times and text, gathered into pieces for the caller's sink.
//!
//! [`Out`] knows no sink type, so that a program has one copy of the writers. It remembers a failure
//! of the sink and drops what follows, so that a writer need not check each step.

use core::convert::Infallible;

use chrono::{Datelike, NaiveDateTime, NaiveTime, Timelike};
use mbus_app::{Decimal, Obis, Text, TimePoint, hex_digits};

use crate::{DecimalSeparator, Encoding, Error, ErrorKind, Sink};

const BUFFER_LEN: usize = 128;

/// How a report spells numbers and text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) separator: DecimalSeparator,
    pub(crate) encoding: Encoding,
    pub(crate) escape: Escape,
}

/// The format in which text must stay text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Escape {
    Csv,
    Xml,
    Json,
}

/// Whether a spreadsheet would run a cell that starts with this text.
pub(crate) fn starts_formula(text: Text<'_>) -> bool {
    matches!(text.chars().next(), Some('=' | '+' | '-' | '@' | '\t' | '\r'))
}

/// Lets `write` write to `sink`, and turns the failure of either into an error with index 0.
pub(crate) fn write_to<S: Sink, T>(
    sink: &mut S,
    style: Style,
    write: impl FnOnce(&mut Out<'_>) -> Result<T, ErrorKind>,
) -> Result<T, Error<S::Error>> {
    let mut failure = None;
    let sink = &mut |bytes: &[u8]| sink.write(bytes).map_err(|error| failure = Some(error)).is_ok();
    let mut out = Out { buffer: [0; BUFFER_LEN], len: 0, sink, has_failed: false, style };
    let result = write(&mut out);
    out.send_with(&[]);
    match failure {
        Some(error) => Err(Error::of_sink(error, 0)),
        None => result.map_err(|kind| kind.at(0)),
    }
}

/// What stands between the members of a list: it is written before each but the first.
pub(crate) struct Separator {
    mark: u8,
    is_due: bool,
}

impl Separator {
    pub(crate) const fn new(mark: u8) -> Self {
        Self { mark, is_due: false }
    }

    pub(crate) fn write(&mut self, out: &mut Out<'_>) {
        if self.is_due {
            out.byte(self.mark);
        }
        self.is_due = true;
    }
}

pub(crate) struct Out<'s> {
    buffer: [u8; BUFFER_LEN],
    /// How much of the buffer is filled.
    len: usize,
    /// Says whether it took the bytes.
    sink: &'s mut dyn FnMut(&[u8]) -> bool,
    has_failed: bool,
    pub(crate) style: Style,
}

/// Bytes that need no escape and no encoding.
impl Out<'_> {
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        let end = self.len + bytes.len();
        match self.buffer.get_mut(self.len..end) {
            Some(room) => {
                // `copy_from_slice` would link a panic.
                room.iter_mut().zip(bytes).for_each(|(slot, byte)| *slot = *byte);
                self.len = end;
            }
            None => self.send_with(bytes),
        }
    }

    #[inline]
    pub(crate) fn byte(&mut self, byte: u8) {
        match self.buffer.get_mut(self.len) {
            Some(slot) => {
                *slot = byte;
                self.len += 1;
            }
            None => self.send_with(&[byte]),
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn ascii(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    /// Sends what has been gathered, and then `bytes`.
    #[cold]
    fn send_with(&mut self, bytes: &[u8]) {
        for piece in [self.buffer.get(..self.len).unwrap_or(&self.buffer), bytes] {
            if !self.has_failed && !piece.is_empty() {
                self.has_failed = !(self.sink)(piece);
            }
        }
        self.len = 0;
    }

    /// Ends a long report early when its sink has failed.
    pub(crate) fn check(&self) -> Result<(), ErrorKind> {
        if self.has_failed { Err(ErrorKind::Sink) } else { Ok(()) }
    }
}

/// Numbers and times.
impl Out<'_> {
    /// As many decimals as the number's resolution asks for.
    pub(crate) fn decimal(&mut self, number: Decimal) {
        let separator = match self.style.separator {
            DecimalSeparator::Point => b'.',
            DecimalSeparator::Comma => b',',
        };
        let Ok(()) = number.write_ascii(separator, |piece| self.accept(piece));
    }

    pub(crate) fn number(&mut self, number: impl Into<Decimal>) {
        self.decimal(number.into());
    }

    /// Zeros in front give the number at least `width` digits.
    pub(crate) fn padded(&mut self, number: u32, width: u32) {
        let digits = number.checked_ilog10().map_or(1, |log| log + 1);
        for _ in digits..width {
            self.byte(b'0');
        }
        self.number(number);
    }

    pub(crate) fn lower_hex(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.bytes(&hex_digits::lower(*byte)));
    }

    pub(crate) fn upper_hex(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.bytes(&hex_digits::upper(*byte)));
    }

    pub(crate) fn obis(&mut self, code: Obis) {
        let Ok(()) = code.write_ascii(|piece| self.accept(piece));
    }

    fn accept(&mut self, piece: &[u8]) -> Result<(), Infallible> {
        self.bytes(piece);
        Ok(())
    }

    /// `2026-02-19 08:29:00`
    pub(crate) fn date_time(&mut self, time: NaiveDateTime) {
        self.year(time.year());
        self.two_digits_after(b'-', time.month());
        self.two_digits_after(b'-', time.day());
        self.byte(b' ');
        self.time_of_day(time.time());
    }

    pub(crate) fn year(&mut self, year: i32) {
        if year < 0 {
            self.byte(b'-');
        }
        self.padded(year.unsigned_abs(), 4);
    }

    /// `08:29:00`
    pub(crate) fn time_of_day(&mut self, time: NaiveTime) {
        self.two_digits(time.hour());
        self.two_digits_after(b':', time.minute());
        self.two_digits_after(b':', time.second());
    }

    pub(crate) fn two_digits_after(&mut self, mark: u8, number: u32) {
        self.byte(mark);
        self.two_digits(number);
    }

    /// A field of a date or a time, which is below 100.
    fn two_digits(&mut self, number: u32) {
        self.bytes(&[b'0' + (number / 10 % 10) as u8, b'0' + (number % 10) as u8]);
    }

    pub(crate) fn unix_time(&mut self, time: NaiveDateTime) {
        self.number(time.and_utc().timestamp());
    }

    /// A meter's time. `write_date` writes one that has a date, and one that recurs gives nothing.
    pub(crate) fn time_point(&mut self, time: TimePoint, write_date: fn(&mut Self, NaiveDateTime)) {
        match (time.to_date_time(), time.to_time()) {
            (Some(date), _) => write_date(self, date),
            (None, Some(time_of_day)) if !time.has_date() => self.time_of_day(time_of_day),
            _ => {}
        }
    }
}

/// Text, which is escaped and encoded. The caller writes the quotes around it.
impl Out<'_> {
    /// A word of a vocabulary, which needs no escape but may hold a `°`.
    pub(crate) fn word(&mut self, word: &str) {
        if word.is_ascii() { self.ascii(word) } else { self.text(word.into()) }
    }

    /// Text that starts a cell or an attribute. In CSV, a `'` keeps it from being run as a formula.
    pub(crate) fn leading_text(&mut self, text: Text<'_>) {
        if self.style.escape == Escape::Csv && starts_formula(text) {
            self.byte(b'\'');
        }
        self.text(text);
    }

    pub(crate) fn text(&mut self, text: Text<'_>) {
        text.chars().for_each(|character| self.character(character));
    }

    pub(crate) fn character(&mut self, character: char) {
        let is_latin1 = self.style.encoding == Encoding::Latin1;
        match (self.style.escape, character) {
            // Most characters are letters and digits, which are the same everywhere.
            (_, 'a'..='z' | 'A'..='Z' | '0'..='9') => self.byte(character as u8),
            (Escape::Csv, '"') => self.ascii("\"\""),
            (Escape::Csv, '\u{100}'..) if is_latin1 => self.byte(b'?'),
            (Escape::Xml, '"') => self.ascii("&quot;"),
            (Escape::Xml, '&') => self.ascii("&amp;"),
            (Escape::Xml, '<') => self.ascii("&lt;"),
            (Escape::Xml, '>') => self.ascii("&gt;"),
            (Escape::Xml, '\t' | '\n' | '\r') => self.xml_reference(character),
            (Escape::Xml, ..' ' | '\u{FFFE}' | '\u{FFFF}') => self.xml_reference(char::REPLACEMENT_CHARACTER),
            (Escape::Xml, '\u{100}'..) if is_latin1 => self.xml_reference(character),
            (Escape::Json, '"') => self.ascii("\\\""),
            (Escape::Json, '\\') => self.ascii("\\\\"),
            (Escape::Json, ..' ') => self.json_escape(character),
            // JSON cannot name its encoding, and ASCII is right in both.
            (Escape::Json, '\u{80}'..) if is_latin1 => self.json_escape(character),
            _ if is_latin1 => self.byte(character as u8),
            _ => self.bytes(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }

    fn xml_reference(&mut self, character: char) {
        self.ascii("&#");
        self.number(u32::from(character));
        self.byte(b';');
    }

    fn json_escape(&mut self, character: char) {
        for unit in character.encode_utf16(&mut [0; 2]) {
            self.ascii("\\u");
            self.upper_hex(&unit.to_be_bytes());
        }
    }
}
