//! Dates and times as a meter's clock shows them.

use core::fmt;

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike};

use super::month_length::month_length;

/// A date, a time of day or both, by the meter's own clock. It has no time zone.
///
/// It prints as ISO 8601, with the fields that it has: `2013-05-31`, `2014-03-13T11:11`,
/// `21:58:07`. In a recurring one, `*` stands for every: `*-01-01`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TimePoint {
    pub(super) fields: Fields,
    pub(super) year: i32,
    pub(super) month: u8,
    pub(super) day: u8,
    pub(super) hour: u8,
    pub(super) minute: u8,
    pub(super) second: u8,
    pub(super) summer_time: bool,
}

// For a field that is absent or means "every". Options would double the size and the work.
pub(super) const NO_YEAR: i32 = i32::MIN;
pub(super) const NO_NUMBER: u8 = 0xFF;

const fn number(field: u8) -> Option<u8> {
    if field == NO_NUMBER { None } else { Some(field) }
}

/// The fields that a time has. One of them without a number means "every".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fields {
    Date,
    Time,
    DateToMinute,
    DateToSecond,
}

impl TimePoint {
    pub(super) const fn blank(fields: Fields) -> Self {
        let [month, day, hour, minute, second] = [NO_NUMBER; 5];
        Self { fields, year: NO_YEAR, month, day, hour, minute, second, summer_time: false }
    }

    /// The day and month in every year, such as a billing date.
    pub fn every_year(month: u8, day: u8) -> Option<Self> {
        let time = Self { month, day, ..Self::blank(Fields::Date) };
        (month <= 12 && (1..=31).contains(&day) && time.exists()).then_some(time)
    }

    /// Unpacks a date of type G, which some reports print as a number.
    pub fn from_type_g(packed: u16) -> Option<Self> {
        super::decode_time(packed.into(), 2)
    }

    /// Unpacks a date and time of type F, which some reports print as a number.
    pub fn from_type_f(packed: u32) -> Option<Self> {
        super::decode_time(packed.into(), 4)
    }

    /// Whether some year has this time.
    #[inline]
    pub(super) fn exists(&self) -> bool {
        let is_below = |field: u8, limit| field < limit || field == NO_NUMBER;
        let days = if self.month == NO_NUMBER { 31 } else { month_length(self.year, self.month) };
        days > 0
            && is_below(self.day, days + 1)
            && is_below(self.hour, 24)
            && is_below(self.minute, 60)
            && is_below(self.second, 60)
    }

    /// Whether it has a date.
    pub const fn has_date(&self) -> bool {
        !matches!(self.fields, Fields::Time)
    }

    /// Whether it has a time of day.
    pub const fn has_time(&self) -> bool {
        !matches!(self.fields, Fields::Date)
    }

    const fn has_seconds(&self) -> bool {
        matches!(self.fields, Fields::Time | Fields::DateToSecond)
    }

    /// Whether one of its fields means "every".
    #[inline]
    pub const fn is_recurring(&self) -> bool {
        self.has_date() && (self.year().is_none() || self.month().is_none() || self.day().is_none())
            || self.has_time() && (self.hour().is_none() || self.minute().is_none())
            || self.has_seconds() && self.second().is_none()
    }

    /// Whether the meter says that its clock is on summer time. The fields are not shifted.
    pub const fn is_summer_time(&self) -> bool {
        self.summer_time
    }

    /// The year, unless it is absent or means "every".
    pub const fn year(&self) -> Option<i32> {
        if self.year == NO_YEAR { None } else { Some(self.year) }
    }

    /// The month from 1, unless it is absent or means "every".
    pub const fn month(&self) -> Option<u8> {
        number(self.month)
    }

    /// The day from 1, unless it is absent or means "every".
    pub const fn day(&self) -> Option<u8> {
        number(self.day)
    }

    /// The hour, unless it is absent or means "every".
    pub const fn hour(&self) -> Option<u8> {
        number(self.hour)
    }

    /// The minute, unless it is absent or means "every".
    pub const fn minute(&self) -> Option<u8> {
        number(self.minute)
    }

    /// The second, unless it is absent or means "every".
    pub const fn second(&self) -> Option<u8> {
        number(self.second)
    }

    /// The date, if it has one that does not recur.
    pub fn to_date(&self) -> Option<NaiveDate> {
        NaiveDate::from_ymd_opt(self.year()?, self.month()?.into(), self.day()?.into())
    }

    /// The time of day, if it has one that does not recur.
    pub fn to_time(&self) -> Option<NaiveTime> {
        let second = if self.has_seconds() { self.second()? } else { 0 };
        NaiveTime::from_hms_opt(self.hour()?.into(), self.minute()?.into(), second.into())
    }

    /// The date and time, if it does not recur. A date alone counts from midnight.
    pub fn to_date_time(&self) -> Option<NaiveDateTime> {
        Some(self.to_date()?.and_time(if self.has_time() { self.to_time()? } else { NaiveTime::MIN }))
    }

    /// The same time to the minute, as a four-byte field holds it.
    #[must_use]
    pub const fn without_seconds(self) -> Self {
        match self.fields {
            Fields::DateToSecond => Self { fields: Fields::DateToMinute, second: NO_NUMBER, ..self },
            _ => self,
        }
    }

    /// Whether this says all that `other` says. Zero seconds need no field.
    pub(crate) fn keeps(&self, other: &Self) -> bool {
        let whole_minutes = |time: &Self| if time.second == 0 { time.without_seconds() } else { *time };
        whole_minutes(self) == whole_minutes(other)
    }

    /// Hands the text of `Display` to `write`, piece by piece, without `core::fmt`.
    #[inline]
    pub fn write_ascii<E>(&self, mut write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let pair = |number: u8| [b'0' + number / 10, b'0' + number % 10];
        if self.has_date() {
            match self.year() {
                Some(year @ 0..=9999) => {
                    write([pair((year / 100) as u8), pair((year % 100) as u8)].as_flattened())?
                }
                Some(year) => super::Decimal::from(year).write_ascii(b'.', &mut write)?,
                None => write(b"*")?,
            }
        }
        let mut field = |lead: Option<u8>, number: Option<u8>| {
            let [tens, ones] = number.map_or(*b"**", pair);
            let text = [lead.unwrap_or(0), tens, ones];
            write(
                text.get(usize::from(lead.is_none())..2 + usize::from(number.is_some())).unwrap_or_default(),
            )
        };
        if self.has_date() {
            field(Some(b'-'), self.month())?;
            field(Some(b'-'), self.day())?;
        }
        if self.has_time() {
            field(self.has_date().then_some(b'T'), self.hour())?;
            field(Some(b':'), self.minute())?;
        }
        if self.has_seconds() { field(Some(b':'), self.second()) } else { Ok(()) }
    }
}

impl From<NaiveDate> for TimePoint {
    fn from(date: NaiveDate) -> Self {
        let (month, day) = (date.month() as u8, date.day() as u8);
        Self { year: date.year(), month, day, ..Self::blank(Fields::Date) }
    }
}

/// Drops fractions of a second.
impl From<NaiveTime> for TimePoint {
    fn from(time: NaiveTime) -> Self {
        let [hour, minute, second] = [time.hour() as u8, time.minute() as u8, time.second() as u8];
        Self { hour, minute, second, ..Self::blank(Fields::Time) }
    }
}

/// Drops fractions of a second.
impl From<NaiveDateTime> for TimePoint {
    fn from(time: NaiveDateTime) -> Self {
        let Self { year, month, day, .. } = time.date().into();
        Self { fields: Fields::DateToSecond, year, month, day, ..time.time().into() }
    }
}

impl fmt::Display for TimePoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_ascii(|piece| f.write_str(str::from_utf8(piece).unwrap_or_default()))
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
