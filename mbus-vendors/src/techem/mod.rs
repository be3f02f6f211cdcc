//! Techem's radio 3 devices, which send a payload with no header, cipher or checksum under CI `A0` to `A2`.
//!
//! All three kinds send a value at the last due date, which ends the billing year, and what has been
//! used since. The values are those of the last midnight. Half-monthly figures follow, whose order is
//! not settled. The ID is the radio module's, and on a water meter not the one on the dial.

mod allocator;
mod heat;
mod water;

pub use allocator::TechemAllocator;
use chrono::{Datelike, NaiveDate};
pub use heat::TechemHeat;
use mbus_app::Header;
pub use water::TechemWater;

use crate::meter::{Model, maker::TCH};

/// The version and the device type, if `header` is that of a radio 3 device.
fn version_and_type(header: &Header) -> Option<(u8, u8)> {
    match Model::of(header)? {
        Model { maker: TCH, ci: 0xA0..=0xA2, version, device_type } => Some((version, device_type)),
        _ => None,
    }
}

/// Today as allocators and water meters send it.
///
/// ```text
/// bit  13                  12..9  8..4
///      lowest bit of year  month  day
/// ```
fn today(bits: u16, due_date: Option<NaiveDate>) -> Option<NaiveDate> {
    day_since(due_date?, bits >> 13 & 1 == 1, bits >> 9 & 0xF, bits >> 4 & 0x1F)
}

/// Today's year is not sent in full. It is that of the due date or the next, whichever has its lowest bit.
fn day_since(due_date: NaiveDate, is_odd_year: bool, month: u16, day: u16) -> Option<NaiveDate> {
    let is_next_year = (due_date.year() % 2 == 1) != is_odd_year;
    NaiveDate::from_ymd_opt(due_date.year() + i32::from(is_next_year), month.into(), day.into())
}
