//! Words in half the flash: the compiler puts one byte in the place of each common piece.

/// Ends a word. The bytes after it stand for [`WIDE`], and those from [`FIRST_PIECE`] for [`PIECES`].
const END: u8 = 0;
const FIRST_PIECE: u8 = 0x80;
/// The characters of the words that are not ASCII.
const WIDE: [char; 2] = ['°', '≥'];

/// The first that fits is taken, so the long ones come first. Any list of up to 128 gives the same
/// words; these are common in the vocabularies.
#[rustfmt::skip]
pub(crate) const PIECES: &[&str] = &[
    "er-limit-exceeded", "manufacturer", "put-pulse-", "-only-if-", "date-of-", "specific", "-profi",
    "device", "number", "phase-", "tariff", "ation", "ature", "ccess", "quadr", "value", "-of-", "ater",
    "ive-", "per-", "temp", "time", "week", " si", " °C", "act", "age", "beg", "dur", "fir", "ion", "low",
    "met", "of ", "op-", "out", "put", "upp", " (", " w", "-v", "Re", "a-", "ab", "ad", "al", "an", "ar",
    "as", "at", "av", "ay", "co", "ct", "de", "di", "e ", "ed", "em", "en", "er", "g ", "g-", "gy", "he",
    "ic", "if", "in", "io", "it", "iv", "le", "li", "lo", "mo", "mp", "no", "nt", "nv", "ol", "om", "or",
    "pe", "po", "r-", "re", "ry", "s-", "se", "ss", "st", "sy", "t ", "t)", "t-", "te", "ty", "ue", "uf",
    "ul", "um", "un", "ur",
];

/// Writes the words, each with its [`END`], as far as there is `room`, and gives their length.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
pub(crate) const fn shorten(mut words: &[&str], pieces: &[&str], room: &mut [u8]) -> usize {
    let mut len = 0;
    while let [word, later @ ..] = words {
        let (mut rest, mut code) = (word.as_bytes(), !END);
        while code != END {
            (code, rest) = take_code(rest, pieces);
            if len < room.len() {
                room[len] = code;
            }
            len += 1;
        }
        words = later;
    }
    len
}

/// The byte for the start of `text`, and the rest.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
const fn take_code<'t>(text: &'t [u8], pieces: &[&str]) -> (u8, &'t [u8]) {
    let [first, after @ ..] = text else { return (END, text) };
    let mut index = 0;
    while index < pieces.len() {
        if let Some(rest) = strip_prefix(text, pieces[index].as_bytes()) {
            return (FIRST_PIECE + index as u8, rest);
        }
        index += 1;
    }
    if matches!(first, b' '..=b'~') {
        return (*first, after);
    }
    // The build fails here for a character that `WIDE` lacks.
    index = 0;
    loop {
        if let Some(rest) = strip_prefix(text, WIDE[index].encode_utf8(&mut [0; 4]).as_bytes()) {
            return (END + 1 + index as u8, rest);
        }
        index += 1;
    }
}

const fn strip_prefix<'t>(mut text: &'t [u8], mut prefix: &[u8]) -> Option<&'t [u8]> {
    while let ([own, text_after @ ..], [other, prefix_after @ ..]) = (text, prefix)
        && *own == *other
    {
        (text, prefix) = (text_after, prefix_after);
    }
    if prefix.is_empty() { Some(text) } else { None }
}

/// The array that [`shorten`] fills.
macro_rules! shortened {
    ($words:expr, $pieces:expr) => {{
        use $crate::words::pieces::shorten;
        let mut room = [0; shorten($words, $pieces, &mut [])];
        shorten($words, $pieces, &mut room);
        room
    }};
}
pub(crate) use shortened;

/// One of the words that [`shorten`] wrote. After the last they are empty.
#[inline(never)]
pub(super) fn nth(words: &[u8], index: usize) -> &[u8] {
    words.split(|code| *code == END).nth(index).unwrap_or_default()
}

/// Visits the characters of a shortened word.
pub(super) fn expand(word: &[u8], visit: &mut dyn FnMut(char)) {
    const TEXT: &[u8] = &shortened!(PIECES, &[]);
    for &code in word {
        match code.checked_sub(FIRST_PIECE) {
            Some(piece) => expand(nth(TEXT, piece.into()), visit),
            None => visit(WIDE.get(usize::from(code.wrapping_sub(END + 1))).copied().unwrap_or(code.into())),
        }
    }
}

#[cfg(test)]
mod tests {
    extern crate std;
    use std::{string::String, vec, vec::Vec};

    use super::*;

    #[test]
    fn shortened_words_expand_to_themselves() {
        let samples = ["", "date-of-end-of-first-lower-limit-exceeded", "Hot water (≥ 90 °C)", "", "~"];
        let words: Vec<&str> = samples.iter().chain(PIECES).copied().collect();
        let mut text = vec![0; shorten(&words, PIECES, &mut [])];
        shorten(&words, PIECES, &mut text);
        for (index, word) in words.iter().enumerate() {
            let mut expanded = String::new();
            expand(nth(&text, index), &mut |character| expanded.push(character));
            assert_eq!(expanded, *word);
        }
        assert!(nth(&text, 1).len() < samples[1].len() / 2);
        assert!(nth(&text, words.len() + 1).is_empty());
    }
}
