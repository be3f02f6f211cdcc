//! Decimal numbers to and from text, without floating point.

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;

use super::Decimal;

/// A sign, 20 digits and the zeros of the largest exponent.
const MAX_TEXT_LEN: usize = 1 + 20 + 128;

impl Decimal {
    /// Hands the number's text to `write`, in one or more pieces, without `core::fmt`.
    ///
    /// The text has no exponent, and as many decimals after `separator` as the resolution asks for.
    #[inline]
    pub fn write_ascii<E>(
        self,
        separator: u8,
        mut write: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        // Filled from its end. The zeros of the exponent, on either side, are already there.
        let mut text = [b'0'; MAX_TEXT_LEN];
        let (decimals, zeros) = match (self.exponent, self.magnitude) {
            (..0, _) => (usize::from(self.exponent.unsigned_abs()), 0),
            (_, 0) => (0, 0),
            (exponent, _) => (0, exponent as usize),
        };
        let point = if decimals > 0 { MAX_TEXT_LEN - 1 - decimals } else { MAX_TEXT_LEN };
        let (mut start, mut left) = (MAX_TEXT_LEN - zeros, self.magnitude);
        let mut put = |place: usize, byte| text.get_mut(place).into_iter().for_each(|slot| *slot = byte);
        put(point, separator);
        while left > 0 {
            start -= if start - 1 == point { 2 } else { 1 };
            let (tens, ones) = split_last_digit(left);
            put(start, b'0' + ones);
            left = tens;
        }
        start = start.min(point - 1) - usize::from(self.negative);
        if self.negative {
            put(start, b'-');
        }
        write(text.get(start..).unwrap_or_default())
    }

    /// Reads an optional sign, digits with an optional `separator`, and an optional exponent such
    /// as `e-3`. More digits than 64 bits hold are an error, unless they are trailing zeros.
    pub fn from_ascii(text: &[u8], separator: u8) -> Result<Self, ParseError> {
        parse(text, separator)
            .ok_or(ParseError::expected("a decimal number of at most 19 significant digits"))
    }
}

/// A 32-bit machine divides 16 bits at a time, because its division of 64 bits is 900 bytes of code.
#[inline]
fn split_last_digit(number: u64) -> (u64, u8) {
    if cfg!(target_pointer_width = "64") { (number / 10, (number % 10) as u8) } else { long_division(number) }
}

fn long_division(mut number: u64) -> (u64, u8) {
    let mut remainder = 0;
    for _ in 0..4 {
        let part = remainder << 16 | (number >> 48) as u32;
        (number, remainder) = (number << 16 | u64::from(part / 10), part % 10);
    }
    (number, remainder as u8)
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    }
}

fn parse(text: &[u8], separator: u8) -> Option<Decimal> {
    let (negative, mut rest) = split_sign(text);
    let (mut magnitude, mut exponent) = (0u64, 0i16);
    let (mut has_digits, mut in_fraction, mut is_full) = (false, false, false);
    while let [byte, after @ ..] = rest {
        rest = after;
        match *byte {
            b'0'..=b'9' => {
                let digit = u64::from(byte - b'0');
                match magnitude.checked_mul(10).and_then(|tens| tens.checked_add(digit)) {
                    Some(longer) if !is_full => magnitude = longer,
                    _ if digit == 0 => (is_full, exponent) = (true, exponent.checked_add(1)?),
                    _ => return None,
                }
                (has_digits, exponent) = (true, exponent.checked_sub(in_fraction.into())?);
            }
            b'e' | b'E' => exponent = exponent.checked_add(parse_exponent(core::mem::take(&mut rest))?)?,
            byte if byte == separator && !in_fraction => in_fraction = true,
            _ => return None,
        }
    }
    has_digits.then_some(Decimal::from_parts(negative, magnitude, exponent.try_into().ok()?))
}

fn parse_exponent(text: &[u8]) -> Option<i16> {
    let (negative, digits @ [_, ..]) = split_sign(text) else {
        return None;
    };
    let append =
        |size: i16, byte: &u8| size.checked_mul(10)?.checked_add(char::from(*byte).to_digit(10)? as i16);
    let size = digits.iter().try_fold(0, append)?;
    Some(if negative { -size } else { size })
}

impl FromStr for Decimal {
    type Err = ParseError;

    /// [`from_ascii`](Self::from_ascii) with a decimal point.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        Self::from_ascii(text.as_bytes(), b'.')
    }
}

/// Honours width, alignment and sign. A precision is ignored, because it would round.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Self { negative: false, ..*self };
        digits.write_ascii(b'.', |text| {
            f.pad_integral(!self.negative, "", str::from_utf8(text).unwrap_or_default())
        })
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn long_division_agrees_with_the_machine() {
        for number in
            (0..64).flat_map(|shift| [u64::MAX >> shift, 1 << shift, 0x9E37_79B9_7F4A_7C15 >> shift])
        {
            assert_eq!(super::long_division(number), (number / 10, (number % 10) as u8));
        }
    }
}
