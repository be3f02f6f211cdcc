//! The fields that every format has for a value: its description, unit, scale and number.
//!
//! A report gives the number as the meter sent it, beside the power of ten that brings it into the unit:
//!
//! ```text
//! "12565";1e-3;"m^3";"Volume"
//! ```
//!
//! A record gets the words that a device has for it, and loses what these cannot say. A reading from
//! another report must not change on the way, so what has no word is spelled out.

use mbus_app::{Modifier, Quantity, Text, Unit, Value};

use super::vocabulary::{
    KILOWATT_HOUR, NO_UNIT, RESERVED_WORD, SUFFIXES, UTC, VOLUME_FLOW_EXT, quantity_word, unit_word,
    unitless_word,
};
use crate::{
    data_point::{DataPoint, Source, SpelledUnit, reads_as_number},
    out::{Out, Separator, starts_formula},
};

/// What a format shows of a value, as far as that bears on its words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shows {
    /// CSV: the words alone, with energy in Wh.
    Words,
    /// XML and JSON: the DIF and the VIF too, with energy in kWh.
    Codes,
    /// Their later versions: the storage number, tariff, subunit and function too.
    Register,
}

pub(super) struct Fields<'p> {
    point: &'p DataPoint<'p>,
    /// A meter's or another report's own words, which stand in the place of `word`.
    own_words: Option<Text<'p>>,
    word: &'static str,
    /// The format would let a reading with modifiers pass for the plain quantity.
    names_vifes: bool,
    pub(super) unit: UnitName<'p>,
    /// The power of ten that brings the [raw value](raw_value) into `unit`.
    pub(super) exponent: i8,
}

#[derive(Clone, Copy)]
pub(super) enum UnitName<'p> {
    Word(&'static [u8]),
    Spelled(SpelledUnit<'p>),
}

impl<'p> Fields<'p> {
    pub(super) fn of(point: &'p DataPoint<'p>, shows: Shows) -> Self {
        // Where a reader gets the codes, it needs no more words for a reading than for a record.
        let is_like_record = point.notes().is_none() || shows != Shows::Words && point.is_told_by_codes();
        let word = point.quantity.and_then(quantity_word);
        let (unit, exponent) = match &point.source {
            Source::Record(record) if word.is_none() => record.scale_of_modifiers(),
            _ if word.is_none() && is_like_record => {
                (point.codes().map_or(point.unit(), |codes| codes.scale_of_modifiers().0), point.exponent)
            }
            _ => (point.unit(), point.exponent),
        };
        let (unit, unit_exponent) = match unit {
            _ if point.is_profile() => (UnitName::Word(NO_UNIT), 0),
            _ if is_date(point) => (UnitName::Word(UTC), exponent),
            Unit::NONE if changes_unit(point) => (UnitName::Word(NO_UNIT), 0),
            Unit::NONE => (UnitName::Word(point.quantity.map_or(NO_UNIT, unitless_word)), 0),
            Unit::WATT_HOUR if shows != Shows::Words => (UnitName::Word(KILOWATT_HOUR.0), KILOWATT_HOUR.1),
            _ => match unit_word(unit) {
                Some((word, exponent)) => (UnitName::Word(word.as_bytes()), exponent),
                None if is_like_record || point.plain_text().is_some() => (UnitName::Word(NO_UNIT), 0),
                None => (UnitName::Spelled(point.spell(unit)), 0),
            },
        };

        let own_words = point.plain_text().filter(|text| *text != "").or_else(|| point.foreign_description());
        let library_name = point.notes().and_then(|notes| notes.quantity_name).filter(|_| !is_like_record);
        let word = if is_flow_per_minute_or_second(point) { Some(VOLUME_FLOW_EXT) } else { word };
        Self {
            point,
            own_words,
            word: word.or(library_name).unwrap_or(RESERVED_WORD),
            names_vifes: shows != Shows::Words && point.quantity.is_some() && point.codes().is_none(),
            unit,
            exponent: exponent.saturating_sub(unit_exponent),
        }
    }

    /// `Operating time (Data error)`, or for a reading whose codes are not known `Volume (VIFE 3C)`.
    pub(super) fn write_description(&self, out: &mut Out<'_>) {
        match self.own_words {
            Some(text) => out.leading_text(text),
            None => out.ascii(self.word),
        }
        for modifier in &self.point.modifiers {
            match SUFFIXES.iter().find(|(own, _)| own == modifier) {
                Some((_, suffix)) if self.is_in_foreign_description(suffix) => {}
                Some((_, suffix)) => out.ascii(suffix),
                None if self.names_vifes && !modifier.is_neutral() => {
                    out.ascii(if modifier.is_extended() { " (VIFE FC " } else { " (VIFE " });
                    out.upper_hex(&[modifier.code()]);
                    out.byte(b')');
                }
                None => {}
            }
        }
    }

    fn is_in_foreign_description(&self, suffix: &str) -> bool {
        let Some(description) = self.point.foreign_description() else { return false };
        let mut rest = description.chars();
        while !rest.clone().take(suffix.len()).eq(suffix.chars()) {
            if rest.next().is_none() {
                return false;
            }
        }
        true
    }
}

impl UnitName<'_> {
    pub(super) const fn is_empty(self) -> bool {
        matches!(self, Self::Word([]))
    }

    /// A CSV cell that starts like a formula needs a `'` in front.
    pub(super) fn starts_formula(self) -> bool {
        matches!(self, Self::Spelled(SpelledUnit { text: Some(text), .. }) if starts_formula(text))
    }

    pub(super) fn write(self, out: &mut Out<'_>) {
        match self {
            Self::Word(word) => out.bytes(word),
            Self::Spelled(unit) => unit.each_char(&mut |character| out.character(character)),
        }
    }
}

/// The VIFs from `40` to `4F` have a description of their own.
fn is_flow_per_minute_or_second(point: &DataPoint<'_>) -> bool {
    point.quantity == Some(Quantity::VolumeFlow)
        && match point.vif().first() {
            Some(vif) => vif & 0x70 == 0x40,
            None => {
                matches!(point.unit(), Unit::CUBIC_METRE_PER_MINUTE | Unit::CUBIC_METRE_PER_SECOND)
                    || point
                        .notes()
                        .and_then(|notes| notes.description)
                        .is_some_and(|own| own == VOLUME_FLOW_EXT)
            }
        }
}

fn changes_unit(point: &DataPoint<'_>) -> bool {
    point.modifiers.iter().any(|modifier| modifier.apply_to(Unit::WATT) != Unit::WATT)
}

/// Whether it is a date that its quantity's word does not announce.
pub(super) fn is_date(point: &DataPoint<'_>) -> bool {
    if point.modifiers.is_empty() && point.notes().is_none() {
        return false;
    }
    // Later VIFEs can keep or undo a date in many ways, and a value settles it.
    match point.value() {
        Value::Time(time) if time.has_date() && (changes_unit(point) || point.notes().is_some()) => true,
        Value::Number(_) | Value::Real(_) => false,
        _ => point
            .modifiers
            .iter()
            .rfind(|modifier| modifier.replaces_unit())
            .is_some_and(|last| last.gives_date()),
    }
}

/// The value in steps of ten to `exponent`, with a real as a decimal. `None` is an empty field.
pub(super) fn raw_value<'p>(point: &DataPoint<'p>, exponent: i8) -> Option<Value<'p>> {
    // Only one error has a suffix. A value with any other would pass for a reading.
    if point.has_error() && !point.modifiers.contains(&Modifier::DATA_ERROR) {
        return None;
    }
    match point.value() {
        Value::Text(text) if text == "" => None,
        Value::Bytes([]) => None,
        value @ (Value::Text(_) | Value::Time(_) | Value::Bytes(_)) => Some(value),
        value => Some(Value::Number(value.to_decimal()?.shifted(exponent.checked_neg()?)?.normalized())),
    }
}

/// A raw value times ten to `exponent`. Text cannot be scaled, so it must not look like a number.
pub(super) fn scaled(value: Value<'_>, exponent: i8) -> Option<Value<'_>> {
    match value {
        Value::Number(number) => Some(Value::Number(number.shifted(exponent)?.normalized())),
        Value::Text(text) if exponent != 0 && reads_as_number(text) => None,
        value => Some(value),
    }
}

pub(super) fn write_value(value: Value<'_>, out: &mut Out<'_>) {
    match value {
        Value::Number(number) => out.decimal(number),
        Value::Text(text) => out.leading_text(text),
        Value::Time(time) => out.time_point(time, Out::unix_time),
        Value::Bytes(bytes) => write_bytes(&[bytes], out),
        _ => {}
    }
}

/// The bytes of all parts in a row: `8C 80 40`.
pub(super) fn write_bytes(parts: &[&[u8]], out: &mut Out<'_>) {
    let mut separator = Separator::new(b' ');
    for part in parts {
        for byte in *part {
            separator.write(out);
            out.upper_hex(&[*byte]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_word_for_a_quantity_needs_an_escape() {
        for quantity in Quantity::ALL {
            for word in [quantity.name(), quantity_word(*quantity).unwrap_or(RESERVED_WORD)] {
                assert!(word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b" -./()".contains(&byte)));
                assert!(!starts_formula(word.into()), "{word}");
            }
        }
    }
}
