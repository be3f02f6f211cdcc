//! Finding the cells of a row in text that may still be arriving.
//!
//! ```text
//! bare ; "quoted; with ""quotes"" and line ends" ; "stray quote ;;;
//! ```
//!
//! Gateways copy a meter's text as it is, so a quote counts only if it wraps the whole cell.

use core::ops::Range;

use memchr::{memchr, memchr2_iter, memchr3};

use crate::read::{
    cell::{Cell, Form, Span},
    limits::MAX_MULTILINE_LEN,
};

/// Splits one row. It goes on from the last whole cell when it has got what it needed.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Splitter {
    pub(super) separator: u8,
    /// Where the next cell starts.
    position: usize,
    /// The number of cells.
    pub(super) count: usize,
    /// The number of cells up to the last that is not empty. Only these are stored.
    pub(super) width: usize,
    /// The line ends inside quoted cells.
    pub(super) inner_lines: u64,
    /// Whether doubled quotes have been made single, which changes the text.
    pub(super) has_escapes: bool,
}

/// What a row cannot be split without.
pub(super) enum Need {
    Text,
    Cells,
}

/// A cell that is found and not yet stored.
struct Next {
    /// Its text, with any quotes.
    range: Range<usize>,
    form: Form,
    /// The place of the separator or line end behind it, or the end of the text.
    end: usize,
    inner_lines: u64,
}

impl Splitter {
    pub(super) const fn new(separator: u8) -> Self {
        Self { separator, position: 0, count: 0, width: 0, inner_lines: 0, has_escapes: false }
    }

    /// Splits the row that `text` starts with, and gives its length without the line end.
    /// `is_all` says that no more text will come.
    pub(super) fn split(&mut self, text: &mut [u8], is_all: bool, cells: &mut [Cell]) -> Result<usize, Need> {
        loop {
            // Most cells of a solvimus row are empty ones that fill it up.
            while text.get(self.position) == Some(&self.separator) {
                self.position += 1;
                self.count += 1;
            }
            let next = self.next_cell(text, is_all)?;
            let quotes = if next.form == Form::Quoted { 2 } else { 0 };
            if next.range.len() > quotes {
                let Some([empty @ .., slot]) = cells.get_mut(self.width..=self.count) else {
                    return Err(Need::Cells);
                };
                empty.fill(Cell::EMPTY);
                *slot = Cell { span: self.content(text, &next), form: next.form };
                self.width = self.count + 1;
            }
            self.count += 1;
            self.inner_lines += next.inner_lines;
            self.position = next.end + 1;
            if text.get(next.end) != Some(&self.separator) {
                return Ok(next.end);
            }
        }
    }

    fn next_cell(&self, text: &[u8], is_all: bool) -> Result<Next, Need> {
        let start = after_spaces(text, self.position);
        let rest = Span::new(start..text.len()).of(text);
        let mut form = Form::Bare;
        if rest.starts_with(b"\"") {
            let close = closing_quote(rest);
            let (inside, _) = rest.split_at(close.unwrap_or(rest.len()));
            let inner_lines = count_lines(inside);
            let end = after_spaces(text, start + inside.len() + 1);
            form = match text.get(end) {
                _ if inner_lines > 0 && inside.len() > MAX_MULTILINE_LEN => Form::StrayQuote,
                None if !is_all => return Err(Need::Text),
                None if close.is_none() => Form::OpenQuote,
                Some(byte) if ![self.separator, b'\n', b'\r'].contains(byte) => Form::StrayQuote,
                _ => {
                    return Ok(Next {
                        range: start..start + inside.len() + 1,
                        form: Form::Quoted,
                        end,
                        inner_lines,
                    });
                }
            };
        }
        let len =
            memchr3(self.separator, b'\n', b'\r', rest).or(is_all.then_some(rest.len())).ok_or(Need::Text)?;
        let (mut cell, _) = rest.split_at(len);
        while let [shorter @ .., b' '] = cell {
            cell = shorter;
        }
        Ok(Next { range: start..start + cell.len(), form, end: start + len, inner_lines: 0 })
    }

    /// The cell's text without its quotes.
    fn content(&mut self, text: &mut [u8], next: &Next) -> Span {
        let Range { start, end } = next.range;
        if next.form != Form::Quoted {
            return Span::new(start..end);
        }
        let inside = Span::new(start + 1..end - 1);
        if memchr(b'"', inside.of(text)).is_none() {
            return inside;
        }
        self.has_escapes = true;
        Span::new(start..start + unquote(Span::new(start..end).of_mut(text)))
    }
}

fn after_spaces(text: &[u8], mut start: usize) -> usize {
    while text.get(start) == Some(&b' ') {
        start += 1;
    }
    start
}

/// The line ends in `text`, of which CR LF is one.
fn count_lines(text: &[u8]) -> u64 {
    memchr2_iter(b'\n', b'\r', text).filter(|at| text.get(*at..at + 2) != Some(b"\r\n")).count() as u64
}

/// The place of the first quote that is not doubled, behind the one that `text` starts with.
pub(super) fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr(b'"', text.get(at..)?)?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Removes the quotes around fields and makes doubled ones single, in place. Gives the new length.
pub(super) fn unquote(text: &mut [u8]) -> usize {
    let slots = core::cell::Cell::from_mut(text).as_slice_of_cells();
    let mut bytes = slots.iter().map(core::cell::Cell::get).peekable();
    let mut is_inside = false;
    let kept = core::iter::from_fn(|| {
        loop {
            let byte = bytes.next()?;
            if byte != b'"' || is_inside && bytes.next_if_eq(&b'"').is_some() {
                return Some(byte);
            }
            is_inside = !is_inside;
        }
    });
    slots.iter().zip(kept).map(|(slot, byte)| slot.set(byte)).count()
}
