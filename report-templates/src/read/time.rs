//! Times as gateways write them, and as spreadsheets leave them.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};

use super::{ErrorKind, cell, number};

/// The first second of the year 0 and the last of the year 9999. Milliseconds lie far beyond.
const UNIX_TIMES: core::ops::RangeInclusive<i64> = -62_167_219_200..=253_402_300_799;

/// A date, a time of day or both.
pub(super) type Parts = (Option<NaiveDate>, Option<NaiveTime>);

#[inline]
pub(super) fn parts(cell: &[u8]) -> Result<Parts, ErrorKind> {
    if let [a, b, c, d, b'-', e, f, b'-', g, h, b' ', i, j, b':', k, l, b':', m, n] = *cell
        && let Some(time) = from_pairs([[a, b], [c, d], [e, f], [g, h], [i, j], [k, l], [m, n]])
    {
        return Ok(time);
    }
    let cell = cell.trim_ascii();
    let is_clock = |text: &[u8]| text.contains(&b':');
    match cell::split_once(cell, b' ').or_else(|| cell::split_once(cell, b'T')) {
        // Only solvimus puts the clock first, and its day stands before the month.
        Some((first, second)) if is_clock(first) => Ok((Some(date(second, true)?), Some(clock(first)?))),
        Some((first, second)) => Ok((Some(date(first, false)?), Some(clock(second.trim_ascii())?))),
        None if is_clock(cell) => Ok((None, Some(clock(cell)?))),
        None => Ok((Some(date(cell, false)?), None)),
    }
}

#[inline]
fn from_pairs(pairs: [[u8; 2]; 7]) -> Option<Parts> {
    let digits = pairs.map(|pair| pair.map(|digit| u32::from(digit.wrapping_sub(b'0'))));
    let [century, year, month, day, hour, minute, second] = digits.map(|[tens, ones]| 10 * tens + ones);
    let date = NaiveDate::from_ymd_opt((100 * century + year) as i32, month, day)?;
    let time = NaiveTime::from_hms_opt(hour, minute, second)?;
    digits.as_flattened().iter().all(|digit| *digit < 10).then_some((Some(date), Some(time)))
}

fn field(text: &[u8]) -> Option<u32> {
    number::digits(text).filter(|_| text.len() <= 4).map(|number| number as u32)
}

fn date(text: &[u8], is_day_first: bool) -> Result<NaiveDate, ErrorKind> {
    let bad = || number::rounded_or(text, ErrorKind::BadTime);
    let mark = *text.iter().find(|byte| matches!(byte, b'-' | b'.' | b'/')).ok_or_else(bad)?;
    let (first, rest) = cell::split_once(text, mark).ok_or_else(bad)?;
    let (second, third) = cell::split_once(rest, mark).ok_or_else(bad)?;
    let [Some(a), Some(b), Some(c)] = [first, second, third].map(field) else {
        return Err(bad());
    };
    let (year, month, day) = match (first.len(), third.len()) {
        (4, _) => (a, b, c),
        (_, 4) if is_day_first || mark == b'.' || a > 12 || a == b => (c, b, a),
        (_, 4) if b > 12 => (c, a, b),
        (_, 4) => return Err(ErrorKind::AmbiguousDate),
        _ => return Err(bad()),
    };
    NaiveDate::from_ymd_opt(year as i32, month, day).ok_or(ErrorKind::BadTime)
}

fn clock(text: &[u8]) -> Result<NaiveTime, ErrorKind> {
    let parse = || {
        let (hour, rest) = cell::split_once(text, b':')?;
        let (minute, second) = cell::split_once(rest, b':').unwrap_or((rest, b"00"));
        let two_digits = |text: &[u8]| field(text).filter(|_| text.len() == 2);
        NaiveTime::from_hms_opt(field(hour)?, two_digits(minute)?, two_digits(second)?)
    };
    parse().ok_or(ErrorKind::BadTime)
}

pub(super) fn date_time(cell: &[u8]) -> Result<NaiveDateTime, ErrorKind> {
    match parts(cell)? {
        (Some(date), Some(time)) => Ok(date.and_time(time)),
        _ => Err(ErrorKind::BadTime),
    }
}

/// Unix time, written as a number or as a date and time.
#[inline]
pub(super) fn seconds(cell: &[u8]) -> Result<i64, ErrorKind> {
    match number::digits(cell) {
        Some(seconds) => checked(seconds as i64),
        None if cell.contains(&b':') => Ok(date_time(cell)?.and_utc().timestamp()),
        None => match number::integer(cell) {
            Ok(Some(seconds)) => checked(seconds),
            Err(ErrorKind::Rounded) => Err(ErrorKind::Rounded),
            _ => Err(ErrorKind::BadTime),
        },
    }
}

#[inline]
pub(super) fn checked(seconds: i64) -> Result<i64, ErrorKind> {
    if UNIX_TIMES.contains(&seconds) { Ok(seconds) } else { Err(ErrorKind::BadTime) }
}

pub(super) fn from_seconds(seconds: i64) -> Option<NaiveDateTime> {
    DateTime::from_timestamp(seconds, 0).map(|time| time.naive_utc())
}
