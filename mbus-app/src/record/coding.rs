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
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn value(self, meaning: Meaning) -> Value<'a> {
        let bits = match *self.bytes {
            _ if self.high_byte_first || self.format == Format::Text || meaning.kind() == Kind::BYTES => None,
            [a] => Some(a.into()),
            [a, b] => Some(u16::from_le_bytes([a, b]).into()),
            [a, b, c] => Some(u32::from_le_bytes([a, b, c, 0]).into()),
            [a, b, c, d] => Some(u32::from_le_bytes([a, b, c, d]).into()),
            [a, b, c, d, e, f] => Some(u64::from_le_bytes([a, b, c, d, e, f, 0, 0])),
            [a, b, c, d, e, f, g, h] => Some(u64::from_le_bytes([a, b, c, d, e, f, g, h])),
            _ => None,
        };
        match bits {
            Some(bits) => value_of_bits(bits, self.bytes.len(), self.format, meaning),
            None => unusual_value(self.bytes, self.format, self.high_byte_first, meaning),
        }
    }
}

/// Text, bytes, and numbers of other sizes or with the high byte first.
#[inline(never)]
fn unusual_value(bytes: &[u8], format: Format, high_byte_first: bool, meaning: Meaning) -> Value<'_> {
    let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    let low_bits = if high_byte_first { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
    match (format, bytes) {
        (Format::Text, _) if meaning.kind() != Kind::BYTES => {
            Value::Text(Text::from_wire(bytes, !high_byte_first))
        }
        (Format::Binary | Format::Bcd | Format::NegativeBcd, []) => Value::Missing,
        _ if meaning.kind() == Kind::BYTES => Value::Bytes(bytes),
        _ if bytes.len() <= 8 => value_of_bits(low_bits, bytes.len(), format, meaning),
        (Format::Bcd | Format::NegativeBcd, [first, .., last]) if meaning.kind() != Kind::TIME => {
            let (has_minus, top) = without_minus(u64::from(*if high_byte_first { first } else { last }), 1);
            let magnitude = from_bcd(top).zip(from_bcd(low_bits)).map(|(top, low)| top * 10u64.pow(16) + low);
            bcd_value(magnitude, has_minus, format, meaning)
        }
        (Format::Binary, _) => Value::Bytes(bytes),
        _ => Value::Invalid,
    }
}

/// The value of a field of `len` bytes, from 1 to 8.
#[cfg_attr(not(target_os = "none"), inline(always))]
fn value_of_bits(bits: u64, len: usize, format: Format, meaning: Meaning) -> Value<'static> {
    // Testing the bits keeps float routines out of firmware.
    const NAN_OR_INFINITE: u64 = 0x7F80_0000;
    let unused = (8 * len as u32).wrapping_neg() % 64;
    let at_top = (bits << unused) as i64;
    match (format, meaning.kind()) {
        (Format::Binary, Kind::SIGNED) if at_top == i64::MIN => Value::Invalid,
        (Format::Binary, Kind::SIGNED) => Value::Number(Decimal::new(at_top >> unused, meaning.exponent())),
        (Format::Binary, Kind::TIME) => time_value(bits, len),
        (Format::Binary, Kind::UNSIGNED) if at_top >> unused == -1 => Value::Invalid,
        (Format::Binary, _) => Value::Number(Decimal::from_parts(false, bits, meaning.exponent())),
        (_, Kind::TIME) => Value::Invalid,
        (Format::Real, _) if bits & NAN_OR_INFINITE == NAN_OR_INFINITE => Value::Invalid,
        (Format::Real, _) => Value::Real(Real::new(f32::from_bits(bits as u32), meaning.exponent())),
        _ => {
            let (has_minus, digits) = without_minus(bits, len);
            bcd_value(from_bcd(digits), has_minus, format, meaning)
        }
    }
}

#[inline(never)]
fn time_value(bits: u64, len: usize) -> Value<'static> {
    decode_time(bits, len).map_or(Value::Invalid, Value::from)
}

/// In BCD, `F` as the very top digit is a minus sign.
#[inline]
fn without_minus(bits: u64, len: usize) -> (bool, u64) {
    let minus = 0xF << ((8 * len as u32).wrapping_sub(4) % 64);
    if bits >= minus { (true, bits - minus) } else { (false, bits) }
}

#[inline]
fn bcd_value(magnitude: Option<u64>, has_minus: bool, format: Format, meaning: Meaning) -> Value<'static> {
    let is_negative = has_minus || format == Format::NegativeBcd;
    magnitude.map_or(Value::Invalid, |magnitude| {
        Value::Number(Decimal::from_parts(is_negative, magnitude, meaning.exponent()))
    })
}

/// Sixteen digits at once: joins neighbouring digits, then pairs, then fours, then eights.
#[inline]
fn from_bcd(digits: u64) -> Option<u64> {
    // A digit above 9 has its top bit set and one of the two below that.
    if digits & (digits << 1 | digits << 2) & 0x8888_8888_8888_8888 != 0 {
        return None;
    }
    let pairs = digits - (digits >> 4 & 0x0F0F_0F0F_0F0F_0F0F) * (0x10 - 10);
    let fours = pairs - (pairs >> 8 & 0x00FF_00FF_00FF_00FF) * (0x100 - 100);
    let eights = fours - (fours >> 16 & 0x0000_FFFF_0000_FFFF) * (0x1_0000 - 10_000);
    Some(eights - (eights >> 32) * (0x1_0000_0000 - 100_000_000))
}
