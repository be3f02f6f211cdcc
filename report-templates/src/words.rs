//! Look-ups in the vocabularies.
//!
//! A vocabulary is a list of rows, each a key and its word, so that one list serves writing and
//! reading alike. A search goes from the top, where the common words stand.

/// A row of a vocabulary.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    /// A number that no other row has, which stands for the word where room is short.
    pub(crate) row: usize,
    pub(crate) text: &'static str,
}

/// The word of the first row with this key.
pub(crate) fn word_of<K: PartialEq>(rows: &[(K, &'static str)], key: K) -> Option<Word> {
    let (row, (_, text)) = rows.iter().enumerate().find(|(_, (own, _))| *own == key)?;
    Some(Word { row, text })
}

/// The key of the first row with this word, in any letter case.
pub(crate) fn key_of<K: Copy>(rows: &[(K, &str)], word: &[u8]) -> Option<K> {
    rows.iter().find(|(_, own)| is_word(own, word)).map(|(key, _)| *key)
}

/// Whether the two are the same in any letter case.
pub(crate) fn is_word(own: &str, word: &[u8]) -> bool {
    own.as_bytes().eq_ignore_ascii_case(word)
}

/// Gives an enum a word for each variant, and the look-ups in both directions. The compiler sees to
/// it that no variant lacks its word, unless the list ends in `..`. Of two with one word, the first is read.
macro_rules! vocabulary {
    ($enum:ident, $word_of:ident, $key_of:ident: $($variant:ident $word:literal)* ..) => {
        pub(crate) const fn $word_of(key: $enum) -> Option<&'static str> {
            match key {
                $($enum::$variant => Some($word),)*
                _ => None,
            }
        }

        pub(crate) fn $key_of(word: &[u8]) -> Option<$enum> {
            $crate::words::key_of(&[$(($enum::$variant, $word)),*], word)
        }
    };
    ($enum:ident, $word_of:ident, $key_of:ident: $($variant:ident $word:literal)*) => {
        pub(crate) const fn $word_of(key: $enum) -> &'static str {
            match key {
                $($enum::$variant => $word,)*
            }
        }

        #[allow(dead_code, reason = "the readers of XML and JSON need the feature `std`")]
        pub(crate) fn $key_of(word: &[u8]) -> Option<$enum> {
            $crate::words::key_of(&[$(($enum::$variant, $word)),*], word)
        }
    };
}
pub(crate) use vocabulary;
