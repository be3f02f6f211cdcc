//! CSV-10: a row for each telegram.

use mbus_frame::LongFrame;

use super::{Report, column::RAW_HEADER, index::Index};
use crate::{
    Entry, ErrorKind,
    out::{Moment, Out, UPPER_HEX},
};

pub(super) fn write(_: &Report<'_>, index: &mut Index<'_>, out: &mut Out<'_>) -> Result<(), ErrorKind> {
    out.put(RAW_HEADER);
    while let Some(entry) = &(index.entries)(index.place) {
        write_row(entry, out);
        out.check()?;
        index.place += 1;
    }
    Ok(())
}

/// The last line has no line end, so each row starts with one.
pub(super) fn write_row(entry: &Entry<'_>, out: &mut Out<'_>) {
    let (link, created) = (entry.telegram.link(), &Moment::from(entry.facts.created));
    out.byte(b'\n');
    if let Some(id) = entry.telegram.id() {
        out.put(&id.to_ascii());
    }
    out.byte(b',');
    out.time_of_day(created);
    out.byte(b' ');
    for field in [created.day, created.month] {
        out.two_digits(field);
        out.byte(b'/');
    }
    out.year(created);
    out.byte(b',');
    if link.framing().is_wireless() {
        out.hex(link.body().len() as u8, UPPER_HEX);
        out.hex_bytes(link.body(), UPPER_HEX);
    } else if let Ok(frame) = LongFrame::parse_stored(link.body()) {
        frame.wire_bytes().for_each(|byte| out.hex(byte, UPPER_HEX));
    }
}
