//! The fields of a value that every format has.

use mbus_app::{Decimal, Modifier, Quantity, Record, Unit, Value};

use super::vocabulary::{
    KILOWATT_HOUR, NO_UNIT, RESERVED, SUFFIXES, UTC, VOLUME_FLOW_EXT, quantity_word, unit_word, unitless_word,
};
use crate::{
    out::{Out, UPPER_HEX},
    records::{lacks_vifes, reads_as_number, without_vif},
    words::{Word, gives_date},
};

/// The words for a record, and the power of ten that brings its raw value into the unit.
pub(super) struct Words {
    quantity: Word,
    pub(super) unit: Word,
    pub(super) exponent: i8,
}

impl Words {
    #[inline]
    pub(super) fn of(record: &Record<'_>, in_kilowatt_hours: bool) -> Self {
        let (quantity, (unit, exponent)) = match quantity_word(record.quantity()) {
            Some(word) => (word, (record.unit(), record.exponent())),
            None => (Word(RESERVED), without_vif(record)),
        };
        let is_ext = record.quantity() == Quantity::VolumeFlow
            && record.vif().next().is_some_and(|vif| vif & 0x70 == 0x40);
        let (changes_unit, is_date) =
            if lacks_vifes(record) { (false, false) } else { effects_of_vifes(record) };
        let (unit, unit_exponent) = match unit {
            _ if record.is_profile() => (Word(NO_UNIT), 0),
            _ if is_date => (Word(UTC), exponent),
            Unit::NONE if changes_unit => (Word(NO_UNIT), 0),
            Unit::NONE => (Word(unitless_word(record.quantity())), 0),
            Unit::WATT_HOUR if in_kilowatt_hours => (Word(KILOWATT_HOUR.0), KILOWATT_HOUR.1),
            unit => unit_word(unit).unwrap_or((Word(NO_UNIT), 0)),
        };
        let quantity = if is_ext { Word(VOLUME_FLOW_EXT.as_bytes()) } else { quantity };
        Self { quantity, unit, exponent: exponent.saturating_sub(unit_exponent) }
    }

    #[inline(never)]
    pub(super) fn write_description(&self, record: &Record<'_>, out: &mut Out<'_>) {
        match record.unit_text().filter(|text| text.chars().next().is_some()) {
            Some(text) => out.leading_text(text),
            None => out.ascii_word(self.quantity),
        }
        if !lacks_vifes(record) {
            write_suffixes(record, out);
        }
    }
}

/// Whether they change the unit, and whether they make the value a date.
#[inline(never)]
fn effects_of_vifes(record: &Record<'_>) -> (bool, bool) {
    let (mut changes_unit, mut is_date) = (false, false);
    for modifier in record.modifiers() {
        changes_unit |= modifier.apply_to(Unit::WATT) != Unit::WATT;
        is_date = if modifier.replaces_unit() { gives_date(modifier) } else { is_date };
    }
    // Later VIFEs can keep or undo a date in many ways, and a value settles it.
    match record.unscaled_value() {
        Value::Time(time) if changes_unit && time.has_date() => (true, true),
        Value::Number(_) | Value::Real(_) => (changes_unit, false),
        _ => (changes_unit, is_date),
    }
}

#[inline(never)]
fn write_suffixes(record: &Record<'_>, out: &mut Out<'_>) {
    for modifier in record.modifiers() {
        if let Some((_, suffix)) = SUFFIXES.iter().find(|(own, _)| *own == modifier) {
            out.put(suffix.as_bytes());
        }
    }
}

/// The value as the meter sent it, with a real as a decimal. `None` is an empty field.
#[inline(never)]
pub(super) fn value_of<'a>(record: &Record<'a>) -> Option<Value<'a>> {
    match record.unscaled_value() {
        _ if is_left_out(record) => None,
        value @ (Value::Text(_) | Value::Time(_) | Value::Bytes(_)) => Some(value),
        value => value.to_decimal().map(Value::Number),
    }
}

/// The same if it is a number.
#[inline]
pub(super) fn number_of(record: &Record<'_>) -> Option<Decimal> {
    if is_left_out(record) { None } else { record.unscaled_value().to_decimal() }
}

#[inline]
fn is_left_out(record: &Record<'_>) -> bool {
    record.data().is_empty() || !lacks_vifes(record) && has_unnamed_error(record)
}

/// Only one error has a suffix. A value with any other would pass for a reading.
#[inline(never)]
fn has_unnamed_error(record: &Record<'_>) -> bool {
    let (mut has_error, mut says_so) = (false, false);
    for modifier in record.modifiers() {
        has_error |= modifier.is_error();
        says_so |= modifier == Modifier::DATA_ERROR;
    }
    has_error && !says_so
}

/// The value times ten to `exponent`. Text cannot be scaled, so it must not look like a number.
pub(super) fn scaled(value: Value<'_>, exponent: i8) -> Option<Value<'_>> {
    match value {
        Value::Number(number) => Some(Value::Number(number.shifted(exponent)?.normalized())),
        Value::Text(text) if exponent != 0 && reads_as_number(text) => None,
        value => Some(value),
    }
}

pub(super) fn write_value(value: &Value<'_>, out: &mut Out<'_>) {
    match value {
        Value::Number(number) => out.decimal(*number),
        Value::Text(text) => out.leading_text(*text),
        Value::Time(time) => out.time_point(time, Out::unix_time),
        Value::Bytes(bytes) => write_bytes(bytes, out),
        _ => {}
    }
}

/// `8C 80 40`
#[inline]
pub(super) fn write_bytes(bytes: &[u8], out: &mut Out<'_>) {
    for (place, byte) in bytes.iter().enumerate() {
        if place > 0 {
            out.byte(b' ');
        }
        out.hex(*byte, UPPER_HEX);
    }
}
