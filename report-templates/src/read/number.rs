//! Numbers as gateways write them, and as spreadsheets leave them.

use mbus_app::{Decimal, Value};

use super::{ErrorKind, cell};

/// Up to 18 digits cannot overflow.
const MAX_SHORT_LEN: usize = 18;

/// The number in a cell of nothing but digits.
#[inline]
pub(super) fn digits(cell: &[u8]) -> Option<u64> {
    let append = |number: u64, byte: &u8| {
        let digit = byte.wrapping_sub(b'0');
        (digit < 10).then(|| number.wrapping_mul(10).wrapping_add(digit.into()))
    };
    (1..=MAX_SHORT_LEN).contains(&cell.len()).then(|| cell.iter().try_fold(0, append))?
}

/// An optional minus, then digits with at most one comma or point between them.
#[inline]
fn plain(cell: &[u8]) -> Option<Decimal> {
    let unsigned = cell.strip_prefix(b"-").unwrap_or(cell);
    if unsigned.is_empty() || unsigned.len() > MAX_SHORT_LEN {
        return None;
    }
    let (mut mantissa, mut places, mut rest) = (0i64, 0, unsigned);
    while let [byte, after @ ..] = rest {
        match byte.wrapping_sub(b'0') {
            digit @ 0..10 => mantissa = mantissa.wrapping_mul(10).wrapping_add(digit.into()),
            _ if matches!(byte, b',' | b'.') && places == 0 && !after.is_empty() => places = after.len(),
            _ => return None,
        }
        rest = after;
    }
    Some(Decimal::new(if unsigned.len() < cell.len() { -mantissa } else { mantissa }, -(places as i8)))
}

/// Any decimal number, with a comma or a point, also in scientific notation.
fn any(cell: &[u8]) -> Option<Decimal> {
    Decimal::from_ascii(cell, if cell.contains(&b',') { b',' } else { b'.' }).ok()
}

/// Whether it is a spreadsheet's scientific notation, whose exponent has a sign. `12e5` is hex.
pub(super) fn is_scientific(cell: &[u8]) -> bool {
    let mut from_exponent = cell.iter().skip_while(|byte| !matches!(byte, b'e' | b'E'));
    matches!(from_exponent.nth(1), Some(b'+' | b'-')) && any(cell).is_some()
}

pub(super) fn rounded_or(cell: &[u8], other: ErrorKind) -> ErrorKind {
    if is_scientific(cell) { ErrorKind::Rounded } else { other }
}

/// The number, or `None` for a cell that is none. Scientific notation must reach down to the ones.
#[inline]
fn exact(cell: &[u8]) -> Result<Option<Decimal>, ErrorKind> {
    match plain(cell) {
        None => unusual(cell.trim_ascii()),
        number => Ok(number),
    }
}

#[inline(never)]
fn unusual(cell: &[u8]) -> Result<Option<Decimal>, ErrorKind> {
    match any(cell) {
        Some(number) if is_scientific(cell) && number.exponent() > 0 => Err(ErrorKind::Rounded),
        _ if !is_scientific(cell) && cell.iter().any(u8::is_ascii_alphabetic) => Ok(None),
        number => Ok(number),
    }
}

/// A whole number, unless the cell is empty.
#[inline]
pub(super) fn integer<T: TryFrom<i64>>(cell: &[u8]) -> Result<Option<T>, ErrorKind> {
    let number = match digits(cell) {
        Some(number) => Some(number as i64),
        None if cell.trim_ascii().is_empty() => return Ok(None),
        None => exact(cell)?.and_then(|number| number.to_integer(0)),
    };
    number.and_then(|number| T::try_from(number).ok()).map(Some).ok_or(ErrorKind::BadNumber)
}

/// What a value is multiplied by: `1e-2`, `0.0005`, `1,00E+03`.
#[inline]
pub(super) fn scale(cell: &[u8]) -> Option<Decimal> {
    match *cell {
        [b'1', b'e', digit @ b'0'..=b'9'] => Some(Decimal::new(1, (digit - b'0') as i8)),
        [b'1', b'e', b'-', digit @ b'0'..=b'9'] => Some(Decimal::new(1, -((digit - b'0') as i8))),
        _ => plain(cell).or_else(|| any(cell.trim_ascii())).map(Decimal::normalized),
    }
    .filter(|scale| scale.mantissa() != 0)
}

/// A cell in a column with a unit. Words are an invalid value; a garbled number is an error.
#[inline(always)]
pub(super) fn measurement(cell: &[u8]) -> Result<Value<'static>, ErrorKind> {
    match exact(cell)? {
        Some(number) => Ok(Value::Number(number)),
        None if is_garbled(cell) => Err(ErrorKind::BadNumber),
        None => Ok(Value::Invalid),
    }
}

/// Whether it was a number once: `1.234,5`, `(80)`, `25. Jun`, `#VALUE!`.
#[inline(never)]
pub(super) fn is_garbled(cell: &[u8]) -> bool {
    let letters = cell.iter().filter(|byte| byte.is_ascii_alphabetic()).count();
    let has_month = letters == 3 && cell.iter().any(|byte| matches!(byte, b'.' | b'-'));
    let has_digits = cell.iter().any(u8::is_ascii_digit) || !cell.is_ascii();
    cell.starts_with(b"#") || has_digits && (letters == 0 || has_month)
}

/// A cell in a column without a unit. Gateways write no number with a `+` or a leading zero.
#[inline]
pub(super) fn number_or_text(cell: &[u8]) -> Result<Value<'_>, ErrorKind> {
    let number = match cell.strip_prefix(b"-").unwrap_or(cell) {
        [] if cell.is_empty() => return Ok(Value::Invalid),
        [b'0', b'0'..=b'9', ..] => None,
        [b'0'..=b'9', ..] => exact(cell)?,
        _ => None,
    };
    Ok(number.map_or_else(|| Value::Text(cell::text(cell)), Value::Number))
}

/// For a number whose comma or point could set off thousands, such as `4,138`: the other mark.
#[inline]
pub(super) fn rival_mark(cell: &[u8]) -> Option<u8> {
    match cell.strip_prefix(b"-").unwrap_or(cell) {
        [b'1'..=b'9', more @ .., b',', _, _, _] if more.len() < 3 => Some(b'.'),
        [b'1'..=b'9', more @ .., b'.', _, _, _] if more.len() < 3 => Some(b','),
        _ => None,
    }
}
