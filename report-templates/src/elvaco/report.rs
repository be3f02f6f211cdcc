//! One report of a gateway: its settings, its file name, and the writer of its rows.

use chrono::NaiveDateTime;
use mbus_app::MeterId;

use super::{Template, Writer, settings::Settings};
use crate::{
    DecimalSeparator, Encoding, Error, ErrorKind, FileName, Sink,
    file_name::Family,
    out::{Escape, Style, starts_formula},
};

/// A report of one gateway: its template, its time and its spelling.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    pub(super) settings: Settings<'a>,
    time: NaiveDateTime,
}

impl<'a> Report<'a> {
    /// A report that the gateway with this serial number makes at this local time.
    ///
    /// Like the gateway's, it has a decimal comma and is in Latin-1.
    pub const fn new(template: Template<'a>, serial: &'a str, time: NaiveDateTime) -> Self {
        let style =
            Style { separator: DecimalSeparator::Comma, encoding: Encoding::Latin1, escape: Escape::Csv };
        Self { settings: Settings { template, serial, style, replacements: &[] }, time }
    }

    /// The same with this separator in its values.
    #[must_use]
    pub const fn with_decimal_separator(mut self, separator: DecimalSeparator) -> Self {
        self.settings.style.separator = separator;
        self
    }

    /// The same in this encoding.
    #[must_use]
    pub const fn with_encoding(mut self, encoding: Encoding) -> Self {
        self.settings.style.encoding = encoding;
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
            None => Ok(Self { settings: Settings { replacements: words, ..self.settings }, ..self }),
        }
    }

    /// The template.
    pub const fn template(&self) -> &Template<'a> {
        &self.settings.template
    }

    /// Starts the report, or one meter's part of it if the template has a file for each.
    pub fn writer<S: Sink>(&self, sink: S) -> Writer<'a, S> {
        Writer::new(self.settings, sink)
    }

    /// The gateway's name for the file: `0006123456_valuereport_20100901010000_2108.csv`.
    ///
    /// `meter` counts only if the template has a file for each meter.
    pub fn file_name(&self, meter: Option<MeterId>) -> FileName<'a> {
        let Template { number, file_name_part: part, is_per_meter, .. } = self.settings.template;
        let meter = meter.filter(|_| is_per_meter);
        FileName {
            serial: self.settings.serial,
            meter,
            time: self.time,
            family: Family::Elvaco { part, number },
        }
    }
}
