//! One JSON object a line. It is written by hand, because numbers must stay exact and this is the hot path.
//!
//! Every member ends in a comma, and closing an object or an array takes the last one back.

use mbus_app::{Text, Unit, Value};

use super::{Heading, Row, Trailer, into, push_decimal, push_number};
use crate::hex;

#[derive(Default)]
pub struct Json {
    depth: u8,
    has_contained: bool,
}

impl Json {
    pub fn begin(&mut self, heading: &Heading<'_>, out: &mut Vec<u8>) {
        if self.depth > 0 && !std::mem::replace(&mut self.has_contained, true) {
            out.extend_from_slice(br#""contained":["#);
        }
        self.depth += 1;
        out.push(b'{');
        member(out, br#""link":"#, heading.link(), word);
        member(out, br#""id":"#, heading.id, |out, id| {
            quoted(out, |out| out.extend_from_slice(&id.to_ascii()))
        });
        member(out, br#""id":"#, heading.other_id.map(str::chars), string);
        member(out, br#""manufacturer":"#, heading.manufacturer, |out, name| {
            string(out, name.to_ascii().map(char::from))
        });
        member(out, br#""version":"#, heading.version, push_number);
        member(out, br#""device_type":"#, heading.device_type.map(|device_type| device_type.0), push_number);
        member(out, br#""access_number":"#, heading.access_number, push_number);
        member(out, br#""status":"#, heading.status.map(|status| status.code()), push_number);
        member(out, br#""security":"#, heading.security.map(|security| security.name()), word);
        member(out, br#""created":"#, heading.created, |out, time| quoted(out, |out| time.push(out)));
        member(out, br#""gateway":"#, heading.gateway.map(str::chars), string);
        member(out, br#""label":"#, heading.label.map(str::chars), string);
        member(out, br#""position":"#, heading.position.map(str::chars), string);
        out.extend_from_slice(br#""records":["#);
    }

    pub fn end(&mut self, out: &mut Vec<u8>) {
        self.depth -= 1;
        if self.depth == 0 && std::mem::take(&mut self.has_contained) {
            close(out, b']');
        }
        close(out, b'}');
        out.push(if self.depth == 0 { b'\n' } else { b',' });
    }
}

#[inline]
pub fn row(row: &impl Row, out: &mut Vec<u8>) {
    out.push(b'{');
    if !row.dif().is_empty() {
        member(out, br#""dif":"#, Some(row.dif()), bytes);
        member(out, br#""vif":"#, Some(row.vif()), |out, vif| quoted(out, |out| hex::push(out, vif)));
    }
    member(out, br#""data":"#, row.data(), bytes);
    member(out, br#""quantity":"#, row.quantity().map(|quantity| quantity.name()), word);
    out.extend_from_slice(br#""modifiers":["#);
    row.modifiers().for_each(|modifier| member(out, b"", Some(modifier.name()), word));
    close(out, b']');
    out.push(b',');
    member(out, br#""function":"#, row.function().map(|function| function.name()), word);
    member(out, br#""storage":"#, row.storage(), push_number);
    member(out, br#""tariff":"#, row.tariff(), push_number);
    member(out, br#""subunit":"#, row.subunit(), push_number);
    member(
        out,
        br#""unit":"#,
        Some(row.unit()).filter(|(_, unit)| *unit != Unit::NONE),
        |out, (text, unit)| {
            quoted(out, |out| {
                text.into_iter().for_each(|text| escape(out, text.chars()));
                unit.parts().for_each(|part| out.extend_from_slice(part.as_bytes()));
            });
        },
    );
    let own = row.value();
    member(out, br#""value":"#, Some(own), value);
    match own {
        Value::Recurring(time) => member(out, br#""recurring":"#, Some(Value::Time(time)), value),
        Value::Invalid => member(out, br#""flagged_value":"#, row.flagged_value(), push_decimal),
        _ => {}
    }
    member(out, br#""unprotected":"#, row.is_unprotected().then_some(true), boolean);
    member(out, br#""obis":"#, row.obis(), |out, obis| {
        quoted(out, |out| {
            let Ok(()) = obis.write_ascii(into(out));
        });
    });
    member(out, br#""description":"#, row.description().map(Text::chars), string);
    member(out, br#""label":"#, row.label().map(Text::chars), string);
    member(out, br#""time":"#, row.meter_time().map(Value::Time), value);
    member(out, br#""profile":"#, row.profile(), profile);
    close(out, b'}');
    out.push(b',');
}

fn profile(out: &mut Vec<u8>, profile: mbus_app::Profile<'_>) {
    out.push(b'[');
    for entry in profile {
        out.push(b'{');
        member(out, br#""time":"#, entry.time().map(Value::Time), value);
        member(out, br#""storage":"#, entry.storage(), push_number);
        member(out, br#""value":"#, Some(entry.value()), value);
        close(out, b'}');
        out.push(b',');
    }
    close(out, b']');
}

pub fn end_rows(trailer: &Trailer<'_>, out: &mut Vec<u8>) {
    close(out, b']');
    out.push(b',');
    member(out, br#""content":"#, trailer.content.map(|content| content.name()), word);
    member(out, br#""manufacturer_data":"#, trailer.manufacturer_data, bytes);
    member(out, br#""more_records_follow":"#, trailer.more_records_follow, boolean);
    member(out, br#""application_error":"#, trailer.application_error.map(|error| error.0), push_number);
    member(out, br#""alarm":"#, trailer.alarm, push_number);
    member(out, br#""withheld":"#, trailer.has_withheld_records.then_some(true), boolean);
    member(out, br#""error":"#, trailer.failure, |out, failure| {
        out.push(b'{');
        member(out, br#""kind":"#, Some(failure.kind), word);
        member(out, br#""offset":"#, failure.offset.map(|offset| offset as u64), push_number);
        member(out, br#""message":"#, Some(failure.message.chars()), string);
        close(out, b'}');
    });
}

#[inline(always)]
fn member<T>(out: &mut Vec<u8>, key: &[u8], value: Option<T>, write: impl FnOnce(&mut Vec<u8>, T)) {
    if let Some(value) = value {
        out.extend_from_slice(key);
        write(out, value);
        out.push(b',');
    }
}

#[inline]
fn close(out: &mut Vec<u8>, bracket: u8) {
    match out.last_mut() {
        Some(last @ b',') => *last = bracket,
        _ => out.push(bracket),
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
