//! Text that stays where it was found.

use core::fmt::{self, Write};

/// Borrowed text. Meters send ISO 8859-1, mostly last character first; this reads it the right
/// way round. It may hold control characters, so escape it for wherever it goes.
#[derive(Clone, Copy, Eq)]
pub struct Text<'a>(Encoded<'a>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoded<'a> {
    Latin1 { bytes: &'a [u8], reversed: bool },
    Utf8(&'a str),
}

impl<'a> Text<'a> {
    /// ISO 8859-1 text in reading order.
    pub const fn from_latin1(bytes: &'a [u8]) -> Self {
        Self::from_wire(bytes, false)
    }

    #[inline]
    pub(crate) const fn from_wire(bytes: &'a [u8], reversed: bool) -> Self {
        Self(Encoded::Latin1 { bytes, reversed })
    }

    /// The characters in reading order.
    #[inline]
    pub fn chars(self) -> impl DoubleEndedIterator<Item = char> + Clone + use<'a> {
        Chars(self.0)
    }

    /// The text as a string, if it lies in memory as one. Text on the wire is backwards, and does not.
    pub fn as_str(self) -> Option<&'a str> {
        match self.0 {
            Encoded::Utf8(text) => Some(text),
            Encoded::Latin1 { bytes, reversed: false } if bytes.is_ascii() => str::from_utf8(bytes).ok(),
            Encoded::Latin1 { .. } => None,
        }
    }
}

#[derive(Clone)]
struct Chars<'a>(Encoded<'a>);

impl Chars<'_> {
    #[inline]
    fn take(&mut self, from_end: bool) -> Option<char> {
        match &mut self.0 {
            Encoded::Latin1 { bytes, reversed } => {
                let byte =
                    if *reversed == from_end { bytes.split_off_first() } else { bytes.split_off_last() };
                byte.copied().map(char::from)
            }
            Encoded::Utf8(text) => {
                let mut chars = text.chars();
                let taken = if from_end { chars.next_back() } else { chars.next() };
                *text = chars.as_str();
                taken
            }
        }
    }
}

impl Iterator for Chars<'_> {
    type Item = char;

    #[inline]
    fn next(&mut self) -> Option<char> {
        self.take(false)
    }
}

impl DoubleEndedIterator for Chars<'_> {
    fn next_back(&mut self) -> Option<char> {
        self.take(true)
    }
}

impl<'a> From<&'a str> for Text<'a> {
    fn from(text: &'a str) -> Self {
        Self(Encoded::Utf8(text))
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.chars().eq(other.chars())
    }
}

impl PartialEq<&str> for Text<'_> {
    fn eq(&self, other: &&str) -> bool {
        self.chars().eq(other.chars())
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chars().try_for_each(|character| f.write_char(character))
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.chars().flat_map(char::escape_debug).try_for_each(|character| f.write_char(character))?;
        f.write_char('"')
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Text<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.chars().for_each(|character| defmt::write!(f, "{=char}", character));
    }
}
