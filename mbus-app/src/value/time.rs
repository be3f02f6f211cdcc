//! Dates and times as a meter's clock shows them.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime, Timelike};

use super::month_length::month_length;

/// A date, a time of day or both, by the meter's own clock. It has no time zone.
///
/// It prints as ISO 8601, with the fields that it has: `2013-05-31`, `2014-03-13T11:11`,
/// `21:58:07`. In a recurring one, `*` stands for every: `*-01-01`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TimePoint {
    pub(super) fields: Fields,
    pub(super) year: Option<i32>,
    pub(super) month: Option<u8>,
    pub(super) day: Option<u8>,
    pub(super) hour: Option<u8>,
    pub(super) minute: Option<u8>,
    pub(super) second: Option<u8>,
    pub(super) summer_time: bool,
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
        Self {
            fields,
            year: None,
            month: None,
            day: None,
            hour: None,
            minute: None,
            second: None,
            summer_time: false,
        }
    }

    /// The day and month in every year, such as a billing date.
    pub fn every_year(month: u8, day: u8) -> Option<Self> {
        Some(Self { month: Some(month), day: Some(day), ..Self::blank(Fields::Date) }).filter(Self::exists)
    }

    /// Whether some year has this time.
    #[inline]
    pub(super) fn exists(&self) -> bool {
        // Where a field means "every", January and its first day stand in, as they rule nothing out.
        let days = month_length(self.year, self.month.unwrap_or(1));
        (1..=days).contains(&self.day.unwrap_or(1))
            && self.hour.is_none_or(|hour| hour < 24)
            && self.minute.is_none_or(|minute| minute < 60)
            && self.second.is_none_or(|second| second < 60)
    }

    /// Whether it has a date.
    pub const fn has_date(&self) -> bool {
        !matches!(self.fields, Fields::Time)
    }

    /// Whether it has a time of day.
    pub const fn has_time(&self) -> bool {
        !matches!(self.fields, Fields::Date)
    }

    pub(super) const fn has_seconds(&self) -> bool {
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
        self.year
    }

    /// The month from 1, unless it is absent or means "every".
    pub const fn month(&self) -> Option<u8> {
        self.month
    }

    /// The day from 1, unless it is absent or means "every".
    pub const fn day(&self) -> Option<u8> {
        self.day
    }

    /// The hour, unless it is absent or means "every".
    pub const fn hour(&self) -> Option<u8> {
        self.hour
    }

    /// The minute, unless it is absent or means "every".
    pub const fn minute(&self) -> Option<u8> {
        self.minute
    }

    /// The second, unless it is absent or means "every".
    pub const fn second(&self) -> Option<u8> {
        self.second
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
            Fields::DateToSecond => Self { fields: Fields::DateToMinute, second: None, ..self },
            _ => self,
        }
    }

    /// Whether this says all that `other` says. Zero seconds need no field.
    pub(crate) fn keeps(&self, other: &Self) -> bool {
        let whole_minutes = |time: &Self| if time.second == Some(0) { time.without_seconds() } else { *time };
        whole_minutes(self) == whole_minutes(other)
    }
}

impl From<NaiveDate> for TimePoint {
    fn from(date: NaiveDate) -> Self {
        let (month, day) = (Some(date.month() as u8), Some(date.day() as u8));
        Self { year: Some(date.year()), month, day, ..Self::blank(Fields::Date) }
    }
}

/// Drops fractions of a second.
impl From<NaiveTime> for TimePoint {
    fn from(time: NaiveTime) -> Self {
        let [hour, minute, second] =
            [time.hour(), time.minute(), time.second()].map(|field| Some(field as u8));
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
