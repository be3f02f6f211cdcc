//! The tool's CSV: one row a record, with the JSON keys as columns.

use std::{
    fmt::Display,
    io::{self, Write},
};

use mbus_app::{Decimal, TimePoint, Value};

use super::{Readout, Record, heading::Heading, hex::push_hex, push_number};
use crate::{Fault, terminal};

impl Readout {
    /// The line above the rows of [`write_csv`](Self::write_csv). A later release may add columns at its end.
    pub const CSV_HEADER: &'static str = "link,id,manufacturer,version,device_type,access_number,status,security,\
        created,gateway,label,dif,vif,data,quantity,modifiers,function,storage,tariff,subunit,unit,value,time,\
        unprotected,obis,description,manufacturer_data,more_records_follow,error,position,rssi,withheld,may_be_cut,\
        record_label,recurring,flagged_value,vendor,alarms\n";

    /// Writes a row for each record, then those of the [contained](Self::contained) readouts.
    ///
    /// A compact profile takes a row for each of its values. Text that a spreadsheet would run gets
    /// a `'` in front.
    pub fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        let mut rows = Vec::new();
        self.push_rows(&mut rows);
        out.write_all(&rows)
    }

    fn push_rows(&self, out: &mut Vec<u8>) {
        let (before, behind) = (self.first_cells(), self.later_cells());
        for record in self.records() {
            let mut push = |value, storage, time| {
                out.extend_from_slice(&before);
                record_cells(record, value, storage, time, out);
                out.extend_from_slice(&behind);
                last_cells(record, out);
            };
            match record.profile() {
                Some(entries) => entries.iter().for_each(|entry| {
                    push(entry.value(), entry.storage().or(record.storage()), entry.time())
                }),
                None => push(record.reported_value(), record.storage(), record.meter_time()),
            }
        }
        self.contained().iter().for_each(|contained| contained.push_rows(out));
    }

    fn first_cells(&self) -> Vec<u8> {
        let mut cells = Vec::new();
        let out = &mut cells;
        plain(out, self.link());
        text(out, self.id_text());
        text(out, self.manufacturer());
        plain(out, self.version());
        plain(out, self.device_type().map(|device_type| device_type.0));
        plain(out, self.access_number());
        plain(out, self.status().map(|status| status.code()));
        plain(out, self.security());
        plain(out, self.created());
        text(out, self.gateway());
        text(out, self.label());
        cells
    }

    fn later_cells(&self) -> Vec<u8> {
        let mut cells = Vec::new();
        let out = &mut cells;
        bytes(out, self.manufacturer_data().unwrap_or(&[]));
        plain(out, self.more_records_follow());
        text(out, self.fault().map(Fault::kind));
        text(out, self.position());
        plain(out, self.rssi());
        plain(out, self.has_withheld_records().then_some(true));
        plain(out, self.may_be_cut().then_some(true));
        cells
    }
}

/// The runs of a row's cells that come from the record's heading.
pub(super) struct HeadingCells {
    codes: Vec<u8>,
    meaning: Vec<u8>,
    register: Vec<u8>,
    notes: Vec<u8>,
}

impl HeadingCells {
    fn new(heading: &Heading) -> Self {
        let [mut codes, mut meaning, mut register, mut notes] = Default::default();
        bytes(&mut codes, &heading.dif);
        bytes(&mut codes, &heading.vif);
        let modifiers: Vec<_> = heading.modifiers.iter().map(|modifier| modifier.name()).collect();
        plain(&mut meaning, heading.quantity);
        plain(&mut meaning, Some(modifiers.join(" ")));
        plain(&mut meaning, heading.function);
        plain(&mut register, heading.tariff);
        plain(&mut register, heading.subunit);
        match &heading.unit_text {
            Some(base) => text(&mut register, Some(format_args!("{base}{}", heading.unit))),
            None => plain(&mut register, Some(heading.unit)),
        }
        plain(&mut notes, heading.is_unprotected.then_some(true));
        plain(&mut notes, heading.obis);
        text(&mut notes, heading.description.as_ref());
        Self { codes, meaning, register, notes }
    }
}

fn record_cells(
    record: &Record,
    value: Value<'_>,
    storage: Option<u64>,
    time: Option<TimePoint>,
    out: &mut Vec<u8>,
) {
    let cells = record.heading.texts.csv.get_or_init(|| HeadingCells::new(&record.heading));
    out.extend_from_slice(&cells.codes);
    bytes(out, record.data().unwrap_or(&[]));
    out.extend_from_slice(&cells.meaning);
    number(out, storage.map(Decimal::from));
    out.extend_from_slice(&cells.register);
    match value {
        Value::Text(words) => text(out, Some(words)),
        Value::Time(time) => plain(out, Some(time)),
        _ => number(out, value.to_decimal()),
    }
    plain(out, time);
    out.extend_from_slice(&cells.notes);
}

/// The record's columns that stand at the end of the row, so that those before them keep their places.
fn last_cells(record: &Record, out: &mut Vec<u8>) {
    text(out, record.label());
    plain(out, if let Value::Recurring(time) = record.value() { Some(time) } else { None });
    number(out, record.flagged_value());
    text(out, record.vendor());
    text(out, record.alarms().map(String::from).reduce(|words, alarm| words + " " + &alarm));
    out.pop();
    out.push(b'\n');
}

fn number(out: &mut Vec<u8>, number: Option<Decimal>) {
    number.into_iter().for_each(|number| push_number(out, number));
    out.push(b',');
}

/// A cell of our own making, which needs no quotes.
fn plain(out: &mut Vec<u8>, cell: Option<impl Display>) {
    // Writing to memory cannot fail.
    let _ = cell.map(|cell| write!(out, "{cell}"));
    out.push(b',');
}

fn bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    push_hex(out, bytes);
    out.push(b',');
}

/// Someone else's text, which neither a spreadsheet nor a terminal may act on.
fn text(out: &mut Vec<u8>, cell: Option<impl Display>) {
    let Some(mut cell) = cell.map(|cell| cell.to_string()) else { return out.push(b',') };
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
