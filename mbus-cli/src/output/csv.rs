//! One CSV row a record, with the JSON keys as columns.

use std::{fmt::Display, io::Write};

use mbus_app::{TimePoint, Value};

use super::{Heading, Row, Trailer, push_decimal};
use crate::{hex, terminal};

const HEADER: &str = "link,id,manufacturer,version,device_type,access_number,status,security,created,gateway,label,\
    dif,vif,data,quantity,modifiers,function,storage,tariff,subunit,unit,value,time,unprotected,obis,description,\
    manufacturer_data,more_records_follow,error\n";

/// Holds an entry's rows back, because their last columns are known only at its end.
pub struct Csv {
    heading: Vec<u8>,
    rows: Vec<u8>,
    row_ends: Vec<usize>,
}

impl Csv {
    pub fn new(out: &mut Vec<u8>) -> Self {
        out.extend_from_slice(HEADER.as_bytes());
        Self { heading: Vec::new(), rows: Vec::new(), row_ends: Vec::new() }
    }

    pub fn begin(&mut self, heading: &Heading<'_>) {
        let out = &mut self.heading;
        out.clear();
        plain(out, heading.link());
        match heading.other_id {
            None => plain(out, heading.id),
            other_id => text(out, other_id),
        }
        text(out, heading.manufacturer);
        plain(out, heading.version);
        plain(out, heading.device_type.map(|device_type| device_type.0));
        plain(out, heading.access_number);
        plain(out, heading.status.map(|status| status.code()));
        plain(out, heading.security);
        plain(out, heading.created);
        text(out, heading.gateway);
        text(out, heading.label);
    }

    /// A compact profile takes a row for each of its values.
    pub fn row(&mut self, row: &impl Row) {
        match row.profile() {
            Some(profile) => profile.for_each(|entry| {
                self.push(row, entry.value(), entry.storage().or(row.storage()), entry.time())
            }),
            None => self.push(row, row.value(), row.storage(), row.meter_time()),
        }
    }

    fn push(&mut self, row: &impl Row, value: Value<'_>, storage: Option<u64>, time: Option<TimePoint>) {
        let out = &mut self.rows;
        bytes(out, row.dif().iter().copied());
        bytes(out, row.vif());
        bytes(out, row.data().unwrap_or_default().iter().copied());
        plain(out, row.quantity());
        plain(out, Some(row.modifiers().map(|modifier| modifier.name()).collect::<Vec<_>>().join(" ")));
        plain(out, row.function());
        plain(out, storage);
        plain(out, row.tariff());
        plain(out, row.subunit());
        match row.unit() {
            (Some(base), unit) => text(out, Some(format_args!("{base}{unit}"))),
            (None, unit) => plain(out, Some(unit)),
        }
        match value {
            Value::Text(words) => text(out, Some(words)),
            Value::Time(time) => plain(out, Some(time)),
            _ => {
                value.to_decimal().into_iter().for_each(|number| push_decimal(out, number));
                out.push(b',');
            }
        }
        plain(out, time);
        plain(out, row.is_unprotected().then_some(true));
        plain(out, row.obis());
        text(out, row.description());
        self.row_ends.push(out.len());
    }

    pub fn end_rows(&mut self, trailer: &Trailer<'_>, out: &mut Vec<u8>) {
        let mut tail = Vec::new();
        bytes(&mut tail, trailer.manufacturer_data.unwrap_or_default().iter().copied());
        plain(&mut tail, trailer.more_records_follow);
        tail.extend(trailer.failure.map_or("", |failure| failure.kind).bytes().chain([b'\n']));
        let mut start = 0;
        for end in self.row_ends.drain(..) {
            for part in [&self.heading, &self.rows[std::mem::replace(&mut start, end)..end], &tail] {
                out.extend_from_slice(part);
            }
        }
        self.rows.clear();
    }
}

/// A cell of our own making, which needs no quotes.
fn plain(out: &mut Vec<u8>, cell: Option<impl Display>) {
    // Writing to memory cannot fail.
    let _ = cell.map(|cell| write!(out, "{cell}"));
    out.push(b',');
}

fn bytes(out: &mut Vec<u8>, bytes: impl Iterator<Item = u8>) {
    hex::push(out, bytes);
    out.push(b',');
}

/// Someone else's text, which neither a spreadsheet nor a terminal may act on.
fn text(out: &mut Vec<u8>, cell: Option<impl Display>) {
    let mut cell = cell.map(|cell| cell.to_string()).unwrap_or_default();
    if cell.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r', '\n']) {
        cell.insert(0, '\'');
    }
    // Quotes make these three harmless.
    let is_layout = |character| matches!(character, '\t' | '\r' | '\n');
    let needs_quotes = cell.contains([',', ';', '"']) || cell.contains(is_layout);
    let mut harmless = String::new();
    for character in cell.trim_end_matches('\0').chars() {
        match character {
            '"' => harmless.push_str("\"\""),
            _ if terminal::is_active(character) && !is_layout(character) => {
                harmless.extend(character.escape_default())
            }
            _ => harmless.push(character),
        }
    }
    plain(out, Some(if needs_quotes { format!("\"{harmless}\"") } else { harmless }));
}
