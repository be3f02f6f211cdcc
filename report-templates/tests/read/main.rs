//! Reports as gateways write them, as people save them, and at the limits.
#![cfg(feature = "std")]

mod documents;
mod elvaco;
mod limits;
mod parts;
mod saved;
mod solvimus_csv;
mod spreadsheets;
mod telegrams;
mod text;

use report_templates::read::{BUFFER_LEN, Content, Error, Reader, Reading, Row};

const FIXED: &str = "#serial-number;device-identification;created;value-data-count";
const START: &str = "0016002609;00345678;2026-01-02 03:04:05;00";
const VOLUME: &str = "volume,m3,inst-value,0,0,0";

/// An Elvaco report of one row.
fn elvaco(columns: &str, cells: &str) -> String {
    format!("{FIXED};{columns}\r\n{START};{cells}\r\n")
}

fn fault(error: Error) -> String {
    let column = error.column().map(|column| format!(":{column}")).unwrap_or_default();
    format!("{} at {}{column}", error.kind().name(), error.line())
}

/// Each reading or fault, as text.
fn read(report: impl AsRef<[u8]>) -> Vec<String> {
    let (mut reader, mut found) = (Reader::new(report.as_ref()), Vec::new());
    while let Some(row) = reader.next_row() {
        match row {
            Ok(row) => {
                row.decode(&mut wmbus::Decoder::new(&wmbus::NoKeys), &mut [0; BUFFER_LEN], |_, reading| {
                    found.push(reading.map_or_else(fault, |reading| reading.to_string()));
                })
            }
            Err(error) => found.push(fault(error)),
        }
    }
    found
}

/// Hands the first row and its readings to `check`.
fn first_row(report: impl AsRef<[u8]>, check: impl FnOnce(&Row<'_>, &[Reading<'_>])) {
    let mut reader = Reader::new(report.as_ref());
    let row = reader.next_row().unwrap().unwrap();
    let readings = match row.content() {
        Content::Readings(readings) => readings.map(Result::unwrap).collect(),
        _ => Vec::new(),
    };
    check(&row, &readings);
}
