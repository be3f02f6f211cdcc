//! Times as gateways write them, and as spreadsheets leave them.
//!
//! ```text
//! date     2026-03-01   01.03.2026   13/03/2026   1 Mar 2026   March 1, 2026
//! clock    06:00:00     6:00         06.00.00     6:00 AM      06:00:00.000   06:00:00+01:00
//! both     date clock   dateTclock   clock date (solvimus's CSV-10)
//! serial   46082,25     a spreadsheet's days since 30 December 1899
//! Unix     1772344800
//! ```

use core::ops::{Range, RangeInclusive};

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use nom::{
    Parser,
    branch::alt,
    bytes::complete::{is_a, tag_no_case, take_while_m_n, take_while1},
    character::complete::{char, digit1, one_of, space0, space1, u32},
    combinator::{opt, value},
    sequence::preceded,
};

use super::{
    error::ErrorKind,
    grammar::{Parsed, whole},
    number, text,
};

/// Unix times in milliseconds lie far beyond these years.
const YEARS: RangeInclusive<i32> = 0..=9999;
/// The day that spreadsheets count from.
const SERIAL_ZERO: Option<NaiveDate> = NaiveDate::from_ymd_opt(1899, 12, 30);
/// The serial numbers of the years 1982 to 2119.
const SERIAL_DAYS: Range<i64> = 30_000..80_000;
/// Each month in English, German and Swedish. Three letters or more of a name stand for it.
const MONTHS: [&[&str]; 12] = [
    &["January", "Januari", "Jänner"],
    &["February", "Februari"],
    &["March", "März", "Mrz", "Mars"],
    &["April"],
    &["May", "Mai", "Maj"],
    &["June", "Juni"],
    &["July", "Juli"],
    &["Augusti"],
    &["September"],
    &["October", "Oktober"],
    &["November"],
    &["December", "Dezember"],
];

/// A date, a time of day or both.
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub(super) date: Option<NaiveDate>,
    pub(super) clock: Option<NaiveTime>,
    /// How far the clock is ahead of UTC, if the cell says so.
    offset: Option<TimeDelta>,
}

/// A date and a time of day.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    pub(super) time: NaiveDateTime,
    /// Whether the cell named its offset, which has been taken off.
    pub(super) is_utc: bool,
}

/// A time in text.
pub(super) fn parts(cell: &[u8]) -> Result<Parts, ErrorKind> {
    let date_first =
        (date(false), opt((preceded(is_a(" ,T"), clock(":.")), opt(offset)))).map(|(date, time)| {
            let (clock, offset) = time.unzip();
            Ok(Parts { date: Some(date?), clock, offset: offset.flatten() })
        });
    // Only solvimus puts the clock first, and its day stands before the month.
    let clock_first = (clock(":"), opt(preceded(space1, date(true))))
        .map(|(clock, date)| Ok(Parts { date: date.transpose()?, clock: Some(clock), offset: None }));
    whole(alt((date_first, clock_first)), cell)
        .unwrap_or_else(|| Err(number::rounded_or(cell, ErrorKind::BadTime)))
}

/// A date with its time of day, in text or as a serial number.
pub(super) fn moment(cell: &[u8]) -> Result<Moment, ErrorKind> {
    match text::with_tidied(cell, parts) {
        Ok(Parts { date: Some(date), clock: Some(clock), offset }) => {
            let time = date.and_time(clock).checked_sub_signed(offset.unwrap_or(TimeDelta::zero()));
            Ok(Moment { time: time.ok_or(ErrorKind::BadTime)?, is_utc: offset.is_some() })
        }
        Ok(_) => Err(ErrorKind::BadTime),
        Err(kind) => serial(cell).map(|time| Moment { time, is_utc: false }).ok_or(kind),
    }
}

/// A time where solvimus writes Unix seconds, so that a whole number is no serial number.
pub(super) fn unix(cell: &[u8]) -> Result<NaiveDateTime, ErrorKind> {
    match number::integer(cell) {
        Ok(Some(seconds)) => from_seconds(seconds).ok_or(ErrorKind::BadTime),
        _ => moment(cell).map(|moment| moment.time),
    }
}

pub(super) fn from_seconds(seconds: i64) -> Option<NaiveDateTime> {
    DateTime::from_timestamp(seconds, 0)
        .map(|time| time.naive_utc())
        .filter(|time| YEARS.contains(&time.year()))
}

/// The time that a spreadsheet's serial number stands for, to the nearest second.
pub(super) fn serial(cell: &[u8]) -> Option<NaiveDateTime> {
    let days = number::exact(cell).ok()??;
    let denominator = 10i128.checked_pow(u32::try_from(-i32::from(days.exponent())).ok()?)?;
    let numerator = days.mantissa() * i128::from(TimeDelta::days(1).num_seconds());
    let elapsed = TimeDelta::try_seconds(((numerator + denominator / 2) / denominator).try_into().ok()?)?;
    let time = SERIAL_ZERO?.and_time(NaiveTime::MIN).checked_add_signed(elapsed);
    time.filter(|_| SERIAL_DAYS.contains(&elapsed.num_days()))
}

/// Whether a time shows that nothing was cut off its end.
pub(super) const fn ends_in_seconds(cell: &[u8]) -> bool {
    matches!(cell, [.., b':', _, _, b':', _, _])
}

fn digits<'a>(least: usize, most: usize) -> impl Parser<&'a [u8], Output = u32, Error = ()> {
    take_while_m_n(least, most, |byte: u8| byte.is_ascii_digit()).and_then(u32)
}

/// A date with a year of four digits. One that does not exist or has two meanings is parsed to its fault.
fn date<'a>(is_day_first: bool) -> impl Parser<&'a [u8], Output = Result<NaiveDate, ErrorKind>, Error = ()> {
    let year = || digits(4, 4);
    let short = || digits(1, 2);
    let mark = || (one_of("-./"), space0).map(|(mark, _)| mark);
    let gap = || is_a("-./, ");
    let checked =
        |year: u32, month, day| NaiveDate::from_ymd_opt(year as i32, month, day).ok_or(ErrorKind::BadTime);
    alt((
        (year(), mark(), alt((short(), month)), mark(), short())
            .map(move |(year, _, month, _, day)| checked(year, month, day)),
        (short(), mark(), short(), mark(), year()).map(move |(first, mark, second, _, year)| {
            if is_day_first || mark == '.' || first > 12 || first == second {
                checked(year, second, first)
            } else if second > 12 {
                checked(year, first, second)
            } else {
                Err(ErrorKind::AmbiguousDate)
            }
        }),
        (short(), gap(), month, gap(), year()).map(move |(day, _, month, _, year)| checked(year, month, day)),
        (month, gap(), short(), gap(), year()).map(move |(month, _, day, _, year)| checked(year, month, day)),
    ))
}

fn month(input: &[u8]) -> Parsed<'_, u32> {
    let number_of = |word: &[u8]| {
        let is_meant = |name: &&str| word.len() >= 3 && text::strip_prefix(name.as_bytes(), word).is_some();
        (1..).zip(MONTHS).find_map(|(number, names)| names.iter().any(is_meant).then_some(number))
    };
    take_while1(|byte: u8| byte.is_ascii_alphabetic() || !byte.is_ascii()).map_opt(number_of).parse(input)
}

/// A time of day with one of `marks` between its parts. A fraction of a second is dropped.
fn clock<'a>(marks: &'static str) -> impl Parser<&'a [u8], Output = NaiveTime, Error = ()> {
    let part = || preceded(one_of(marks), digits(2, 2));
    let seconds =
        opt((part(), opt((one_of(".,"), digit1)))).map(|seconds| seconds.map_or(0, |(whole, _)| whole));
    let half_day = opt(preceded(space0, alt((value(0, tag_no_case("AM")), value(12, tag_no_case("PM"))))));
    (digits(1, 2), part(), seconds, half_day).map_opt(|(hour, minute, second, half_day)| {
        let hour = match half_day {
            Some(start) => (1..=12).contains(&hour).then_some(start + hour % 12)?,
            None => hour,
        };
        NaiveTime::from_hms_opt(hour, minute, second)
    })
}

fn offset(input: &[u8]) -> Parsed<'_, TimeDelta> {
    let utc = value(TimeDelta::zero(), alt((tag_no_case("Z"), tag_no_case("UTC"))));
    let other =
        (one_of("+-"), digits(2, 2), opt(char(':')), digits(2, 2)).map_opt(|(sign, hours, _, minutes)| {
            let size = NaiveTime::from_hms_opt(hours, minutes, 0)? - NaiveTime::MIN;
            Some(if sign == '-' { -size } else { size })
        });
    preceded(space0, alt((utc, other))).parse(input)
}
