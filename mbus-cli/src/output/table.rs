//! Readings for people: a line about the meter, then its values, aligned.

use mbus_app::{Content, Function, Security, Value};

use super::{Heading, Row, Trailer};
use crate::terminal::harmless;

/// Longer values, such as a container's bytes, do not widen their column.
const MAX_ALIGNED_WIDTH: usize = 24;

#[derive(Default)]
pub struct Table {
    depth: usize,
    has_printed: bool,
    has_title: bool,
    /// Name, value, unit and notes.
    lines: Vec<[String; 4]>,
}

impl Table {
    pub fn begin(&mut self, heading: &Heading<'_>, out: &mut Vec<u8>) {
        self.depth += 1;
        let title = title(heading);
        self.has_title = !title.is_empty();
        if self.has_title {
            if std::mem::replace(&mut self.has_printed, true) && self.depth == 1 {
                out.push(b'\n');
            }
            self.print(0, &format!("{}{title}", if self.depth > 1 { "contains " } else { "" }), out);
        }
    }

    pub fn row(&mut self, row: &impl Row) {
        let name = match row.quantity() {
            Some(quantity) => quantity.name().replace('-', " "),
            None => row.description().map_or("value".into(), |words| format!("\"{words}\"")),
        };
        let (base, unit) = row.unit();
        let unit = format!("{}{unit}", base.map(|text| text.to_string()).unwrap_or_default());
        match row.profile() {
            Some(profile) => {
                for entry in profile {
                    let at = entry.time().map(|time| format!("at {time}"));
                    self.push([
                        name.clone(),
                        show(entry.value()),
                        unit.clone(),
                        notes(row, entry.storage().or(row.storage()), at),
                    ]);
                }
            }
            None => {
                let flagged = row.flagged_value().map(|number| format!("sent as {number}"));
                let at = row.meter_time().map(|time| format!("at {time}"));
                self.push([name, show(row.value()), unit, notes(row, row.storage(), flagged.or(at))]);
            }
        }
    }

    fn push(&mut self, cells: [String; 4]) {
        self.lines.push(cells.map(|cell| harmless(&cell).into_owned()));
    }

    pub fn end_rows(&mut self, trailer: &Trailer<'_>, out: &mut Vec<u8>) {
        let lines = std::mem::take(&mut self.lines);
        let width = |column: usize, limit| {
            lines.iter().map(|line| line[column].chars().count()).filter(|width| *width <= limit).max()
        };
        let [names, values, units] = [(0, usize::MAX), (1, MAX_ALIGNED_WIDTH), (2, MAX_ALIGNED_WIDTH)]
            .map(|(column, limit)| width(column, limit).unwrap_or(0).min(u8::MAX.into()));
        for [name, value, unit, notes] in &lines {
            self.print(1, &format!("{name:names$}  {value:>values$} {unit:units$}  {notes}"), out);
        }
        let remarks = [
            trailer
                .application_error
                .map(|error| format!("the meter answers with error {:02x}: {error}", error.0)),
            trailer.alarm.map(|state| format!("alarm, with state {state:02x}")),
            trailer.content.and_then(remark).map(String::from),
            trailer
                .manufacturer_data
                .filter(|data| !data.is_empty())
                .map(|data| format!("manufacturer data: {}", Value::Bytes(data))),
            trailer
                .more_records_follow
                .filter(|more| *more)
                .map(|_| "more records follow in the next telegram".into()),
            trailer.has_withheld_records.then(|| "unprotected records are withheld".into()),
            trailer
                .failure
                .filter(|_| self.has_title)
                .map(|failure| format!("error: {}", failure.kind.replace('-', " "))),
        ];
        remarks.iter().flatten().for_each(|remark| self.print(1, remark, out));
    }

    pub fn end(&mut self) {
        self.depth -= 1;
    }

    fn print(&self, indent: usize, line: &str, out: &mut Vec<u8>) {
        out.extend(
            format!("{}{}\n", "  ".repeat(self.depth - 1 + indent), harmless(line.trim_end())).bytes(),
        );
    }
}

fn title(heading: &Heading<'_>) -> String {
    let name = [
        heading.id.map(|id| id.to_string()).or(heading.other_id.map(String::from)),
        heading.manufacturer.map(|name| name.to_string()),
        heading.label.map(|label| format!("\"{label}\"")),
    ];
    let facts = [
        heading.device_type.map(|device_type| device_type.to_string()),
        heading.link().map(String::from),
        heading.security.map(|security| match security {
            Security::None => "plain".into(),
            Security::Assumed => "assumed decrypted".into(),
            other => other.to_string(),
        }),
        heading.position.map(|position| format!("position \"{position}\"")),
        heading.status.map(|status| format!("status {status}")),
        heading.created.map(|time| format!("read {time}")),
        heading.gateway.map(|serial| format!("gateway {serial}")),
    ];
    let parts = [join(name, " "), join(facts, ", ")];
    join(parts.map(|part| Some(part).filter(|part| !part.is_empty())), ": ")
}

fn join(parts: impl IntoIterator<Item = Option<String>>, separator: &str) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(separator)
}

fn show(value: Value<'_>) -> String {
    value.to_string().trim_end_matches([' ', '\0']).into()
}

fn notes(row: &impl Row, storage: Option<u64>, more: Option<String>) -> String {
    let numbered = |name, number: Option<u64>| {
        number.filter(|number| *number > 0).map(|number| format!("{name} {number}"))
    };
    let function = match row.function() {
        Some(Function::Error) => Some("during an error".into()),
        function => function
            .filter(|function| *function != Function::Instantaneous)
            .map(|function| function.to_string()),
    };
    let modifiers = row.modifiers().map(|modifier| Some(modifier.name().replace('-', " ")));
    let rest = [
        function,
        numbered("stored value", storage),
        numbered("tariff", row.tariff().map(u64::from)),
        numbered("subunit", row.subunit().map(u64::from)),
        more,
        row.label().map(|label| format!("\"{label}\"")),
        row.is_unprotected().then(|| "unprotected".into()),
    ];
    join(modifiers.chain(rest), ", ")
}

fn remark(content: Content) -> Option<&'static str> {
    match content {
        Content::ApplicationError | Content::Alarm | Content::Manufacturer => None,
        Content::Fragment => Some("a fragment; the readings come with the last one"),
        Content::FormatFrame => Some("the layout of compact frames; no readings"),
        Content::Command => Some("a message to the meter; no readings"),
        _ => Some("no readings"),
    }
}
