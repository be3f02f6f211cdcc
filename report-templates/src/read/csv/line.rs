//! The cells of one line, and what they look like before it is known what they are.

use crate::read::{
    cell::{Cell, Datum, Form},
    text,
};

/// A line that is split into cells.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Line<'a> {
    pub(super) text: &'a [u8],
    /// The cells up to the last that is not empty.
    pub(super) cells: &'a [Cell],
    /// The number of cells, with the empty ones at the end.
    pub(super) count: usize,
}

impl<'a> Line<'a> {
    /// The number of cells up to the last that is not empty.
    pub(super) const fn width(self) -> usize {
        self.cells.len()
    }

    /// A cell that the line lacks is empty.
    fn get(self, index: usize) -> Cell {
        self.cells.get(index).copied().unwrap_or(Cell::EMPTY)
    }

    pub(in crate::read) fn cell(self, index: usize) -> &'a [u8] {
        self.get(index).span.of(self.text)
    }

    pub(super) fn form(self, index: usize) -> Form {
        self.get(index).form
    }

    /// A cell's bytes, or its text without the guard against formulas.
    pub(in crate::read) fn datum(self, index: usize) -> Datum<'a> {
        match self.get(index).datum(self.text) {
            Datum::Text(cell) => Datum::Text(text::unguarded(cell)),
            bytes => bytes,
        }
    }

    pub(super) fn texts(self) -> impl DoubleEndedIterator<Item = &'a [u8]> + Clone {
        self.cells.iter().map(move |cell| cell.span.of(self.text))
    }

    /// The cells as the names of columns.
    pub(super) fn names(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.texts().map(|cell| cell.strip_prefix(b"#").unwrap_or(cell).trim_ascii())
    }

    /// The line without its first cells.
    pub(super) fn skip(self, count: usize) -> Option<Self> {
        Some(Self { cells: self.cells.get(count..)?, count: self.count.checked_sub(count)?, ..self })
    }

    pub(super) fn is_blank(self) -> bool {
        self.texts().all(|cell| text::with_tidied(cell, <[u8]>::is_empty))
    }

    /// Whether it has a number or a time, as every row of values has.
    pub(super) fn has_data(self) -> bool {
        !self.cell(0).starts_with(b"#") && self.texts().any(is_numeric)
    }
}

/// Whether a cell looks like a number or a time.
pub(super) fn is_numeric(cell: &[u8]) -> bool {
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() && !matches!(byte, b'e' | b'E' | b'T');
    cell.first().is_some_and(u8::is_ascii_digit) && !cell.iter().any(is_letter)
}
