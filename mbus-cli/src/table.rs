//! Readings for people: a line about the meter, then its values, aligned.

use std::io::{self, Write};

use mbus_host::{Function, Readout, Record, Security, Unit, Value, harmless, mbus_app::Content};

/// Longer values, such as a container's bytes, do not widen their column.
const MAX_ALIGNED_WIDTH: usize = 24;
/// Base units, and those in which a meter's display has them.
const DISPLAY_UNITS: [(Unit, Unit); 2] =
    [(Unit::WATT_HOUR, Unit::KILOWATT_HOUR), (Unit::JOULE, Unit::GIGAJOULE)];

#[derive(Default)]
pub struct Table {
    has_printed: bool,
}

/// Name, value, unit and notes.
type Line = [String; 4];

impl Table {
    pub fn print(&mut self, readout: &Readout, out: &mut impl Write) -> io::Result<()> {
        let title = title(readout);
        if title.is_empty() && readout.records().is_empty() {
            return Ok(());
        }
        if std::mem::replace(&mut self.has_printed, true) {
            writeln!(out)?;
        }
        print_indented(0, &title, out)?;
        print_values(1, readout, out)?;
        readout.contained().iter().try_for_each(|contained| {
            print_indented(1, &format!("contains {}", self::title(contained)), out)?;
            print_values(2, contained, out)
        })
    }
}

fn print_indented(depth: usize, line: &str, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{:1$}{2}", "", 2 * depth, harmless(line.trim_end()))
}

fn print_values(depth: usize, readout: &Readout, out: &mut impl Write) -> io::Result<()> {
    let lines: Vec<Line> = readout.records().iter().flat_map(lines).collect();
    let width = |column: usize, limit| {
        lines
            .iter()
            .map(|line| line[column].chars().count())
            .filter(|width| *width <= limit)
            .max()
            .unwrap_or(0)
    };
    let [names, values, units] =
        [width(0, u8::MAX.into()), width(1, MAX_ALIGNED_WIDTH), width(2, MAX_ALIGNED_WIDTH)];
    for [name, value, unit, notes] in &lines {
        print_indented(depth, &format!("{name:names$}  {value:>values$} {unit:units$}  {notes}"), out)?;
    }
    remarks(readout).try_for_each(|remark| print_indented(depth, &remark, out))
}

/// One line, or one for each value of a compact profile.
fn lines(record: &Record) -> Vec<Line> {
    let name = match record.quantity() {
        Some(quantity) => quantity.name().replace('-', " "),
        None => record.description().map_or("value".into(), |words| format!("\"{words}\"")),
    };
    let line = |value, storage, more| {
        let (value, unit) = as_displayed(value, record.unit());
        let unit = format!("{}{unit}", record.unit_text().unwrap_or(""));
        [name.clone(), show(value), unit, notes(record, storage, more)]
            .map(|cell| harmless(&cell).into_owned())
    };
    let at = |time| format!("at {time}");
    match record.profile() {
        Some(entries) => entries
            .iter()
            .map(|entry| line(entry.value(), entry.storage().or(record.storage()), entry.time().map(at)))
            .collect(),
        None => {
            let flagged = record.flagged_value().map(|number| {
                let (number, unit) = as_displayed(number.into(), record.unit());
                format!("sent as {number} {unit}").trim_end().to_owned()
            });
            vec![line(record.reported_value(), record.storage(), flagged.or(record.meter_time().map(at)))]
        }
    }
}

/// Energy in kWh or GJ, with just the digits that the meter sent.
fn as_displayed(value: Value<'_>, unit: Unit) -> (Value<'_>, Unit) {
    let Some(&(_, shown)) = DISPLAY_UNITS.iter().find(|(base, _)| *base == unit) else {
        return (value, unit);
    };
    match value.to_decimal().map(|number| unit.convert(number, shown)) {
        Some(Ok(number)) => (number.into(), shown),
        None if matches!(value, Value::Invalid | Value::Missing) => (value, shown),
        _ => (value, unit),
    }
}

fn title(readout: &Readout) -> String {
    let name = [
        readout.id_text(),
        readout.manufacturer().map(|name| name.to_string()),
        readout.label().map(|label| format!("\"{label}\"")),
    ];
    let facts = [
        readout.device_type().map(|device_type| device_type.to_string()),
        readout.records().iter().find_map(Record::vendor).map(String::from),
        readout.link().map(|link| link.to_string()),
        readout.security().map(|security| match security {
            Security::None => "plain".into(),
            Security::Assumed => "assumed decrypted".into(),
            other => other.to_string(),
        }),
        readout.position().map(|position| format!("position \"{position}\"")),
        readout.status().map(|status| format!("status {status}")),
        readout.created().map(|time| format!("read {time}")),
        readout.rssi().map(|dbm| format!("{dbm} dBm")),
        readout.gateway().map(|serial| format!("gateway {serial}")),
    ];
    let parts = [join(name, " "), join(facts, ", ")];
    join(parts.map(|part| Some(part).filter(|part| !part.is_empty())), ": ")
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

fn join(parts: impl IntoIterator<Item = Option<String>>, separator: &str) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(separator)
}

fn show(value: Value<'_>) -> String {
    value.to_string().trim_end_matches([' ', '\0']).into()
}

fn notes(row: &Record, storage: Option<u64>, more: Option<String>) -> String {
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
    let alarms = row.alarms().map(|alarm| Some(alarm.into()));
    join(alarms.chain(modifiers).chain(rest), ", ")
}
