//! The JSON and CSV of rtl_433, which prints M-Bus among all else that it hears.
//!
//! ```text
//! {"time" : "2026-01-01 12:00:00", "model" : "Wireless-MBus", "mode" : "T", "data" : "1844ae4c…"}
//!
//! time,msg,codes,model,id,mic,mode,data
//! 2026-01-01 12:00:00,,,Wireless-MBus,12345678,CRC,T,1844ae4c…
//! ```
//! Its `rssi` is not in dBm, and is left out.

use chrono::DateTime;
use mbus_app::Framing;
use memchr::memmem;

use super::{Form, Line, telegram, unfinished};
use crate::{Fault, Time, time};

pub(super) const MODEL: &str = "Wireless-MBus";
/// A link header and nothing else.
const MIN_FRAME_DIGITS: usize = 20;

/// Whether a line is rtl_433's JSON, or the line of an indented one that names the model.
pub(super) fn is_json(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [b'{' | b'[' | b'"', ..]) && memmem::find(line, br#""model""#).is_some()
}

/// One message, by its fields.
pub(super) fn message(model: &[u8], time: Option<&[u8]>, data: Option<&[u8]>) -> Result<Line, Fault> {
    if model != MODEL.as_bytes() {
        return Ok(Line::Chatter);
    }
    let mut received = telegram(data.ok_or_else(unfinished)?)?;
    let count = received.bytes.len() - 1;
    // The versions differ in what they leave of the CRCs, and in whether L counts it.
    match usize::from(received.bytes[0]).checked_sub(count) {
        Some(2) => received.bytes[0] -= 2,
        Some(4) => {
            let message = "this version of rtl_433 loses the end of a format B frame; use another";
            return Err(Fault::new("truncated", message).at_byte(count + 1));
        }
        None if count == usize::from(received.bytes[0]) + 4 && received.bytes[0] <= u8::MAX - 2 => {
            received.bytes.truncate(count - 1);
            received.bytes[0] += 2;
        }
        _ => {}
    }
    Ok(Line::Telegram(received.with_time(time_of(time)?).with_framing(Framing::Stripped)))
}

/// A date or seconds since 1970. A replayed recording has neither, but `@0.037023s`.
pub(super) fn time_of(text: Option<&[u8]>) -> Result<Option<Time>, Fault> {
    match text.and_then(date_or_seconds) {
        None if text.is_some_and(time::looks_like_a_date) => Err(time::bad_time()),
        found => Ok(found),
    }
}

fn date_or_seconds(text: &[u8]) -> Option<Time> {
    let text = str::from_utf8(text).ok()?;
    let seconds = text.split('.').next()?.parse::<u32>().ok().filter(|seconds| *seconds >= 1_000_000_000);
    match seconds {
        Some(seconds) => DateTime::from_timestamp(seconds.into(), 0).map(Time::from),
        None => text.parse().ok(),
    }
}

/// Where a CSV header line puts the fields.
#[derive(Clone, Copy, Debug)]
pub(super) struct Columns {
    time: Option<usize>,
    model: usize,
    data: Option<usize>,
}

impl Columns {
    pub(super) fn of_header(line: &[u8]) -> Option<Self> {
        if !line.first()?.is_ascii_lowercase() {
            return None;
        }
        let column = |name: &str| cells(line).position(|cell| cell == name.as_bytes());
        let columns = Self { time: column("time"), model: column("model")?, data: column("data") };
        (columns.data.is_some() || column("codes").is_some()).then_some(columns)
    }

    pub(super) fn row(self, line: &[u8]) -> Form {
        let cell = |column: Option<usize>| cells(line).nth(column?);
        let model = cell(Some(self.model))?;
        // Another run with other options may follow without its header line.
        let is_shifted = model != MODEL.as_bytes() && cells(line).any(|cell| cell == MODEL.as_bytes());
        (!is_shifted).then(|| message(model, cell(self.time), cell(self.data)))
    }
}

/// Whether a row without a header line is about something else: `time,,,Nexus-TH,…`.
pub(super) fn is_other_device(line: &[u8]) -> bool {
    if memmem::find(line, b",,,").is_none() {
        return false;
    }
    let mut cells = cells(line);
    matches!([cells.next(), cells.next(), cells.next()], [Some(time), Some([]), Some([])] if date_or_seconds(time).is_some())
        && cells
            .next()
            .is_some_and(|model| model != MODEL.as_bytes() && !model.iter().all(u8::is_ascii_hexdigit))
        && cells.next().is_some()
}

/// Behind its time, a row without a header line has the model in some cell, and one long cell of hex.
pub(super) fn row_without_header(text: &[u8]) -> Form {
    if !cells(text).any(|cell| cell == MODEL.as_bytes()) {
        return None;
    }
    let is_frame = |cell: &&[u8]| cell.len() >= MIN_FRAME_DIGITS && cell.iter().all(u8::is_ascii_hexdigit);
    Some(message(MODEL.as_bytes(), cells(text).next(), cells(text).find(is_frame)))
}

/// Nothing is quoted, and a comma within a cell has a backslash before it.
fn cells(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut previous = 0;
    let ends_cell = move |byte: &u8| std::mem::replace(&mut previous, *byte) != b'\\' && *byte == b',';
    line.split(ends_cell).map(<[u8]>::trim_ascii)
}
