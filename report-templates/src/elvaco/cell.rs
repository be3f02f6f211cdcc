//! The cells of a row: a value in the unit of its column, and text.

use mbus_app::{Decimal, Modifier, Text, Unit, Value};

use super::vocabulary::quantity_word;
use crate::{
    data_point::{DataPoint, Source, reads_as_number},
    out::Out,
    words::Word,
};

/// A number with a fraction has at least so many decimals.
const MIN_DECIMALS: u8 = 3;

/// What a column's heading and its cells agree on.
pub(super) struct Scale {
    /// The quantity's word, unless the vocabulary lacks the quantity or the record's VIF.
    pub(super) word: Option<Word>,
    pub(super) unit: Unit,
    /// The power of ten by which the meter's raw number is multiplied.
    exponent: i8,
}

impl Scale {
    /// As in a gateway, a record whose VIF has no word gets neither its unit nor its power of ten.
    /// A reading is scaled already, and always keeps its unit.
    pub(super) fn of(point: &DataPoint<'_>) -> Self {
        let word = point.quantity.and_then(quantity_word);
        let unit = point.unit();
        match &point.source {
            Source::Record(record)
                if word.is_none() && point.plain_text().is_none() || has_us_vif(point, unit) =>
            {
                let (unit, exponent) = record.scale_of_modifiers();
                Self { word: None, unit, exponent }
            }
            _ => Self { word, unit, exponent: point.exponent },
        }
    }

    /// Whether a reader takes the column's cells for numbers.
    fn has_unit(&self) -> bool {
        !matches!(self.unit.base(), Unit::NONE | Unit::PLAIN_TEXT)
    }
}

/// The vocabulary lacks the withdrawn VIFs for cubic feet and US gallons.
fn has_us_vif(point: &DataPoint<'_>, unit: Unit) -> bool {
    match unit.base() {
        Unit::CUBIC_FOOT | Unit::US_GALLON_PER_MINUTE | Unit::US_GALLON_PER_HOUR => true,
        Unit::US_GALLON => !point.modifiers.contains(&Modifier::NON_METRIC),
        _ => false,
    }
}

/// The cell stays empty for an invalid value, and for one that would be misread as a number.
pub(super) fn write_value(point: &DataPoint<'_>, out: &mut Out<'_>) {
    let scale = Scale::of(point);
    match point.value() {
        _ if point.has_error() => {}
        Value::Text(text) if scale.has_unit() && scale.exponent != 0 && reads_as_number(text) => {}
        Value::Text(text) => write_text(text, out),
        Value::Time(time) => out.time_point(time, Out::date_time),
        Value::Bytes(bytes) if scale.has_unit() && !point.is_profile() && hex_reads_as_number(bytes) => {}
        Value::Bytes(bytes) => out.lower_hex(bytes),
        value => {
            let shift = scale.exponent.saturating_sub(point.exponent);
            if let Some(number) = value.to_decimal().and_then(|number| number.shifted(shift)) {
                write_number(number, out);
            }
        }
    }
}

/// Whether all hex digits are decimal ones, or the `e` of an exponent.
fn hex_reads_as_number(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!((byte >> 4, byte & 0xF), (..=9 | 0xE, ..=9 | 0xE)))
}

fn write_number(number: Decimal, out: &mut Out<'_>) {
    out.decimal(number);
    if number.exponent() < 0 {
        for _ in number.exponent().unsigned_abs()..MIN_DECIMALS {
            out.byte(b'0');
        }
    }
}

/// A whole cell of text, in quotes only if it needs them.
pub(super) fn write_text(text: Text<'_>, out: &mut Out<'_>) {
    let quote = if needs_quotes(text) { "\"" } else { "" };
    out.ascii(quote);
    out.leading_text(text);
    out.ascii(quote);
}

pub(super) fn needs_quotes(text: Text<'_>) -> bool {
    text.chars().any(|character| matches!(character, ';' | '"' | '\r' | '\n'))
}
