//! The bytes of a text file, whichever way it was saved.

use core::{fmt, mem, ops::Range};
use std::{
    io::{self, BufRead, Read},
    string::String,
    vec::Vec,
};

const CHUNK_LEN: usize = 64 * 1024;
/// The code units that another must follow.
const LEADING_SURROGATES: Range<u16> = 0xD800..0xDC00;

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
    /// What the source gave and is not yet text.
    raw: Vec<u8>,
    /// The text, of which `taken` bytes are used.
    text: Vec<u8>,
    taken: usize,
}

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    /// The function makes a code unit from its two bytes.
    Utf16(fn([u8; 2]) -> u16),
}

impl<R: Read> TextReader<R> {
    /// Reads from `source`, which needs no buffer of its own.
    pub fn new(source: R) -> Self {
        Self { source, encoding: None, raw: Vec::new(), text: Vec::new(), taken: 0 }
    }

    /// The text that is ready. When it is empty, the next read may wait for the source.
    pub fn buffer(&self) -> &[u8] {
        self.text.split_at(self.taken).1
    }

    /// Reads once, behind the few raw bytes that are left. False at the end of the source.
    fn read_more(&mut self) -> io::Result<bool> {
        let left = self.raw.len();
        self.raw.extend_from_slice(&[0; CHUNK_LEN]);
        let read = loop {
            match self.source.read(self.raw.split_at_mut(left).1) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => break read,
            }
        };
        self.raw.truncate(left + read.as_ref().map_or(0, |count| *count));
        Ok(read? > 0)
    }

    /// Finds the encoding by the first bytes, and drops a byte-order mark.
    fn detect(&mut self) -> io::Result<Encoding> {
        while matches!(self.raw.as_slice(), [] | [_] | [0xEF, 0xBB]) && self.read_more()? {}
        let (encoding, mark_len) = match self.raw.as_slice() {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Bytes, 3),
            [0xFF, 0xFE, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
            [1..=0xFF, 0, ..] => (Encoding::Utf16(u16::from_le_bytes), 0),
            [0, 1..=0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 0),
            _ => (Encoding::Bytes, 0),
        };
        self.raw.drain(..mark_len);
        Ok(*self.encoding.insert(encoding))
    }

    /// Turns the whole characters among the raw bytes into the text, which is empty.
    fn convert(&mut self, encoding: Encoding) {
        let Encoding::Utf16(unit) = encoding else { return mem::swap(&mut self.raw, &mut self.text) };
        let (mut pairs, _) = self.raw.as_chunks();
        if let [whole @ .., last] = pairs
            && LEADING_SURROGATES.contains(&unit(*last))
        {
            pairs = whole;
        }
        let characters = char::decode_utf16(pairs.iter().copied().map(unit));
        self.text = characters
            .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect::<String>()
            .into();
        self.raw.drain(..2 * pairs.len());
    }

    fn refill(&mut self) -> io::Result<()> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.detect()?,
        };
        self.text.clear();
        self.taken = 0;
        self.convert(encoding);
        while self.text.is_empty() && self.read_more()? {
            self.convert(encoding);
        }
        // The source has ended inside a character.
        if self.text.is_empty() && !self.raw.is_empty() {
            self.raw.clear();
            self.text = String::from(char::REPLACEMENT_CHARACTER).into();
        }
        Ok(())
    }
}

impl<R: Read> BufRead for TextReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffer().is_empty() {
            self.refill()?;
        }
        Ok(self.buffer())
    }

    fn consume(&mut self, amount: usize) {
        self.taken += amount.min(self.buffer().len());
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
