//! Lines of limited length from a stream, whatever their line end.

use std::io::{self, BufRead};

use crate::line::MAX_LINE_LEN;

/// Beyond this much without a line end, the stream is taken to have no lines at all.
const MAX_SKIPPED_LEN: usize = 16 << 20;

pub(super) enum Line<'a> {
    Whole(&'a [u8]),
    /// It has this many bytes, and is not kept.
    TooLong(usize),
}

pub(super) struct Lines<R> {
    text: R,
    line: Vec<u8>,
    /// The last line ended in CR, so a LF that follows belongs to it.
    follows_return: bool,
}

impl<R: BufRead> Lines<R> {
    pub(super) fn new(text: R) -> Self {
        Self { text, line: Vec::new(), follows_return: false }
    }

    /// The next line, as soon as its end has come. An error drops the part of a line before it.
    pub(super) fn next(&mut self) -> io::Result<Option<Line<'_>>> {
        self.line.clear();
        let mut len = 0;
        loop {
            let chunk = self.text.fill_buf()?;
            if std::mem::take(&mut self.follows_return) && chunk.starts_with(b"\n") {
                self.text.consume(1);
                continue;
            }
            let is_last = chunk.is_empty();
            let end = memchr::memchr2(b'\n', b'\r', chunk);
            let text = &chunk[..end.unwrap_or(chunk.len())];
            len += text.len();
            if len <= MAX_LINE_LEN {
                self.line.extend_from_slice(text);
            }
            self.follows_return = end.is_some_and(|end| chunk[end] == b'\r');
            let used = text.len() + usize::from(end.is_some());
            self.text.consume(used);

            if len > MAX_SKIPPED_LEN {
                let limit = MAX_SKIPPED_LEN >> 20;
                return Err(io::Error::other(format!(
                    "no line end in {limit} MiB; this is no file of telegrams"
                )));
            } else if is_last && len == 0 {
                return Ok(None);
            } else if is_last || end.is_some() {
                return Ok(Some(if len > MAX_LINE_LEN {
                    Line::TooLong(len)
                } else {
                    Line::Whole(&self.line)
                }));
            }
        }
    }
}
