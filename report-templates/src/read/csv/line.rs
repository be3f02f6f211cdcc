//! The cells of one line, and what they look like.

use crate::{
    elvaco::column::Column as Fixed,
    read::{cell::Span, elvaco, number},
};

/// A line that is split into cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub(super) text: &'a [u8],
    pub(super) spans: &'a [Span],
    /// The empty cells after those.
    pub(super) padding: usize,
}

impl<'a> Line<'a> {
    #[inline]
    pub(super) fn cell(self, index: usize) -> &'a [u8] {
        self.spans.get(index).map_or(&[], |span| span.of(self.text))
    }

    fn cells(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.spans.iter().map(move |span| span.of(self.text))
    }

    /// The cells as the names of columns.
    pub(super) fn names(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.cells().map(name_in)
    }

    pub(super) const fn count(self) -> usize {
        self.spans.len() + self.padding
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn width(self) -> usize {
        self.spans.iter().rposition(|span| !span.is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether it has a number or a time, as every row of values has and no header line.
    pub(super) fn has_data(self) -> bool {
        !self.cell(0).starts_with(b"#") && self.cells().any(is_numeric)
    }

    /// Whether it is, or holds what is left of, the header line of an Elvaco report.
    pub(super) fn has_elvaco_names(self) -> bool {
        let is_value = |span: &Span| elvaco::Column::parse(self.text, *span).is_some();
        self.names().any(|name| Fixed::of(name).is_some())
            || self.spans.iter().chain([&Span::new(0, self.text.len())]).any(is_value)
    }

    /// Whether a line before any header line is a row and no title.
    pub(super) fn resembles_row(self) -> bool {
        let filled = self.cells().filter(|cell| !cell.is_empty()).count();
        let is_time = |cell: &[u8]| is_numeric(cell) && cell.contains(&b':');
        filled >= 2 && number::digits(self.cell(0)).is_some() || filled >= 4 && self.cells().any(is_time)
    }
}

pub(super) fn name_in(cell: &[u8]) -> &[u8] {
    cell.strip_prefix(b"#").unwrap_or(cell).trim_ascii()
}

pub(super) fn is_numeric(cell: &[u8]) -> bool {
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic() && !matches!(byte, b'e' | b'E' | b'T');
    cell.first().is_some_and(u8::is_ascii_digit) && !cell.iter().any(is_letter)
}
