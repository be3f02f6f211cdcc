//! The text of an XML or JSON report, and the lines in it.

use std::{io::BufRead, string::String, vec::Vec};

use super::out_of_memory;
use crate::read::{
    Error, ErrorKind, MAX_DOCUMENT_LEN,
    error::{Fault, Place},
};

const BLOCK_LEN: usize = 1024;

#[derive(Debug)]
pub(super) struct Source {
    pub(super) text: String,
    line_end: u8,
    /// The line at the start of each block, so that finding a line takes no pass over the text.
    block_lines: Vec<u64>,
}

impl Source {
    /// Reads all of `input`, which starts on `first_line`.
    pub(super) fn load(input: &mut dyn BufRead, first_line: u64) -> Result<Self, ErrorKind> {
        let text = to_utf8(read_all(input)?)?;
        let line_end = if text.contains('\n') { b'\n' } else { b'\r' };
        let after = |line: &mut u64, block| Some(core::mem::replace(line, *line + count(block, line_end)));
        let blocks = text.as_bytes().chunks(BLOCK_LEN).chain([&[][..]]);
        let block_lines = blocks.scan(first_line, after).collect();
        Ok(Self { text, line_end, block_lines })
    }

    pub(super) fn line(&self, offset: usize) -> u64 {
        let offset = offset.min(self.text.len());
        let block = offset / BLOCK_LEN;
        let before = self.text.as_bytes().get(block * BLOCK_LEN..offset).unwrap_or_default();
        self.block_lines.get(block).copied().unwrap_or(1) + count(before, self.line_end)
    }

    #[cold]
    pub(super) fn error(&self, fault: Fault, offset: usize) -> Error {
        fault.at(self.line(offset), Place::Offset(offset))
    }
}

fn count(bytes: &[u8], wanted: u8) -> u64 {
    // Sums of one byte each let the compiler take many at a time.
    let in_piece =
        |piece: &[u8]| piece.iter().fold(0u8, |sum, byte| sum.wrapping_add(u8::from(*byte == wanted)));
    bytes.chunks(128).map(|piece| u64::from(in_piece(piece))).sum()
}

fn read_all(input: &mut dyn BufRead) -> Result<Vec<u8>, ErrorKind> {
    let mut bytes = Vec::new();
    loop {
        let piece = input.fill_buf().map_err(|error| ErrorKind::Io(error.kind()))?;
        let (count, room) = (piece.len(), MAX_DOCUMENT_LEN - bytes.len());
        if count == 0 {
            return Ok(bytes);
        } else if count > room {
            return Err(ErrorKind::DocumentTooLarge);
        } else if count > bytes.capacity() - bytes.len() {
            bytes.try_reserve_exact(bytes.len().clamp(count, room)).map_err(out_of_memory)?;
        }
        bytes.extend_from_slice(piece);
        input.consume(count);
    }
}

/// Bytes that are no UTF-8 are Latin-1, whatever the report declares.
fn to_utf8(bytes: Vec<u8>) -> Result<String, ErrorKind> {
    String::from_utf8(bytes).or_else(|error| {
        let chunks = error.as_bytes().utf8_chunks();
        let mut text = String::new();
        let len = chunks.clone().map(|chunk| chunk.valid().len() + 2 * chunk.invalid().len()).sum();
        text.try_reserve_exact(len).map_err(out_of_memory)?;
        for chunk in chunks {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().copied().map(char::from));
        }
        Ok(text)
    })
}
