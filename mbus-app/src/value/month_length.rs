//! The lengths of the months that a meter can name.
//!
//! chrono works them out while this crate is compiled. Asking it at run time would put a path to a
//! panic into the wired firmware image, in its table of years, and cost 1.2 KB.

use chrono::NaiveDate;

const FIRST_YEAR: i32 = 1968;
/// The table reaches 2351, which is beyond the last year of type F.
const YEARS: usize = 384;
const A_LEAP_YEAR: i32 = 2000;

/// The days of each month in a leap year. Month 0 has none.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
static LONGEST: [u8; 13] = {
    let mut lengths = [0; 13];
    let mut month = 1;
    while month <= 12 {
        while NaiveDate::from_ymd_opt(A_LEAP_YEAR, month as u32, lengths[month] as u32 + 1).is_some() {
            lengths[month] += 1;
        }
        month += 1;
    }
    lengths
};

/// A bit for each year without a 29 February.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
static COMMON_YEARS: [u8; YEARS / 8] = {
    let mut bits = [0; YEARS / 8];
    let mut index = 0;
    while index < YEARS {
        bits[index / 8] |=
            (NaiveDate::from_ymd_opt(FIRST_YEAR + index as i32, 2, 29).is_none() as u8) << (index % 8);
        index += 1;
    }
    bits
};

/// The days of `month`, or 0 if there is no such month. No year at all, and one that no meter
/// can name, count as a leap year.
#[inline]
pub(super) fn month_length(year: Option<i32>, month: u8) -> u8 {
    let is_common_year = |year: i32| {
        let index = year.wrapping_sub(FIRST_YEAR) as usize;
        COMMON_YEARS.get(index / 8).is_some_and(|bits| bits >> (index % 8) & 1 == 1)
    };
    let lacks_leap_day = month == 2 && year.is_some_and(is_common_year);
    LONGEST.get(usize::from(month)).map_or(0, |days| days - u8::from(lacks_leap_day))
}
