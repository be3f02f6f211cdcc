//! The text of a cell, whose encoding no report states, and which people copy through web pages.

use mbus_app::Text;
use memchr::{memchr, memrchr};

/// No word, number or time is longer.
const MAX_TIDIED_LEN: usize = 192;

/// The bytes as UTF-8 if they can be that, and else as Latin-1.
pub(super) fn decode(bytes: &[u8]) -> Text<'_> {
    str::from_utf8(bytes).map_or(Text::from_latin1(bytes), Text::from)
}

/// The same, with `None` for an empty cell.
pub(super) fn optional(bytes: &[u8]) -> Option<Text<'_>> {
    (!bytes.is_empty()).then(|| decode(bytes))
}

/// Whether a line is no UTF-8 and does not look like Latin-1 either, so that its letters may be wrong.
pub(super) fn has_doubtful_encoding(line: &[u8]) -> bool {
    if str::from_utf8(line).is_ok() {
        return false;
    }
    let holds_utf8 = line.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let has_control = line.iter().any(|byte| matches!(byte, 0x80..=0x9F));
    let is_foreign = |bytes: &[u8]| match *bytes {
        // Western words have no three accents in a row, and no sign next to an accent or between letters.
        [0x80..=0xFF, 0x80..=0xFF, 0x80..=0xFF]
        | [0xA1..=0xBF, 0xC0..=0xFF, _]
        | [_, 0xC0..=0xFF, 0xA1..=0xBF] => true,
        [before, middle @ 0xA1..=0xDE, after] => {
            before.is_ascii_lowercase() && after.is_ascii_lowercase() && !b"\xAD\xB4\xB7".contains(&middle)
        }
        _ => false,
    };
    holds_utf8 || has_control || line.windows(3).any(is_foreign)
}

/// Drops the `'` that keeps a spreadsheet from taking a text for a formula.
pub(super) fn unguarded(cell: &[u8]) -> &[u8] {
    match cell {
        [b'\'', rest @ ..] if matches!(rest, [b'=' | b'+' | b'-' | b'@' | b'\t' | b'\r', ..]) => rest,
        _ => cell,
    }
}

/// Hands `read` the cell in UTF-8, trimmed, and with plain characters for their typographic twins.
pub(super) fn with_tidied<T>(cell: &[u8], read: impl FnOnce(&[u8]) -> T) -> T {
    if cell.is_ascii() {
        return read(cell.trim_ascii());
    }
    let mut tidied = heapless::String::<MAX_TIDIED_LEN>::new();
    match decode(cell).chars().filter_map(plain_twin).try_for_each(|character| tidied.push(character)) {
        Ok(()) => read(tidied.trim_ascii().as_bytes()),
        Err(_) => read(cell),
    }
}

/// `None` for a character that cannot be seen.
fn plain_twin(character: char) -> Option<char> {
    /// How far the full-width forms lie from ASCII.
    const FULL_WIDTH: u32 = 0xFEE0;
    match character {
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => None,
        '\u{2010}' | '\u{2011}' | '\u{2212}' => Some('-'),
        '\u{2019}' => Some('\''),
        '\u{FF01}'..='\u{FF5E}' => char::from_u32(u32::from(character) - FULL_WIDTH),
        _ if character.is_whitespace() => Some(' '),
        _ => Some(character),
    }
}

/// Looks a word up as it stands, then [tidied](with_tidied), and then without a full stop behind it.
pub(super) fn look_up<T>(word: &[u8], vocabulary: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
    let without_stop = |word: &[u8]| vocabulary(word.strip_suffix(b".").filter(|word| !word.is_empty())?);
    vocabulary(word).or_else(|| with_tidied(word, |word| vocabulary(word).or_else(|| without_stop(word))))
}

/// The text before and after the first `mark`.
pub(super) fn split_once(text: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    around(text, memchr(mark, text)?)
}

/// The text before and after the last `mark`.
pub(super) fn rsplit_once(text: &[u8], mark: u8) -> Option<(&[u8], &[u8])> {
    around(text, memrchr(mark, text)?)
}

fn around(text: &[u8], at: usize) -> Option<(&[u8], &[u8])> {
    Some((text.get(..at)?, text.get(at + 1..)?))
}

/// The text after `prefix`, which may be in any letter case.
pub(super) fn strip_prefix<'a>(text: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}
