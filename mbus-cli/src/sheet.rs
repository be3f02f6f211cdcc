//! Small CSV files, as people and spreadsheets save them.

use std::{
    fmt::Display,
    io::{self, Read},
};

use csv::StringRecord;
use report_templates::read::TextReader;

use crate::{code_page, outcome::Outcome};

/// Room for about a million meters.
const MAX_FILE_LEN: usize = 128 << 20;

/// The file as UTF-8, with LF between lines. A doubtful encoding gets one warning.
pub fn read_text(file: impl Read, name: &dyn Display, outcome: &Outcome) -> io::Result<String> {
    let mut bytes = Vec::new();
    TextReader::new(file).take(MAX_FILE_LEN as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_LEN {
        return Err(io::Error::other(format!("the file may have at most {} MiB", MAX_FILE_LEN >> 20)));
    }
    let mut follows_return = false;
    bytes.retain_mut(|byte| {
        let is_kept = !(std::mem::replace(&mut follows_return, *byte == b'\r') && *byte == b'\n');
        if follows_return {
            *byte = b'\n';
        }
        is_kept
    });
    Ok(code_page::decode(bytes, |line, doubt| outcome.warn(format_args!("{name}:{line}: {doubt}"))))
}

/// Visits the rows after the first `skipped` lines, each with its line number. Empty rows and
/// comments are left out, and cells are not trimmed.
pub fn each_row(
    text: &str,
    skipped: usize,
    delimiter: u8,
    mut visit: impl FnMut(usize, Result<&StringRecord, &'static str>),
) {
    let body = text.splitn(skipped + 1, '\n').nth(skipped).unwrap_or_default();
    let mut rows = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(body.as_bytes());
    let (mut row, mut line, mut start) = (StringRecord::new(), skipped + 1, 0);
    // Text in memory, with rows of any length, gives no error.
    while let Ok(true) = rows.read_record(&mut row) {
        let end = rows.position().byte() as usize;
        let source = body.get(std::mem::replace(&mut start, end)..end).unwrap_or_default();
        let own = source.trim_start_matches('\n');
        let own_line = line + source.len() - own.len();
        if own.trim_end().contains('\n') && own.matches('"').count() % 2 == 1 {
            visit(own_line, Err("a quote is not closed, so it takes the rows after it"));
        } else if !own.starts_with('#') && row.iter().any(|cell| !cell.trim().is_empty()) {
            visit(own_line, Ok(&row));
        }
        line += source.matches('\n').count();
    }
}
