//! The header cell above a value.

use mbus_app::{Function, Modifier, Quantity, Record, Unit};

use super::{
    Heading, Report,
    cell::Known,
    vocabulary::{KEYS, UNKNOWN_VIF, UNKNOWN_VIFE, function_word, modifier_word, quantity_word, unit_word},
};
use crate::out::{LOWER_HEX, Out, needs_quotes};

/// What a value column holds.
#[derive(Clone, Copy)]
pub(super) enum Subject<'r> {
    Record(&'r Record<'r>),
    /// The bytes after this DIF.
    ManufacturerData(u8),
}

/// The fields of a heading, in the order of their [`KEYS`].
#[derive(Clone, Copy)]
enum Field {
    Dif,
    Vif,
    Unit,
    Description,
    Function,
    Tariff,
    Subunit,
    Storage,
}

const fn fields_of(heading: Heading) -> &'static [Field] {
    use Field::*;
    match heading {
        Heading::Six => &[Description, Unit, Function, Tariff, Subunit, Storage],
        Heading::Eight | Heading::Keyed => &[Dif, Vif, Unit, Description, Function, Tariff, Subunit, Storage],
    }
}

pub(super) fn write_heading(subject: Subject<'_>, report: &Report<'_>, out: &mut Out<'_>) {
    let heading = report.template.heading;
    let (record, known) = match subject {
        Subject::Record(record) => (Some(record), Some(Known::of(record))),
        Subject::ManufacturerData(_) => (None, None),
    };
    let unit = unit_word(known.as_ref().map_or(Unit::NONE, |known| known.unit));
    let is_quoted = record.and_then(Record::unit_text).is_some_and(needs_quotes);
    if is_quoted {
        out.byte(b'"');
    }
    for (place, field) in fields_of(heading).iter().enumerate() {
        if heading == Heading::Keyed && matches!(field, Field::Unit) && unit.is_empty() {
            continue;
        }
        if place > 0 {
            out.byte(b',');
        }
        if heading == Heading::Keyed {
            out.put(KEYS.get(*field as usize).copied().unwrap_or_default());
        }
        match (field, subject) {
            (Field::Dif, Subject::Record(record)) => out.hex_bytes(record.dif(), LOWER_HEX),
            (Field::Dif, Subject::ManufacturerData(dif)) => out.hex(dif, LOWER_HEX),
            (Field::Vif, Subject::Record(record)) => record.vif().for_each(|byte| out.hex(byte, LOWER_HEX)),
            (Field::Vif, _) => {}
            (Field::Unit, _) => report.write_word(unit, out),
            (Field::Description, Subject::Record(record)) => {
                write_description(record, known.as_ref().and_then(|known| known.word), report, out);
            }
            (Field::Description, _) => {
                report.write_word(quantity_word(Quantity::ManufacturerSpecific).unwrap_or_default(), out);
            }
            (Field::Function, _) => {
                report
                    .write_word(function_word(record.map_or(Function::Instantaneous, Record::function)), out);
            }
            (Field::Tariff, _) => out.number(record.map_or(0, Record::tariff).into()),
            (Field::Subunit, _) => out.number(record.map_or(0, Record::subunit).into()),
            (Field::Storage, _) => out.number(record.map_or(0, Record::storage)),
        }
    }
    if is_quoted {
        out.byte(b'"');
    }
}

fn write_description(record: &Record<'_>, word: Option<&[u8]>, report: &Report<'_>, out: &mut Out<'_>) {
    match (record.unit_text(), word) {
        (Some(text), _) if report.template.heading == Heading::Six => out.leading_text(text),
        (Some(text), _) => out.text(text),
        (None, Some(word)) => report.write_word(word, out),
        (None, None) => write_unknown_code(record, out),
    }
    let mut has_modifiers = false;
    for modifier in record.modifiers() {
        has_modifiers = true;
        if !is_multiplier(modifier) {
            out.byte(b' ');
            write_modifier(modifier, report, out);
        }
    }
    if has_modifiers || record.vif().next().is_some_and(|vif| vif >= 0x80) {
        if record.quantity() == Quantity::ManufacturerSpecific {
            write_code(0xFF, out);
        }
        record.manufacturer_vifes().iter().for_each(|byte| write_code(*byte, out));
    }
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

/// A digest of all that the headings of a row say, which tells whether a header line still holds
/// without keeping it. It leaves out what they do not say, such as a number's size and scale.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Fingerprint(u64);

impl Fingerprint {
    pub(super) fn add(&mut self, subject: Subject<'_>, heading: Heading) {
        match subject {
            Subject::ManufacturerData(dif) => self.mix(if heading == Heading::Six { 0 } else { dif.into() }),
            Subject::Record(record) if heading == Heading::Six || record.dif().is_empty() => {
                self.add_words(record)
            }
            Subject::Record(record) => {
                record.dif().iter().for_each(|byte| self.mix((*byte).into()));
                record.vif().for_each(|byte| self.mix(byte.into()));
            }
        }
        if let Subject::Record(record) = subject
            && let Some(text) = record.unit_text()
        {
            text.chars().for_each(|character| self.mix(character.into()));
        }
        // No field has this value, so it marks the end of a heading.
        self.mix(u64::MAX);
    }

    fn add_words(&mut self, record: &Record<'_>) {
        let known = Known::of(record);
        self.mix(record.storage() << 16 | (record.quantity() as u64) << 8 | record.function() as u64);
        self.mix(u64::from(record.tariff()) << 16 | u64::from(record.subunit()));
        core::hash::Hash::hash(&known.unit, self);
        if record.vif().next().is_none_or(|vif| vif < 0x80) && known.word.is_some() {
            return;
        }
        if known.word.is_none() {
            record.quantity_code().for_each(|byte| self.mix((byte & 0x7F).into()));
        }
        for modifier in record.modifiers().filter(|modifier| !is_multiplier(*modifier)) {
            core::hash::Hash::hash(&modifier, self);
        }
        record.manufacturer_vifes().iter().for_each(|byte| self.mix(0x1000 | u64::from(*byte)));
    }

    #[inline]
    fn mix(&mut self, number: u64) {
        self.0 = (self.0.rotate_left(29) ^ number).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
}

/// Units and modifiers show their codes through `Hash` alone.
impl core::hash::Hasher for Fingerprint {
    fn finish(&self) -> u64 {
        self.0
    }

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.mix(bytes.iter().fold(0, |number: u64, byte| number.rotate_left(8) ^ u64::from(*byte)));
    }
}
