//! What a report keeps for each of its rows, and how it lends that to the writers.

use chrono::NaiveDateTime;
use mbus_app::{OwnedTelegram, Telegram};
use report_templates::{
    AnyEntries, AnyEntry, Entry,
    elvaco::LogLevel,
    read::{Meter, Reading},
};

use crate::{Error, Fault, Link, Readout, Record, Time};

#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) readout: Readout,
    /// In the report's zone, if it has one.
    pub(super) time: Time,
}

/// A row of an event, a status or a log report.
#[derive(Clone, Debug)]
pub(super) enum GatewayRow {
    KeyValue { key: String, value: String },
    Log { created: NaiveDateTime, level: LogLevel, message: String },
}

impl Row {
    /// A report may hold very many rows, so each drops what the writers do not ask for.
    pub(super) fn new(mut readout: Readout, time: Time) -> Self {
        if Self::telegram_of(&readout).is_some() {
            readout.records.take();
        }
        readout.contained = Vec::new();
        readout.origin.received = None;
        Self { readout, time }
    }

    /// The telegram, open or not.
    pub(super) fn telegram_of(readout: &Readout) -> Option<Telegram<'_>> {
        readout.telegram().or_else(|| readout.origin.closed.as_ref().map(OwnedTelegram::telegram))
    }

    /// The values of a row that has no telegram.
    pub(super) fn readings(&self) -> Result<Vec<Reading<'_>>, Error> {
        if self.readout.telegram().is_some() {
            return Ok(Vec::new());
        }
        let readings: Option<_> = self.readout.records().iter().map(Record::to_reading).collect();
        let fault =
            || Fault::new("too-many-vifes", "a record has more codes or modifiers than a meter can send");
        readings.ok_or_else(|| Error::from(fault()).about(&self.readout))
    }

    /// The entry of a row that has a telegram.
    pub(super) fn telegram_entry(&self, created: NaiveDateTime) -> Option<Entry<'_>> {
        let readout = &self.readout;
        let mut entry = Entry::new(Self::telegram_of(readout)?, created)
            .with_label(readout.label().unwrap_or(""))
            .with_position(readout.position().unwrap_or(""));
        if let Some(dbm) = readout.rssi() {
            entry = entry.with_signal_strength(dbm);
        }
        Some(entry)
    }

    pub(super) fn entry<'a>(&'a self, readings: &'a [Reading<'a>], created: NaiveDateTime) -> AnyEntry<'a> {
        let readout = &self.readout;
        let mut entry =
            self.telegram_entry(created).map_or_else(|| self.entry_of(readings, created), AnyEntry::from);
        // An entry is large, and `with` would copy it each time.
        if let Some(gateway) = readout.gateway() {
            entry = entry.with_gateway(gateway);
        }
        if let Some(place) = readout.origin.place_in_readout {
            entry = entry.with_place_in_readout(place);
        }
        if let Some(count) = readout.origin.max_values {
            entry = entry.with_max_values(count);
        }
        entry
    }

    fn entry_of<'a>(&'a self, readings: &'a [Reading<'a>], created: NaiveDateTime) -> AnyEntry<'a> {
        let readout = &self.readout;
        let meter =
            Meter::new(readout.id(), readout.manufacturer(), readout.version(), readout.device_type());
        let mut entry = AnyEntry::from_readings(meter, readings, created);
        entry = with(entry, readout.other_id(), AnyEntry::with_id_text);
        entry = with(entry, readout.label(), AnyEntry::with_label);
        entry = with(entry, readout.position(), AnyEntry::with_position);
        entry = with(entry, readout.link().map(|link| link == Link::Wireless), AnyEntry::with_wireless);
        entry = with(entry, readout.rssi(), AnyEntry::with_signal_strength);
        entry = with(entry, readout.access_number(), AnyEntry::with_access_number);
        entry = with(entry, readout.status(), AnyEntry::with_status);
        entry = with(entry, readout.manufacturer_data(), AnyEntry::with_manufacturer_data);
        entry = with(entry, readout.more_records_follow(), AnyEntry::with_more_records_follow);
        entry = with(entry, readout.origin.primary_address, AnyEntry::with_primary_address);
        entry = with(entry, readout.origin.link_number, AnyEntry::with_link_number);
        with(entry, readout.origin.configuration, AnyEntry::with_configuration)
    }
}

/// Rows as solvimus's writers walk them, with their times in UTC.
pub(super) struct UtcEntries<'a> {
    rows: &'a [Row],
    readings: Vec<Vec<Reading<'a>>>,
}

impl<'a> UtcEntries<'a> {
    pub(super) fn new(rows: &'a [Row]) -> Result<Self, Error> {
        Ok(Self { rows, readings: rows.iter().map(Row::readings).collect::<Result<_, _>>()? })
    }
}

impl AnyEntries for UtcEntries<'_> {
    fn any_entry(&self, index: usize) -> Option<AnyEntry<'_>> {
        let row = self.rows.get(index)?;
        Some(row.entry(self.readings.get(index)?, row.time.utc_or_clock()))
    }
}

/// Applies a builder's method if there is a value for it.
pub(super) fn with<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}
