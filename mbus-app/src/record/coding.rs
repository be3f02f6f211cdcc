//! The size and the format of a record's data, as its DIF or its length byte (LVAR) give them.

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

/// How the bytes of a field are read, whatever their number.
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
    /// By the data field, from 0 to F.
    #[rustfmt::skip]
    static FIELDS: [(Format, u8); 16] = [
        (Binary, 0), (Binary, 1), (Binary, 2), (Binary, 3), (Binary, 4), (Real, 4), (Binary, 6), (Binary, 8),
        (Binary, 0), (Bcd, 1), (Bcd, 2), (Bcd, 3), (Bcd, 4), (Binary, 0), (Bcd, 6), (Binary, 0),
    ];
    #[expect(clippy::indexing_slicing, reason = "four bits name one of sixteen rows")]
    let (format, len) = FIELDS[usize::from(dif & 0xF)];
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
