//! The header cell above a value.

use mbus_app::{Function, Modifier, Quantity, Record};

use super::{
    Heading, Report,
    cell::Known,
    vocabulary::{KEYS, UNKNOWN_VIF, UNKNOWN_VIFE, function_word, modifier_word, quantity_word, unit_word},
};
use crate::{
    out::{LOWER_HEX, Out, needs_quotes},
    records::lacks_vifes,
    words::Word,
};

/// What a value column holds.
#[derive(Clone, Copy)]
pub(super) enum Subject<'r> {
    Record(&'r Record<'r>),
    /// The bytes after this DIF.
    ManufacturerData(u8),
}

pub(super) fn write_heading(subject: Subject<'_>, report: &Report<'_>, out: &mut Out<'_>) {
    let [dif_key, vif_key, unit_key, description_key, function_key, number_keys @ ..] = &KEYS;
    let heading = report.template.heading;
    let start = |key: &[u8], out: &mut Out<'_>| {
        out.byte(b',');
        if heading == Heading::Keyed {
            out.put(key);
        }
    };
    let (record, dif) = match &subject {
        Subject::Record(record) => (Some(*record), record.dif()),
        Subject::ManufacturerData(dif) => (None, core::slice::from_ref(dif)),
    };
    let (word, unit) = match record.map(Known::of) {
        Some(known) => (known.word, unit_word(known.unit)),
        None => (quantity_word(Quantity::ManufacturerSpecific), Word::EMPTY),
    };
    let is_quoted = record.and_then(Record::unit_text).is_some_and(needs_quotes);
    if is_quoted {
        out.byte(b'"');
    }
    if heading != Heading::Six {
        if heading == Heading::Keyed {
            out.put(dif_key);
        }
        out.hex_bytes(dif, LOWER_HEX);
        start(vif_key, out);
        if let Some(record) = record {
            record.vif().for_each(|byte| out.hex(byte, LOWER_HEX));
        }
        if heading == Heading::Eight || !unit.is_empty() {
            start(unit_key, out);
            report.write_any_word(unit, out);
        }
        start(description_key, out);
    }
    match record {
        Some(record) => write_description(record, word, report, out),
        None => report.write_word(word.unwrap_or(Word::EMPTY), out),
    }
    if heading == Heading::Six {
        out.byte(b',');
        report.write_any_word(unit, out);
    }
    start(function_key, out);
    report.write_word(function_word(record.map_or(Function::Instantaneous, Record::function)), out);
    let numbers =
        record.map_or([0; 3], |record| [record.tariff().into(), record.subunit().into(), record.storage()]);
    for (key, number) in number_keys.iter().zip(&numbers) {
        start(key, out);
        out.number(*number);
    }
    if is_quoted {
        out.byte(b'"');
    }
}

fn write_description(record: &Record<'_>, word: Option<Word>, report: &Report<'_>, out: &mut Out<'_>) {
    match (record.unit_text(), word) {
        (Some(text), _) if report.template.heading == Heading::Six => out.leading_text(text),
        (Some(text), _) => out.text(text),
        (None, Some(word)) => report.write_word(word, out),
        (None, None) => write_unknown_code(record, out),
    }
    if lacks_vifes(record) || record.vif().nth(1).is_none() {
        return;
    }
    for modifier in record.modifiers().filter(|modifier| !is_multiplier(*modifier)) {
        out.byte(b' ');
        write_modifier(modifier, report, out);
    }
    if record.quantity() == Quantity::ManufacturerSpecific {
        write_code(0xFF, out);
    }
    record.manufacturer_vifes().iter().for_each(|byte| write_code(*byte, out));
}

fn write_modifier(modifier: Modifier, report: &Report<'_>, out: &mut Out<'_>) {
    if let Some(word) = modifier_word(modifier) {
        return report.write_word(word, out);
    }
    out.put(UNKNOWN_VIFE);
    if modifier.is_extended() {
        write_code(0xFC, out);
    }
    write_code(modifier.code(), out);
}

#[cold]
fn write_unknown_code(record: &Record<'_>, out: &mut Out<'_>) {
    out.put(UNKNOWN_VIF);
    let mut code = record.quantity_code().peekable();
    while let Some(byte) = code.next() {
        write_code(if code.peek().is_some() { byte } else { byte & 0x7F }, out);
    }
}

fn write_code(byte: u8, out: &mut Out<'_>) {
    out.byte(b'-');
    out.hex(byte, LOWER_HEX);
}

fn is_multiplier(modifier: Modifier) -> bool {
    modifier.is_neutral() && modifier != Modifier::NO_ERROR
}
