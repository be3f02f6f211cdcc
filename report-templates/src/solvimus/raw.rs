//! CSV-10: a row for each telegram, with its bytes as they were sent.
//!
//! ```text
//! METER_ADDRESS,READING_DATE,RAW_TELEGRAM
//! 00000048,13:46:54 23/07/2021,1E44…
//! ```
//!
//! Nothing is grouped, so rows can be appended to a report that has been written.

use chrono::Datelike;
use mbus_frame::LongFrame;

use super::{column::RAW_HEADER, grouping::Grouping};
use crate::{AnyEntry, ErrorKind, out::Out};

pub(super) fn write(grouping: &mut Grouping<'_>, out: &mut Out<'_>) -> Result<(), ErrorKind> {
    let mut count = 0;
    while let Some(entry) = grouping.fetch(count) {
        entry.framed_telegram().ok_or(ErrorKind::NeedsTelegram)?;
        grouping.summary.requests += usize::from(entry.is_request());
        count += 1;
    }
    out.bytes(RAW_HEADER);
    for index in 0..count {
        write_row(&grouping.fetch(index).ok_or(ErrorKind::EntriesChanged)?, out)?;
        out.check()?;
    }
    Ok(())
}

/// The last line has no line end, so each row starts with one. A request gives no row.
pub(super) fn write_row(entry: &AnyEntry<'_>, out: &mut Out<'_>) -> Result<(), ErrorKind> {
    let link = entry.framed_telegram().ok_or(ErrorKind::NeedsTelegram)?.link();
    if entry.is_request() {
        return Ok(());
    }
    out.byte(b'\n');
    if let Some(id) = entry.meter.id() {
        out.bytes(&id.to_ascii());
    }
    out.byte(b',');
    out.time_of_day(entry.created.time());
    out.two_digits_after(b' ', entry.created.day());
    out.two_digits_after(b'/', entry.created.month());
    out.byte(b'/');
    out.year(entry.created.year());
    out.byte(b',');
    if link.framing().is_wireless() {
        out.upper_hex(&[link.body().len() as u8]);
        out.upper_hex(link.body());
    } else if let Ok(frame) = LongFrame::parse_stored(link.body()) {
        frame.wire_bytes().for_each(|byte| out.upper_hex(&[byte]));
    }
    Ok(())
}
