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
    raw: Buffer,
    /// The text that is not yet taken.
    text: Buffer,
}

/// Bytes with room behind them, which need not be cleared again for each read.
#[derive(Default)]
struct Buffer {
    room: Vec<u8>,
    held: Range<usize>,
}

impl Buffer {
    fn bytes(&self) -> &[u8] {
        self.room.split_at(self.held.end).0.split_at(self.held.start).1
    }

    fn drop_front(&mut self, count: usize) {
        self.held.start += count.min(self.held.len());
    }
}

impl From<String> for Buffer {
    fn from(text: String) -> Self {
        Self { held: 0..text.len(), room: text.into() }
    }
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
        Self { source, encoding: None, raw: Buffer::default(), text: Buffer::default() }
    }

    /// The text that is ready. When it is empty, the next read may wait for the source.
    pub fn buffer(&self) -> &[u8] {
        self.text.bytes()
    }

    /// Reads once, behind the few raw bytes that are left. False at the end of the source.
    fn read_more(&mut self) -> io::Result<bool> {
        let Buffer { room, held } = &mut self.raw;
        room.copy_within(held.clone(), 0);
        *held = 0..held.len();
        room.resize(CHUNK_LEN, 0);
        let free = room.split_at_mut(held.end).1;
        let count = loop {
            match self.source.read(free) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                read => break read?,
            }
        };
        held.end += count.min(free.len());
        Ok(count > 0)
    }

    /// Finds the encoding by the first bytes, and drops a byte-order mark.
    fn detect(&mut self) -> io::Result<Encoding> {
        while matches!(self.raw.bytes(), [] | [_] | [0xEF, 0xBB]) && self.read_more()? {}
        let (encoding, mark_len) = match self.raw.bytes() {
            [0xEF, 0xBB, 0xBF, ..] => (Encoding::Bytes, 3),
            [0xFF, 0xFE, ..] => (Encoding::Utf16(u16::from_le_bytes), 2),
            [0xFE, 0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 2),
            [1..=0xFF, 0, ..] => (Encoding::Utf16(u16::from_le_bytes), 0),
            [0, 1..=0xFF, ..] => (Encoding::Utf16(u16::from_be_bytes), 0),
            _ => (Encoding::Bytes, 0),
        };
        self.raw.drop_front(mark_len);
        Ok(*self.encoding.insert(encoding))
    }

    /// Turns the whole characters among the raw bytes into the text, which is empty.
    fn convert(&mut self, encoding: Encoding) {
        let Encoding::Utf16(unit) = encoding else { return mem::swap(&mut self.raw, &mut self.text) };
        let (mut pairs, _) = self.raw.bytes().as_chunks();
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
        self.raw.drop_front(2 * pairs.len());
    }

    fn refill(&mut self) -> io::Result<()> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.detect()?,
        };
        self.convert(encoding);
        while self.text.held.is_empty() && self.read_more()? {
            self.convert(encoding);
        }
        // The source has ended inside a character.
        if self.text.held.is_empty() && !self.raw.held.is_empty() {
            self.raw.held = 0..0;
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
        self.text.drop_front(amount);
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
