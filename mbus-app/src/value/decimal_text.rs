//! Decimal numbers to and from text, without floating point.

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;

use super::decimal::Decimal;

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
        // The text is made from its end to its start, and all its zeros are there from the outset.
        let mut text = [b'0'; MAX_TEXT_LEN];
        let mut start = MAX_TEXT_LEN;
        let mut left = self.magnitude;
        let places = usize::from(self.exponent.unsigned_abs());
        if self.exponent < 0 {
            start -= places + 1;
            if let Some([mark, decimals @ ..]) = text.get_mut(start..) {
                *mark = separator;
                put_digits(&mut left, decimals);
            }
        } else if left != 0 {
            start -= places;
        }
        start -= text.get_mut(..start).map_or(0, |whole| put_digits(&mut left, whole)).max(1);
        if self.negative {
            start -= 1;
            text.get_mut(start).into_iter().for_each(|sign| *sign = b'-');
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

/// Moves the last digits of `number` to the end of `room` until either runs out, and says how many.
#[inline]
fn put_digits(number: &mut u64, room: &mut [u8]) -> usize {
    let mut rest = &mut *room;
    while *number != 0
        && let [before @ .., slot] = rest
    {
        *slot = b'0' + (*number % 10) as u8;
        *number /= 10;
        rest = before;
    }
    let unused = rest.len();
    room.len() - unused
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    }
}

fn parse(text: &[u8], separator: u8) -> Option<Decimal> {
    let (negative, mut rest) = split_sign(text);
    let mut magnitude = 0u64;
    let mut exponent = 0i16;
    let mut has_digits = false;
    let mut in_fraction = false;
    // Once the magnitude is full, only zeros can follow, which raise the exponent.
    let mut is_full = false;
    while let [byte, after @ ..] = rest {
        rest = after;
        match *byte {
            b'0'..=b'9' => {
                let digit = u64::from(byte - b'0');
                match magnitude.checked_mul(10).and_then(|tens| tens.checked_add(digit)) {
                    Some(longer) if !is_full => magnitude = longer,
                    _ if digit == 0 => {
                        is_full = true;
                        exponent = exponent.checked_add(1)?;
                    }
                    _ => return None,
                }
                has_digits = true;
                exponent = exponent.checked_sub(in_fraction.into())?;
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
            f.pad_integral(!self.negative, "", str::from_utf8(text).map_err(|_| fmt::Error)?)
        })
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
