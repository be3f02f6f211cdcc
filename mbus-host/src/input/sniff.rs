//! Telling what a text is by the first line that is clearly of one kind.

use std::io::{self, BufRead, Read};

use report_templates::read::{ErrorKind, Reader};

use super::http;
use crate::line;

/// Room for the longest line of a report, and for a title above it.
const MAX_HEAD_LEN: usize = 2 << 20;
/// More than a report's reader skips as a title.
const MAX_UNCLEAR_LINES: usize = 128;
/// Fewer lines of something else get a fault each, like any bad telegram line.
const MIN_LINES_OF_OTHER_TEXT: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Telegrams,
    CsvReport,
    /// A report in XML or JSON.
    Document,
    Requests,
    /// Text with nothing in it that is or resembles a telegram or a report.
    OtherText,
    Binary,
}

enum Evidence {
    Clear(Kind),
    /// A faulty line of this kind, which a title or a line of the other kind can resemble.
    Faulty(Kind),
    None,
}

/// Reads no further than it must, into `head`, which the caller has to go through again.
pub(super) fn kind_of(text: &mut impl BufRead, head: &mut Vec<u8>) -> io::Result<Kind> {
    let mut unclear_lines = Vec::new();
    let mut resembles = None;
    let mut has_ended = false;
    while !has_ended && head.len() < MAX_HEAD_LEN && unclear_lines.len() < MAX_UNCLEAR_LINES {
        let start = head.len();
        has_ended = !read_line(text, head)?;
        let line = head[start..].trim_ascii();
        if line.is_empty() {
            continue;
        }
        match evidence(line, unclear_lines.is_empty()) {
            Evidence::Clear(kind @ (Kind::CsvReport | Kind::Document)) => {
                blank_json_titles(head, &unclear_lines);
                return Ok(kind);
            }
            Evidence::Clear(kind) => return Ok(kind),
            Evidence::Faulty(Kind::Telegrams) => resembles = resembles.or(Some(Kind::Telegrams)),
            Evidence::Faulty(kind) => resembles = Some(kind),
            Evidence::None => {}
        }
        unclear_lines.push(start..head.len());
    }
    let is_control = |byte: &u8| matches!(byte, 0..=8 | 0x0E..=0x1A);
    let is_no_comment =
        |line: &&std::ops::Range<usize>| !head[(*line).clone()].trim_ascii().starts_with(b"#");
    Ok(match resembles {
        Some(kind @ (Kind::CsvReport | Kind::Document)) => kind,
        _ if head.iter().filter(|byte| is_control(byte)).count() > head.len() / 32 => Kind::Binary,
        None if has_ended
            && unclear_lines.iter().filter(is_no_comment).count() >= MIN_LINES_OF_OTHER_TEXT =>
        {
            Kind::OtherText
        }
        _ => Kind::Telegrams,
    })
}

/// Appends a line with its end. False if the text has ended.
fn read_line(text: &mut impl BufRead, head: &mut Vec<u8>) -> io::Result<bool> {
    loop {
        let ready = text.fill_buf()?;
        let end = memchr::memchr2(b'\n', b'\r', ready);
        let len = end.map_or(ready.len(), |end| end + 1);
        head.extend_from_slice(&ready[..len]);
        text.consume(len);
        if end.is_some() || len == 0 || head.len() >= MAX_HEAD_LEN {
            return Ok(len > 0);
        }
    }
}

fn evidence(line: &[u8], is_first: bool) -> Evidence {
    if is_first && http::is_request_line(line) {
        return Evidence::Clear(Kind::Requests);
    }
    if starts_json_report(line) || line.starts_with(b"<?xml") || line.starts_with(b"<interface") {
        return Evidence::Clear(Kind::Document);
    }
    if line::is_clearly_one(line) {
        return Evidence::Clear(Kind::Telegrams);
    }
    match line {
        [b'<', ..] if !line::is_an_attempt(line) => return Evidence::Faulty(Kind::Document),
        [b'{' | b'[', ..] => return Evidence::Faulty(Kind::Telegrams),
        _ => {}
    }
    let mut report = Reader::new(line.chain(&b"\n"[..]));
    match report.next_row().map(|row| row.map(drop).map_err(|error| error.kind())) {
        // A header line alone is a report that was cut off.
        Some(Ok(()) | Err(ErrorKind::Truncated)) | None if report.format().is_some() => {
            Evidence::Clear(Kind::CsvReport)
        }
        Some(Err(kind)) if !matches!(kind, ErrorKind::NotAReport | ErrorKind::LineTooLong) => {
            Evidence::Faulty(Kind::CsvReport)
        }
        _ if line::is_an_attempt(line) || line::is_chatter(line) => Evidence::Faulty(Kind::Telegrams),
        _ => Evidence::None,
    }
}

/// A solvimus message has the key `muc`, in the line of its brace or, when indented, in a later one.
fn starts_json_report(line: &[u8]) -> bool {
    matches!(line, [b'{' | b'[' | b'"', ..]) && memchr::memmem::find(line, br#""muc""#).is_some()
}

/// A line of JSON above a report is a title, but the report's reader would take it for the report.
fn blank_json_titles(head: &mut [u8], lines: &[std::ops::Range<usize>]) {
    for line in lines {
        let line = &mut head[line.clone()];
        if line.starts_with(b"{") && serde_json::from_slice::<serde::de::IgnoredAny>(line).is_ok() {
            line.iter_mut().filter(|byte| !byte.is_ascii_whitespace()).for_each(|byte| *byte = b' ');
        }
    }
}
