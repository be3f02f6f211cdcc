//! The bit layouts of the calendar types G, J, F and I, which have 2, 3, 4 and 6 bytes.

use super::time::{Fields, TimePoint};

// A field with these bits set is a wildcard. For the day it is 0.
const YEAR: u8 = 127;
const MONTH: u8 = 15;
const DAY: u8 = 31;
const HOUR: u8 = 31;
const MINUTE_OR_SECOND: u8 = 63;

/// In the minute's byte.
const INVALID: u8 = 0x80;
/// In the hour's byte of type F.
const F_SUMMER_TIME: u8 = 0x80;
/// In the second's byte of type I.
const I_SUMMER_TIME: u8 = 0x40;

/// The time in a field of `len` bytes, or `None` if it is marked invalid or does not exist.
#[inline]
pub(crate) fn decode_time(bits: u64, len: usize) -> Option<TimePoint> {
    let [a, b, c, d, e, ..] = bits.to_le_bytes();
    let time = match len {
        2 => with_date(TimePoint::blank(Fields::Date), [a, b], 0)?,
        3 if [a, b, c] != [0xFF; 3] => {
            TimePoint { second: field(a, MINUTE_OR_SECOND), ..clock(Fields::Time, b, c) }
        }
        4 if a & INVALID == 0 => {
            let time = TimePoint { summer_time: b & F_SUMMER_TIME != 0, ..clock(Fields::DateToMinute, a, b) };
            with_date(time, [c, d], b >> 5 & 3)?
        }
        6 if b & INVALID == 0 => {
            let (second, summer_time) = (field(a, MINUTE_OR_SECOND), a & I_SUMMER_TIME != 0);
            with_date(TimePoint { second, summer_time, ..clock(Fields::DateToSecond, b, c) }, [d, e], 0)?
        }
        _ => return None,
    };
    time.exists().then_some(time)
}

#[inline]
fn field(byte: u8, wildcard: u8) -> Option<u8> {
    Some(byte & wildcard).filter(|number| *number != wildcard)
}

#[inline]
fn clock(fields: Fields, minute: u8, hour: u8) -> TimePoint {
    TimePoint { minute: field(minute, MINUTE_OR_SECOND), hour: field(hour, HOUR), ..TimePoint::blank(fields) }
}

#[inline]
fn with_date(time: TimePoint, [low, high]: [u8; 2], century: u8) -> Option<TimePoint> {
    let year = match (century, high >> 4 << 3 | low >> 5) {
        // All ones marks an unset date, and would otherwise be the 31st of every month.
        _ if [low, high] == [0xFF; 2] => return None,
        (_, YEAR) => None,
        (_, 100..) => return None,
        (0, year @ ..=80) => Some(2000 + i32::from(year)),
        (century, year) => Some(1900 + 100 * i32::from(century) + i32::from(year)),
    };
    Some(TimePoint { year, month: field(high, MONTH), day: Some(low & DAY).filter(|day| *day != 0), ..time })
}

/// The field of `len` bytes nearest to `time`. The caller checks that it reads back the same.
pub(crate) fn encode_time(time: &TimePoint, len: usize) -> u64 {
    let (century, year) = match time.year {
        Some(year) => ((year / 100 - 19) as u8 & 3, year.rem_euclid(100) as u8),
        None => (0, YEAR),
    };
    let low = year << 5 | time.day.unwrap_or(0);
    let high = year >> 3 << 4 | time.month.unwrap_or(MONTH);
    let (minute, hour) = (time.minute.unwrap_or(MINUTE_OR_SECOND), time.hour.unwrap_or(HOUR));
    let second =
        time.second.unwrap_or(if time.fields == Fields::DateToMinute { 0 } else { MINUTE_OR_SECOND });
    let summer = |flag| if time.summer_time { flag } else { 0 };
    u64::from_le_bytes(match len {
        2 => [low, high, 0, 0, 0, 0, 0, 0],
        3 => [second, minute, hour, 0, 0, 0, 0, 0],
        4 => [minute, summer(F_SUMMER_TIME) | century << 5 | hour, low, high, 0, 0, 0, 0],
        _ => [summer(I_SUMMER_TIME) | second, minute, hour, low, high, 0, 0, 0],
    })
}
