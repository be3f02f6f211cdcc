//! Lines of limited length from a stream, whatever their line end.

use std::io::{self, BufRead, Read};

use report_templates::read::TextReader;

pub const MAX_LINE_LEN: usize = 64 << 10;
/// Beyond this much without a line end, the stream is taken to have no lines at all.
const MAX_SKIPPED_LEN: usize = 16 << 20;

pub enum Line<'a> {
    Whole(&'a [u8]),
    TooLong,
    /// The next call may block.
    Pause,
    End,
}

pub struct Lines<R> {
    reader: TextReader<R>,
    line: Vec<u8>,
    /// Of the current line so far, also beyond what is kept.
    len: usize,
    number: u64,
    after_cr: bool,
    paused: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(stream: R) -> Self {
        Self {
            reader: TextReader::new(stream),
            line: Vec::new(),
            len: 0,
            number: 1,
            after_cr: false,
            paused: false,
        }
    }

    /// Of the line that comes next, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn next(&mut self) -> io::Result<Line<'_>> {
        if self.len == 0 {
            self.line.clear();
        }
        loop {
            self.paused = self.reader.buffer().is_empty() && !self.paused;
            if self.paused {
                return Ok(Line::Pause);
            }
            let chunk = self.reader.fill_buf()?;
            if std::mem::take(&mut self.after_cr) && chunk.starts_with(b"\n") {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', chunk);
            let (text, is_last) = (&chunk[..end.unwrap_or(chunk.len())], chunk.is_empty());
            self.len += text.len();
            if self.len <= MAX_LINE_LEN {
                self.line.extend_from_slice(text);
            }
            self.after_cr = end.is_some_and(|end| chunk[end] == b'\r');
            let used = text.len() + usize::from(end.is_some());
            self.reader.consume(used);

            if self.len > MAX_SKIPPED_LEN {
                let message =
                    format!("no line end in {} MiB; this is no file of telegrams", MAX_SKIPPED_LEN >> 20);
                return Err(io::Error::other(message));
            } else if is_last && self.len == 0 {
                return Ok(Line::End);
            } else if is_last || end.is_some() {
                self.number += 1;
                return Ok(if std::mem::take(&mut self.len) > MAX_LINE_LEN {
                    Line::TooLong
                } else {
                    Line::Whole(&self.line)
                });
            }
        }
    }
}
