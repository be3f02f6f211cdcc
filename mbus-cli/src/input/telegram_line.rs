//! One line of telegram input: bare hex, hex behind a time, or a receiver's log line.

use std::fmt;

use mbus_app::Framing;

use super::{Received, lines::MAX_LINE_LEN};
use crate::{
    hex::{self, HexError},
    output::Failure,
    time::{Time, TimeError},
};

#[derive(Debug)]
pub enum LineError {
    Hex(HexError),
    Time(TimeError),
    /// The receiver says that the frame's CRCs failed.
    Damaged,
    Unfinished,
    TooLong,
}

impl From<LineError> for Failure {
    fn from(error: LineError) -> Self {
        let (kind, offset) = match &error {
            LineError::Hex(error) => ("hex", error.offset),
            LineError::Time(_) => ("time", 0),
            LineError::Damaged => ("crc", 0),
            LineError::Unfinished => ("truncated", 0),
            LineError::TooLong => ("line-too-long", 0),
        };
        Self { kind, offset: Some(offset), message: error.to_string() }
    }
}

impl fmt::Display for LineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hex(error) => error.fmt(f),
            Self::Time(error) => error.fmt(f),
            Self::Damaged => f.write_str(
                "the receiver says that the frame's CRCs failed; it is damaged, wait for the next",
            ),
            Self::Unfinished => {
                f.write_str("the line ends before its telegram does; check that it was copied whole")
            }
            Self::TooLong => {
                write!(f, "the line is longer than {} KiB; put one telegram on each line", MAX_LINE_LEN >> 10)
            }
        }
    }
}

/// Whether an argument is meant as a telegram, good or bad, rather than as a file's name.
pub fn looks_like_one(argument: &[u8]) -> bool {
    let is_hex_like = |byte: &u8| byte.is_ascii_hexdigit() || b"xX :,_|".contains(byte);
    matches!(parse(argument, &mut Vec::new()), Ok(Some(_)) | Err(LineError::Damaged))
        || argument.len() >= 2 && argument.iter().all(is_hex_like)
}

/// Reads the telegram on `line` into `bytes`. A blank line or a comment has none.
pub fn parse<'b>(line: &[u8], bytes: &'b mut Vec<u8>) -> Result<Option<Received<'b>>, LineError> {
    let line = without_padding(line);
    let (mut time, mut framing) = (None, None);
    if matches!(line, [] | [b'#', ..]) {
        return Ok(None);
    }
    if hex::parse(line, bytes).is_err() {
        let mut text = line;
        if let Some(fields) = rtl_wmbus_fields(line) {
            let [_, crcs_are_good, _, mut stamp, _, _, _, frame] = fields;
            if crcs_are_good == b"0" {
                return Err(LineError::Damaged);
            }
            (time, framing, text) =
                (Some(Time::take(&mut stamp).map_err(LineError::Time)?), Some(Framing::Stripped), frame);
        } else if Time::may_start(line) {
            time = Some(Time::take(&mut text).map_err(LineError::Time)?);
        }
        hex::parse(wmbusmeters_hex(text)?.unwrap_or(without_padding(text)), bytes).map_err(LineError::Hex)?;
    }
    if bytes.is_empty() {
        Err(LineError::Unfinished)
    } else {
        Ok(Some(Received { bytes, time, framing, gateway: None, value_data_count: None }))
    }
}

/// A spreadsheet quotes cells and pads rows.
fn without_padding(mut text: &[u8]) -> &[u8] {
    let is_padding = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b'"' | b';' | b',');
    while let [first, rest @ ..] = text
        && is_padding(first)
    {
        text = rest;
    }
    while let [rest @ .., last] = text
        && is_padding(last)
    {
        text = rest;
    }
    text
}

/// `T1;1;1;2026-01-01 12:00:00.000;117;102;12345678;0x2e44…`, maybe behind the name of its algorithm.
fn rtl_wmbus_fields(line: &[u8]) -> Option<[&[u8]; 8]> {
    let mut from_end = line.rsplit(|byte| *byte == b';');
    let mut fields = [&[][..]; 8];
    for field in fields.iter_mut().rev() {
        *field = from_end.next()?;
    }
    matches!(fields, [[b'A'..=b'Z', b'0'..=b'9'], b"0" | b"1", ..]).then_some(fields)
}

/// The hex of `telegram=|2E44…|+12`, wherever it stands in a log line.
fn wmbusmeters_hex(line: &[u8]) -> Result<Option<&[u8]>, LineError> {
    const MARK: &[u8] = b"telegram=|";
    let Some(start) = line.windows(MARK.len()).position(|window| window == MARK) else {
        return Ok(None);
    };
    let rest = &line[start + MARK.len()..];
    rest.iter().rposition(|byte| *byte == b'|').map(|end| Some(&rest[..end])).ok_or(LineError::Unfinished)
}
