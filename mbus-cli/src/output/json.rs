//! One JSON object a line. It is written by hand, because numbers must stay exact and this is the hot path.
//!
//! Every member and element starts with a comma, so that it is one piece with its key. Closing an
//! object or an array turns its first comma into the opening bracket.

use mbus_app::{Function, Text, Unit, Value};

use super::{Heading, Row, Trailer, into, push_decimal, push_number};
use crate::hex;

macro_rules! key {
    ($name:literal) => {
        concat!(",\"", $name, "\":").as_bytes()
    };
    // With the quote that opens a string.
    ($name:literal, quoted) => {
        concat!(",\"", $name, "\":\"").as_bytes()
    };
}

/// Where the objects and arrays start that are still open.
#[derive(Default)]
pub struct Json {
    entries: Vec<usize>,
    records: usize,
    contained: Option<usize>,
}

impl Json {
    pub fn begin(&mut self, heading: &Heading<'_>, out: &mut Vec<u8>) {
        if !self.entries.is_empty() {
            self.contained.get_or_insert_with(|| open(out, key!("contained")));
            out.push(b',');
        }
        self.entries.push(out.len());
        member(out, key!("link"), heading.link(), word);
        member(out, key!("id"), heading.id, |out, id| {
            quoted(out, |out| out.extend_from_slice(&id.to_ascii()))
        });
        member(out, key!("id"), heading.other_id.map(str::chars), string);
        member(out, key!("manufacturer"), heading.manufacturer, |out, name| {
            string(out, name.to_ascii().map(char::from))
        });
        member(out, key!("version"), heading.version, push_number);
        member(out, key!("device_type"), heading.device_type.map(|device_type| device_type.0), push_number);
        member(out, key!("access_number"), heading.access_number, push_number);
        member(out, key!("status"), heading.status.map(|status| status.code()), push_number);
        member(out, key!("security"), heading.security.map(|security| security.name()), word);
        member(out, key!("created"), heading.created, |out, time| quoted(out, |out| time.push(out)));
        member(out, key!("gateway"), heading.gateway.map(str::chars), string);
        member(out, key!("label"), heading.label.map(str::chars), string);
        member(out, key!("position"), heading.position.map(str::chars), string);
        self.records = open(out, key!("records"));
    }

    pub fn end_rows(&mut self, trailer: &Trailer<'_>, out: &mut Vec<u8>) {
        close(out, self.records, *b"[]");
        trailer_members(trailer, out);
    }

    pub fn is_in_entry(&self) -> bool {
        !self.entries.is_empty()
    }

    pub fn end(&mut self, out: &mut Vec<u8>) {
        let start = self.entries.pop().unwrap_or(out.len());
        if let Some(contained) = self.contained.take_if(|_| self.entries.is_empty()) {
            close(out, contained, *b"[]");
        }
        close(out, start, *b"{}");
        if self.entries.is_empty() {
            out.push(b'\n');
        }
    }
}

#[inline]
pub fn row(row: &impl Row, out: &mut Vec<u8>) {
    let start = open(out, b",");
    if !row.dif().is_empty() {
        text_member(out, key!("dif", quoted), Some(row.dif().iter().copied()), hex::push);
        text_member(out, key!("vif", quoted), Some(row.vif()), hex::push);
    }
    text_member(out, key!("data", quoted), row.data().map(|data| data.iter().copied()), hex::push);
    text_member(
        out,
        key!("quantity", quoted),
        row.quantity().map(|quantity| quantity.name().as_bytes()),
        Vec::extend_from_slice,
    );
    let modifiers = open(out, key!("modifiers"));
    row.modifiers().for_each(|modifier| member(out, b",", Some(modifier.name()), word));
    close(out, modifiers, *b"[]");
    match row.function() {
        Some(Function::Instantaneous) => out.extend_from_slice(br#","function":"instantaneous""#),
        function => member(out, key!("function"), function.map(Function::name), word),
    }
    match (row.storage(), row.tariff(), row.subunit()) {
        (Some(0), Some(0), Some(0)) => out.extend_from_slice(br#","storage":0,"tariff":0,"subunit":0"#),
        (storage, tariff, subunit) => {
            member(out, key!("storage"), storage, push_number);
            member(out, key!("tariff"), tariff, push_number);
            member(out, key!("subunit"), subunit, push_number);
        }
    }
    text_member(
        out,
        key!("unit", quoted),
        Some(row.unit()).filter(|(_, unit)| *unit != Unit::NONE),
        |out, (text, unit)| {
            text.into_iter().for_each(|text| escape(out, text.chars()));
            unit.parts().for_each(|part| out.extend_from_slice(part.as_bytes()));
        },
    );
    let own = row.value();
    member(out, key!("value"), Some(own), value);
    match own {
        Value::Recurring(time) => member(out, key!("recurring"), Some(Value::Time(time)), value),
        Value::Invalid => member(out, key!("flagged_value"), row.flagged_value(), push_decimal),
        _ => {}
    }
    member(out, key!("unprotected"), row.is_unprotected().then_some(true), boolean);
    member(out, key!("obis"), row.obis(), |out, obis| {
        quoted(out, |out| {
            let Ok(()) = obis.write_ascii(into(out));
        });
    });
    member(out, key!("description"), row.description().map(Text::chars), string);
    member(out, key!("label"), row.label().map(Text::chars), string);
    member(out, key!("time"), row.meter_time().map(Value::Time), value);
    member(out, key!("profile"), row.profile(), profile);
    close(out, start, *b"{}");
}

fn profile(out: &mut Vec<u8>, profile: mbus_app::Profile<'_>) {
    let entries = out.len();
    for entry in profile {
        let start = open(out, b",");
        member(out, key!("time"), entry.time().map(Value::Time), value);
        member(out, key!("storage"), entry.storage(), push_number);
        member(out, key!("value"), Some(entry.value()), value);
        close(out, start, *b"{}");
    }
    close(out, entries, *b"[]");
}

fn trailer_members(trailer: &Trailer<'_>, out: &mut Vec<u8>) {
    member(out, key!("content"), trailer.content.map(|content| content.name()), word);
    member(out, key!("manufacturer_data"), trailer.manufacturer_data, bytes);
    member(out, key!("more_records_follow"), trailer.more_records_follow, boolean);
    member(out, key!("application_error"), trailer.application_error.map(|error| error.0), push_number);
    member(out, key!("alarm"), trailer.alarm, push_number);
    member(out, key!("withheld"), trailer.has_withheld_records.then_some(true), boolean);
    member(out, key!("error"), trailer.failure, |out, failure| {
        let start = out.len();
        member(out, key!("kind"), Some(failure.kind), word);
        member(out, key!("offset"), failure.offset.map(|offset| offset as u64), push_number);
        member(out, key!("message"), Some(failure.message.chars()), string);
        close(out, start, *b"{}");
    });
}

#[inline(always)]
fn member<T>(out: &mut Vec<u8>, key: &[u8], value: Option<T>, write: impl FnOnce(&mut Vec<u8>, T)) {
    if let Some(value) = value {
        out.extend_from_slice(key);
        write(out, value);
    }
}

#[inline(always)]
fn text_member<T>(out: &mut Vec<u8>, key: &[u8], value: Option<T>, write: impl FnOnce(&mut Vec<u8>, T)) {
    member(out, key, value, |out, value| {
        write(out, value);
        out.push(b'"');
    });
}

/// Writes what leads to an object or an array, and gives its start.
#[inline]
fn open(out: &mut Vec<u8>, lead: &[u8]) -> usize {
    out.extend_from_slice(lead);
    out.len()
}

#[inline]
fn close(out: &mut Vec<u8>, start: usize, brackets @ [opening, closing]: [u8; 2]) {
    match out.get_mut(start) {
        Some(comma) => {
            *comma = opening;
            out.push(closing);
        }
        None => out.extend_from_slice(&brackets),
    }
}

#[inline]
fn quoted(out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    out.push(b'"');
    write(out);
    out.push(b'"');
}

/// One of our own names, which need no escapes.
#[inline]
fn word(out: &mut Vec<u8>, word: &'static str) {
    quoted(out, |out| out.extend_from_slice(word.as_bytes()));
}

fn bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    quoted(out, |out| hex::push(out, bytes.iter().copied()));
}

fn boolean(out: &mut Vec<u8>, is_true: bool) {
    out.extend_from_slice(if is_true { b"true" } else { b"false" });
}

fn string(out: &mut Vec<u8>, text: impl IntoIterator<Item = char>) {
    quoted(out, |out| escape(out, text));
}

/// Beyond what JSON demands, it escapes what a terminal would act on or take for a line end.
fn escape(out: &mut Vec<u8>, text: impl IntoIterator<Item = char>) {
    for character in text {
        match character {
            '"' | '\\' => out.extend_from_slice(&[b'\\', character as u8]),
            ' '..='~' => out.push(character as u8),
            _ if crate::terminal::is_active(character) => {
                out.extend_from_slice(b"\\u");
                hex::push(out, (character as u16).to_be_bytes());
            }
            _ => out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
}

#[inline(always)]
fn value(out: &mut Vec<u8>, value: Value<'_>) {
    match (value.to_decimal(), value) {
        (Some(number), _) => push_decimal(out, number),
        (_, Value::Text(text)) => string(out, text.chars()),
        (_, Value::Time(time)) => quoted(out, |out| {
            let Ok(()) = time.write_ascii(into(out));
        }),
        _ => out.extend_from_slice(b"null"),
    }
}
