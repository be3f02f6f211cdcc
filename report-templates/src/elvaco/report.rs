//! The settings of one report.

use chrono::NaiveDateTime;
use mbus_app::MeterId;

use super::{Template, Writer};
use crate::{
    DecimalSeparator, Encoding, Error, ErrorKind, FileName, Sink, TAKES_SHORTCUTS,
    file_name::Family,
    out::{Escape, Out, Style, starts_formula},
    words::Word,
};

/// A report of one gateway: its template, its time and its spelling.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    pub(super) template: Template<'a>,
    pub(super) serial: &'a str,
    pub(super) time: NaiveDateTime,
    pub(super) style: Style,
    words: &'a [(&'a str, &'a str)],
}

impl<'a> Report<'a> {
    /// A report that the gateway with this serial number makes at this local time.
    ///
    /// Like the gateway's, it has a decimal comma and is in Latin-1.
    pub const fn new(template: Template<'a>, serial: &'a str, time: NaiveDateTime) -> Self {
        let style =
            Style { separator: DecimalSeparator::Comma, encoding: Encoding::Latin1, escape: Escape::Csv };
        Self { template, serial, time, style, words: &[] }
    }

    /// The same with this separator in its values.
    #[must_use]
    pub const fn with_decimal_separator(mut self, separator: DecimalSeparator) -> Self {
        self.style.separator = separator;
        self
    }

    /// The same in this encoding.
    #[must_use]
    pub const fn with_encoding(mut self, encoding: Encoding) -> Self {
        self.style.encoding = encoding;
        self
    }

    /// The same with the second word of each pair in the place of the first.
    ///
    /// A word is the name of a fixed column, a quantity, a modifier, a unit, a function or a device
    /// type, as the report spells it: `("units-for-hca", "hca-units")`. Many are this crate's guess
    /// at what a gateway writes. A replacement that would break its cell is an error.
    pub fn with_words(self, words: &'a [(&'a str, &'a str)]) -> Result<Self, Error> {
        let breaks_cell = |character: char| matches!(character, ',' | ';' | '"') || character.is_control();
        let is_bad = |&(_, word): &(_, &str)| word.chars().any(breaks_cell) || starts_formula(word.into());
        match words.iter().position(is_bad) {
            Some(index) => Err(ErrorKind::BadWord.at(index)),
            None => Ok(Self { words, ..self }),
        }
    }

    /// The template.
    pub const fn template(&self) -> &Template<'a> {
        &self.template
    }

    /// Starts the report, or one meter's part of it if the template has a file for each.
    pub fn writer<S: Sink>(&self, sink: S) -> Writer<'a, S> {
        Writer::new(*self, sink)
    }

    /// The gateway's name for the file: `0006123456_valuereport_20100901010000_2108.csv`.
    ///
    /// `meter` counts only if the template has a file for each meter.
    pub fn file_name(&self, meter: Option<MeterId>) -> FileName<'a> {
        let Template { number, file_name_part: part, is_per_meter, .. } = self.template;
        let meter = meter.filter(|_| is_per_meter);
        FileName { serial: self.serial, meter, time: self.time, family: Family::Elvaco { part, number } }
    }

    /// Writes an ASCII word of the vocabulary, or the caller's replacement.
    #[inline]
    pub(super) fn write_word(&self, word: Word, out: &mut Out<'_>) {
        if TAKES_SHORTCUTS && self.words.is_empty() {
            out.ascii_word(word)
        } else {
            self.write_any_word(word, out)
        }
    }

    /// The same for a unit or a device type, which may hold a `°`.
    pub(super) fn write_any_word(&self, word: Word, out: &mut Out<'_>) {
        match self.words.iter().find(|(own, _)| word.is(own)) {
            Some(&(_, replacement)) => out.text(replacement.into()),
            None => out.word(word),
        }
    }
}
