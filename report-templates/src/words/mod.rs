//! Word tables: rows of a key and its word, searched as they stand and put in order for writing.

pub(crate) mod pieces;
mod table;

use mbus_app::Modifier;
pub(crate) use table::{Table, Word, table, trimmed};

/// For each [`hash`], the first row whose word has it. A search can start there.
pub(crate) struct Starts(pub(crate) [u8; 128]);

/// The same in any letter case.
#[inline]
pub(crate) const fn hash(word: &[u8]) -> usize {
    match word {
        [] => 0,
        [first @ last] | [first, .., last] => {
            (7 * (*first & 0x1F) as usize + 29 * (*last & 0x1F) as usize)
                .wrapping_add(word.len().wrapping_mul(3))
                % 128
        }
    }
}

impl Starts {
    /// The rows among which `word` is, if it is in the table. Mostly it is the first.
    #[inline]
    pub(crate) fn of<'r, R>(&self, rows: &'r [R], word: &[u8]) -> &'r [R] {
        self.0.get(hash(word)).and_then(|start| rows.get(usize::from(*start)..)).unwrap_or_default()
    }
}

/// The rows of a table, whose second field is the word, from the first that can be `word`.
macro_rules! rows_from {
    ($rows:ident, $word:expr) => {{
        #[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
        static STARTS: $crate::words::Starts = {
            let (mut starts, mut row) = ([u8::MAX; 128], $rows.len());
            assert!(row < u8::MAX as usize);
            while row > 0 {
                row -= 1;
                starts[$crate::words::hash($rows[row].1.as_bytes())] = row as u8;
            }
            $crate::words::Starts(starts)
        };
        STARTS.of($rows, $word)
    }};
}
pub(crate) use rows_from;

/// The key of the first row with this word, in any letter case.
#[inline]
pub(crate) fn key_of<K: Copy>(rows: &[(K, &str)], word: &[u8]) -> Option<K> {
    rows.iter().find(|(_, own)| is_word(own, word)).map(|(key, _)| *key)
}

/// The word of the first row with this key.
pub(crate) fn word_of<K: PartialEq>(rows: &[(K, &'static str)], key: K) -> &'static str {
    rows.iter().find(|(own, _)| *own == key).map_or("", |(_, word)| word)
}

#[inline]
pub(crate) fn is_word(own: &str, word: &[u8]) -> bool {
    own.len() == word.len() && (own.as_bytes() == word || own.as_bytes().eq_ignore_ascii_case(word))
}

/// Whether the modifier makes the value a date.
pub(crate) const fn gives_date(modifier: Modifier) -> bool {
    !modifier.is_extended()
        && matches!(
            modifier.code(),
            0x39 | 0x42 | 0x43 | 0x46 | 0x47 | 0x4A | 0x4B | 0x4E | 0x4F | 0x6A | 0x6B | 0x6E | 0x6F
        )
}
