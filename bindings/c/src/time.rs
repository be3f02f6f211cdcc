//! Dates and times, in both directions.

use mbus_app::{
    TimePoint,
    chrono::{NaiveDate, NaiveDateTime},
};

use crate::{meter::or_absent, pointer::valid, status::Outcome};

/// A date, a time of day or both, without a time zone.
///
/// In a meter's time, a field is -1 if the meter does not send it, or if it means "every".
#[repr(C)]
#[derive(Clone, Copy)]
pub struct mbus_time {
    /// The whole year, such as 2026.
    pub year: i32,
    /// From 1 to 12.
    pub month: i16,
    pub day: i16,
    pub hour: i16,
    pub minute: i16,
    pub second: i16,
}

impl From<Option<TimePoint>> for mbus_time {
    fn from(time: Option<TimePoint>) -> Self {
        let part = |of: fn(&TimePoint) -> Option<u8>| or_absent(time.as_ref().and_then(of));
        Self {
            year: time.and_then(|time| time.year()).unwrap_or(-1),
            month: part(TimePoint::month),
            day: part(TimePoint::day),
            hour: part(TimePoint::hour),
            minute: part(TimePoint::minute),
            second: part(TimePoint::second),
        }
    }
}

impl mbus_time {
    /// The time for a report, whose years have four digits.
    pub fn to_date_time(self) -> Outcome<NaiveDateTime> {
        let part = |number: i16| valid(u32::try_from(number).ok());
        let year = valid(Some(self.year).filter(|year| (0..=9999).contains(year)))?;
        let date = valid(NaiveDate::from_ymd_opt(year, part(self.month)?, part(self.day)?))?;
        valid(date.and_hms_opt(part(self.hour)?, part(self.minute)?, part(self.second)?))
    }
}
