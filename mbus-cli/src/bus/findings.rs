//! The meters that `scan` and `set-address` list, as a table, JSON or CSV.

use std::io::{self, Write};

use mbus_master::{Finding, SecondaryAddress};

use crate::outcome::Fatal;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    /// For people
    #[default]
    Table,
    /// One object a line for each meter
    Json,
    /// One row a meter
    Csv,
}

struct Column {
    key: &'static str,
    is_number: bool,
    value: fn(&Finding) -> Option<String>,
}

const COLUMNS: [Column; 7] = [
    Column { key: "address", is_number: true, value: |meter| Some(meter.primary_address()?.to_string()) },
    Column { key: "id", is_number: false, value: |meter| Some(meter.id()?.to_string()) },
    Column {
        key: "manufacturer",
        is_number: false,
        value: |meter| Some(meter.identity()?.manufacturer().to_string()),
    },
    Column { key: "version", is_number: true, value: |meter| Some(meter.identity()?.version().to_string()) },
    Column {
        key: "device_type",
        is_number: true,
        value: |meter| Some(meter.identity()?.device_type().0.to_string()),
    },
    Column {
        key: "secondary_address",
        is_number: false,
        value: |meter| Some(SecondaryAddress::from(meter.identity()?).to_string()),
    },
    Column {
        key: "device_type_name",
        is_number: false,
        value: |meter| Some(meter.identity()?.device_type().to_string()),
    },
];

pub struct List {
    format: Format,
    len: usize,
}

impl List {
    pub fn new(format: Format) -> Self {
        Self { format, len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Prints the meter at once, under a header line if it is the first.
    pub fn print(&mut self, meter: &Finding) -> Result<(), Fatal> {
        let (keys, values) =
            (COLUMNS.map(|column| Some(column.key.into())), COLUMNS.map(|column| (column.value)(meter)));
        let lines = |line: fn(&Cells) -> String| match self.len {
            0 => format!("{}\n{}\n", line(&keys), line(&values)),
            _ => format!("{}\n", line(&values)),
        };
        let text = match self.format {
            Format::Table => lines(table_line),
            Format::Csv => lines(csv_line),
            Format::Json => json_line(&values),
        };
        self.len += 1;
        let mut stdout = io::stdout().lock();
        stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()).map_err(Fatal::output)
    }
}

type Cells = [Option<String>; COLUMNS.len()];

fn table_line(cells: &Cells) -> String {
    let pad = |(column, cell): (&Column, &Option<String>)| {
        format!("{:1$}", cell.as_deref().unwrap_or("-"), column.key.len().max(8) + 2)
    };
    COLUMNS.iter().zip(cells).map(pad).collect::<String>().trim_end().into()
}

/// No cell has a comma or a quote. A manufacturer may start with `@`, which starts a spreadsheet's formula.
fn csv_line(cells: &Cells) -> String {
    let text = |cell: &Option<String>| match cell.as_deref().unwrap_or_default() {
        formula if formula.starts_with('@') => format!("'{formula}"),
        plain => plain.into(),
    };
    cells.each_ref().map(text).join(",")
}

/// Of the characters that JSON escapes, only the backslash can occur: in a manufacturer.
fn json_line(cells: &Cells) -> String {
    let member = |(column, cell): (&Column, &Option<String>)| {
        let quote = if column.is_number { "" } else { "\"" };
        Some(format!("\"{}\":{quote}{}{quote}", column.key, cell.as_ref()?.replace('\\', "\\\\")))
    };
    format!("{{{}}}\n", COLUMNS.iter().zip(cells).filter_map(member).collect::<Vec<_>>().join(","))
}
