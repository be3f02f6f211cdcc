//! Readouts on standard output in the format asked for, and their faults on standard error.

use std::io::{self, Write};

use clap::ValueEnum;
use mbus_host::{Error, Readout};

use crate::{
    outcome::{Fatal, Outcome, with_hint},
    stdout,
    table::Table,
};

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

pub struct Printer<'o> {
    format: Format,
    table: Table,
    outcome: &'o Outcome,
}

impl<'o> Printer<'o> {
    pub fn new(format: Format, outcome: &'o Outcome) -> Result<Self, Fatal> {
        if format == Format::Csv {
            stdout::lock().write_all(Readout::CSV_HEADER.as_bytes()).map_err(Fatal::output)?;
        }
        Ok(Self { format, table: Table::default(), outcome })
    }

    /// Prints what could be read, and reports what could not. A fault in a container is no failure.
    pub fn print(&mut self, item: &Result<Readout, Error>) -> Result<(), Fatal> {
        if let Some(readout) = item.as_ref().map_or_else(Error::readout, Some) {
            self.write(readout).map_err(Fatal::output)?;
            let spoiled = readout.contained().iter().filter(|contained| contained.fault().is_some());
            for error in spoiled.filter_map(|contained| contained.clone().into_result().err()) {
                self.outcome.warn(format_args!("{} (in a container)", with_hint(&error)));
            }
        }
        item.as_ref().err().map_or(Ok(()), |error| self.outcome.note(error))
    }

    /// Prints a readout, and says nothing of its faults.
    pub fn write(&mut self, readout: &Readout) -> io::Result<()> {
        let out = &mut *stdout::lock();
        match self.format {
            Format::Table => self.table.print(readout, out),
            Format::Json => readout.write_json(out),
            Format::Csv => readout.write_csv(out),
        }
    }
}
