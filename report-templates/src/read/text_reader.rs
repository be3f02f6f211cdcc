//! The bytes of a text file, whichever way it was saved.

use core::fmt;
use std::{
    io::{self, BufRead, Read},
    vec,
    vec::Vec,
};

const CHUNK_LEN: usize = 64 * 1024;

/// Reads a text file without its byte-order mark, and UTF-16 as UTF-8.
///
/// UTF-16 is recognised in both byte orders, with a mark or by the zero byte of its first
/// character; what is broken in it becomes U+FFFD. Any other bytes pass as they are, so Latin-1
/// stays Latin-1. Whole characters are handed on as soon as the source has them, so it can follow
/// a pipe.
///
/// ```
/// # use std::io::Read;
/// # use report_templates::read::TextReader;
/// let mut text = String::new();
/// TextReader::new(&b"\xFF\xFE2\x001\x00\xB0\x00C\x00"[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "21°C");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct TextReader<R> {
    source: R,
    encoding: Option<Encoding>,
    /// What the source gave: `chunk[start..end]` is not yet used.
    chunk: Vec<u8>,
    start: usize,
    end: usize,
    /// UTF-16 turned into UTF-8, of which `taken` bytes are used.
    converted: Vec<u8>,
    taken: usize,
}

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

impl<R: Read> TextReader<R> {
    /// Reads from `source`, which needs no buffer of its own.
    pub fn new(source: R) -> Self {
        let chunk = vec![0; CHUNK_LEN];
        Self { source, encoding: None, chunk, start: 0, end: 0, converted: Vec::new(), taken: 0 }
    }

    /// The text that is ready. When it is empty, the next read may wait for the source.
    pub fn buffer(&self) -> &[u8] {
        match self.encoding {
            Some(Encoding::Bytes) => self.unused(),
            _ => self.converted.get(self.taken..).unwrap_or_default(),
        }
    }

    fn unused(&self) -> &[u8] {
        self.chunk.get(self.start..self.end).unwrap_or_default()
    }

    /// Reads once, behind the few bytes that are still unused. False at the end of the source.
    fn read_more(&mut self) -> io::Result<bool> {
        self.chunk.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        loop {
            match self.source.read(self.chunk.get_mut(self.end..).unwrap_or_default()) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => return read.inspect(|count| self.end += count).map(|count| count > 0),
            }
        }
    }

    fn detect(&mut self) -> io::Result<Encoding> {
        while matches!(self.unused(), [] | [_] | [0xEF, 0xBB]) && self.read_more()? {}
        let (encoding, mark_len) = match self.unused() {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Bytes, 3),
            [0xFF, 0xFE, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
            [1..=0xFF, 0, ..] => (Encoding::Utf16(u16::from_le_bytes), 0),
            [0, 1..=0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 0),
            _ => (Encoding::Bytes, 0),
        };
        self.start += mark_len;
        Ok(*self.encoding.insert(encoding))
    }

    /// Converts the whole characters among the unused bytes.
    fn convert(&mut self, unit: fn([u8; 2]) -> u16) {
        let (mut pairs, _) = self.chunk.get(self.start..self.end).unwrap_or_default().as_chunks();
        if let [whole @ .., last] = pairs
            && (0xD800..0xDC00).contains(&unit(*last))
        {
            pairs = whole;
        }
        self.start += 2 * pairs.len();
        for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
            push(&mut self.converted, character.unwrap_or(char::REPLACEMENT_CHARACTER));
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.detect()?,
        };
        let Encoding::Utf16(unit) = encoding else {
            return if self.unused().is_empty() { self.read_more().map(drop) } else { Ok(()) };
        };
        self.converted.clear();
        self.taken = 0;
        self.convert(unit);
        while self.converted.is_empty() && self.read_more()? {
            self.convert(unit);
        }
        if self.converted.is_empty() && self.start < self.end {
            self.start = self.end;
            push(&mut self.converted, char::REPLACEMENT_CHARACTER);
        }
        Ok(())
    }
}

fn push(text: &mut Vec<u8>, character: char) {
    text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
}

impl<R: Read> BufRead for TextReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffer().is_empty() {
            self.refill()?;
        }
        Ok(self.buffer())
    }

    fn consume(&mut self, amount: usize) {
        let amount = amount.min(self.buffer().len());
        match self.encoding {
            Some(Encoding::Bytes) => self.start += amount,
            _ => self.taken += amount,
        }
    }
}

impl<R: Read> Read for TextReader<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(target)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R> fmt::Debug for TextReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TextReader").finish_non_exhaustive()
    }
}
