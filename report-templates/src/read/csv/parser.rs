//! From a stream of bytes to the rows of a CSV report.

use core::cell::Cell;

use super::{
    Room, Storage,
    layout::{self, Layout},
    line::Line,
    row,
    split::{self, Split, Splitter, is_line_end},
};
use crate::read::{Error, ErrorKind, Format, MAX_TITLE_LINES, Row, error::Place};

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
/// In the order in which a line of one cell is tried with them.
const SEPARATORS: [u8; 3] = *b";\t,";

#[derive(Debug)]
pub(in crate::read) struct Parser<S> {
    storage: S,
    /// The text from `start` to `end` is not yet used.
    start: usize,
    end: usize,
    /// Whether a line end has come since the splitter last ran out of text.
    has_line_end: bool,
    /// The last line ended in CR, which an LF may still follow.
    after_cr: bool,
    splitter: Splitter,
    separator: u8,
    /// The separator that the line at hand is tried with instead.
    trial: Option<u8>,
    /// The line at `start`.
    line: u64,
    last: Found,
    layout: Option<Layout>,
    /// The length of a kept header line that need not be read again when it is repeated.
    repeatable_len: usize,
    /// The last format recognised, and the lines before the first.
    format: Option<Format>,
    titles: u64,
    is_over: bool,
}

/// A line that is split.
#[derive(Clone, Copy, Debug)]
struct Found {
    start: usize,
    len: usize,
    line: u64,
    separator: u8,
    splitter: Splitter,
}

impl<S: Storage> Parser<S> {
    pub(in crate::read) const fn new(storage: S) -> Self {
        let (splitter, separator) = (Splitter::NEW, b';');
        Self {
            storage,
            start: 0,
            end: 0,
            has_line_end: false,
            after_cr: false,
            splitter,
            separator,
            trial: None,
            line: 1,
            last: Found { start: 0, len: 0, line: 0, separator, splitter },
            layout: None,
            repeatable_len: 0,
            format: None,
            titles: 0,
            is_over: false,
        }
    }

    pub(in crate::read) const fn format(&self) -> Option<Format> {
        self.format
    }

    #[cfg(feature = "std")]
    pub(in crate::read) const fn line(&self) -> u64 {
        self.line
    }

    /// Goes on to the next [`row`](Self::row) or fault. `None` when `input` is used up.
    /// `is_last` says that no more input will come.
    pub(in crate::read) fn advance(&mut self, input: &mut &[u8], is_last: bool) -> Option<Result<(), Error>> {
        while !self.is_over {
            let result = match self.next_line(input, is_last) {
                Ok(true) => self.classify(),
                Ok(false) if is_last && self.format.is_none() && self.titles > 0 => {
                    Err(ErrorKind::NotAReport.in_line(1))
                }
                Ok(false) => return None,
                Err(kind) => Err(kind.in_line(self.line)),
            };
            match result {
                Ok(false) => {}
                Ok(true) => return Some(Ok(())),
                Err(error) => {
                    self.is_over = error.kind().ends_report();
                    return Some(Err(error));
                }
            }
        }
        *input = &[];
        None
    }

    /// The row that [`advance`](Self::advance) has found.
    pub(in crate::read) fn row(&mut self) -> Result<Row<'_>, Error> {
        let Found { start, len, line, separator, splitter } = self.last;
        let mut tables = self.storage.tables();
        tables.text = tables.text.get_mut(start..start + len).unwrap_or_default();
        tables.spans = tables.spans.get_mut(..splitter.count).unwrap_or_default();
        let layout = self.layout.ok_or(ErrorKind::NoHeader.in_line(line))?;
        let cells = Line { text: tables.text, spans: tables.spans, padding: splitter.padding };
        if let Err(kind) = row::check_cells(cells, &layout, tables.roles, separator, splitter.inner_lines) {
            // A header line may hide in it, and the rows below must not be read under the last one.
            if layout.format == Format::ElvacoDecoded && cells.has_elvaco_names() {
                (self.layout, self.repeatable_len) = (None, 0);
            }
            return Err(kind.in_line(line));
        }
        let is_elvaco_values = matches!(layout.format, Format::ElvacoDecoded | Format::ElvacoRaw);
        let may_be_cut = is_elvaco_values && start + len == self.end;
        row::read(tables, splitter.padding, &layout, line).map(|row| Row { may_be_cut, ..row })
    }

    /// Splits the next line into `last`. False if that needs more input.
    fn next_line(&mut self, input: &mut &[u8], is_last: bool) -> Result<bool, ErrorKind> {
        let mut is_full = false;
        loop {
            self.skip_known();
            let is_all = is_last && input.is_empty();
            let tables = self.storage.tables();
            let text = tables.text.get(self.start..self.end).unwrap_or_default();
            let separator = self.trial.unwrap_or(self.separator);
            let split = match !text.is_empty() && (self.has_line_end || is_all || is_full) {
                true => self.splitter.split(text, is_all || is_full, separator, tables.spans),
                false => Split::NeedText,
            };
            match split {
                Split::Row(len) if is_full && len == text.len() => return Err(ErrorKind::LineTooLong),
                Split::Row(len) => {
                    let line = text.get(..len).unwrap_or_default();
                    let other = |other: &u8| *other != separator && line.contains(other);
                    if self.splitter.count + self.splitter.padding == 1
                        && self.trial.is_none()
                        && let Some(other) = SEPARATORS.into_iter().find(other)
                    {
                        (self.trial, self.splitter, self.has_line_end) = (Some(other), Splitter::NEW, true);
                        continue;
                    }
                    self.last =
                        Found { start: self.start, len, line: self.line, separator, splitter: self.splitter };
                    self.line = self.line.saturating_add(self.splitter.inner_lines);
                    (self.start, self.splitter, self.trial) = (self.start + len, Splitter::NEW, None);
                    self.has_line_end = true;
                    return Ok(true);
                }
                Split::NeedSpans if self.storage.grow(Room::Values) => {}
                Split::NeedSpans => return Err(ErrorKind::TooManyValues),
                Split::NeedText if is_full => return Err(ErrorKind::LineTooLong),
                Split::NeedText if input.is_empty() => {
                    self.has_line_end = false;
                    return Ok(false);
                }
                Split::NeedText => is_full = !self.take(input) && !self.storage.grow(Room::Text),
            }
        }
    }

    /// Copies as much of `input` as there is room for. False if there is none.
    fn take(&mut self, input: &mut &[u8]) -> bool {
        let text = self.storage.tables().text;
        if self.start > 0 {
            let cells = Cell::from_mut(text).as_slice_of_cells();
            let unused = cells.get(self.start..self.end).unwrap_or_default();
            cells.iter().zip(unused).for_each(|(slot, byte)| slot.set(byte.get()));
            (self.start, self.end) = (0, unused.len());
        }
        let free = text.get_mut(self.end..).unwrap_or_default();
        let taken = input.split_off(..free.len().min(input.len())).unwrap_or_default();
        free.iter_mut().zip(taken).for_each(|(slot, byte)| *slot = *byte);
        self.end += taken.len();
        self.has_line_end = taken.iter().copied().any(is_line_end);
        !taken.is_empty()
    }

    /// Skips line ends, byte-order marks, and a header line that is the same as the last.
    fn skip_known(&mut self) {
        let tables = self.storage.tables();
        let header = tables.header.get(..self.repeatable_len).unwrap_or_default();
        while self.splitter.count == 0 {
            let text = tables.text.get(self.start..self.end).unwrap_or_default();
            let len = match text {
                [] => return,
                [b'\n', ..] if self.after_cr => 1,
                [b'\n' | b'\r', ..] => {
                    self.line = self.line.saturating_add(1);
                    1
                }
                _ if text.starts_with(BYTE_ORDER_MARK) => BYTE_ORDER_MARK.len(),
                _ if matches!(text.strip_prefix(header), Some([b'\n' | b'\r', ..])) => header.len(),
                _ => 0,
            };
            self.after_cr = text.starts_with(b"\r");
            self.start += len;
            if len == 0 {
                return;
            }
        }
    }

    /// Whether the last line is a row. Otherwise it was a header line, a title or empty.
    fn classify(&mut self) -> Result<bool, Error> {
        let Found { start, len, line: number, separator, splitter } = self.last;
        let tables = self.storage.tables();
        let text = tables.text.get_mut(start..start + len).unwrap_or_default();
        let spans = tables.spans.get_mut(..splitter.count).unwrap_or_default();
        if splitter.has_escapes {
            split::unescape(text, spans);
        }
        let line = Line { text, spans, padding: splitter.padding };
        if spans.iter().all(|span| span.of(text).trim_ascii().is_empty()) {
            return Ok(false);
        }
        if !line.has_data() {
            return self.classify_words();
        }
        if self.layout.map_or(self.format.is_none(), |layout| layout.header_cells == 0)
            && let Some(layout) = layout::from_row(line, tables.roles)
        {
            (self.layout, self.format, self.separator) = (Some(layout), Some(layout.format), separator);
            return Ok(true);
        }
        match self.layout {
            // Without a header line, only a row's own shape tells its groups.
            Some(Layout { format: Format::SolvimusCsv, header_cells: 0, .. }) => {
                Err(ErrorKind::CellCount.in_line(number))
            }
            Some(_) => Ok(true),
            None if self.format.is_some() => Err(ErrorKind::NoHeader.in_line(number)),
            None if line.resembles_row() => self.count_title().and(Err(ErrorKind::NoHeader.in_line(number))),
            None => self.count_title(),
        }
    }

    /// The same for a line without any number.
    fn classify_words(&mut self) -> Result<bool, Error> {
        let Found { start, len, line: number, separator, splitter } = self.last;
        let tables = self.storage.tables();
        let text = tables.text.get(start..start + len).unwrap_or_default();
        let line = Line {
            text,
            spans: tables.spans.get(..splitter.count).unwrap_or_default(),
            padding: splitter.padding,
        };
        let Some((format, header)) = layout::from_header(line, tables.roles, tables.columns) else {
            return match self.layout.map(|layout| layout.format) {
                _ if self.format.is_none() => self.count_title(),
                Some(Format::ElvacoKeyValue) => Ok(true),
                Some(Format::ElvacoDecoded) if line.has_elvaco_names() => {
                    (self.layout, self.repeatable_len) = (None, 0);
                    Err(ErrorKind::BadHeader.of(text).at(number, Place::Line))
                }
                _ if line.cell(0).starts_with(b"#") && line.width() == 1 => Ok(false),
                _ => Err(ErrorKind::NotARow.of(text).at(number, Place::Line)),
            };
        };
        (self.layout, self.repeatable_len, self.separator) = (header.ok(), 0, separator);
        self.format = Some(self.layout.map_or(format, |layout| layout.format));
        match header.map_err(|fault| fault.at(number, Place::Line)) {
            Ok(_) => {
                tables.header.iter_mut().zip(text).for_each(|(slot, byte)| *slot = *byte);
                // A quote that stayed open here could be closed by what follows the next such line.
                let has_open_quote =
                    line.spans.iter().any(|span| span.of(text).trim_ascii_start().starts_with(b"\""));
                if !splitter.has_escapes && splitter.inner_lines == 0 && !has_open_quote {
                    self.repeatable_len = len;
                }
                Ok(false)
            }
            Err(error) if error.kind() == ErrorKind::TooManyValues && self.storage.grow(Room::Values) => {
                self.classify_words()
            }
            Err(error) => Err(error),
        }
    }

    fn count_title(&mut self) -> Result<bool, Error> {
        self.titles += 1;
        if self.titles > MAX_TITLE_LINES { Err(ErrorKind::NotAReport.in_line(1)) } else { Ok(false) }
    }
}
