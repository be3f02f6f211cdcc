//! The text of one cell or attribute: where it lies, and its words, IDs and hex.

use core::cell::Cell;

use mbus_app::{Manufacturer, MeterId, Text};

use super::{ErrorKind, number};

/// A piece of a buffer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) start: u32,
    pub(super) end: u32,
    /// It was hex, and now holds the bytes.
    pub(super) is_bytes: bool,
}

impl Span {
    pub(super) const EMPTY: Self = Self::new(0, 0);

    #[inline]
    pub(super) const fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32, is_bytes: false }
    }

    #[inline]
    pub(super) const fn is_empty(self) -> bool {
        self.start == self.end
    }

    #[inline]
    pub(super) fn of(self, buffer: &[u8]) -> &[u8] {
        buffer.get(self.start as usize..self.end as usize).unwrap_or_default()
    }

    /// Turns the hex in it into bytes, in place. Anything else stays as it is.
    pub(super) fn unhex(&mut self, buffer: &mut [u8]) {
        let text = buffer.get_mut(self.start as usize..self.end as usize).unwrap_or_default();
        let (pairs, odd) = text.as_chunks::<2>();
        let is_dense = odd.is_empty()
            && pairs.as_flattened().iter().fold(true, |all, byte| all & byte.is_ascii_hexdigit());
        if self.is_bytes || text.is_empty() || !is_dense && !is_hex(text) {
            return;
        }
        let text = Cell::from_mut(text).as_slice_of_cells();
        let len = if is_dense {
            let pairs = text.as_chunks::<2>().0;
            text.iter()
                .zip(pairs)
                .for_each(|(slot, [high, low])| slot.set(nibble(high.get()) << 4 | nibble(low.get())));
            pairs.len()
        } else {
            let bytes = hex_bytes(text.iter().map(Cell::get));
            text.iter().zip(bytes).fold(0, |len, (slot, byte)| {
                slot.set(byte);
                len + 1
            })
        };
        *self = Self { end: self.start + len as u32, is_bytes: true, ..*self };
    }
}

#[inline]
const fn nibble(digit: u8) -> u8 {
    (digit & 0xF) + 9 * (digit >> 6)
}

/// Whether it is one or more bytes in hex, with or without spaces between them.
#[inline]
pub(super) fn is_hex(mut text: &[u8]) -> bool {
    while let [high, low, rest @ ..] = text
        && high.is_ascii_hexdigit()
        && low.is_ascii_hexdigit()
    {
        text = rest.strip_prefix(b" ").unwrap_or(rest);
        if text.is_empty() {
            return true;
        }
    }
    false
}

/// The bytes of a text that [`is_hex`].
#[inline]
pub(super) fn hex_bytes(text: impl Iterator<Item = u8>) -> impl Iterator<Item = u8> {
    let mut digits = text.filter(|byte| *byte != b' ').map(nibble);
    core::iter::from_fn(move || Some(digits.next()? << 4 | digits.next()?))
}

/// UTF-8 if it can be that, else Latin-1.
#[inline]
pub(super) fn optional_text(bytes: &[u8]) -> Option<Text<'_>> {
    (!bytes.is_empty()).then(|| text(bytes))
}

pub(super) fn text(bytes: &[u8]) -> Text<'_> {
    str::from_utf8(bytes).map_or(Text::from_latin1(bytes), Text::from)
}

/// Drops the `'` that keeps a spreadsheet from taking a text for a formula.
#[inline]
pub(super) fn unguarded(cell: &[u8]) -> &[u8] {
    match cell {
        [b'\'', rest @ ..] if matches!(rest, [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..]) => rest,
        _ => cell,
    }
}

/// Looks a word up in a vocabulary, which is UTF-8, also when the word is Latin-1.
#[inline]
pub(super) fn look_up<T>(word: &[u8], vocabulary: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
    vocabulary(word).or_else(|| look_up_cleaned(word, vocabulary))
}

#[cold]
fn look_up_cleaned<T>(word: &[u8], vocabulary: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
    const MAX_WORD_LEN: usize = 48;
    let word = word.trim_ascii();
    if str::from_utf8(word).is_ok() {
        return vocabulary(word);
    }
    let mut utf8 = heapless::Vec::<u8, MAX_WORD_LEN>::new();
    for &byte in word {
        if !byte.is_ascii() {
            utf8.push(0xC0 | byte >> 6).ok()?;
        }
        utf8.push(if byte.is_ascii() { byte } else { byte & 0xBF }).ok()?;
    }
    vocabulary(&utf8)
}

/// The text before and after the first `mark`.
#[inline]
pub(super) fn split_once(text: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    let at = text.iter().position(|byte| *byte == mark)?;
    Some((text.get(..at)?, text.get(at + 1..)?))
}

/// The text before and after the last `mark`.
#[inline]
pub(super) fn rsplit_once(text: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    let at = text.iter().rposition(|byte| *byte == mark)?;
    Some((text.get(..at)?, text.get(at + 1..)?))
}

/// The text after `prefix`, which may be in any letter case.
#[inline]
pub(super) fn strip_prefix<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    (start == prefix || start.eq_ignore_ascii_case(prefix)).then_some(rest)
}

/// An empty cell is no ID. One of decimal digits may have lost its leading zeros.
pub(super) fn meter_id(cell: &[u8]) -> Result<Option<MeterId>, ErrorKind> {
    let is_id = match cell.len() {
        0 => return Ok(None),
        8 => cell.iter().all(u8::is_ascii_hexdigit),
        len => len < 8 && cell.iter().all(u8::is_ascii_digit),
    };
    let id = str::from_utf8(cell).ok().filter(|_| is_id).and_then(|digits| digits.parse().ok());
    id.map(Some).ok_or_else(|| number::rounded_or(cell, ErrorKind::BadId))
}

pub(super) fn manufacturer(cell: &[u8]) -> Result<Option<Manufacturer>, ErrorKind> {
    match *cell {
        [] => Ok(None),
        [a, b, c] => {
            let letters = [a, b, c].map(|letter| letter.to_ascii_uppercase());
            Manufacturer::from_ascii(letters).map(Some).ok_or(ErrorKind::BadId)
        }
        _ => Err(ErrorKind::BadId),
    }
}
