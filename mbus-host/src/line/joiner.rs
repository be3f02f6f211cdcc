//! From lines to telegrams, where a telegram may take several lines or depend on a header line.

use std::{collections::VecDeque, mem};

use super::{Line, MAX_LINE_LEN, dump, json, parse_as, rtl_433};
use crate::{Fault, Received};

/// rtl_433's longest messages have a few hundred members.
const MAX_JSON_LINES: usize = 512;

/// A telegram or a fault, with the number of its first line.
type Found = (u64, Result<Received, Fault>);

/// Takes lines, and gives each telegram as soon as it is whole.
#[derive(Debug)]
pub(crate) struct Joiner {
    /// Whether the bytes are frames with a length field, without which a dump's end cannot be seen.
    takes_frames: bool,
    columns: Option<rtl_433::Columns>,
    open: Open,
    found: VecDeque<Found>,
}

/// What has begun in an earlier line.
#[derive(Debug, Default)]
enum Open {
    #[default]
    Nothing,
    /// Rows that may be a dump, each with its line's number.
    Rows(Vec<(u64, Received)>),
    DumpWithOffsets {
        first_line: u64,
        bytes: Vec<u8>,
    },
    Json {
        first_line: u64,
        line_count: usize,
        text: Vec<u8>,
    },
}

impl Joiner {
    pub(crate) fn new(takes_frames: bool) -> Self {
        Self { takes_frames, columns: None, open: Open::Nothing, found: VecDeque::new() }
    }

    pub(crate) fn pop(&mut self) -> Option<Found> {
        self.found.pop_front()
    }

    pub(crate) fn push(&mut self, number: u64, line: &[u8]) {
        if self.continues(line) {
            return;
        }
        if json::starts(line) {
            self.end();
            self.open = Open::Json { first_line: number, line_count: 0, text: Vec::new() };
            self.continues(line);
        } else if let Some(bytes) = dump::first_row(line).filter(|_| self.may_start_dump()) {
            self.open = Open::DumpWithOffsets { first_line: number, bytes };
        } else if let Some(columns) = rtl_433::Columns::of_header(line) {
            self.columns = Some(columns);
        } else if !matches!(line.trim_ascii(), b"[" | b"]") {
            let row = self.columns.and_then(|columns| columns.row(line));
            self.add(number, row.unwrap_or_else(|| parse_as(line, self.takes_frames)));
        }
    }

    /// Takes a fault in the place of a line.
    pub(crate) fn push_fault(&mut self, number: u64, fault: Fault) {
        self.end();
        self.found.push_back((number, Err(fault)));
    }

    /// Gives up waiting for the rest of what has begun.
    pub(crate) fn end(&mut self) {
        match mem::take(&mut self.open) {
            Open::Nothing => {}
            Open::Rows(rows) => self.end_rows(rows),
            Open::DumpWithOffsets { first_line, bytes } => {
                self.found.push_back((first_line, Ok(Received::new(bytes))));
            }
            Open::Json { first_line, .. } => {
                self.found
                    .push_back((first_line, Err(Fault::new("truncated", "the JSON is cut off or broken"))));
            }
        }
    }

    /// A row of another dump may well start with zeros, and so may bare records.
    fn may_start_dump(&self) -> bool {
        self.takes_frames && matches!(self.open, Open::Nothing)
    }

    /// Adds the line to an open JSON text or dump with offsets, or else ends that.
    fn continues(&mut self, line: &[u8]) -> bool {
        let is_taken = match &mut self.open {
            Open::Nothing | Open::Rows(_) => return false,
            _ if line.trim_ascii().is_empty() => true,
            Open::DumpWithOffsets { bytes, .. } => {
                let row = dump::row_at(bytes.len(), line).filter(|_| bytes.len() < MAX_LINE_LEN);
                row.map(|row| bytes.extend(row)).is_some()
            }
            // The next object at the margin shows that this one was cut off.
            Open::Json { line_count: 1.., .. } if line.starts_with(b"{\"") => false,
            Open::Json { first_line, line_count, text } => {
                text.extend_from_slice(line);
                text.push(b'\n');
                *line_count += 1;
                let has_room = *line_count < MAX_JSON_LINES && text.len() <= MAX_LINE_LEN;
                match json::lines(text) {
                    Ok(lines) => {
                        let first_line = *first_line;
                        self.open = Open::Nothing;
                        lines.into_iter().for_each(|line| self.add(first_line, line));
                        true
                    }
                    Err(error) => error.is_eof() && has_room,
                }
            }
        };
        if !is_taken {
            self.end();
        }
        is_taken
    }

    fn add(&mut self, number: u64, line: Result<Line, Fault>) {
        let received = match line {
            Ok(Line::Blank | Line::Chatter) => return,
            Ok(Line::Telegram(received)) => received,
            Err(fault) => return self.push_fault(number, fault),
        };
        let may_be_row = self.takes_frames && received.framing.is_none();
        if let (Open::Rows(rows), true) = (&mut self.open, may_be_row) {
            match dump::step(&bytes_of(rows), rows[0].1.bytes.len(), &received.bytes) {
                dump::Step::Foreign => {}
                dump::Step::Continues => return rows.push((number, received)),
                dump::Step::Completes => {
                    rows.push((number, received));
                    self.found.push_back(joined(rows));
                    self.open = Open::Nothing;
                    return;
                }
            }
        }
        self.end();
        if may_be_row && dump::may_go_on(&received.bytes) {
            self.open = Open::Rows(vec![(number, received)]);
        } else {
            self.found.push_back((number, Ok(received)));
        }
    }

    /// Rows of one width are a dump that was cut short, and get one fault. Others are lines of their own.
    fn end_rows(&mut self, rows: Vec<(u64, Received)>) {
        let width = rows[0].1.bytes.len();
        let (dump, others) =
            rows.split_at(rows.iter().take_while(|(_, row)| row.bytes.len() == width).count());
        self.found.push_back(joined(dump));
        self.found.extend(others.iter().map(|(number, row)| (*number, Ok(row.clone()))));
    }
}

fn bytes_of(rows: &[(u64, Received)]) -> Vec<u8> {
    rows.iter().flat_map(|(_, row)| &row.bytes).copied().collect()
}

/// The bytes of all rows, with the time and the line of the first.
fn joined(rows: &[(u64, Received)]) -> Found {
    let (number, first) = &rows[0];
    (*number, Ok(Received { bytes: bytes_of(rows), ..first.clone() }))
}
