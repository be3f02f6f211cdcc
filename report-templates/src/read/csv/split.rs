//! Finding the cells of a row in text that may still be arriving.

use super::scan;
use crate::read::cell::Span;

/// A quote that is not closed this soon, on a later line, is a plain character.
const MAX_MULTILINE_LEN: usize = 16 * 1024;

/// Splits one row. It goes on from the last whole cell when more text has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Splitter {
    cell_start: usize,
    /// The cells found, and the empty ones at the row's end, which take no spans.
    pub(super) count: usize,
    pub(super) padding: usize,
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

impl Splitter {
    pub(super) const NEW: Self =
        Self { cell_start: 0, count: 0, padding: 0, inner_lines: 0, has_escapes: false };

    /// `text` starts with the row. `is_all` says that no more of it will come.
    pub(super) fn split(&mut self, text: &[u8], is_all: bool, separator: u8, spans: &mut [Span]) -> Split {
        let (mut start, mut count) = (self.cell_start, self.count);
        let split = loop {
            let (span, end) = match text.get(start) {
                Some(byte) if *byte == separator => {
                    let end = scan::other_than(text, start, separator);
                    match text.get(end) {
                        None if !is_all => break Split::NeedText,
                        None | Some(b'\n' | b'\r') => {
                            self.padding = end - start + 1;
                            break Split::Row(end);
                        }
                        Some(_) => {}
                    }
                    let Some(slots) = spans.get_mut(count..count + (end - start)) else {
                        break Split::NeedSpans;
                    };
                    slots.fill(Span::EMPTY);
                    (start, count) = (end, count + slots.len());
                    continue;
                }
                Some(b'"') => match scan::mark_or_control(text, start + 1, b'"') {
                    close if text.get(close..close + 2) == Some(&[b'"', separator]) => {
                        (Span::new(start + 1, close), close + 1)
                    }
                    _ => match self.any_cell(text, start, is_all, separator, spans.len() > count) {
                        Ok(cell) => cell,
                        Err(need) => break need,
                    },
                },
                first => match scan::mark_or_control(text, start, separator) {
                    end if first != Some(&b' ')
                        && matches!(text.get(end.wrapping_sub(1)..end + 1), Some(&[last, next]) if last != b' ' && next == separator) =>
                    {
                        (Span::new(start, end), end)
                    }
                    _ => match self.any_cell(text, start, is_all, separator, spans.len() > count) {
                        Ok(cell) => cell,
                        Err(need) => break need,
                    },
                },
            };
            let Some(slot) = spans.get_mut(count) else { break Split::NeedSpans };
            (*slot, start, count) = (span, end + 1, count + 1);
            if text.get(end) != Some(&separator) {
                break Split::Row(end);
            }
        };
        (self.cell_start, self.count) = (start, count);
        split
    }

    /// A cell and its end, also with spaces around it, with odd quotes, or at the end of the row.
    #[inline(never)]
    fn any_cell(
        &mut self,
        text: &[u8],
        start: usize,
        is_all: bool,
        separator: u8,
        has_room: bool,
    ) -> Result<(Span, usize), Split> {
        // Its line ends must be counted only once.
        if !has_room {
            return Err(Split::NeedSpans);
        }
        let ends_cell = |byte| byte == separator || is_line_end(byte);
        let start = scan::other_than(text, start, b' ');
        if text.get(start) == Some(&b'"') {
            match self.closing_quote(text, start, is_all, ends_cell) {
                Quote::Wraps { close, end } => return Ok((Span::new(start + 1, close), end)),
                Quote::Undecided => return Err(Split::NeedText),
                Quote::Plain => {}
            }
        }
        let mut end = scan::mark_or_control(text, start, separator);
        while text.get(end).is_some_and(|byte| !ends_cell(*byte)) {
            end = scan::mark_or_control(text, end + 1, separator);
        }
        let mut cell = text.get(start..end).unwrap_or_default();
        while let [before @ .., b' '] = cell {
            cell = before;
        }
        if end == text.len() && !is_all {
            Err(Split::NeedText)
        } else {
            Ok((Span::new(start, start + cell.len()), end))
        }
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
            at = scan::mark_or_control(text, at + 1, b'"');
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
        let end = scan::other_than(text, at + 1, b' ');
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
