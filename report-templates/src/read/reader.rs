//! Any report from a file or a stream.

use core::fmt;
use std::{
    boxed::Box,
    io::{BufRead, Read},
};

use super::{
    Error, ErrorKind, Format, Row, TextReader,
    csv::{Growing, Parser},
    document::Document,
};

/// Reads any report, and finds out its format and encoding by itself.
///
/// A CSV report streams: each row comes as soon as its line has ended, and memory does not grow with
/// the report. XML and JSON group their values in another way, so they are read whole first.
/// The [module](super) has an example.
pub struct Reader<R> {
    text: TextReader<R>,
    csv: Parser<Growing>,
    state: State,
}

enum State {
    /// Nothing but white space has come.
    Undecided,
    Csv,
    /// The input has ended, and the parser may have rows left.
    CsvEnd,
    Document(Box<Document>),
    Failed,
}

impl<R: Read> Reader<R> {
    /// Reads from `source`, which needs no buffer of its own. A `&[u8]` is a source too.
    pub fn new(source: R) -> Self {
        Self { text: TextReader::new(source), csv: Parser::new(Growing::default()), state: State::Undecided }
    }

    /// The next row or fault, or `None` at the end. An empty source is a report without rows.
    ///
    /// The row borrows from the reader, which is why this is no `Iterator`.
    pub fn next_row(&mut self) -> Option<Result<Row<'_>, Error>> {
        let found = loop {
            match self.state {
                State::Undecided | State::Csv => match self.feed() {
                    Ok(false) => {}
                    found => break found.map(drop),
                },
                State::CsvEnd => break self.csv.advance(&mut &[][..], true)?,
                State::Document(ref mut document) => return document.next_row(),
                State::Failed => return None,
            }
        };
        if found.is_err_and(|error| error.kind().ends_report()) {
            self.state = State::Failed;
        }
        Some(found.and_then(|()| self.csv.row()))
    }

    /// The kind of report, once [`next_row`](Self::next_row) has come upon it.
    pub fn format(&self) -> Option<Format> {
        match &self.state {
            State::Document(document) => document.format(),
            _ => self.csv.format(),
        }
    }

    /// Whether the CSV parser has a row. It asks the source for more only when it has none.
    fn feed(&mut self) -> Result<bool, Error> {
        let ready = self.text.buffer();
        if matches!(self.state, State::Undecided) {
            let document = match ready.trim_ascii_start().first() {
                Some(b'<') => Some(Format::SolvimusXml),
                Some(b'{') => Some(Format::SolvimusJson),
                Some(_) => {
                    self.state = State::Csv;
                    None
                }
                None => None,
            };
            if let Some(format) = document {
                self.state =
                    State::Document(Box::new(Document::load(format, &mut self.text, self.csv.line())?));
                return Ok(false);
            }
        }
        let mut input = ready;
        let found = self.csv.advance(&mut input, false);
        let taken = ready.len() - input.len();
        self.text.consume(taken);
        if let Some(found) = found {
            return found.map(|()| true);
        }
        let more =
            self.text.fill_buf().map_err(|error| ErrorKind::Io(error.kind()).in_line(self.csv.line()))?;
        if more.is_empty() {
            self.state = State::CsvEnd;
        }
        Ok(false)
    }
}

impl<R> fmt::Debug for Reader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").finish_non_exhaustive()
    }
}
