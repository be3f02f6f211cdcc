//! Readings for people: a line about the meter, then its values, aligned.

use std::{
    borrow::Cow,
    fmt::{Display, Write as _},
    io::{self, Write},
    iter,
};

use mbus_app::{Content, Function, Security, Unit, Value};

use super::{Readout, Record};
use crate::harmless;

/// Longer values, such as a container's bytes, do not widen their column.
const MAX_ALIGNED_WIDTH: usize = 24;
const MAX_NAME_WIDTH: usize = 255;
const GAP: &str = "  ";
/// About what a line takes.
const USUAL_LEN: usize = 96;

/// Text that is harmless, with its count of characters.
#[derive(Clone)]
struct Cell {
    text: String,
    width: usize,
}

/// The cells that a record's heading gives.
pub(super) struct HeadingCells {
    name: Cell,
    unit: Cell,
    /// The unit of a meter's display, where that is not the base unit.
    display_unit: Option<(Unit, Cell)>,
    /// Those of a record that has nothing besides its heading and its value.
    notes: String,
}

struct Line<'r> {
    name: &'r Cell,
    value: Cell,
    unit: &'r Cell,
    notes: Cow<'r, str>,
}

impl Readout {
    /// Writes what `mbus decode` shows people: a line about the meter, and then its values. Energy is
    /// in kWh or GJ, with the meter's own digits. The text is safe for a terminal, and its wording may change.
    pub fn write_table(&self, mut out: impl Write) -> io::Result<()> {
        let title = title(self);
        if title.is_empty() && self.records().is_empty() {
            return Ok(());
        }
        let mut text = String::with_capacity(USUAL_LEN * (2 + self.records().len()));
        push_line(&mut text, 0, &title);
        push_values(&mut text, 1, self);
        for contained in self.contained() {
            push_line(&mut text, 1, &format!("contains {}", self::title(contained)));
            push_values(&mut text, 2, contained);
        }
        out.write_all(text.as_bytes())
    }
}

fn push_line(out: &mut String, depth: usize, line: &str) {
    out.extend(iter::repeat_n(GAP, depth));
    out.push_str(&harmless(line.trim_end()));
    out.push('\n');
}

fn push_values(out: &mut String, depth: usize, readout: &Readout) {
    let mut lines = Vec::with_capacity(readout.records().len());
    readout.records().iter().for_each(|record| add_lines(record, &mut lines));
    let names = widest(lines.iter().map(|line| line.name), MAX_NAME_WIDTH);
    let values = widest(lines.iter().map(|line| &line.value), MAX_ALIGNED_WIDTH);
    let units = widest(lines.iter().map(|line| line.unit), MAX_ALIGNED_WIDTH);
    let spaces = " ".repeat(names + values + units + 2 * GAP.len());
    for Line { name, value, unit, notes } in &lines {
        out.push_str(&spaces[..depth * GAP.len()]);
        out.push_str(&name.text);
        out.push_str(
            &spaces[..names.saturating_sub(name.width) + GAP.len() + values.saturating_sub(value.width)],
        );
        out.push_str(&value.text);
        out.push(' ');
        out.push_str(&unit.text);
        if !notes.is_empty() {
            out.push_str(&spaces[..units.saturating_sub(unit.width) + GAP.len()]);
            out.push_str(notes);
        }
        out.truncate(out.trim_ascii_end().len());
        out.push('\n');
    }
    remarks(readout).for_each(|remark| push_line(out, depth, &remark));
}

fn widest<'c>(cells: impl Iterator<Item = &'c Cell>, limit: usize) -> usize {
    cells.map(|cell| cell.width).filter(|width| *width <= limit).max().unwrap_or(0)
}

/// Adds one line, or one for each value of a compact profile.
fn add_lines<'r>(record: &'r Record, lines: &mut Vec<Line<'r>>) {
    let cells = record.heading.texts.table.get_or_init(|| HeadingCells::new(record));
    let mut add = |value, notes| {
        let (value, unit) = cells.as_displayed(value, record.unit());
        lines.push(Line { name: &cells.name, value: Cell::of_value(value), unit, notes });
    };
    let at = |time| format!("at {time}");
    if record.extras.is_none() {
        add(record.reported_value(), Cow::from(&cells.notes));
    } else if let Some(entries) = record.profile() {
        for entry in entries {
            let storage = entry.storage().or(record.storage());
            add(entry.value(), notes(record, record.alarms(), storage, entry.time().map(at)).into());
        }
    } else {
        let flagged = record.flagged_value().map(|number| {
            let (number, unit) = cells.as_displayed(number.into(), record.unit());
            format!("sent as {number} {}", unit.text).trim_end().to_owned()
        });
        let more = flagged.or(record.meter_time().map(at));
        add(record.reported_value(), notes(record, record.alarms(), record.storage(), more).into());
    }
}

impl HeadingCells {
    fn new(record: &Record) -> Self {
        let name = match record.quantity() {
            Some(quantity) => quantity.name().replace('-', " "),
            None => record.description().map_or("value".into(), |words| format!("\"{words}\"")),
        };
        let display_unit = match record.unit() {
            Unit::WATT_HOUR => Some(Unit::KILOWATT_HOUR),
            Unit::JOULE => Some(Unit::GIGAJOULE),
            _ => None,
        };
        Self {
            name: Cell::new(name),
            unit: Cell::new(format!("{}{}", record.unit_text().unwrap_or(""), record.unit())),
            display_unit: display_unit.map(|unit| (unit, Cell::new(unit.to_string()))),
            notes: notes(record, iter::empty(), record.storage(), None),
        }
    }

    /// Energy in kWh or GJ, with just the digits that the meter sent.
    fn as_displayed<'v>(&self, value: Value<'v>, unit: Unit) -> (Value<'v>, &Cell) {
        let Some((shown, cell)) = &self.display_unit else { return (value, &self.unit) };
        match value.to_decimal().map(|number| unit.convert(number, *shown)) {
            Some(Ok(number)) => (number.into(), cell),
            None if matches!(value, Value::Invalid | Value::Missing) => (value, cell),
            _ => (value, &self.unit),
        }
    }
}

impl Cell {
    fn new(text: String) -> Self {
        let text = if let Cow::Owned(escaped) = harmless(&text) { escaped } else { text };
        Self { width: text.chars().count(), text }
    }

    fn of_value(value: Value<'_>) -> Self {
        let text = value.to_string();
        match value {
            Value::Text(_) => Self::new(text.trim_end_matches([' ', '\0']).into()),
            _ => Self { width: text.len(), text },
        }
    }
}

/// `12345678 XYZ "Boiler room": heat (outlet), wired, plain, status ok`, with as much as is known.
fn title(readout: &Readout) -> String {
    let mut title = Title { text: String::with_capacity(USUAL_LEN), before_next: "", between: " " };
    title.add("", readout.id.as_ref(), "");
    title.add("", readout.manufacturer(), "");
    title.add("\"", readout.label(), "\"");
    title.between = ", ";
    if !title.text.is_empty() {
        title.before_next = ": ";
    }
    let security = readout.security().map(|security| match security {
        Security::None => "plain",
        Security::Assumed => "assumed decrypted",
        other => other.name(),
    });
    title.add("", readout.device_type(), "");
    title.add("", readout.records().iter().find_map(Record::vendor), "");
    title.add("", readout.link(), "");
    title.add("", security, "");
    title.add("position \"", readout.position(), "\"");
    title.add("status ", readout.status(), "");
    title.add("read ", readout.created(), "");
    title.add("", readout.rssi(), " dBm");
    title.add("gateway ", readout.gateway(), "");
    title.text
}

struct Title {
    text: String,
    before_next: &'static str,
    between: &'static str,
}

impl Title {
    fn add(&mut self, before: &str, fact: Option<impl Display>, behind: &str) {
        let Some(fact) = fact else { return };
        self.text.push_str(self.before_next);
        self.text.push_str(before);
        // Writing to memory cannot fail.
        let _ = write!(self.text, "{fact}");
        self.text.push_str(behind);
        self.before_next = self.between;
    }
}

fn remarks(readout: &Readout) -> impl Iterator<Item = String> {
    let own_bytes = readout.manufacturer_data().filter(|data| !data.is_empty());
    let remarks = [
        readout
            .application_error()
            .map(|error| format!("the meter answers with error {:02x}: {error}", error.0)),
        readout.alarm().map(|state| format!("alarm, with state {state:02x}")),
        about_content(readout).map(String::from),
        own_bytes.map(|data| format!("manufacturer data: {}", Value::Bytes(data))),
        (readout.more_records_follow() == Some(true))
            .then(|| "more records follow in the next telegram".into()),
        readout.has_withheld_records().then(|| "unprotected records are withheld".into()),
        readout.fault().map(|fault| format!("error: {}", fault.kind().replace('-', " "))),
    ];
    remarks.into_iter().flatten()
}

fn about_content(readout: &Readout) -> Option<&'static str> {
    match readout.content()? {
        _ if readout.is_dlms() => Some("DLMS/COSEM, which is not decoded"),
        Content::Command if !readout.is_request() && !readout.records().is_empty() => None,
        Content::Command => Some("a message to the meter; no readings"),
        Content::ApplicationError | Content::Alarm | Content::Manufacturer => None,
        Content::Fragment => Some("a fragment; the readings come with the last one"),
        Content::FormatFrame => Some("the layout of compact frames; no readings"),
        _ => Some("no readings"),
    }
}

fn notes<'a>(
    row: &Record,
    alarms: impl Iterator<Item = &'a str>,
    storage: Option<u64>,
    more: Option<String>,
) -> String {
    let numbered = |name, number: Option<u64>| {
        number.filter(|number| *number > 0).map(|number| format!("{name} {number}"))
    };
    let function = match row.function() {
        Some(Function::Error) => Some("during an error".into()),
        function => function
            .filter(|function| *function != Function::Instantaneous)
            .map(|function| function.to_string()),
    };
    let modifiers = row.modifiers().iter().map(|modifier| Some(modifier.name().replace('-', " ")));
    let rest = [
        function,
        numbered("stored value", storage),
        numbered("tariff", row.tariff().map(u64::from)),
        numbered("subunit", row.subunit().map(u64::from)),
        more,
        row.label().map(|label| format!("\"{label}\"")),
        row.is_unprotected().then(|| "unprotected".into()),
    ];
    let alarms = alarms.map(|alarm| Some(alarm.into()));
    let notes: Vec<String> = alarms.chain(modifiers).chain(rest).flatten().collect();
    harmless(&notes.join(", ")).into_owned()
}
