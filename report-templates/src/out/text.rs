//! Text from a user or a meter, which stays text in every format.

use mbus_app::Text;

use super::{Out, UPPER_HEX};
use crate::{Encoding, TAKES_SHORTCUTS, words::Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Escape {
    Csv,
    Xml,
    Json,
}

/// Whether a spreadsheet would run a cell that starts with this text.
pub(crate) fn starts_formula(text: Text<'_>) -> bool {
    matches!(text.chars().next(), Some('=' | '+' | '-' | '@' | '\t' | '\r'))
}

pub(crate) fn needs_quotes(text: Text<'_>) -> bool {
    text.chars().any(|character| matches!(character, ';' | '"' | '\r' | '\n'))
}

impl Out<'_> {
    /// A word that may hold a `°`.
    #[inline]
    pub(crate) fn word(&mut self, word: Word) {
        if TAKES_SHORTCUTS && (self.style.encoding == Encoding::Utf8 || word.0.is_ascii()) {
            return self.put(word.0);
        }
        word.each_char(&mut |character| self.character(character));
    }

    #[inline]
    pub(crate) fn ascii_word(&mut self, word: Word) {
        if TAKES_SHORTCUTS { self.put(word.0) } else { self.word(word) }
    }

    /// Text that starts a cell or an attribute. The caller writes the quotes around it.
    pub(crate) fn leading_text(&mut self, text: Text<'_>) {
        if self.style.escape == Escape::Csv && starts_formula(text) {
            self.byte(b'\'');
        }
        self.text(text);
    }

    #[inline(never)]
    pub(crate) fn text(&mut self, text: Text<'_>) {
        for character in text.chars() {
            match character {
                ' '..='~' if TAKES_SHORTCUTS && !matches!(character, '"' | '&' | '<' | '>' | '\\') => {
                    self.byte(character as u8)
                }
                _ => self.character(character),
            }
        }
    }

    #[inline(never)]
    fn character(&mut self, character: char) {
        let is_latin1 = self.style.encoding == Encoding::Latin1;
        let escaped: &[u8] = match (self.style.escape, character) {
            (Escape::Csv, '"') => b"\"\"",
            (Escape::Csv, '\u{100}'..) if is_latin1 => b"?",
            (Escape::Xml, '"') => b"&quot;",
            (Escape::Xml, '&') => b"&amp;",
            (Escape::Xml, '<') => b"&lt;",
            (Escape::Xml, '>') => b"&gt;",
            (Escape::Xml, '\t' | '\n' | '\r') => return self.xml_reference(character),
            (Escape::Xml, ..' ' | '\u{FFFE}' | '\u{FFFF}') => return self.xml_reference('\u{FFFD}'),
            (Escape::Xml, '\u{100}'..) if is_latin1 => return self.xml_reference(character),
            (Escape::Json, '"') => b"\\\"",
            (Escape::Json, '\\') => b"\\\\",
            (Escape::Json, ..' ') => return self.json_escape(character),
            // JSON cannot name its encoding, and ASCII is right in both.
            (Escape::Json, '\u{80}'..) if is_latin1 => return self.json_escape(character),
            _ if is_latin1 => &[character as u8],
            _ => return self.utf8(character),
        };
        self.put(escaped);
    }

    /// `char::encode_utf8` would link a panic.
    fn utf8(&mut self, character: char) {
        let (code, len) = (u32::from(character), character.len_utf8() as u32);
        let mut mark = if len == 1 { 0 } else { (0xFF00u32 >> len) as u8 };
        let mut mask = 0x7F;
        for place in (0..len).rev() {
            self.byte(mark | (code >> (6 * place)) as u8 & mask);
            (mark, mask) = (0x80, 0x3F);
        }
    }

    fn xml_reference(&mut self, character: char) {
        self.put(b"&#");
        self.number(character.into());
        self.byte(b';');
    }

    fn json_escape(&mut self, character: char) {
        let mut unit = |unit: u32| {
            self.put(b"\\u");
            self.hex_bytes(&(unit as u16).to_be_bytes(), UPPER_HEX);
        };
        match u32::from(character).checked_sub(0x1_0000) {
            None => unit(character.into()),
            Some(above) => {
                unit(0xD800 | above >> 10);
                unit(0xDC00 | above & 0x3FF);
            }
        }
    }
}
