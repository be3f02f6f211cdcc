//! The settings of one report.

use core::{convert::Infallible, fmt};

use chrono::NaiveDateTime;
use mbus_app::{Obis, Record};

use super::{
    Template,
    index::Index,
    raw,
    table::{Table, Words},
};
use crate::{
    DecimalSeparator, Encoding, Entries, Entry, Error, ErrorKind, FileName, Sink, Summary,
    file_name::Family,
    out::{Escape, Out, Style, write_to},
};

type ObisCodes<'a> = dyn Fn(&Entry<'_>, &Record<'_>) -> Option<Obis> + Sync + 'a;

/// Hides whether the caller's labels are borrowed or owned.
trait ValueLabels: Sync {
    fn with_label(&self, entry: &Entry<'_>, record: &Record<'_>, write: &mut dyn FnMut(&str));
}

impl<L: AsRef<str>, F: Fn(&Entry<'_>, &Record<'_>) -> Option<L> + Sync> ValueLabels for F {
    fn with_label(&self, entry: &Entry<'_>, record: &Record<'_>, write: &mut dyn FnMut(&str)) {
        if let Some(label) = self(entry, record).filter(|label| !label.as_ref().is_empty()) {
            write(label.as_ref());
        }
    }
}

/// A report of one device: its template, its time and its spelling.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub(super) template: Template<'a>,
    pub(super) serial: &'a str,
    pub(super) time: NaiveDateTime,
    style: Style,
    value_labels: Option<&'a dyn ValueLabels>,
    obis: Option<&'a ObisCodes<'a>>,
}

impl<'a> Report<'a> {
    /// A report that the device with this serial number makes at this time in UTC.
    ///
    /// Like the device's, it has a decimal point, is in UTF-8 and has no OBIS codes.
    pub const fn new(template: Template<'a>, serial: &'a str, time: NaiveDateTime) -> Self {
        let style =
            Style { separator: DecimalSeparator::Point, encoding: Encoding::Utf8, escape: Escape::Csv };
        Self { template, serial, time, style, value_labels: None, obis: None }
    }

    /// The same with this separator in the values of a CSV report. XML and JSON keep the point.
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

    /// The same with the label that `label_of` gives each value. XML and JSON ask about a value's
    /// first readout only.
    #[must_use]
    pub const fn with_value_labels<L: AsRef<str>>(
        self,
        label_of: &'a (impl Fn(&Entry<'_>, &Record<'_>) -> Option<L> + Sync),
    ) -> Self {
        Self { value_labels: Some(label_of), ..self }
    }

    /// The same with the OBIS code that `code_of` gives each value, asked as for the labels.
    #[must_use]
    pub const fn with_obis(
        self,
        code_of: &'a (impl Fn(&Entry<'_>, &Record<'_>) -> Option<Obis> + Sync),
    ) -> Self {
        Self { obis: Some(code_of), ..self }
    }

    /// The same with the codes of [`Record::obis`].
    #[must_use]
    pub const fn with_derived_obis(self) -> Self {
        fn derive(entry: &Entry<'_>, record: &Record<'_>) -> Option<Obis> {
            record.obis(entry.telegram.header().device_type()?)
        }
        self.with_obis(&derive)
    }

    /// The template.
    pub const fn template(&self) -> &Template<'a> {
        &self.template
    }

    /// A name for the file: `6891d0800e62_20210101000000_csv-3.csv`. The device's own is not documented.
    pub const fn file_name(&self) -> FileName<'a> {
        let family =
            Family::Solvimus { template: self.template.name(), extension: self.template.extension() };
        FileName { serial: self.serial, meter: None, time: self.time, family }
    }

    /// Writes the whole report and flushes the sink.
    #[cfg(feature = "std")]
    pub fn write<S: Sink>(
        &self,
        entries: &(impl Entries + ?Sized),
        sink: S,
    ) -> Result<Summary, Error<S::Error>> {
        self.write_words(&|index| entries.entry(index), Words::Growing(std::vec::Vec::new()), sink)
    }

    /// Writes the whole report without an allocator, and flushes the sink.
    ///
    /// The entries are grouped in `table`, whose content does not matter. CSV-10 needs none. The
    /// others need 2 words for each telegram and 12 for each meter, and then
    ///
    /// - CSV: about 10 for each value of each meter, and 7 to 16 for each value of one readout;
    /// - XML and JSON, for the largest meter alone: about 10 for each value, and 7 to 16 for each
    ///   value of each of its readouts.
    ///
    /// It is 16 where every value has a storage number of its own. 256 words do for a meter with one
    /// readout of ten values and five storage numbers.
    pub fn write_with_table<S: Sink>(
        &self,
        entries: &(impl Entries + ?Sized),
        table: &mut [u32],
        sink: S,
    ) -> Result<Summary, Error<S::Error>> {
        self.write_words(&|index| entries.entry(index), Words::Fixed(table), sink)
    }

    /// Adds a row to a CSV-10 report that has been written, which is how that one can stream.
    /// The sink is not flushed. The other templates cannot be added to.
    pub fn append<S: Sink>(&self, entry: &Entry<'_>, mut sink: S) -> Result<(), Error<S::Error>> {
        if !self.template.is_raw() {
            return Err(ErrorKind::WrongTemplate.at(0));
        }
        write_to(&mut sink, self.style, |out| {
            raw::write_row(entry, out);
            Ok(())
        })
    }

    fn write_words<'i, S: Sink>(
        &self,
        entries: &'i dyn Fn(usize) -> Option<Entry<'i>>,
        words: Words<'i>,
        mut sink: S,
    ) -> Result<Summary, Error<S::Error>> {
        let mut index = Index::new(entries, Table::new(words));
        write_to(&mut sink, self.style, |out| {
            let result = (self.template.write)(self, &mut index, out);
            out.index = index.place;
            result
        })?;
        sink.flush().map_err(|error| Error::of_sink(error, index.place))?;
        Ok(index.summary)
    }

    /// Calls `write` if the value has a label.
    #[inline]
    pub(super) fn with_value_label(
        &self,
        entry: &Entry<'_>,
        record: &Record<'_>,
        write: &mut dyn FnMut(&str),
    ) {
        if let Some(labels) = self.value_labels {
            labels.with_label(entry, record, write);
        }
    }

    pub(super) fn obis(&self, entry: &Entry<'_>, record: &Record<'_>) -> Option<Obis> {
        self.obis?(entry, record)
    }
}

pub(super) fn write_obis(code: Obis, out: &mut Out<'_>) {
    let Ok(()) = code.write_ascii(|text| {
        out.put(text);
        Ok::<(), Infallible>(())
    });
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { template, serial, time, .. } = self;
        f.debug_struct("Report")
            .field("template", template)
            .field("serial", serial)
            .field("time", time)
            .finish_non_exhaustive()
    }
}
