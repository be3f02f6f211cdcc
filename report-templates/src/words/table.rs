//! Words by the number of their key, for writing.

use super::pieces;
use crate::TAKES_SHORTCUTS;

/// A word of a vocabulary. It is UTF-8 on a host and [shortened](pieces) on bare metal, and ASCII
/// text is both.
#[derive(Clone, Copy)]
pub(crate) struct Word(pub(crate) &'static [u8]);

impl Word {
    pub(crate) const EMPTY: Self = Self(&[]);

    pub(crate) const fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn each_char(self, visit: &mut dyn FnMut(char)) {
        if TAKES_SHORTCUTS {
            str::from_utf8(self.0).unwrap_or_default().chars().for_each(visit);
        } else {
            pieces::expand(self.0, visit);
        }
    }

    pub(crate) fn is(self, text: &str) -> bool {
        if TAKES_SHORTCUTS {
            return self.0 == text.as_bytes();
        }
        let (mut rest, mut is_same) = (mbus_app::Text::from(text).chars(), true);
        self.each_char(&mut |own| is_same &= rest.next() == Some(own));
        is_same && rest.next().is_none()
    }
}

/// A table in one of two forms. The other is empty.
pub(crate) struct Table {
    pub(crate) plain: &'static [&'static str],
    pub(crate) shortened: &'static [u8],
}

impl Table {
    #[inline]
    pub(crate) fn get(&self, key: usize) -> Option<Word> {
        let word =
            if TAKES_SHORTCUTS { self.plain.get(key)?.as_bytes() } else { pieces::nth(self.shortened, key) };
        (!word.is_empty()).then_some(Word(word))
    }
}

/// The words up to the last that is not empty.
pub(crate) const fn trimmed<'w>(mut words: &'w [&'w str]) -> &'w [&'w str] {
    while let [before @ .., last] = words
        && last.is_empty()
    {
        words = before;
    }
    words
}

/// The [`Table`] of `rows`, given the number of each key.
macro_rules! table {
    ($rows:ident, |$key:ident| $number:expr) => {{
        use $crate::{
            TAKES_SHORTCUTS,
            words::{Table, pieces, trimmed},
        };
        #[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
        const WORDS: [&str; 256] = {
            let (mut words, mut rows) = ([""; 256], $rows);
            while let &[($key, word), ref rest @ ..] = rows {
                words[$number as usize] = word;
                rows = rest;
            }
            words
        };
        const PLAIN: &[&str] = if TAKES_SHORTCUTS { trimmed(&WORDS) } else { &[] };
        const LONG: &[&str] = if TAKES_SHORTCUTS { &[] } else { trimmed(&WORDS) };
        Table { plain: PLAIN, shortened: &const { pieces::shortened!(LONG, pieces::PIECES) } }
    }};
}
pub(crate) use table;
