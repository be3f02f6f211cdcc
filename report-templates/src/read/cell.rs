//! Where a cell lies in a reader's buffer, and the bytes that a cell of hex stands for.
//!
//! A reader without a heap has nowhere else to put those bytes, so they take the place of their hex.

use core::ops::Range;

use mbus_app::hex_digits;
use nom::Offset;

/// A piece of a buffer. Unlike a slice, it can be stored beside the buffer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(super) const EMPTY: Self = Self::new(0..0);

    /// No reader's buffer is longer than 32 bits can count.
    pub(super) const fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    /// The place of `part`, which is empty or a slice of `buffer`.
    pub(super) fn within(buffer: &[u8], part: &[u8]) -> Self {
        if part.is_empty() {
            return Self::EMPTY;
        }
        let start = buffer.offset(part);
        Self::new(start..start + part.len())
    }

    pub(super) const fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Its bytes in the buffer that it was made from.
    pub(super) fn of(self, buffer: &[u8]) -> &[u8] {
        buffer.get(self.range()).unwrap_or_default()
    }

    /// The same, to be changed in place.
    pub(super) fn of_mut(self, buffer: &mut [u8]) -> &mut [u8] {
        buffer.get_mut(self.range()).unwrap_or_default()
    }
}

/// A cell of a CSV line, or a value of an XML or JSON report.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub(super) span: Span,
    pub(super) form: Form,
}

/// How a [`Cell`] was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Bare,
    /// Quotes wrapped it, so it is known to be whole. They are no part of its span.
    Quoted,
    /// It starts with a quote that does not wrap it.
    StrayQuote,
    /// It starts with a quote that is still open where the input ends.
    OpenQuote,
    /// It was hex, and its span now holds the bytes.
    Bytes,
}

/// What a [`Cell`] holds.
#[derive(Clone, Copy, Debug)]
pub(super) enum Datum<'a> {
    Text(&'a [u8]),
    Bytes(&'a [u8]),
}

impl Cell {
    pub(super) const EMPTY: Self = Self { span: Span::EMPTY, form: Form::Bare };

    pub(super) fn datum(self, buffer: &[u8]) -> Datum<'_> {
        let content = self.span.of(buffer);
        if self.form == Form::Bytes { Datum::Bytes(content) } else { Datum::Text(content) }
    }

    /// Turns the cell into its bytes if it is hex. Any other cell stays as it is.
    pub(super) fn unhex(&mut self, buffer: &mut [u8]) {
        let text = self.span.of_mut(buffer);
        if self.form == Form::Bytes || !is_hex(text) {
            return;
        }
        let slots = core::cell::Cell::from_mut(text).as_slice_of_cells();
        let bytes = hex_bytes(slots.iter().map(core::cell::Cell::get));
        let mut end = self.span.start;
        for (slot, byte) in slots.iter().zip(bytes) {
            slot.set(byte);
            end += 1;
        }
        *self = Self { span: Span { end, ..self.span }, form: Form::Bytes };
    }
}

/// Whether it is one or more bytes in hex, with or without a space between them.
pub(super) fn is_hex(mut text: &[u8]) -> bool {
    while let Some((pair, rest)) = text.split_first_chunk()
        && hex_digits::decode(*pair).is_some()
    {
        text = rest.strip_prefix(b" ").unwrap_or(rest);
        if text.is_empty() {
            return true;
        }
    }
    false
}

/// The bytes of a text that [`is_hex`].
pub(super) fn hex_bytes(text: impl IntoIterator<Item = u8>) -> impl Iterator<Item = u8> {
    let mut digits = text.into_iter().filter(|byte| *byte != b' ');
    core::iter::from_fn(move || hex_digits::decode([digits.next()?, digits.next()?]))
}
