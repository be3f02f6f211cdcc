//! One report of a device: its settings, its file name, and the calls that write it.
//!
//! Every call ends in the template's writer. They differ only in the kind of entries, and in where
//! the table for grouping them comes from.

use core::fmt;

use chrono::NaiveDateTime;
use mbus_app::{Obis, Record};

use super::{
    Template,
    grouping::{Fetch, Grouping},
    raw,
    settings::{DerivedObis, Settings},
    table::{Table, Words},
};
use crate::{
    AnyEntries, AnyEntry, DecimalSeparator, Encoding, Entries, Entry, Error, ErrorKind, FileName, Sink,
    Summary,
    file_name::Family,
    out::{Escape, Style, write_to},
};

/// A report of one device: its template, its time and its spelling.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    template: Template<'a>,
    style: Style,
    settings: Settings<'a>,
}

impl<'a> Report<'a> {
    /// A report that the device with this serial number makes at this time in UTC.
    ///
    /// Like the device's, it has a decimal point, is in UTF-8 and has no OBIS codes.
    pub const fn new(template: Template<'a>, serial: &'a str, time: NaiveDateTime) -> Self {
        let style =
            Style { separator: DecimalSeparator::Point, encoding: Encoding::Utf8, escape: Escape::Csv };
        Self { template, style, settings: Settings { serial, time, value_labels: None, obis_codes: None } }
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
    /// first readout only. A reading from another report has no record to ask about, and keeps its own.
    #[must_use]
    pub const fn with_value_labels<L: AsRef<str>>(
        self,
        label_of: &'a (impl Fn(&Entry<'_>, &Record<'_>) -> Option<L> + Sync),
    ) -> Self {
        Self { settings: Settings { value_labels: Some(label_of), ..self.settings }, ..self }
    }

    /// The same with the OBIS code that `code_of` gives each value, asked as for the labels.
    #[must_use]
    pub const fn with_obis(
        self,
        code_of: &'a (impl Fn(&Entry<'_>, &Record<'_>) -> Option<Obis> + Sync),
    ) -> Self {
        Self { settings: Settings { obis_codes: Some(code_of), ..self.settings }, ..self }
    }

    /// The same with the codes of [`Record::obis`], also for readings that have a DIF and a VIF and no code.
    #[must_use]
    pub const fn with_derived_obis(self) -> Self {
        Self { settings: Settings { obis_codes: Some(&DerivedObis), ..self.settings }, ..self }
    }

    /// The template.
    pub const fn template(&self) -> &Template<'a> {
        &self.template
    }

    /// A name for the file: `6891d0800e62_20210101000000_csv-3.csv`. The device's own is not documented.
    pub const fn file_name(&self) -> FileName<'a> {
        let family =
            Family::Solvimus { template: self.template.name(), extension: self.template.extension() };
        FileName { serial: self.settings.serial, meter: None, time: self.settings.time, family }
    }

    /// Writes the whole report and flushes the sink.
    #[cfg(feature = "std")]
    pub fn write<S: Sink>(
        &self,
        entries: &(impl Entries + ?Sized),
        sink: S,
    ) -> Result<Summary, Error<S::Error>> {
        self.write_in(
            &|index| entries.entry(index).map(AnyEntry::from),
            Words::Growing(std::vec::Vec::new()),
            sink,
        )
    }

    /// As [`write`](Self::write), for entries with or without telegrams. CSV-10 needs telegrams.
    #[cfg(feature = "std")]
    pub fn write_any<S: Sink>(
        &self,
        entries: &(impl AnyEntries + ?Sized),
        sink: S,
    ) -> Result<Summary, Error<S::Error>> {
        self.write_in(&|index| entries.any_entry(index), Words::Growing(std::vec::Vec::new()), sink)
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
    ///
    /// A CSV report fills each row up to the longest list of values of any meter, so it would grow
    /// with the square of its readouts when a meter's storage numbers keep changing. It is refused
    /// with [`ErrorKind::TooManyValues`], before anything is written, if a meter has more than 4096
    /// values, or if its empty groups are more than 1,048,576 and more than 256 for each value and row.
    ///
    /// A request that the bus has echoed is left out, and counts among the [`Summary::requests`].
    pub fn write_with_table<S: Sink>(
        &self,
        entries: &(impl Entries + ?Sized),
        table: &mut [u32],
        sink: S,
    ) -> Result<Summary, Error<S::Error>> {
        self.write_in(&|index| entries.entry(index).map(AnyEntry::from), Words::Fixed(table), sink)
    }

    /// As [`write_with_table`](Self::write_with_table), for entries with or without telegrams.
    ///
    /// A value without a DIF and a VIF takes about 6 more words, and one for every four letters of
    /// its description.
    pub fn write_any_with_table<S: Sink>(
        &self,
        entries: &(impl AnyEntries + ?Sized),
        table: &mut [u32],
        sink: S,
    ) -> Result<Summary, Error<S::Error>> {
        self.write_in(&|index| entries.any_entry(index), Words::Fixed(table), sink)
    }

    /// Adds a row to a CSV-10 report that has been written, which is how that one can stream.
    /// The sink is not flushed. The other templates cannot be added to.
    pub fn append<S: Sink>(&self, entry: &Entry<'_>, mut sink: S) -> Result<(), Error<S::Error>> {
        if !self.template.is_raw() {
            return Err(ErrorKind::WrongTemplate.at(0));
        }
        let entry = AnyEntry::from(*entry);
        write_to(&mut sink, self.style, |out| raw::write_row(&entry, out))
            .map_err(|error| error.placed(0, entry.meter.id()))
    }

    fn write_in<'g, S: Sink>(
        &self,
        fetch: Fetch<'g>,
        words: Words<'g>,
        mut sink: S,
    ) -> Result<Summary, Error<S::Error>> {
        let mut grouping = Grouping::new(fetch, Table::new(words));
        write_to(&mut sink, self.style, |out| self.template.write(&self.settings, &mut grouping, out))
            .and_then(|()| sink.flush().map_err(|error| Error::of_sink(error, 0)))
            .map_err(|error| error.placed(grouping.in_hand, grouping.meter_in_hand()))?;
        Ok(grouping.summary)
    }
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { template, settings: Settings { serial, time, .. }, .. } = self;
        f.debug_struct("Report")
            .field("template", template)
            .field("serial", serial)
            .field("time", time)
            .finish_non_exhaustive()
    }
}
