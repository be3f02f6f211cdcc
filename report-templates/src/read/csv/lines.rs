//! From input in pieces of any size to lines that are split into cells.

use memchr::memchr2;

use super::{
    dialect::{Dialect, Mended},
    layout::Layout,
    line::Line,
    split::{Need, Splitter},
    storage::Storage,
};
use crate::read::{
    cell::{Cell, Span},
    error::ErrorKind,
};

/// What stands between joined files and belongs to neither: a byte-order mark, and the end mark of DOS.
const FILE_MARKS: [&[u8]; 2] = [b"\xEF\xBB\xBF", b"\x1A"];

/// The state of the text in the [`Storage`].
#[derive(Debug)]
pub(super) struct Lines {
    /// The text from `start` to `end` is not yet used.
    start: usize,
    end: usize,
    /// How much of that text is known to end no row.
    searched: usize,
    /// The number of the line at `start`.
    pub(super) number: u64,
    /// Whether the last line ended in CR, which an LF may still follow.
    after_cr: bool,
    /// The line at `start`, once its splitting has begun.
    begun: Option<Begun>,
}

#[derive(Clone, Copy, Debug)]
struct Begun {
    splitter: Splitter,
    mended: Mended,
    /// The length up to its first line end, before it was mended.
    len: usize,
    known_header: Option<Layout>,
}

/// A line whose cells are in the [`Storage`], unless it is a known header line.
#[derive(Clone, Copy, Debug)]
pub(in crate::read) struct Found {
    /// Its place in the text in the [`Storage`]. The cells count from its start.
    pub(super) span: Span,
    pub(super) number: u64,
    pub(super) splitter: Splitter,
    pub(super) mended: Mended,
    pub(super) has_line_end: bool,
    /// The layout of a header line that the storage has recalled.
    pub(super) known_header: Option<Layout>,
}

impl Found {
    pub(super) fn line<'a>(&self, text: &'a [u8], cells: &'a [Cell]) -> Line<'a> {
        Line {
            text: self.span.of(text),
            cells: cells.split_at(self.splitter.width).0,
            count: self.splitter.count,
        }
    }
}

pub(super) enum Next<T> {
    Line(Found),
    /// The caller has recognised something that is no CSV.
    Other(T),
    NeedInput,
}

impl Lines {
    pub(super) const fn starting_at(number: u64) -> Self {
        Self { start: 0, end: 0, searched: 0, number, after_cr: false, begun: None }
    }

    /// The place of the text that is taken from the input and not yet used.
    pub(super) const fn unused(&self) -> Span {
        Span::new(self.start..self.end)
    }

    /// Takes bytes off `input` until a line is whole. `is_last` says that no more input will come.
    ///
    /// `recognise` sees the start of each line first, since other formats have lines of any length.
    pub(super) fn next<T>(
        &mut self,
        storage: &mut impl Storage,
        input: &mut &[u8],
        is_last: bool,
        dialect: Dialect,
        recognise: impl Fn(&[u8]) -> Option<T>,
    ) -> Result<Next<T>, ErrorKind> {
        let mut is_full = false;
        loop {
            let tables = storage.tables();
            if self.begun.is_none() {
                self.skip_line_ends(tables.text);
                if let Some(other) = recognise(self.unused().of(tables.text)) {
                    return Ok(Next::Other(other));
                }
            }
            // In a full buffer, a quote that is still open counts as a stray one.
            match self.split(storage, is_full || is_last && input.is_empty(), dialect) {
                Ok(found) if found.has_line_end || !is_full => return Ok(Next::Line(found)),
                Err(Need::Cells) if storage.grow_values() => {}
                Err(Need::Cells) => return Err(ErrorKind::TooManyValues),
                Err(Need::Text) if input.is_empty() => return Ok(Next::NeedInput),
                Err(Need::Text) if !is_full => {
                    is_full = self.take(storage.tables().text, input) == 0 && !storage.grow_text();
                }
                Ok(_) | Err(Need::Text) => return Err(ErrorKind::LineTooLong),
            }
        }
    }

    fn skip_line_ends(&mut self, text: &[u8]) {
        loop {
            let unused = self.unused().of(text);
            let len = match unused {
                [b'\n', ..] if self.after_cr => 1,
                [b'\n' | b'\r', ..] => {
                    self.number = self.number.saturating_add(1);
                    1
                }
                _ => match FILE_MARKS.iter().find(|mark| unused.starts_with(mark)) {
                    Some(mark) => mark.len(),
                    None => return,
                },
            };
            self.after_cr = unused.starts_with(b"\r");
            self.start += len;
            self.searched = 0;
        }
    }

    fn split(&mut self, storage: &mut impl Storage, is_all: bool, dialect: Dialect) -> Result<Found, Need> {
        let unused = self.unused();
        let text = unused.of_mut(storage.tables().text);
        // No row can end before another line end has come, so none is looked for.
        let line_end = memchr2(b'\n', b'\r', Span::new(self.searched..text.len()).of(text));
        self.searched = line_end.map_or(text.len(), |at| self.searched + at);
        if text.is_empty() || line_end.is_none() && !is_all {
            return Err(Need::Text);
        }
        let begun = self.begun.get_or_insert_with(|| {
            let mended = dialect.mend(unused.of_mut(storage.tables().text).split_at_mut(self.searched).0);
            let line = Span::new(self.start..self.start + mended.len);
            let (splitter, known_header) = storage.recall_header(line, mended.separator).unzip();
            let splitter = splitter.unwrap_or(Splitter::new(mended.separator));
            Begun { splitter, mended, len: self.searched, known_header }
        });
        let tables = storage.tables();
        let text = unused.of_mut(tables.text);
        let split = match begun.mended.len < begun.len {
            _ if begun.known_header.is_some() => Ok(begun.mended.len),
            true => begun.splitter.split(text.split_at_mut(begun.mended.len).0, true, tables.cells),
            false => begun.splitter.split(text, is_all, tables.cells),
        };
        if let Err(Need::Text) = split {
            self.searched = text.len();
        }
        let len = split?;
        let used = if begun.mended.ends_at_joint { len } else { len.max(begun.len) };
        let found = Found {
            span: Span::new(self.start..self.start + len),
            number: self.number,
            splitter: begun.splitter,
            mended: begun.mended,
            has_line_end: used < text.len() && !begun.mended.ends_at_joint,
            known_header: begun.known_header,
        };
        let number = self.number.saturating_add(found.splitter.inner_lines);
        *self = Self { start: self.start + used, end: self.end, ..Self::starting_at(number) };
        Ok(found)
    }

    /// Moves as much of `input` behind the unused text as there is room for, and gives its length.
    fn take(&mut self, text: &mut [u8], input: &mut &[u8]) -> usize {
        if self.start > 0 {
            text.copy_within(self.start..self.end, 0);
            self.end -= self.start;
            self.start = 0;
        }
        let (_, free) = text.split_at_mut(self.end);
        let (taken, rest) = input.split_at(free.len().min(input.len()));
        free.split_at_mut(taken.len()).0.copy_from_slice(taken);
        self.end += taken.len();
        *input = rest;
        taken.len()
    }
}
