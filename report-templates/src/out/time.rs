//! Dates and times. chrono's own months and days would take 2 KB of tables and link a panic.

use chrono::{Datelike, NaiveDateTime, Timelike};
use mbus_app::TimePoint;

use super::Out;

/// The fields of a date and time.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    year: i32,
    pub(crate) month: u8,
    pub(crate) day: u8,
    clock: [u8; 3],
}

/// The days from 1 March to the start of a month, which is counted from March as 0.
/// Any five months in a row without February have 153 days.
const fn days_before(month: u32) -> u32 {
    (153 * month + 2) / 5
}

fn clock_of(time: &TimePoint) -> [u8; 3] {
    [time.hour().unwrap_or(0), time.minute().unwrap_or(0), time.second().unwrap_or(0)]
}

impl Moment {
    /// A meter's time that does not recur, if it has a date.
    pub(crate) fn of_meter(time: &TimePoint) -> Option<Self> {
        Some(Self { year: time.year()?, month: time.month()?, day: time.day()?, clock: clock_of(time) })
    }

    pub(crate) fn unix_time(&self) -> i64 {
        /// Whole cycles of 400 years, which make every year of chrono's positive.
        const CYCLES: i32 = 1000;
        const DAYS_TO_1970: i32 = 719_468 + CYCLES * 146_097;
        // A year that starts in March has its leap day last.
        let months = (self.year + 400 * CYCLES) as u32 * 12 + u32::from(self.month) - 3;
        let (years, month) = (months / 12, months % 12);
        let days = 365 * years + years / 4 - years / 100 + years / 400 + days_before(month);
        let days = days as i32 + i32::from(self.day) - 1 - DAYS_TO_1970;
        let seconds = self.clock.iter().fold(0, |sum, field| 60 * sum + i32::from(*field));
        86_400 * i64::from(days) + i64::from(seconds)
    }
}

impl From<NaiveDateTime> for Moment {
    fn from(time: NaiveDateTime) -> Self {
        let (ordinal, before_march) = (time.ordinal0(), 59 + u32::from(time.date().leap_year()));
        let days = ordinal.checked_sub(before_march).unwrap_or(ordinal + days_before(10));
        let month = (5 * days + 2) / 153;
        Self {
            year: time.year(),
            month: ((month + 2) % 12 + 1) as u8,
            day: (days - days_before(month) + 1) as u8,
            clock: [time.hour() as u8, time.minute() as u8, time.second() as u8],
        }
    }
}

impl Out<'_> {
    /// `2026-02-19 08:29:00`
    pub(crate) fn date_time(&mut self, time: &Moment) {
        self.year(time);
        self.fields(b'-', &[time.month, time.day]);
        self.byte(b' ');
        self.time_of_day(time);
    }

    pub(crate) fn year(&mut self, time: &Moment) {
        if time.year < 0 {
            self.byte(b'-');
        }
        self.padded(time.year.unsigned_abs(), 4);
    }

    pub(crate) fn time_of_day(&mut self, time: &Moment) {
        self.clock(time.clock);
    }

    fn clock(&mut self, [hour, rest @ ..]: [u8; 3]) {
        self.two_digits(hour);
        self.fields(b':', &rest);
    }

    #[inline]
    fn fields(&mut self, lead: u8, numbers: &[u8; 2]) {
        for number in numbers {
            self.byte(lead);
            self.two_digits(*number);
        }
    }

    pub(crate) fn unix_time(&mut self, time: &Moment) {
        self.unix_seconds(time.unix_time());
    }

    /// A meter's time that does not recur: `write_date` writes one that has a date.
    pub(crate) fn time_point(&mut self, time: &TimePoint, write_date: fn(&mut Self, &Moment)) {
        match &Moment::of_meter(time) {
            Some(time) => write_date(self, time),
            None => self.clock(clock_of(time)),
        }
    }
}

#[cfg(test)]
mod tests {
    use chrono::NaiveDate;

    use super::*;

    #[test]
    fn agrees_with_chrono() {
        let days = NaiveDate::from_ymd_opt(1890, 1, 1).unwrap().iter_days().take(420 * 366);
        let far = [NaiveDate::MIN, NaiveDate::from_ymd_opt(-4, 2, 29).unwrap(), NaiveDate::MAX];
        for date in days.chain(far) {
            let time = date.and_hms_opt(23, 58, 57).unwrap();
            let own = Moment::from(time);
            assert_eq!((own.year, own.month.into(), own.day.into()), (date.year(), date.month(), date.day()));
            assert_eq!(own.unix_time(), time.and_utc().timestamp());
        }
    }
}
