//! Bytes as pairs of hex digits, for IDs, keys, reports and logs. It needs no `core::fmt`.
//!
//! ```
//! use mbus_frame::hex_digits;
//!
//! assert_eq!(hex_digits::decode(*b"2F"), Some(0x2F));
//! assert_eq!(hex_digits::lower(0x2F), *b"2f");
//! ```

/// The value of a hex digit in either case.
#[inline]
pub const fn digit_value(digit: u8) -> Option<u8> {
    match digit {
        b'0'..=b'9' => Some(digit - b'0'),
        b'a'..=b'f' => Some(digit - b'a' + 10),
        b'A'..=b'F' => Some(digit - b'A' + 10),
        _ => None,
    }
}

/// The byte that two hex digits in either case spell.
#[inline]
pub const fn decode([high, low]: [u8; 2]) -> Option<u8> {
    match (digit_value(high), digit_value(low)) {
        (Some(high), Some(low)) => Some(high << 4 | low),
        _ => None,
    }
}

/// The two digits of a byte in lower case.
#[inline]
pub const fn lower(byte: u8) -> [u8; 2] {
    [digit(byte >> 4, b'a'), digit(byte & 0xF, b'a')]
}

/// The two digits of a byte in upper case.
#[inline]
pub const fn upper(byte: u8) -> [u8; 2] {
    [digit(byte >> 4, b'A'), digit(byte & 0xF, b'A')]
}

#[inline]
const fn digit(value: u8, ten: u8) -> u8 {
    if value < 10 { b'0' + value } else { ten + (value - 10) }
}
