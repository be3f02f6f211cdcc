//! The cell that holds a value.

use mbus_app::{Decimal, Quantity, Record, Text, Unit, Value};

use super::vocabulary::quantity_word;
use crate::{
    out::{LOWER_HEX, Out, needs_quotes},
    records::{reads_as_number, without_vif},
    words::Word,
};

/// A number with a fraction has at least so many decimals.
const MIN_DECIMALS: u8 = 3;

/// What a report knows about a record's VIF.
pub(super) struct Known {
    /// `None` for a code that the vocabulary lacks. A plain-text VIF has an empty word.
    pub(super) word: Option<Word>,
    pub(super) unit: Unit,
    exponent: i8,
}

impl Known {
    #[inline]
    pub(super) fn of(record: &Record<'_>) -> Self {
        let unit = record.unit().base();
        let word = match record.quantity() {
            Quantity::PlainTextUnit => Some(Word::EMPTY),
            quantity => quantity_word(quantity).filter(|_| unit != Unit::CUBIC_FOOT),
        };
        let (unit, exponent) = if word.is_some() { (unit, record.exponent()) } else { without_vif(record) };
        Self { word, unit, exponent }
    }

    /// Whether a reader takes the column's cells for numbers.
    fn has_unit(&self) -> bool {
        !matches!(self.unit, Unit::NONE | Unit::PLAIN_TEXT)
    }
}

/// The cell stays empty for an invalid value, and for one that would be misread as a number.
pub(super) fn write_value(record: &Record<'_>, out: &mut Out<'_>) {
    let known = Known::of(record);
    let value = record.value();
    match value {
        Value::Text(text) if known.has_unit() && known.exponent != 0 && reads_as_number(text) => {}
        Value::Text(text) => write_text(text, out),
        Value::Time(time) => out.time_point(&time, Out::date_time),
        Value::Bytes(bytes) if known.has_unit() && !record.is_profile() && hex_reads_as_number(bytes) => {}
        Value::Bytes(bytes) => out.hex_bytes(bytes, LOWER_HEX),
        _ => {
            let shift = known.exponent.saturating_sub(record.exponent());
            if let Some(number) = value.to_decimal().and_then(|number| number.shifted(shift)) {
                write_number(number, out);
            }
        }
    }
}

fn hex_reads_as_number(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| matches!((byte >> 4, byte & 0xF), (..=9 | 0xE, ..=9 | 0xE)))
}

fn write_number(number: Decimal, out: &mut Out<'_>) {
    out.decimal(number);
    if number.exponent() < 0 {
        (number.exponent().unsigned_abs()..MIN_DECIMALS).for_each(|_| out.byte(b'0'));
    }
}

/// A whole cell of text, in quotes only if it needs them.
pub(super) fn write_text(text: Text<'_>, out: &mut Out<'_>) {
    let is_quoted = needs_quotes(text);
    if is_quoted {
        out.byte(b'"');
    }
    out.leading_text(text);
    if is_quoted {
        out.byte(b'"');
    }
}
