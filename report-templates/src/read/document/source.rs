//! The text of a file from its first XML or JSON report on, and the lines in it.

use std::{io::BufRead, string::String, vec::Vec};

use memchr::memchr_iter;

use crate::read::{
    error::{Error, ErrorKind, Fault, Place},
    limits::MAX_DOCUMENT_LEN,
    text,
};

const BLOCK_LEN: usize = 1024;

#[derive(Debug)]
pub(in crate::read) struct Source {
    pub(super) text: String,
    pub(super) has_doubtful_encoding: bool,
    /// Where the text starts in its file.
    first_offset: usize,
    first_line: u64,
    line_end: u8,
    /// The line ends before the end of each block, so that finding a line takes no pass over the text.
    line_ends: Vec<usize>,
}

impl Source {
    /// Reads all of `input`, which starts at this line and byte of its file.
    pub(in crate::read) fn load(
        input: &mut dyn BufRead,
        first_line: u64,
        first_offset: usize,
    ) -> Result<Self, ErrorKind> {
        let (text, has_doubtful_encoding) = match String::from_utf8(read_all(input)?) {
            Ok(text) => (text, false),
            Err(error) => {
                let mut lines = error.as_bytes().split(|byte| *byte == b'\n');
                (with_latin1(error.as_bytes())?, lines.any(text::has_doubtful_encoding))
            }
        };
        let line_end = if text.contains('\n') { b'\n' } else { b'\r' };
        let add_block = |sum: &mut usize, block| {
            *sum += memchr_iter(line_end, block).count();
            Some(*sum)
        };
        let line_ends = text.as_bytes().chunks(BLOCK_LEN).scan(0, add_block).collect();
        Ok(Self { text, has_doubtful_encoding, first_offset, first_line, line_end, line_ends })
    }

    /// The line that `offset` of the text lies in.
    pub(super) fn line(&self, offset: usize) -> u64 {
        let (before, _) = self.text.as_bytes().split_at(offset.min(self.text.len()));
        let (blocks, rest) = before.as_chunks::<BLOCK_LEN>();
        let in_blocks = self.line_ends.iter().take(blocks.len()).next_back().map_or(0, |sum| *sum);
        self.first_line + (in_blocks + memchr_iter(self.line_end, rest).count()) as u64
    }

    pub(super) fn error(&self, fault: Fault, offset: usize) -> Error {
        fault.at(self.line(offset), Place::Offset(self.first_offset.saturating_add(offset)))
    }
}

fn read_all(input: &mut dyn BufRead) -> Result<Vec<u8>, ErrorKind> {
    let mut bytes = Vec::new();
    loop {
        let piece = input.fill_buf().map_err(|error| ErrorKind::Io(error.kind()))?;
        let count = piece.len();
        let room = MAX_DOCUMENT_LEN - bytes.len();
        if count == 0 {
            return Ok(bytes);
        } else if count > room {
            return Err(ErrorKind::DocumentTooLarge);
        } else if count > bytes.capacity() - bytes.len() {
            bytes.try_reserve_exact(bytes.len().clamp(count, room)).map_err(ErrorKind::out_of_memory)?;
        }
        bytes.extend_from_slice(piece);
        input.consume(count);
    }
}

/// Bytes that are no UTF-8 are Latin-1, whatever the report declares.
fn with_latin1(bytes: &[u8]) -> Result<String, ErrorKind> {
    let mut text = String::new();
    let len = bytes.utf8_chunks().map(|chunk| chunk.valid().len() + 2 * chunk.invalid().len()).sum();
    text.try_reserve_exact(len).map_err(ErrorKind::out_of_memory)?;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    Ok(text)
}
