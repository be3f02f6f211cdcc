//! Telegram lines: the forms in which people and their tools write telegrams down.
//!
//! This is a grammar without I/O. [`parse`] reads one line, with one small parser for each form, and
//! [`Joiner`] puts together what takes several lines.

mod cul;
mod dump;
mod hex;
mod joiner;
mod json;
mod link;
mod logs;
mod rtl_433;
mod rtl_wmbus;

use std::borrow::Cow;

pub(crate) use joiner::Joiner;
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{tag, take_while},
    character::complete::{self as text, char, space0},
    combinator::{all_consuming, opt},
    sequence::delimited,
};

use crate::{Fault, Received, Time, time};

pub(crate) const MAX_LINE_LEN: usize = 64 << 10;

/// Logs and links hold keys too, which must not be taken for telegrams and printed.
const KEY_LEN: usize = 16;

/// What one line holds.
#[derive(Debug)]
enum Line {
    /// Nothing, or a comment.
    Blank,
    /// Something else that a known tool prints, such as a weather station's reading.
    Chatter,
    Telegram(Received),
}

/// The result of a form's parser, which is `None` if the line is not in that form.
type Form = Option<Result<Line, Fault>>;

fn parse(line: &[u8]) -> Result<Line, Fault> {
    parse_as(line, true)
}

/// Bytes that are no frames come from no CUL stick, even if they start with a `b`.
fn parse_as(line: &[u8], are_frames: bool) -> Result<Line, Fault> {
    let line = without_colours(line);
    let line = without_padding(&line);
    if matches!(line, [] | [b'#', ..]) {
        return Ok(Line::Blank);
    }
    if rtl_433::is_other_device(line) {
        return Ok(Line::Chatter);
    }
    let (time, rest) = leading_time(line)?;
    let parsed = cul::line(rest).filter(|_| are_frames).unwrap_or_else(|| {
        plain(rest).or_else(|fault| {
            let forms = [rtl_wmbus::line, rtl_433::row_without_header, logs::line, link::line];
            forms.iter().find_map(|form| form(rest)).unwrap_or(Err(fault))
        })
    });
    Ok(match parsed? {
        Line::Telegram(received) => Line::Telegram(Received { time: received.time.or(time), ..received }),
        other => other,
    })
}

/// Whether a line shows beyond doubt that its file is one of telegram lines, and no report.
pub(crate) fn is_clearly_one(line: &[u8]) -> bool {
    if rtl_433::Columns::of_header(line).is_some()
        || rtl_433::is_json(line)
        || dump::first_row(line).is_some()
    {
        return true;
    }
    match parse(line) {
        Ok(Line::Blank | Line::Chatter) => false,
        // A title such as `2026`, and a row of column numbers, are hex too.
        Ok(Line::Telegram(Received { bytes, .. })) => match bytes[..] {
            [0xE5] | [0x10, _, _, _, 0x16] | [0x68, _, _, 0x68, ..] => true,
            [length, ..] => bytes.len() >= 5 && length > 1,
            [] => false,
        },
        Err(fault) => fault.kind() == "crc",
    }
}

/// Whether a line is meant as a telegram, good or bad.
pub(crate) fn is_an_attempt(line: &[u8]) -> bool {
    let is_hex_like = |byte: &u8| byte.is_ascii_hexdigit() || b"xX :,_|".contains(byte);
    let is_garbled = |fault: Fault| fault.kind() != "hex" || fault.offset().is_some_and(|offset| offset >= 5);
    parse(line).map_or_else(is_garbled, |line| matches!(line, Line::Telegram(_)))
        || (line.len() >= 2 && line.iter().all(is_hex_like))
        || rtl_433::is_json(line)
}

/// Whether a line is one that a known tool prints between its telegrams.
pub(crate) fn is_chatter(line: &[u8]) -> bool {
    matches!(parse(line), Ok(Line::Chatter))
}

/// Our own form, behind its time: `hex [rssi=-71] [# comment]`.
fn plain(text: &[u8]) -> Result<Line, Fault> {
    let comment = memchr::memchr(b'#', text).filter(|&at| text[..at].ends_with(b" "));
    let text = text[..comment.unwrap_or(text.len())].trim_ascii_end();
    let level = memchr::memrchr(b'=', text).and_then(|at| {
        let (hex, level) = text.split_at(at.checked_sub("rssi".len())?);
        Some((without_padding(hex), matches(rssi, level)?))
    });
    let received = telegram(level.map_or(text, |(hex, _)| hex))?;
    Ok(Line::Telegram(received.with_rssi(level.map(|(_, dbm)| dbm))))
}

fn rssi(input: &[u8]) -> IResult<&[u8], i16> {
    delimited(tag("rssi="), text::i16, opt((space0, tag("dBm")))).parse(input)
}

/// The telegram that all of `text` spells in hex.
fn telegram(text: &[u8]) -> Result<Received, Fault> {
    let bytes = hex::bytes(text)?;
    if bytes.is_empty() { Err(unfinished()) } else { Ok(Received::new(bytes)) }
}

/// Whether the bytes are just as many as a wired frame or a radio frame without CRCs says.
fn is_whole_frame(bytes: &[u8]) -> bool {
    match *bytes {
        [0x68, len, _, 0x68, ..] if bytes.len() == usize::from(len) + 6 => true,
        [len, ..] => bytes.len() == usize::from(len) + 1,
        [] => false,
    }
}

fn unfinished() -> Fault {
    Fault::new("truncated", "the line ends before its telegram does; check that it was copied whole")
        .at_byte(0)
}

/// A time in front of any form, bare or in square brackets, and the rest of the line.
fn leading_time(line: &[u8]) -> Result<(Option<Time>, &[u8]), Fault> {
    if !time::may_start(line.strip_prefix(b"[").unwrap_or(line)) {
        return Ok((None, line));
    }
    match alt((bracketed_time, time::time)).parse(line) {
        Ok((rest, time)) => Ok((Some(time), without_padding(rest))),
        Err(_) => Err(time::bad_time().at_byte(0)),
    }
}

fn bracketed_time(input: &[u8]) -> IResult<&[u8], Time> {
    delimited(char('['), time::time, char(']')).parse(input)
}

/// A spreadsheet quotes cells and pads rows.
fn without_padding(text: &[u8]) -> &[u8] {
    let is_content = |byte: &u8| !byte.is_ascii_whitespace() && !matches!(byte, b'"' | b';' | b',');
    let start = text.iter().position(is_content).unwrap_or(text.len());
    let end = text.iter().rposition(is_content).map_or(start, |last| last + 1);
    &text[start..end]
}

/// A terminal's colour codes, also where a log file has spelled their ESC out.
fn without_colours(line: &[u8]) -> Cow<'_, [u8]> {
    fn colour(input: &[u8]) -> IResult<&[u8], &[u8]> {
        let start = alt((tag("\x1b["), tag("\\033["), tag("\\x1b["), tag("\\e[")));
        delimited(start, take_while(|byte: u8| byte.is_ascii_digit() || byte == b';'), char('m')).parse(input)
    }
    if memchr::memchr2(0x1B, b'\\', line).is_none() {
        return line.into();
    }
    let (mut kept, mut rest) = (Vec::new(), line);
    while let [first, after_first @ ..] = rest {
        rest = match colour(rest) {
            Ok((after_colour, _)) => after_colour,
            Err(_) => {
                kept.push(*first);
                after_first
            }
        };
    }
    kept.into()
}

/// What `parser` makes of the whole of `text`.
fn matches<'a, T>(
    parser: impl Parser<&'a [u8], Output = T, Error = nom::error::Error<&'a [u8]>>,
    text: &'a [u8],
) -> Option<T> {
    all_consuming(parser).parse(text).ok().map(|(_, output)| output)
}
