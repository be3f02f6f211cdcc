//! Dates and times to and from text.
//!
//! ```text
//! 2013-05-31    2014-03-13T11:11    2016-07-22T08:01:05    21:58:07    *-01-01
//! ```
//!
//! A `*` in the place of any field means "every".

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::take_while_m_n,
    character::complete::{char, digit1, one_of},
    combinator::{all_consuming, opt, recognize, value},
    sequence::preceded,
};

use super::{
    decimal::Decimal,
    time::{Fields, TimePoint},
};

const MAX_TEXT_LEN: usize = "-2147483648-12-31T23:59:59".len();

impl TimePoint {
    /// Hands the text of `Display` to `write`, piece by piece, without `core::fmt`.
    #[inline]
    pub fn write_ascii<E>(&self, mut write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        if self.has_date() {
            match self.year {
                Some(year @ 0..=9999) => {
                    write([pair((year / 100) as u8), pair((year % 100) as u8)].as_flattened())?
                }
                Some(year) => Decimal::from(year).write_ascii(b'.', &mut write)?,
                None => write(b"*")?,
            }
            write_field(b'-', self.month, &mut write)?;
            write_field(b'-', self.day, &mut write)?;
        }
        if self.has_time() {
            match self.hour {
                hour if self.has_date() => write_field(b'T', hour, &mut write)?,
                Some(hour) => write(&pair(hour))?,
                None => write(b"*")?,
            }
            write_field(b':', self.minute, &mut write)?;
        }
        if self.has_seconds() {
            write_field(b':', self.second, &mut write)?;
        }
        Ok(())
    }
}

fn pair(number: u8) -> [u8; 2] {
    [b'0' + number / 10, b'0' + number % 10]
}

fn write_field<E>(
    lead: u8,
    number: Option<u8>,
    write: &mut impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    match number.map(pair) {
        Some([tens, ones]) => write(&[lead, tens, ones]),
        None => write(&[lead, b'*']),
    }
}

impl fmt::Display for TimePoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // In one piece, since a formatter that escapes pays for each.
        let mut text = [0; MAX_TEXT_LEN];
        let mut len = 0;
        self.write_ascii(|piece| {
            text.get_mut(len..len + piece.len()).ok_or(fmt::Error)?.copy_from_slice(piece);
            len += piece.len();
            Ok(())
        })?;
        f.write_str(text.get(..len).and_then(|text| str::from_utf8(text).ok()).ok_or(fmt::Error)?)
    }
}

impl fmt::Debug for TimePoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for TimePoint {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}", defmt::Display2Format(self));
    }
}

impl FromStr for TimePoint {
    type Err = ParseError;

    /// Takes what `Display` prints, also with a space for the `T`. The text does not say whether it
    /// [is summer time](Self::is_summer_time), so the result never is.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        match all_consuming(alt((date_and_time, time_of_day))).parse(text) {
            Ok((_, time)) if time.exists() && is_in_calendar(&time) => Ok(time),
            _ => Err(ParseError::expected(
                "a date or time that exists, such as 2024-03-13, 2024-03-13T11:11 or 21:58:07",
            )),
        }
    }
}

/// Text can name years that no meter can, and `exists` does not know those.
fn is_in_calendar(time: &TimePoint) -> bool {
    time.year.is_none() || time.month.is_none() || time.day.is_none() || time.to_date().is_some()
}

fn date_and_time(text: &str) -> IResult<&str, TimePoint, ()> {
    let (text, (year, month, day)) =
        (year, preceded(char('-'), field), preceded(char('-'), field)).parse(text)?;
    let clock = (preceded(one_of("T "), field), preceded(char(':'), field), opt(preceded(char(':'), field)));
    let (text, clock) = opt(clock).parse(text)?;
    let date = TimePoint { year, month, day, ..TimePoint::blank(Fields::Date) };
    let time = match clock {
        None => date,
        Some((hour, minute, None)) => TimePoint { fields: Fields::DateToMinute, hour, minute, ..date },
        Some((hour, minute, Some(second))) => {
            TimePoint { fields: Fields::DateToSecond, hour, minute, second, ..date }
        }
    };
    Ok((text, time))
}

fn time_of_day(text: &str) -> IResult<&str, TimePoint, ()> {
    (field, preceded(char(':'), field), preceded(char(':'), field))
        .map(|(hour, minute, second)| TimePoint { hour, minute, second, ..TimePoint::blank(Fields::Time) })
        .parse(text)
}

/// Fewer than four digits could be a day, so they are no year unless they have a minus.
fn year(text: &str) -> IResult<&str, Option<i32>, ()> {
    let digits = alt((take_while_m_n(4, 6, is_digit), recognize((char('-'), digit1))));
    alt((value(None, char('*')), digits.map_res(str::parse).map(Some))).parse(text)
}

fn field(text: &str) -> IResult<&str, Option<u8>, ()> {
    alt((value(None, char('*')), take_while_m_n(2, 2, is_digit).map_res(str::parse).map(Some))).parse(text)
}

fn is_digit(character: char) -> bool {
    character.is_ascii_digit()
}
