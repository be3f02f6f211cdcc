//! The bit layouts of the calendar types G, J, F and I, which have 2, 3, 4 and 6 bytes.

use super::time::{Fields, NO_NUMBER, NO_YEAR, TimePoint};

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
/// A date whose fields are all wildcards, and stands in where a type has none.
const NO_DATE: [u8; 2] = [0xE0, 0xFF];

/// The time in a field of `len` bytes, or `None` if it is marked invalid or does not exist.
#[inline]
pub(crate) fn decode_time(bits: u64, len: usize) -> Option<TimePoint> {
    let [a, b, c, d, e, ..] = bits.to_le_bytes();
    let (fields, [second, minute, hour], [low, high], century, summer_time) = match len {
        2 => (Fields::Date, [0xFF; 3], [a, b], 0, 0),
        3 if bits != 0xFF_FFFF => (Fields::Time, [a, b, c], NO_DATE, 0, 0),
        4 if a & INVALID == 0 => (Fields::DateToMinute, [0xFF, a, b], [c, d], b >> 5 & 3, b & F_SUMMER_TIME),
        6 if b & INVALID == 0 => (Fields::DateToSecond, [a, b, c], [d, e], 0, a & I_SUMMER_TIME),
        _ => return None,
    };
    let year = match (century, high >> 4 << 3 | low >> 5) {
        // All ones marks an unset date, and would otherwise be the 31st of every month.
        _ if low & high == 0xFF => return None,
        (_, YEAR) => NO_YEAR,
        (_, 100..) => return None,
        (0, year @ ..=80) => 2000 + i32::from(year),
        (century, year) => 1900 + 100 * i32::from(century) + i32::from(year),
    };
    let field =
        |byte: u8, wildcard: u8| if byte & wildcard == wildcard { NO_NUMBER } else { byte & wildcard };
    let time = TimePoint {
        fields,
        year,
        month: field(high, MONTH),
        day: if low & DAY == 0 { NO_NUMBER } else { low & DAY },
        hour: field(hour, HOUR),
        minute: field(minute, MINUTE_OR_SECOND),
        second: field(second, MINUTE_OR_SECOND),
        summer_time: summer_time != 0,
    };
    time.exists().then_some(time)
}

/// The field of `len` bytes nearest to `time`. The caller checks that it reads back the same.
pub(crate) fn encode_time(time: &TimePoint, len: usize) -> u64 {
    let (century, year) = match time.year() {
        Some(year) => ((year / 100 - 19) as u8 & 3, year.rem_euclid(100) as u8),
        None => (0, YEAR),
    };
    let low = year << 5 | time.day().unwrap_or(0);
    let high = year >> 3 << 4 | time.month().unwrap_or(MONTH);
    let (minute, hour) = (time.minute().unwrap_or(MINUTE_OR_SECOND), time.hour().unwrap_or(HOUR));
    let second =
        time.second().unwrap_or(if time.fields == Fields::DateToMinute { 0 } else { MINUTE_OR_SECOND });
    let summer = |flag| if time.summer_time { flag } else { 0 };
    u64::from_le_bytes(match len {
        2 => [low, high, 0, 0, 0, 0, 0, 0],
        3 => [second, minute, hour, 0, 0, 0, 0, 0],
        4 => [minute, summer(F_SUMMER_TIME) | century << 5 | hour, low, high, 0, 0, 0, 0],
        _ => [summer(I_SUMMER_TIME) | second, minute, hour, low, high, 0, 0, 0],
    })
}
