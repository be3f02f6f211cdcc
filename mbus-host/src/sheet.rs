//! Small CSV files, as people and spreadsheets save them.

use std::io::{BufRead, Read};

use csv::StringRecord;
use report_templates::read::TextReader;

use crate::{Error, Place, code_page};

/// How far down the header may stand, below a title.
pub(crate) const MAX_LINES_TO_HEADER: usize = 50;
/// Room for about a million meters.
const MAX_FILE_LEN: usize = 128 << 20;
/// Each cell costs several times its one byte, so a row of nothing but separators needs a limit of its own.
const MAX_ROW_LEN: usize = 1 << 20;
/// Each fault is kept, and a file with more of them is surely the wrong one.
const MAX_FAULTS: usize = 100_000;

/// The file as UTF-8 with LF between lines, and a warning if its encoding is in doubt.
pub(crate) fn read_text(file: impl Read, place: &Place) -> Result<(String, Option<Error>), Error> {
    let mut text = TextReader::new(file);
    let mut bytes = Vec::new();
    let mut line_len = 0;
    let mut follows_return = false;
    loop {
        let chunk = text.fill_buf().map_err(|error| Error::from(error).at(place.clone()))?;
        if chunk.is_empty() {
            break;
        }
        for &byte in chunk {
            match byte {
                b'\n' if follows_return => {}
                b'\n' | b'\r' => {
                    bytes.push(b'\n');
                    line_len = 0;
                }
                _ => {
                    bytes.push(byte);
                    line_len += 1;
                }
            }
            follows_return = byte == b'\r';
        }
        let used = chunk.len();
        text.consume(used);
        if line_len > MAX_ROW_LEN {
            return Err(row_too_long(place, 1 + memchr::memchr_iter(b'\n', &bytes).count() as u64));
        }
        if bytes.len() > MAX_FILE_LEN {
            let message = format!("the file may have at most {} MiB", MAX_FILE_LEN >> 20);
            return Err(Error::fatal("too-large", message).at(place.clone()));
        }
    }
    let mut doubt = None;
    let text = code_page::decode(bytes, |line, message| {
        doubt = Some(Error::warning("encoding", message).at(place.in_line(line)));
    });
    Ok((text, doubt))
}

/// Visits the rows after the first `skipped` lines, each with its line number. Empty rows and
/// comments are left out, and cells are not trimmed. `visit` says how many faults it has so far.
pub(crate) fn each_row(
    text: &str,
    skipped: u64,
    delimiter: u8,
    place: &Place,
    mut visit: impl FnMut(u64, Result<&StringRecord, &'static str>) -> usize,
) -> Result<(), Error> {
    let body = text.splitn(skipped as usize + 1, '\n').nth(skipped as usize).unwrap_or("");
    let mut rows = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(body.as_bytes().take(0));
    let mut row = StringRecord::new();
    let mut line = skipped + 1;
    let mut start = 0;
    loop {
        // Quotes can carry a row over any number of lines.
        rows.get_mut().set_limit(2 * MAX_ROW_LEN as u64);
        let has_row = rows.read_record(&mut row);
        if rows.get_ref().limit() == 0 {
            return Err(row_too_long(place, line));
        }
        // Text in memory gives no other error.
        let Ok(true) = has_row else { return Ok(()) };
        let end = rows.position().byte() as usize;
        let source = &body[std::mem::replace(&mut start, end)..end];
        let own = source.trim_start_matches('\n');
        let own_line = line + (source.len() - own.len()) as u64;
        line += source.matches('\n').count() as u64;

        let faults = if own.trim_end().contains('\n') && own.matches('"').count() % 2 == 1 {
            visit(own_line, Err("a quote is not closed, so it takes the rows after it"))
        } else if !own.starts_with('#') && row.iter().any(|cell| !cell.trim().is_empty()) {
            visit(own_line, Ok(&row))
        } else {
            continue;
        };
        if faults > MAX_FAULTS {
            let message = format!("more than {MAX_FAULTS} rows are bad; check that this is the right file");
            return Err(Error::fatal("too-large", message).at(place.in_line(own_line)));
        }
    }
}

fn row_too_long(place: &Place, line: u64) -> Error {
    let message =
        format!("a row may have at most {} MiB; look for a quote that is not closed", MAX_ROW_LEN >> 20);
    Error::fatal("too-large", message).at(place.in_line(line))
}
