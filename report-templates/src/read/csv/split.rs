//! Finding the cells of a row in text that may still be arriving.

use crate::read::cell::Span;

/// A quote that is not closed this soon, on a later line, is a plain character.
const MAX_MULTILINE_LEN: usize = 16 * 1024;

/// Splits one row. It goes on from the last whole cell when more text has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Splitter {
    cell_start: usize,
    /// The cells found.
    pub(super) count: usize,
    /// The line ends inside quoted cells.
    pub(super) inner_lines: u64,
    /// Some quoted cell has doubled quotes.
    pub(super) has_escapes: bool,
}

pub(super) enum Split {
    /// The row ends after this many bytes, at a line end or at the end of the text.
    Row(usize),
    NeedText,
    NeedSpans,
}

enum Quote {
    /// Its closing quote, and the end of the cell.
    Wraps {
        close: usize,
        end: usize,
    },
    Plain,
    Undecided,
}

#[inline]
pub(super) const fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

#[inline]
fn find(text: &[u8], from: usize, is_wanted: impl Fn(u8) -> bool) -> usize {
    let mut at = from;
    while text.get(at).is_some_and(|byte| !is_wanted(*byte)) {
        at += 1;
    }
    at
}

impl Splitter {
    pub(super) const NEW: Self = Self { cell_start: 0, count: 0, inner_lines: 0, has_escapes: false };

    /// `text` starts with the row. `is_all` says that no more of it will come.
    pub(super) fn split(&mut self, text: &[u8], is_all: bool, separator: u8, spans: &mut [Span]) -> Split {
        let ends_cell = |byte| byte == separator || byte <= b'\r' && is_line_end(byte);
        for slot in spans.iter_mut().skip(self.count) {
            let start = find(text, self.cell_start, |byte| byte != b' ');
            let quote = match text.get(start) {
                Some(b'"') => self.closing_quote(text, start, is_all, ends_cell),
                _ => Quote::Plain,
            };
            let end = match quote {
                Quote::Undecided => return Split::NeedText,
                Quote::Wraps { close, end } => {
                    *slot = Span::new(start + 1, close);
                    end
                }
                Quote::Plain => {
                    let end = find(text, start, ends_cell);
                    if end == text.len() && !is_all {
                        return Split::NeedText;
                    }
                    let mut cell = text.get(start..end).unwrap_or_default();
                    while let [before @ .., b' '] = cell {
                        cell = before;
                    }
                    *slot = Span::new(start, start + cell.len());
                    end
                }
            };
            (self.cell_start, self.count) = (end + 1, self.count + 1);
            if text.get(end) != Some(&separator) {
                return Split::Row(end);
            }
        }
        Split::NeedSpans
    }

    /// A quote counts only if it wraps the whole cell, since gateways copy a meter's text as it is.
    #[inline]
    fn closing_quote(
        &mut self,
        text: &[u8],
        open: usize,
        is_all: bool,
        ends_cell: impl Fn(u8) -> bool,
    ) -> Quote {
        let (mut at, mut lines, mut has_escapes) = (open, 0, false);
        loop {
            at = find(text, at + 1, |byte| byte == b'"' || byte <= b'\r');
            if lines > 0 && at - open > MAX_MULTILINE_LEN {
                return Quote::Plain;
            }
            match text.get(at..).unwrap_or_default() {
                [] if is_all => return Quote::Plain,
                [] => return Quote::Undecided,
                [b'"', b'"', ..] => (at, has_escapes) = (at + 1, true),
                [b'"', ..] => break,
                [b'\r', b'\n', ..] => {}
                [byte, ..] => lines += u64::from(is_line_end(*byte)),
            }
        }
        let end = find(text, at + 1, |byte| byte != b' ');
        match text.get(end) {
            None if !is_all => Quote::Undecided,
            Some(byte) if !ends_cell(*byte) => Quote::Plain,
            _ => {
                self.inner_lines += lines;
                self.has_escapes |= has_escapes;
                Quote::Wraps { close: at, end }
            }
        }
    }
}

/// Turns the doubled quotes of quoted cells into single ones, in place.
pub(super) fn unescape(text: &mut [u8], spans: &mut [Span]) {
    for span in spans {
        let with_quote =
            (span.start as usize).checked_sub(1).and_then(|open| text.get_mut(open..span.end as usize));
        let Some([b'"', cell @ ..]) = with_quote else { continue };
        let (mut from, mut len) = (0, 0);
        while let (Some(byte), Some(slot)) = (cell.get(from).copied(), cell.get_mut(len)) {
            *slot = byte;
            (from, len) = (from + 1 + usize::from(byte == b'"'), len + 1);
        }
        span.end = span.start + len as u32;
    }
}
