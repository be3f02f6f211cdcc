//! The bit layouts of the calendar types G, J, F and I, which have 2, 3, 4 and 6 bytes.
//!
//! ```text
//! G  date (2)
//! J  second | minute | hour
//! F           minute | hour | date (2)
//! I  second | minute | hour | date (2) | week
//!
//! bit         7          6          5  4  3  2  1  0
//! second      .          I: summer  second ---------
//! minute      invalid    .          minute ---------
//! hour        F: summer  F: century -  hour --------
//! date, low   year, bits 2..0 -------  day ---------
//! date, high  year, bits 6..3 ----------  month ----
//! ```
//!
//! A field with all bits set means "every", but for the day, where 0 does.

use super::time::{Fields, TimePoint};

const YEAR_BITS: u8 = 0x7F;
const MONTH_BITS: u8 = 0x0F;
const DAY_BITS: u8 = 0x1F;
const HOUR_BITS: u8 = 0x1F;
const MINUTE_OR_SECOND_BITS: u8 = 0x3F;

/// In the minute's byte of types F and I.
const INVALID: u8 = 0x80;
/// In the hour's byte of type F.
const F_SUMMER_TIME: u8 = 0x80;
/// In the second's byte of type I.
const I_SUMMER_TIME: u8 = 0x40;

impl TimePoint {
    /// Unpacks a date of type G, which some reports print as a number.
    pub fn from_type_g(packed: u16) -> Option<Self> {
        decode_time(packed.into(), 2)
    }

    /// Unpacks a date and time of type F, which some reports print as a number.
    pub fn from_type_f(packed: u32) -> Option<Self> {
        decode_time(packed.into(), 4)
    }
}

/// The time in a field of `len` bytes, or `None` if it is marked invalid or does not exist.
#[inline]
pub(crate) fn decode_time(bits: u64, len: usize) -> Option<TimePoint> {
    let time = match (len, bits.to_le_bytes()) {
        (2, [low, high, ..]) => date(low, high, 0)?,
        (3, [0xFF, 0xFF, 0xFF, ..]) => return None,
        (3, [second, minute, hour, ..]) => TimePoint {
            hour: field(hour, HOUR_BITS),
            minute: field(minute, MINUTE_OR_SECOND_BITS),
            second: field(second, MINUTE_OR_SECOND_BITS),
            ..TimePoint::blank(Fields::Time)
        },
        (4, [minute, hour, low, high, ..]) if minute & INVALID == 0 => TimePoint {
            fields: Fields::DateToMinute,
            hour: field(hour, HOUR_BITS),
            minute: field(minute, MINUTE_OR_SECOND_BITS),
            summer_time: hour & F_SUMMER_TIME != 0,
            ..date(low, high, hour >> 5 & 3)?
        },
        (6, [second, minute, hour, low, high, ..]) if minute & INVALID == 0 => TimePoint {
            fields: Fields::DateToSecond,
            hour: field(hour, HOUR_BITS),
            minute: field(minute, MINUTE_OR_SECOND_BITS),
            second: field(second, MINUTE_OR_SECOND_BITS),
            summer_time: second & I_SUMMER_TIME != 0,
            ..date(low, high, 0)?
        },
        _ => return None,
    };
    time.exists().then_some(time)
}

/// `century` counts from 1900. Where it is 0, the years up to 80 are those from 2000.
#[inline]
fn date(low: u8, high: u8, century: u8) -> Option<TimePoint> {
    let year = match (century, high >> 4 << 3 | low >> 5) {
        // All ones marks an unset date, and would otherwise be the 31st of every month.
        _ if low & high == 0xFF => return None,
        (_, YEAR_BITS) => None,
        (_, 100..) => return None,
        (0, year @ ..=80) => Some(2000 + i32::from(year)),
        (century, year) => Some(1900 + 100 * i32::from(century) + i32::from(year)),
    };
    let day = Some(low & DAY_BITS).filter(|day| *day != 0);
    Some(TimePoint { year, month: field(high, MONTH_BITS), day, ..TimePoint::blank(Fields::Date) })
}

#[inline]
fn field(byte: u8, bits: u8) -> Option<u8> {
    Some(byte & bits).filter(|number| *number != bits)
}

/// The field of `len` bytes nearest to `time`. The caller checks that it reads back the same.
pub(crate) fn encode_time(time: &TimePoint, len: usize) -> u64 {
    let (century, year) = match time.year() {
        Some(year) => ((year / 100 - 19) as u8 & 3, year.rem_euclid(100) as u8),
        None => (0, YEAR_BITS),
    };
    let low = year << 5 | time.day().unwrap_or(0);
    let high = year >> 3 << 4 | time.month().unwrap_or(MONTH_BITS);
    let (minute, hour) = (time.minute().unwrap_or(MINUTE_OR_SECOND_BITS), time.hour().unwrap_or(HOUR_BITS));
    let second =
        time.second().unwrap_or(if time.fields == Fields::DateToMinute { 0 } else { MINUTE_OR_SECOND_BITS });
    let summer = |flag| if time.summer_time { flag } else { 0 };
    u64::from_le_bytes(match len {
        2 => [low, high, 0, 0, 0, 0, 0, 0],
        3 => [second, minute, hour, 0, 0, 0, 0, 0],
        4 => [minute, summer(F_SUMMER_TIME) | century << 5 | hour, low, high, 0, 0, 0, 0],
        _ => [summer(I_SUMMER_TIME) | second, minute, hour, low, high, 0, 0, 0],
    })
}
