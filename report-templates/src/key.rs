//! Short byte strings that stand for a meter, a value or a heading.
//!
//! The writers have no allocator, and still must remember what they have seen. A [`Key`] holds all
//! the fields of such a thing in a few bytes, and nothing is hashed: keys are equal only if their
//! fields are. For that, each field says where it ends, and a kind of key always has the same
//! fields in the same order.
//!
//! ```text
//! length | field | field | ...      without the zeros at the end, which are most fields
//! ```

use mbus_app::{Modifier, Text};

use crate::data_point::SpelledUnit;

/// The length byte and the fields.
const CAPACITY: usize = 256;

pub(crate) struct Key {
    /// The first is the number of further bytes, up to the last that is not zero.
    bytes: [u8; CAPACITY],
    /// How many bytes the fields have, with the zeros at the end.
    filled: usize,
    is_too_long: bool,
}

impl Key {
    pub(crate) const fn new() -> Self {
        Self { bytes: [0; CAPACITY], filled: 0, is_too_long: false }
    }

    pub(crate) fn clear(&mut self) {
        *self = Self::new();
    }

    pub(crate) fn byte(&mut self, byte: u8) {
        self.filled = self.filled.saturating_add(1);
        if byte == 0 {
            return;
        }
        let [len, fields @ ..] = &mut self.bytes;
        match fields.get_mut(self.filled - 1) {
            Some(slot) => {
                *slot = byte;
                *len = self.filled as u8;
            }
            None => self.is_too_long = true,
        }
    }

    /// Bytes whose number is fixed, or follows from the bytes themselves.
    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.byte(*byte));
    }

    /// Seven bits in each byte, whose top bit says that another follows.
    pub(crate) fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.byte(number as u8 | 0x80);
            number >>= 7;
        }
        self.byte(number as u8);
    }

    /// A number that may be absent.
    pub(crate) fn optional(&mut self, number: Option<u64>) {
        self.byte(number.is_some().into());
        if let Some(number) = number {
            self.number(number);
        }
    }

    /// Any number of bytes, and a zero behind them.
    pub(crate) fn list(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.member((*byte).into()));
        self.byte(0);
    }

    /// Absent text is like empty text.
    pub(crate) fn text(&mut self, text: Option<Text<'_>>) {
        if let Some(text) = text {
            text.chars().for_each(|character| self.member(character.into()));
        }
        self.byte(0);
    }

    pub(crate) fn unit(&mut self, unit: SpelledUnit<'_>) {
        unit.each_char(&mut |character| self.member(character.into()));
        self.byte(0);
    }

    pub(crate) fn modifiers(&mut self, modifiers: &[Modifier]) {
        for modifier in modifiers {
            self.member(u16::from_le_bytes([modifier.code(), modifier.is_extended().into()]).into());
        }
        self.byte(0);
    }

    /// A member of a list never starts with the zero that ends the list.
    fn member(&mut self, member: u32) {
        self.number(u64::from(member) + 1);
    }

    /// The same as [`as_bytes`](Self::as_bytes) in groups of four, of which zeros fill the last.
    pub(crate) fn as_words(&self) -> Option<&[[u8; 4]]> {
        self.bytes.as_chunks().0.get(..self.as_bytes()?.len().div_ceil(4))
    }

    /// The length byte and the fields, unless these did not fit.
    pub(crate) fn as_bytes(&self) -> Option<&[u8]> {
        let [len, ..] = self.bytes;
        self.bytes.get(..=len.into()).filter(|_| !self.is_too_long)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_say_where_they_end() {
        let mut key = Key::new();
        key.number(0x7F);
        key.number(0x4080);
        key.optional(None);
        key.optional(Some(0));
        key.list(&[0, 0x7F]);
        key.number(0);
        assert_eq!(key.as_bytes().unwrap(), [10, 0x7F, 0x80, 0x81, 1, 0, 1, 0, 1, 0x80, 1]);
    }

    #[test]
    fn a_key_is_whole_or_absent() {
        let mut key = Key::new();
        key.bytes(&[7; 255]);
        key.byte(0);
        assert_eq!(key.as_bytes().unwrap(), [&[255][..], &[7; 255]].concat());
        key.byte(1);
        assert_eq!(key.as_bytes(), None);
    }
}
