//! How the bytes of a data field make a value.
//!
//! ```text
//! binary  low byte first; two's complement unless the VIF says otherwise
//! BCD     low byte first, two digits a byte: 34 12 is 1234; F as the very top digit is a minus
//! real    IEEE 754, 32 bits
//! text    ISO 8859-1, last character first
//! ```
//!
//! The withdrawn mode 2 sends each of them the other way round.

use super::coding::Format;
use crate::{
    Decimal, Real, Text, Value,
    value::decode_time,
    vif::{Interpretation, Kind},
};

/// The data bytes of a record, or of one element of a profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) format: Format,
    pub(crate) high_byte_first: bool,
}

impl<'a> Field<'a> {
    /// The value, whether or not a modifier marks it as an error.
    #[inline]
    pub(crate) fn value(self, interpretation: Interpretation) -> Value<'a> {
        let (kind, exponent) = (interpretation.meaning.kind, interpretation.meaning.exponent);
        let value = match (self.format, kind, self.bytes.len()) {
            (Format::Text, Kind::Bytes, _) => Value::Bytes(self.bytes),
            (Format::Text, ..) => self.text(interpretation.is_proprietary()),
            (.., 0) => Value::Missing,
            (_, Kind::Bytes, _) | (Format::Binary, _, 9..) => Value::Bytes(self.bytes),
            (Format::Binary, Kind::Time, len) => time(self.bits(), len),
            (_, Kind::Time, _) => Value::Invalid,
            (Format::Binary, _, len) => integer(self.bits(), len, kind, exponent),
            (Format::Real, ..) => real(self.bits() as u32, exponent),
            (Format::Bcd | Format::NegativeBcd, ..) => {
                self.bcd(exponent).map_or(Value::Invalid, Value::Number)
            }
        };
        if interpretation.in_4096ths { divided_by_4096(value) } else { value }
    }

    /// The field as one number. Of more than eight bytes, it is the low eight.
    #[inline]
    fn bits(self) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        match *self.bytes {
            _ if self.high_byte_first => self.bytes.iter().fold(0, append),
            [a] => a.into(),
            [a, b] => u16::from_le_bytes([a, b]).into(),
            [a, b, c] => u32::from_le_bytes([a, b, c, 0]).into(),
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            [a, b, c, d, e, f, g, h] => u64::from_le_bytes([a, b, c, d, e, f, g, h]),
            _ => self.bytes.iter().rfold(0, append),
        }
    }

    /// Meters send binary data under the length bytes of text too. Where the standard does not say
    /// what a field holds, any control character gives that away, and elsewhere a zero byte does.
    fn text(self, is_proprietary: bool) -> Value<'a> {
        let mut text = self.bytes;
        // Zero bytes at either end only pad a text to the size of its field.
        while let [0, rest @ ..] | [rest @ .., 0] = text {
            text = rest;
        }
        if text.iter().any(|byte| *byte == 0 || is_proprietary && char::from(*byte).is_control()) {
            return Value::Bytes(self.bytes);
        }
        Value::Text(Text::from_wire(self.bytes, !self.high_byte_first))
    }

    /// The number in up to nine bytes of BCD, unless a digit is none.
    #[inline]
    fn bcd(self, exponent: i8) -> Option<Decimal> {
        let mut rest = self.bytes;
        let mut next_pair =
            || if self.high_byte_first { rest.split_off_first() } else { rest.split_off_last() };
        let top = *next_pair()?;
        let has_minus = top >> 4 == 0xF;
        let mut magnitude = two_digits(if has_minus { top & 0xF } else { top })?;
        while let Some(&pair) = next_pair() {
            magnitude = magnitude * 100 + two_digits(pair)?;
        }
        Some(Decimal::from_parts(has_minus || self.format == Format::NegativeBcd, magnitude, exponent))
    }
}

#[inline]
fn two_digits(pair: u8) -> Option<u64> {
    let (tens, ones) = (pair >> 4, pair & 0xF);
    (tens < 10 && ones < 10).then(|| u64::from(tens * 10 + ones))
}

/// The binary number in a field of `len` bytes, from 1 to 8.
#[inline]
fn integer(bits: u64, len: usize, kind: Kind, exponent: i8) -> Value<'static> {
    let unused_bits = (8 * len as u32).wrapping_neg() % u64::BITS;
    let at_top = (bits << unused_bits) as i64;
    let signed = at_top >> unused_bits;
    match kind {
        Kind::Signed if at_top == i64::MIN => Value::Invalid,
        Kind::Signed => Value::Number(Decimal::new(signed, exponent)),
        Kind::Unsigned | Kind::Rating if signed == -1 => Value::Invalid,
        _ => Value::Number(Decimal::from_parts(false, bits, exponent)),
    }
}

#[inline]
fn real(bits: u32, exponent: i8) -> Value<'static> {
    // Testing the bits keeps float comparisons out of firmware.
    const NAN_OR_INFINITE: u32 = 0x7F80_0000;
    match bits & NAN_OR_INFINITE {
        NAN_OR_INFINITE => Value::Invalid,
        _ => Value::Real(Real::new(f32::from_bits(bits), exponent)),
    }
}

#[inline]
fn time(bits: u64, len: usize) -> Value<'static> {
    decode_time(bits, len).map_or(Value::Invalid, Value::from)
}

#[inline]
fn divided_by_4096(value: Value<'_>) -> Value<'_> {
    match value {
        Value::Number(steps) => steps.divided_by_4096().map_or(Value::Invalid, Value::Number),
        Value::Real(steps) => Value::Real(Real::new(steps.unscaled() / 4096.0, steps.exponent())),
        other => other,
    }
}
