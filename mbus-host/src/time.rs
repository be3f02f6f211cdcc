//! Readout times: a clock time, which is an instant only where its offset from UTC is known.

use std::{fmt, str::FromStr};

use chrono::{DateTime, FixedOffset, Local, NaiveDate, NaiveDateTime, Offset, SubsecRound, TimeDelta, Utc};
use mbus_app::{ParseError, TimePoint};
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{tag, tag_no_case, take_while_m_n},
    character::complete::{char, digit1, one_of},
    combinator::{all_consuming, not, opt, peek, value},
    sequence::{preceded, terminated},
};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Fault;

const EXPECTED: &str = "a time like 2026-01-31T23:59:00 that exists, with an optional Z or +01:00";

/// A clock time to the second, with its offset from UTC if that is known.
///
/// Elvaco's reports and many logs give no offset. A [`TimeZone`](crate::TimeZone) supplies it.
///
/// ```
/// # use mbus_host::Time;
/// let time: Time = "2026-07-01T12:00:00+02:00".parse()?;
/// assert_eq!(time.instant().unwrap().timestamp(), 1_782_900_000);
/// assert_eq!("2026-07-01 12:00".parse::<Time>()?.instant(), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Time {
    clock: NaiveDateTime,
    offset: Option<FixedOffset>,
}

impl Time {
    /// The present, by this machine's clock and with its offset.
    pub fn now() -> Self {
        Local::now().into()
    }

    /// The time as the clock showed it.
    pub const fn clock(self) -> NaiveDateTime {
        self.clock
    }

    /// How far the clock was ahead of UTC.
    pub const fn offset(self) -> Option<FixedOffset> {
        self.offset
    }

    /// The instant, if the offset is known.
    pub fn instant(self) -> Option<DateTime<Utc>> {
        let offset = TimeDelta::seconds(self.offset?.local_minus_utc().into());
        Some(self.clock.checked_sub_signed(offset)?.and_utc())
    }

    /// The time in UTC, where a clock time without an offset is taken to be that already.
    pub(crate) fn utc_or_clock(self) -> NaiveDateTime {
        self.instant().map_or(self.clock, |instant| instant.naive_utc())
    }

    /// The same clock time with `offset`, unless it has its own.
    pub(crate) fn or_offset(self, offset: Option<FixedOffset>) -> Self {
        Self { offset: self.offset.or(offset), ..self }
    }
}

/// A clock time whose offset is not known.
impl From<NaiveDateTime> for Time {
    fn from(clock: NaiveDateTime) -> Self {
        Self { clock: clock.trunc_subsecs(0), offset: None }
    }
}

impl<Zone: chrono::TimeZone> From<DateTime<Zone>> for Time {
    fn from(time: DateTime<Zone>) -> Self {
        let offset = time.offset().fix();
        match time.naive_utc().checked_add_offset(offset) {
            Some(clock) => Self::from(clock).or_offset(Some(offset)),
            None => Self::from(time.naive_utc()).or_offset(Some(Utc.fix())),
        }
    }
}

/// ISO 8601, and the spellings that logs have of it.
impl FromStr for Time {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parsed = all_consuming(time).parse(text.trim().as_bytes());
        parsed.map(|(_, time)| time).map_err(|_| ParseError::expected(EXPECTED))
    }
}

/// ISO 8601: `2026-01-31T23:59:00`, with `Z` or `+01:00` where the offset is known.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", TimePoint::from(self.clock))?;
        match self.offset {
            Some(offset) if offset.local_minus_utc() == 0 => f.write_str("Z"),
            Some(offset) => write!(f, "{offset}"),
            None => Ok(()),
        }
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

/// The fault of a text that starts like a time and is none.
pub(crate) fn bad_time() -> Fault {
    Fault::new(
        "time",
        "the time is not like 2026-01-31T23:59:00, with an optional Z or +01:00, or does not exist",
    )
}

/// Whether `text` starts like a date, which hex never does.
pub(crate) fn may_start(text: &[u8]) -> bool {
    date_fields(text).is_ok()
}

/// Whether `text` starts with a date in any order, such as `05/01/2026 `, which [`time`] may not take.
pub(crate) fn looks_like_a_date(text: &[u8]) -> bool {
    let fields = (number(1, 4), one_of("-/."), number(1, 2), one_of("-/."), number(1, 4));
    (fields, not(one_of(".0123456789"))).parse(text).is_ok()
}

/// ```text
/// date (T | _ | space) hh:mm [:ss [.fraction]] [Z | UTC | +hh[:mm]]
/// ```
/// A fraction of a second is dropped.
pub(crate) fn time(input: &[u8]) -> IResult<&[u8], Time> {
    let date = date_fields.map_opt(|(year, month, day)| NaiveDate::from_ymd_opt(year as i32, month, day));
    let fraction = alt((
        preceded(char('.'), digit1).map(drop),
        // Behind a comma, anything but milliseconds and a space is the next cell.
        (char(','), number(3, 3), peek(char(' '))).map(drop),
    ));
    let second = opt(terminated(preceded(char(':'), number(2, 2)), opt(fraction)));
    // More digits would make it another time than the one read.
    let end = not(take_while_m_n(1, 1, |byte: u8| byte.is_ascii_alphanumeric() || byte == b':'));
    (date, one_of("Tt _"), number(1, 2), char(':'), number(2, 2), second, opt(offset), end)
        .map_opt(|(date, _, hour, _, minute, second, offset, ())| {
            Some(Time { clock: date.and_hms_opt(hour, minute, second.unwrap_or(0))?, offset })
        })
        .parse(input)
}

/// Year, month and day, in the orders that can be read only one way: `2026-01-31` and `31.01.2026`.
fn date_fields(input: &[u8]) -> IResult<&[u8], (u32, u32, u32)> {
    let year_first = (number(4, 4), one_of("-/."), number(1, 2), one_of("-/."), number(1, 2));
    let day_first = (number(1, 2), char('.'), number(1, 2), char('.'), number(4, 4));
    alt((
        year_first.map(|(year, _, month, _, day)| (year, month, day)),
        day_first.map(|(day, _, month, _, year)| (year, month, day)),
    ))
    .parse(input)
}

fn offset(input: &[u8]) -> IResult<&[u8], FixedOffset> {
    let sign = alt((value(1, alt((tag("+"), tag(" +")))), value(-1, alt((tag("-"), tag(" -"))))));
    let sixtieths = || opt(preceded(opt(char(':')), number(2, 2)));
    // The zones of before 1900 have seconds in their offsets.
    let numeric =
        (sign, number(2, 2), sixtieths(), sixtieths()).map_opt(|(sign, hours, minutes, seconds)| {
            let [minutes, seconds] = [minutes, seconds].map(|part| part.unwrap_or(0));
            let total = (3600 * hours + 60 * minutes + seconds) as i32;
            FixedOffset::east_opt(sign * total).filter(|_| minutes < 60 && seconds < 60)
        });
    alt((value(Utc.fix(), alt((tag_no_case("Z"), tag(" UTC"), tag(" GMT")))), numeric)).parse(input)
}

fn number<'a>(
    least_digits: usize,
    most_digits: usize,
) -> impl Parser<&'a [u8], Output = u32, Error = nom::error::Error<&'a [u8]>> {
    take_while_m_n(least_digits, most_digits, |byte: u8| byte.is_ascii_digit())
        .map(|digits: &[u8]| digits.iter().fold(0, |number, digit| 10 * number + u32::from(digit - b'0')))
}
