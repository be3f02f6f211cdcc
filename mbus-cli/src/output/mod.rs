//! Readings as a table, JSON or CSV on standard output.

mod csv;
mod json;
mod model;
mod report;
mod table;
mod telegram;

use std::{
    convert::Infallible,
    io::{self, Write},
};

use clap::ValueEnum;
pub use model::{Failure, Heading, Row, Trailer};
pub use report::print_decoded;
pub use telegram::{Context, print_telegram};

use crate::outcome::{Fatal, Outcome};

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

/// Prints entries: each is a `begin`, its rows, `end_rows`, any contained entries, and an `end`.
pub struct Printer {
    style: Style,
    out: Vec<u8>,
}

enum Style {
    Table(table::Table),
    Json(json::Json),
    Csv(csv::Csv),
}

/// How much output is held back while input keeps coming.
const BATCH_LEN: usize = 64 << 10;

impl Printer {
    pub fn new(format: Format) -> Self {
        let mut out = Vec::with_capacity(2 * BATCH_LEN);
        let style = match format {
            Format::Table => Style::Table(table::Table::default()),
            Format::Json => Style::Json(json::Json::default()),
            Format::Csv => Style::Csv(csv::Csv::new(&mut out)),
        };
        Self { style, out }
    }

    pub fn begin(&mut self, heading: &Heading<'_>) {
        match &mut self.style {
            Style::Table(table) => table.begin(heading, &mut self.out),
            Style::Json(json) => json.begin(heading, &mut self.out),
            Style::Csv(csv) => csv.begin(heading),
        }
    }

    #[inline]
    pub fn row(&mut self, row: &impl Row) {
        match &mut self.style {
            Style::Table(table) => table.row(row),
            Style::Json(_) => json::row(row, &mut self.out),
            Style::Csv(csv) => csv.row(row),
        }
    }

    pub fn end_rows(&mut self, trailer: &Trailer<'_>) {
        match &mut self.style {
            Style::Table(table) => table.end_rows(trailer, &mut self.out),
            Style::Json(json) => json.end_rows(trailer, &mut self.out),
            Style::Csv(csv) => csv.end_rows(trailer, &mut self.out),
        }
    }

    pub fn end(&mut self) -> Result<(), Fatal> {
        match &mut self.style {
            Style::Table(table) => table.end(),
            Style::Json(json) => json.end(&mut self.out),
            Style::Csv(_) => {}
        }
        // JSON goes back to the start of an entry when it ends.
        let is_whole = !matches!(&self.style, Style::Json(json) if json.is_in_entry());
        if is_whole && self.out.len() >= BATCH_LEN { self.flush() } else { Ok(()) }
    }

    /// An entry that has nothing but its failure, which is also reported.
    pub fn failed(
        &mut self,
        heading: &Heading<'_>,
        place: &dyn std::fmt::Display,
        failure: &Failure,
        outcome: &Outcome,
    ) -> Result<(), Fatal> {
        self.begin(heading);
        self.end_rows(&Trailer { failure: Some(failure), ..Trailer::default() });
        self.end()?;
        self.flush()?;
        outcome.fail(failure.describe(place, heading.id));
        Ok(())
    }

    pub fn flush(&mut self) -> Result<(), Fatal> {
        let mut stdout = io::stdout().lock();
        let written = stdout.write_all(&self.out).and_then(|()| stdout.flush());
        self.out.clear();
        written.map_err(Fatal::output)
    }
}

/// What the libraries' `write_ascii` methods take.
#[inline]
pub fn into(out: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<(), Infallible> {
    |piece| {
        out.extend_from_slice(piece);
        Ok(())
    }
}

#[inline]
fn push_number(out: &mut Vec<u8>, number: impl Into<u64>) {
    match number.into() {
        digit @ ..10 => out.push(b'0' + digit as u8),
        number => push_decimal(out, number.into()),
    }
}

fn push_decimal(out: &mut Vec<u8>, number: mbus_app::Decimal) {
    let Ok(()) = number.write_ascii(b'.', into(out));
}
