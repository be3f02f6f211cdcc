//! Readouts on standard output in the format asked for, and their faults on standard error.

use std::io::Write;

use clap::ValueEnum;
use mbus_host::{Error, Readout};

use crate::{
    outcome::{Fatal, Outcome, with_hint},
    stdout,
};

/// The text of most readouts is shorter.
const USUAL_LEN: usize = 4096;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For people
    #[default]
    Table,
    /// One object a line for each telegram or readout
    Json,
    /// One row a record
    Csv,
}

/// The formats of a command that receives telegrams itself.
#[derive(Clone, Copy, Default, ValueEnum)]
pub enum LiveFormat {
    /// For people
    #[default]
    Table,
    /// One object a line for each telegram
    Json,
    /// One row a record
    Csv,
    /// Each telegram as it came, behind its time, for decode and report
    Hex,
}

impl LiveFormat {
    /// The format of its readouts, unless it prints the telegrams.
    pub fn of_readouts(self) -> Option<Format> {
        match self {
            Self::Table => Some(Format::Table),
            Self::Json => Some(Format::Json),
            Self::Csv => Some(Format::Csv),
            Self::Hex => None,
        }
    }
}

/// The text of some items, which any thread can make, and what has to be said between its lines.
pub struct Page {
    text: Vec<u8>,
    notes: Vec<Note>,
}

struct Note {
    /// How much of the text comes before it.
    text_len: usize,
    error: Error,
    is_contained: bool,
}

impl Page {
    pub fn of(format: Format, items: impl IntoIterator<Item = Result<Readout, Error>>) -> Self {
        let items = items.into_iter();
        let mut page = Self { text: Vec::with_capacity(USUAL_LEN * items.size_hint().0), notes: Vec::new() };
        for item in items {
            if let Some(readout) = item.as_ref().map_or_else(Error::readout, Some) {
                page.write(format, readout);
                let spoiled = readout.contained().iter().filter(|contained| contained.fault().is_some());
                for error in spoiled.filter_map(|contained| contained.clone().into_result().err()) {
                    page.notes.push(Note { text_len: page.text.len(), error, is_contained: true });
                }
            }
            if let Err(error) = item {
                page.notes.push(Note { text_len: page.text.len(), error, is_contained: false });
            }
        }
        page
    }

    /// The same without a word on its faults.
    pub fn without_notes(self) -> Self {
        Self { notes: Vec::new(), ..self }
    }

    fn write(&mut self, format: Format, readout: &Readout) {
        let start = self.text.len();
        // Writing to memory cannot fail.
        let _ = match format {
            Format::Table => readout.write_table(&mut self.text),
            Format::Json => readout.write_json(&mut self.text),
            Format::Csv => readout.write_csv(&mut self.text),
        };
        if format == Format::Table && self.text.len() > start {
            self.text.insert(start, b'\n');
        }
    }
}

pub struct Printer<'o> {
    format: Format,
    has_printed: bool,
    outcome: &'o Outcome,
}

impl<'o> Printer<'o> {
    pub fn new(format: Format, outcome: &'o Outcome) -> Result<Self, Fatal> {
        if format == Format::Csv {
            stdout::lock().write_all(Readout::CSV_HEADER.as_bytes()).map_err(Fatal::output)?;
        }
        Ok(Self { format, has_printed: false, outcome })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// Prints what could be read, and reports what could not.
    pub fn print(&mut self, item: Result<Readout, Error>) -> Result<(), Fatal> {
        self.print_page(Page::of(self.format, [item]))
    }

    pub fn print_page(&mut self, Page { text, notes }: Page) -> Result<(), Fatal> {
        let mut printed = 0;
        for Note { text_len, error, is_contained } in notes {
            self.write(&text[printed..text_len])?;
            printed = text_len;
            // A fault in a container is no failure.
            if is_contained {
                self.outcome.warn(format_args!("{} (in a container)", with_hint(&error)));
            } else {
                self.outcome.note(&error)?;
            }
        }
        self.write(&text[printed..])
    }

    fn write(&mut self, text: &[u8]) -> Result<(), Fatal> {
        // Each table has an empty line before it, which the first does not need.
        let text = if self.has_printed { text } else { text.strip_prefix(b"\n").unwrap_or(text) };
        self.has_printed |= !text.is_empty();
        stdout::lock().write_all(text).map_err(Fatal::output)
    }
}
