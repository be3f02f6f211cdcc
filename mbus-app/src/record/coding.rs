//! How the bytes of a data field make a value.

use crate::{
    Decimal, Real, Text, Value,
    value::decode_time,
    vif::{Kind, Meaning},
};

/// The data field of a DIF: the size and number format of a value.
///
/// A date takes `Int16`, a time of day `Int24`, a date with minutes `Int32` and one with seconds `Int48`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Coding {
    /// No data.
    NoData = 0x0,
    /// A binary number of 1 byte.
    Int8 = 0x1,
    /// A binary number of 2 bytes.
    Int16 = 0x2,
    /// A binary number of 3 bytes.
    Int24 = 0x3,
    /// A binary number of 4 bytes.
    Int32 = 0x4,
    /// A 32-bit real.
    Real32 = 0x5,
    /// A binary number of 6 bytes.
    Int48 = 0x6,
    /// A binary number of 8 bytes.
    Int64 = 0x7,
    /// No data: a master selects the record for readout.
    Selection = 0x8,
    /// 2 decimal digits.
    Bcd2 = 0x9,
    /// 4 decimal digits.
    Bcd4 = 0xA,
    /// 6 decimal digits.
    Bcd6 = 0xB,
    /// 8 decimal digits.
    Bcd8 = 0xC,
    /// A length byte, then text or bytes.
    Variable = 0xD,
    /// 12 decimal digits.
    Bcd12 = 0xE,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Binary,
    Real,
    Bcd,
    NegativeBcd,
    Text,
}

/// The format and size that a DIF's data field gives. Not for [`Coding::Variable`].
#[inline]
pub(crate) fn fixed_field(dif: u8) -> (Format, usize) {
    use Format::{Bcd, Binary, Real};
    #[rustfmt::skip]
    static FIELDS: [(Format, u8); 16] = [
        (Binary, 0), (Binary, 1), (Binary, 2), (Binary, 3), (Binary, 4), (Real, 4), (Binary, 6), (Binary, 8),
        (Binary, 0), (Bcd, 1), (Bcd, 2), (Bcd, 3), (Bcd, 4), (Binary, 0), (Bcd, 6), (Binary, 0),
    ];
    let (format, len) = FIELDS.get(usize::from(dif & 0xF)).copied().unwrap_or((Binary, 0));
    (format, len.into())
}

pub(crate) const MAX_TEXT_LVAR: u8 = 0xBF;

/// The format and size that a length byte (LVAR) gives, unless it is reserved.
pub(crate) fn variable_field(lvar: u8) -> Option<(Format, usize)> {
    let (format, len) = match lvar {
        ..=MAX_TEXT_LVAR => (Format::Text, lvar),
        0xC0..=0xC9 => (Format::Bcd, lvar - 0xC0),
        0xD0..=0xD9 => (Format::NegativeBcd, lvar - 0xD0),
        0xE0..=0xEF => (Format::Binary, lvar - 0xE0),
        0xF0..=0xF4 => (Format::Binary, 16 + 4 * (lvar - 0xF0)),
        0xF5 => (Format::Binary, 48),
        0xF6 => (Format::Binary, 64),
        _ => return None,
    };
    Some((format, len.into()))
}

/// The data bytes of a record, or of one element of a profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) format: Format,
    pub(crate) high_byte_first: bool,
}

impl<'a> Field<'a> {
    #[inline]
    pub(crate) fn value(self, Meaning { kind, exponent, .. }: Meaning) -> Value<'a> {
        let len = self.bytes.len();
        match (self.format, kind) {
            (Format::Text, Kind::Bytes) => Value::Bytes(self.bytes),
            (Format::Text, _) => Value::Text(Text::from_wire(self.bytes, !self.high_byte_first)),
            _ if len == 0 => Value::Missing,
            (_, Kind::Bytes) => Value::Bytes(self.bytes),
            (Format::Binary, _) if len > 8 => Value::Bytes(self.bytes),
            (Format::Binary, Kind::Time) => decode_time(self.bits(), len).map_or(Value::Invalid, Value::from),
            (_, Kind::Time) => Value::Invalid,
            (Format::Binary, _) => self.integer(kind, exponent),
            (Format::Real, _) => self.real(exponent),
            (Format::Bcd | Format::NegativeBcd, _) => self.bcd(exponent),
        }
    }

    /// Up to eight bytes as one number.
    #[inline]
    fn bits(self) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        match *self.bytes {
            _ if self.high_byte_first => self.bytes.iter().fold(0, append),
            [a, b] => u16::from_le_bytes([a, b]).into(),
            [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
            _ => self.bytes.iter().rfold(0, append),
        }
    }

    #[inline]
    fn integer(self, kind: Kind, exponent: i8) -> Value<'a> {
        let bits = self.bits();
        let unused = (64 - 8 * self.bytes.len() as u32) % 64;
        let at_top = (bits << unused) as i64;
        match kind {
            Kind::Signed if at_top == i64::MIN => Value::Invalid,
            Kind::Signed => Value::Number(Decimal::new(at_top >> unused, exponent)),
            Kind::Unsigned if at_top >> unused == -1 => Value::Invalid,
            _ => Value::Number(Decimal::from_parts(false, bits, exponent)),
        }
    }

    #[inline]
    fn real(self, exponent: i8) -> Value<'a> {
        // Testing the bits keeps float routines out of firmware.
        const NAN_OR_INFINITE: u32 = 0x7F80_0000;
        match self.bits() as u32 {
            bits if bits & NAN_OR_INFINITE == NAN_OR_INFINITE => Value::Invalid,
            bits => Value::Real(Real::new(f32::from_bits(bits), exponent)),
        }
    }

    #[inline]
    fn bcd(self, exponent: i8) -> Value<'a> {
        let mut rest = self.bytes;
        let mut highest =
            || if self.high_byte_first { rest.split_off_first() } else { rest.split_off_last() }.copied();
        let top = highest().unwrap_or(0);
        let has_minus = top >> 4 == 0xF;
        let mut next = Some(if has_minus { top & 0xF } else { top });
        let mut magnitude = 0u64;
        while let Some(pair) = next {
            if pair >> 4 > 9 || pair & 0xF > 9 {
                return Value::Invalid;
            }
            // At most 18 digits, so this cannot wrap.
            magnitude = magnitude.wrapping_mul(100).wrapping_add((10 * (pair >> 4) + (pair & 0xF)).into());
            next = highest();
        }
        Value::Number(Decimal::from_parts(
            has_minus || self.format == Format::NegativeBcd,
            magnitude,
            exponent,
        ))
    }
}
