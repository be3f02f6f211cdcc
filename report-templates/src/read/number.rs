//! Numbers as gateways write them, and as spreadsheets leave them.
//!
//! ```text
//! plain        -4138,5      -4138.5
//! scientific   4,1385E+03   taken only if its digits reach down to the ones
//! grouped      4.138.000    4,138.5    4 138    4'138
//! unsure       4.138        4,138      taken as decimals, unless other numbers speak against that
//! ```

use mbus_app::{Decimal, Value};
use nom::{
    Parser,
    bytes::complete::take_while_m_n,
    character::complete::{char, digit1, one_of, u64},
    combinator::{opt, peek, verify},
    multi::many1_count,
};

use super::{
    error::ErrorKind,
    grammar::{Parsed, whole},
    text,
};

/// The number in a cell of nothing but digits.
pub(super) fn digits(cell: &[u8]) -> Option<u64> {
    whole(u64, cell)
}

/// A number with a decimal comma or point, in plain or scientific form.
pub(super) fn decimal(cell: &[u8]) -> Option<Decimal> {
    Decimal::from_ascii(cell, if cell.contains(&b',') { b',' } else { b'.' }).ok()
}

/// Whether it is a spreadsheet's scientific notation, whose exponent has a sign. `12e5` is hex.
pub(super) fn is_scientific(cell: &[u8]) -> bool {
    cell.windows(2).any(|pair| matches!(pair, [b'e' | b'E', b'+' | b'-'])) && decimal(cell).is_some()
}

/// The fault of a cell that cannot be read: `Rounded` if a spreadsheet is to blame, and else `other`.
pub(super) fn rounded_or(cell: &[u8], other: ErrorKind) -> ErrorKind {
    if is_scientific(cell) { ErrorKind::Rounded } else { other }
}

/// How a number sets off groups of three digits.
struct Grouping {
    mark: char,
    /// Whether the mark could as well stand before three decimals.
    is_unsure: bool,
}

fn grouping(input: &[u8]) -> Parsed<'_, Grouping> {
    let digits = |least| take_while_m_n(least, 3, |byte: u8| byte.is_ascii_digit());
    let (input, _) =
        (opt(char('-')), verify(digits(1), |first: &[u8]| !first.starts_with(b"0"))).parse(input)?;
    let (input, mark) = peek(one_of(",. '")).parse(input)?;
    let (input, groups) = many1_count((char(mark), digits(3))).parse(input)?;
    let (input, decimals) = opt((verify(one_of(",."), |other| *other != mark), digit1)).parse(input)?;
    let is_unsure = matches!(mark, ',' | '.') && groups == 1 && decimals.is_none();
    Ok((input, Grouping { mark, is_unsure }))
}

/// A plain or scientific number. `None` for a cell that is neither.
fn ungrouped(cell: &[u8]) -> Result<Option<Decimal>, ErrorKind> {
    if !cell.iter().any(u8::is_ascii_alphabetic) {
        return Ok(decimal(cell));
    }
    match decimal(cell).filter(|_| is_scientific(cell)) {
        Some(number) if number.exponent() > 0 => Err(ErrorKind::Rounded),
        number => Ok(number),
    }
}

/// A number of any form. `None` for a cell that is none.
pub(super) fn exact(cell: &[u8]) -> Result<Option<Decimal>, ErrorKind> {
    const MAX_LEN: usize = 32;
    let grouped = |cell: &[u8]| {
        let mark = whole(grouping, cell)?.mark;
        let mut plain = heapless::Vec::<u8, MAX_LEN>::new();
        cell.iter().filter(|byte| char::from(**byte) != mark).try_for_each(|byte| plain.push(*byte)).ok()?;
        decimal(&plain)
    };
    text::with_tidied(cell, |cell| Ok(ungrouped(cell)?.or_else(|| grouped(cell))))
}

/// A whole number, unless the cell is empty. `12.0` is one, but `12.000` could be either of two.
pub(super) fn integer<T: TryFrom<i64>>(cell: &[u8]) -> Result<Option<T>, ErrorKind> {
    let number = match digits(cell) {
        Some(number) => i64::try_from(number).ok(),
        None if text::with_tidied(cell, <[u8]>::is_empty) => return Ok(None),
        None if matches!(MarkUse::of(cell), Some(MarkUse::Unsure(_))) => None,
        None => exact(cell)?.and_then(|number| number.to_integer(0)),
    };
    number.and_then(|number| T::try_from(number).ok()).map(Some).ok_or(ErrorKind::BadNumber)
}

/// What a value is multiplied by: `1e-2`, `0.0005`, `1,00E+03`.
pub(super) fn scale(cell: &[u8]) -> Result<Decimal, ErrorKind> {
    let scale = text::with_tidied(cell, decimal).filter(|scale| scale.mantissa() != 0);
    scale.map(Decimal::normalized).ok_or(ErrorKind::BadScale)
}

/// A cell in a column with a unit. Mere words, such as `n/a`, say that there is no valid number.
pub(super) fn measurement(cell: &[u8]) -> Result<Option<Decimal>, ErrorKind> {
    match exact(cell)? {
        None if is_garbled(cell) => Err(ErrorKind::BadNumber),
        number => Ok(number),
    }
}

/// Whether a cell that cannot be read was a value once: `(80)`, `25. Jun`, `about 80`, `#VALUE!`.
pub(super) fn is_garbled(cell: &[u8]) -> bool {
    cell.starts_with(b"#") || text::decode(cell).chars().any(char::is_numeric)
}

/// A cell in a column without a unit. Gateways write no number with a `+`, a leading zero or groups.
pub(super) fn number_or_text(cell: &[u8]) -> Result<Value<'_>, ErrorKind> {
    let number = text::with_tidied(cell, |cell| match cell.strip_prefix(b"-").unwrap_or(cell) {
        [b'0', b'0'..=b'9', ..] => Ok(None),
        [b'0'..=b'9', ..] => ungrouped(cell),
        _ => Ok(None),
    })?;
    Ok(number.map_or_else(|| Value::Text(text::decode(cell)), Value::Number))
}

/// What a number uses a comma or a point for.
#[derive(Clone, Copy)]
enum MarkUse {
    Decimals(char),
    Groups(char),
    Unsure(char),
}

impl MarkUse {
    fn of(cell: &[u8]) -> Option<Self> {
        let first_mark = char::from(*cell.iter().find(|byte| matches!(byte, b',' | b'.'))?);
        text::with_tidied(cell, |cell| match whole(grouping, cell) {
            Some(Grouping { mark, is_unsure: true }) => Some(Self::Unsure(mark)),
            Some(Grouping { mark, .. }) if mark == first_mark => Some(Self::Groups(mark)),
            // Programs write whole numbers so. This one has no groups, so it is no sign that others have.
            None if matches!(cell, [.., _, _, _, _, b'.', b'0']) => None,
            _ => (!cell.iter().any(u8::is_ascii_alphabetic)).then_some(Self::Decimals(first_mark)),
        })
    }
}

/// What the measurements of a report have used the comma and the point for, which tells whether
/// `4.138` may be taken as four and a bit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Marks {
    comma: Evidence,
    point: Evidence,
}

#[derive(Clone, Copy, Debug)]
struct Evidence {
    /// It may stand before decimals in this row. Joined reports can differ in that.
    has_decimals: bool,
    /// It has set off groups in this row or above.
    has_groups: bool,
    /// It was unsure in this row, or in a row above.
    is_unsure: bool,
    was_unsure: bool,
}

impl Marks {
    pub(super) const NONE: Self = {
        let none = Evidence { has_decimals: false, has_groups: false, is_unsure: false, was_unsure: false };
        Self { comma: none, point: none }
    };

    /// Goes on to the next row, which has these measurements.
    pub(super) fn begin_row<'a>(&mut self, measurements: impl Iterator<Item = &'a [u8]>) {
        for evidence in [&mut self.comma, &mut self.point] {
            evidence.was_unsure |= evidence.is_unsure;
            evidence.has_decimals = false;
        }
        for mark_use in measurements.filter_map(MarkUse::of) {
            let (MarkUse::Decimals(mark) | MarkUse::Groups(mark) | MarkUse::Unsure(mark)) = mark_use;
            let evidence = if mark == ',' { &mut self.comma } else { &mut self.point };
            evidence.has_groups |= matches!(mark_use, MarkUse::Groups(_));
            evidence.has_decimals |= !matches!(mark_use, MarkUse::Groups(_));
            evidence.is_unsure |= matches!(mark_use, MarkUse::Unsure(_));
        }
    }

    /// Refuses a measurement of this row that could be a thousand times as large, or that shows that
    /// one in a row above could.
    pub(super) fn check(&self, measurement: &[u8]) -> Result<(), ErrorKind> {
        let Self { comma, point } = self;
        // Most reports have one mark, and no groups.
        if !(comma.has_groups || point.has_groups || comma.has_decimals && point.has_decimals) {
            return Ok(());
        }
        let is_ambiguous = match MarkUse::of(measurement) {
            Some(MarkUse::Unsure(',')) => comma.has_groups || point.has_decimals,
            Some(MarkUse::Unsure(_)) => point.has_groups || comma.has_decimals,
            Some(MarkUse::Groups(',')) => comma.was_unsure,
            Some(MarkUse::Groups(_)) => point.was_unsure,
            Some(MarkUse::Decimals(_)) | None => false,
        };
        if is_ambiguous { Err(ErrorKind::AmbiguousNumber) } else { Ok(()) }
    }
}
