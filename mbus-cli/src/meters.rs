//! The `--meters` file: keys, labels and positions by meter ID.

use std::{
    collections::{HashMap, hash_map::Entry},
    fs::File,
    num::NonZeroUsize,
    path::Path,
};

use mbus_app::MeterId;
use wmbus::Key;

use crate::{
    outcome::{Fatal, Outcome},
    sheet,
};

/// How far down the header may stand, below a title.
const MAX_LINES_TO_HEADER: usize = 50;

#[derive(Default)]
pub struct Meter {
    pub key: Option<Key>,
    pub label: Option<String>,
    pub position: Option<String>,
    /// solvimus's "Max readout values".
    pub max_values: Option<NonZeroUsize>,
}

#[derive(Default)]
pub struct Meters(HashMap<MeterId, Meter>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Id,
    Key,
    Label,
    Position,
    MaxValues,
}

impl Column {
    /// By our name or that of a solvimus import file.
    fn named(name: &str) -> Option<Self> {
        let name: String = name
            .chars()
            .filter(|character| character.is_alphanumeric())
            .flat_map(char::to_lowercase)
            .collect();
        match name.as_str() {
            "id" | "serial" => Some(Self::Id),
            "key" | "encryptionkey" => Some(Self::Key),
            "label" | "userlabel" => Some(Self::Label),
            "position" => Some(Self::Position),
            "maxreadoutvalues" => Some(Self::MaxValues),
            _ => None,
        }
    }
}

struct Header {
    delimiter: u8,
    columns: Vec<Option<Column>>,
}

impl Header {
    fn parse(line: &str) -> Option<Self> {
        let with = |delimiter: u8| Self {
            delimiter,
            columns: line.split(char::from(delimiter)).map(Column::named).collect(),
        };
        let headers = [b'\t', b',', b';'].map(with).into_iter();
        headers
            .filter(|header| header.columns.contains(&Some(Column::Id)))
            .max_by_key(|header| (header.columns.iter().flatten().count(), header.columns.len()))
    }

    fn has_a_column_twice(&self) -> bool {
        self.columns
            .iter()
            .enumerate()
            .any(|(place, column)| column.is_some() && self.columns[..place].contains(column))
    }

    fn cell<'r>(&self, row: &'r csv::StringRecord, column: Column) -> Option<&'r str> {
        row.get(self.columns.iter().position(|own| *own == Some(column))?)
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
    }

    /// No message repeats a cell, since a key may have slipped into any of them.
    fn meter(&self, row: &csv::StringRecord) -> Result<(MeterId, Meter), &'static str> {
        if row.iter().skip(self.columns.len()).any(|cell| !cell.trim().is_empty()) {
            return Err(
                "the row has more cells than the header; put a text that holds the separator in quotes",
            );
        }
        // Spreadsheets keep leading zeros behind these marks.
        let code = |column| self.cell(row, column).map(|cell| cell.trim_matches(['=', '"', '\'']));
        let id = code(Column::Id).ok_or("the row has no ID")?;
        // A number format adds decimals. Three zeros could be a group of thousands.
        let id = [".0", ",0", ".00", ",00"].iter().find_map(|zeros| id.strip_suffix(zeros)).unwrap_or(id).parse().map_err(
            |_| "the ID is not up to 8 digits; if a spreadsheet made a number like 6,1E+07 of it, format the column as text and enter it again",
        )?;
        let key = code(Column::Key).map(str::parse).transpose().map_err(
            |_| "the key is not 32 hex digits; if a spreadsheet made a number of it, format the column as text and enter it again",
        )?;
        let max_values = code(Column::MaxValues)
            .map(str::parse)
            .transpose()
            .map_err(|_| "Max readout values is no whole number")?;
        let text = |column| self.cell(row, column).map(String::from);
        Ok((
            id,
            Meter {
                key,
                label: text(Column::Label),
                position: text(Column::Position),
                max_values: max_values.and_then(NonZeroUsize::new),
            },
        ))
    }
}

impl Meters {
    /// A bad row is reported and skipped.
    pub fn load(path: &Path, outcome: &Outcome) -> Result<Self, Fatal> {
        let fatal =
            |message: &dyn std::fmt::Display| Fatal::new(format_args!("{}: {message}", path.display()));
        let text = File::open(path)
            .and_then(|file| sheet::read_text(file, &path.display(), outcome))
            .map_err(|error| fatal(&error))?;
        let (header_index, header) = (text.lines().take(MAX_LINES_TO_HEADER).enumerate())
            .find_map(|(index, line)| Some((index, Header::parse(line)?)))
            .ok_or_else(|| {
                fatal(&"no header line with a column `id` or `Serial`; start the file with id;key;label")
            })?;
        if header.has_a_column_twice() {
            return Err(fatal(&format_args!("line {}: the header names a column twice", header_index + 1)));
        }

        let mut meters = Self::default();
        sheet::each_row(&text, header_index + 1, header.delimiter, |line, row| {
            if let Err(cause) =
                row.and_then(|row| header.meter(row)).and_then(|(id, meter)| meters.add(id, meter))
            {
                outcome.fail(format_args!("{}:{line}: {cause}", path.display()));
            }
        });
        Ok(meters)
    }

    fn add(&mut self, id: MeterId, meter: Meter) -> Result<(), &'static str> {
        fn said(meter: &Meter) -> impl PartialEq {
            (meter.key.as_ref().map(Key::expose), &meter.label, &meter.position, meter.max_values)
        }
        match self.0.entry(id) {
            Entry::Occupied(first) if said(first.get()) != said(&meter) => {
                return Err("an earlier row has the same ID and other data, and is used; remove one of them");
            }
            entry => entry.or_insert(meter),
        };
        Ok(())
    }

    pub fn get(&self, id: MeterId) -> Option<&Meter> {
        self.0.get(&id)
    }
}
