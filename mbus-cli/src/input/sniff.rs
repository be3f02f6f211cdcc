//! Telling a report from telegram lines by the first line that is clearly one of them.

use std::io::{self, BufRead};

use report_templates::read::{ErrorKind, Reader};

use super::telegram_line::{self, LineError};

/// Room for the longest line of a report, and for a title above it.
const MAX_HEAD_LEN: usize = 2 << 20;
/// More than the library skips as a title.
const MAX_UNCLEAR_LINES: usize = 128;
/// A title such as `2026` is hex too.
const MIN_FRAME_LEN: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Telegrams,
    Report,
}

enum Evidence {
    Clear(Kind),
    /// A faulty header line or row, which a comment or a faulty telegram line can resemble.
    FaultyReport,
    None,
}

/// Reads no further than it must, into `head`, which the caller has to go through again.
pub fn kind_of(text: &mut impl BufRead, head: &mut Vec<u8>) -> io::Result<Kind> {
    let (mut unclear_lines, mut fallback) = (0, Kind::Telegrams);
    while head.len() < MAX_HEAD_LEN && unclear_lines < MAX_UNCLEAR_LINES {
        let start = head.len();
        let is_last = loop {
            let ready = text.fill_buf()?;
            let end = ready.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let len = end.map_or(ready.len(), |end| end + 1);
            head.extend_from_slice(&ready[..len]);
            text.consume(len);
            if end.is_some() || len == 0 || head.len() >= MAX_HEAD_LEN {
                break len == 0;
            }
        };
        let line = head[start..].trim_ascii();
        if !line.is_empty() {
            match evidence(line, unclear_lines == 0) {
                Evidence::Clear(kind) => return Ok(kind),
                Evidence::FaultyReport => fallback = Kind::Report,
                Evidence::None => {}
            }
            unclear_lines += 1;
        }
        if is_last {
            break;
        }
    }
    Ok(fallback)
}

fn evidence(line: &[u8], is_first: bool) -> Evidence {
    match telegram_line::parse(line, &mut Vec::new()) {
        Ok(Some(received)) if received.bytes.len() == 1 || received.bytes.len() >= MIN_FRAME_LEN => {
            return Evidence::Clear(Kind::Telegrams);
        }
        Err(LineError::Damaged) => return Evidence::Clear(Kind::Telegrams),
        // Below a title, the reader will say that this is no report.
        _ if matches!(line, [b'<' | b'{', ..]) => {
            return if is_first { Evidence::Clear(Kind::Report) } else { Evidence::FaultyReport };
        }
        _ => {}
    }
    let mut report = Reader::new(line);
    match report.next_row().map(|row| row.map(drop).map_err(|error| error.kind())) {
        Some(Err(ErrorKind::NotAReport)) => Evidence::None,
        Some(Err(_)) => Evidence::FaultyReport,
        _ if report.format().is_some() => Evidence::Clear(Kind::Report),
        _ => Evidence::None,
    }
}
