//! Any report from a file or a stream, or any number of them in a row.
//!
//! The CSV parser sees the input first. At a line that starts an XML or JSON report it stands back, the
//! rest of the input is loaded, and it goes on behind that report.

use core::fmt;
use std::{
    boxed::Box,
    io::{BufRead, Read},
};

use super::{
    csv::{
        parser::{FoundRow, Parser, Step},
        storage::Vectors,
    },
    document::{
        reports::{FoundReadout, Reports},
        source::Source,
        start,
    },
    error::{Error, ErrorKind},
    format::Format,
    row::Row,
    text_reader::TextReader,
};

/// Reads any report, and finds out its format and encoding by itself.
///
/// A CSV report streams: each row comes as soon as its line has ended, and memory does not grow with
/// the report. XML and JSON group their values in another way, so from the first of them on, the input
/// is read whole. The [module](super) has an example.
pub struct Reader<R> {
    text: TextReader<R>,
    csv: Parser<Vectors>,
    /// The rest of the input, once an XML or JSON report has come.
    loaded: Option<Box<Reports>>,
    /// The bytes that the CSV parser has taken from `text`.
    taken: usize,
    is_at_end: bool,
    has_failed: bool,
}

enum Found {
    Csv(FoundRow),
    Document(FoundReadout),
}

impl<R: Read> Reader<R> {
    /// Reads from `source`, which needs no buffer of its own. A `&[u8]` is a source too.
    pub fn new(source: R) -> Self {
        let csv = Parser::new(Vectors::default());
        Self {
            text: TextReader::new(source),
            csv,
            loaded: None,
            taken: 0,
            is_at_end: false,
            has_failed: false,
        }
    }

    /// The next row or fault, or `None` at the end. An empty source is a report without rows.
    ///
    /// The row borrows from the reader, which is why this is no `Iterator`.
    pub fn next_row(&mut self) -> Option<Result<Row<'_>, Error>> {
        if self.has_failed {
            return None;
        }
        let row = match self.advance().transpose()? {
            Ok(Found::Csv(found)) => Row::from_csv(self.csv.row(found)),
            Ok(Found::Document(found)) => Ok(Row::from_document(self.loaded.as_ref()?.readout(found)?)),
            Err(error) => Err(error),
        };
        self.has_failed = row.as_ref().is_err_and(|error| error.kind().ends_report());
        Some(row)
    }

    /// The kind of report, once [`next_row`](Self::next_row) has come upon it.
    pub fn format(&self) -> Option<Format> {
        self.csv.format()
    }

    fn advance(&mut self) -> Result<Option<Found>, Error> {
        loop {
            if let Some(found) = self.loaded.as_mut().and_then(|reports| reports.advance()) {
                return found.map(|found| Some(Found::Document(found)));
            }
            match self.feed_csv()? {
                Step::Row(found) => return Ok(Some(Found::Csv(found))),
                Step::Other(format) => self.open_document(format)?,
                Step::NeedInput if self.is_at_end => return Ok(None),
                Step::NeedInput => self.is_at_end = !self.has_more()?,
            }
        }
    }

    /// Gives the CSV parser the text that is ready, without waiting for more.
    fn feed_csv(&mut self) -> Result<Step<Format>, Error> {
        let ready = self.loaded.as_ref().map_or(self.text.buffer(), |reports| reports.next_piece());
        let mut input = ready;
        let step = self.csv.advance(&mut input, self.is_at_end, start::format_of);
        let taken = ready.len() - input.len();
        match &mut self.loaded {
            Some(reports) => reports.position += taken,
            None => {
                self.text.consume(taken);
                self.taken = self.taken.saturating_add(taken);
            }
        }
        step
    }

    /// Waits for the source. False at its end.
    fn has_more(&mut self) -> Result<bool, Error> {
        let more = match &self.loaded {
            Some(reports) => reports.next_piece(),
            None => {
                self.text.fill_buf().map_err(|error| ErrorKind::Io(error.kind()).in_line(self.csv.line()))?
            }
        };
        Ok(!more.is_empty())
    }

    fn open_document(&mut self, format: Format) -> Result<(), Error> {
        let line = self.csv.line();
        let unused = self.csv.unused();
        let reports = match &mut self.loaded {
            Some(reports) => {
                reports.position -= unused.len();
                reports
            }
            None => {
                let source = Source::load(&mut unused.chain(&mut self.text), line, self.taken - unused.len());
                self.loaded.insert(Box::new(Reports::new(source.map_err(|kind| kind.in_line(line))?)))
            }
        };
        reports.parse(format);
        self.csv.restart(reports.line(), reports.format());
        self.is_at_end = false;
        Ok(())
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}
