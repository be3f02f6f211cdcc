//! A readout on its way into a report, whether it is a telegram or the readings of another report.
//!
//! The writers take nothing else: an [`Entry`] becomes an [`AnyEntry`] first.

use chrono::NaiveDateTime;
use mbus_app::{DeviceType, Manufacturer, PrimaryAddress, Record, Status, Telegram, Text};

use crate::{
    Entry, ErrorKind,
    data_point::{DataPoint, Visit},
    key::Key,
    out::Out,
    read::{self, Meter, Reading, Row},
};

/// One meter at one time: an [`Entry`] with its telegram, or [`Reading`]s without one.
///
/// With it, any report can be turned into any decoded one. Nothing is made up: a code or a field
/// that the source lacks stays empty, and where the template cannot leave it out, that is an error.
/// So is an entry without a telegram in a raw template.
///
/// ```
/// # #[cfg(feature = "std")] {
/// use report_templates::read::{Content, Reader};
/// use report_templates::{AnyEntry, solvimus};
///
/// let elvaco = "#serial-number;device-identification;created;volume,m3,inst-value,0,0,0\n\
///               0016002609;12345678;2026-03-01 00:00:00;12,565\n";
/// let mut reader = Reader::new(elvaco.as_bytes());
/// let row = reader.next_row().unwrap()?;
/// let Content::Readings(readings) = row.content() else { panic!("a raw row") };
/// let readings = readings.collect::<Result<Vec<_>, _>>()?;
/// let entry = AnyEntry::from_row(&row, &readings).unwrap();
///
/// let mut csv = Vec::new();
/// solvimus::Report::new(solvimus::Template::CSV_0, "", entry.created()).write_any(&[entry], &mut csv)?;
/// assert_eq!(csv, br#"1772323200;"12345678";"12565";1e-3;"m^3";"Volume""#);
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AnyEntry<'a> {
    content: Content<'a>,
    pub(crate) meter: Meter,
    pub(crate) id_text: Option<Text<'a>>,
    pub(crate) created: NaiveDateTime,
    pub(crate) label: Option<Text<'a>>,
    pub(crate) position: Option<Text<'a>>,
    pub(crate) gateway: Option<Text<'a>>,
    pub(crate) place_in_readout: Option<u32>,
    /// 0 is no limit.
    pub(crate) max_values: u32,
    pub(crate) is_wireless: Option<bool>,
    pub(crate) primary_address: Option<PrimaryAddress>,
    pub(crate) signal_strength: Option<i16>,
    pub(crate) link_number: Option<i32>,
    pub(crate) access_number: Option<u8>,
    pub(crate) status: Option<Status>,
    pub(crate) configuration: Option<u16>,
}

#[derive(Clone, Copy, Debug)]
enum Content<'a> {
    Telegram(Entry<'a>),
    Readings { readings: &'a [Reading<'a>], convert: Convert, ending: Ending<'a> },
}

/// An entry names its conversion, so that firmware that writes only telegrams does not link it.
type Convert = for<'r> fn(usize, &'r Reading<'r>) -> DataPoint<'r>;

/// What follows the last value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ending<'a> {
    pub(crate) manufacturer_data: Option<&'a [u8]>,
    pub(crate) more_records_follow: Option<bool>,
    /// An error hides the rest of the records.
    pub(crate) is_cut: bool,
}

impl<'a> From<Entry<'a>> for AnyEntry<'a> {
    fn from(entry: Entry<'a>) -> Self {
        let header = entry.telegram.header();
        let link = entry.telegram.link();
        Self {
            label: Some(entry.label.into()),
            position: Some(entry.position.into()),
            gateway: entry.gateway.map(Text::from),
            place_in_readout: entry.facts.place_in_readout,
            max_values: entry.facts.max_values,
            // Bare records have no frame that would say how they came.
            is_wireless: (!link.body().is_empty()).then(|| link.framing().is_wireless()),
            primary_address: link.primary_address(),
            signal_strength: entry.facts.signal_strength,
            access_number: header.access_number(),
            status: header.status(),
            configuration: header.configuration(),
            ..Self::new(Content::Telegram(entry), header.into(), entry.facts.created)
        }
    }
}

impl<'a> AnyEntry<'a> {
    const fn new(content: Content<'a>, meter: Meter, created: NaiveDateTime) -> Self {
        Self {
            content,
            meter,
            id_text: None,
            created,
            label: None,
            position: None,
            gateway: None,
            place_in_readout: None,
            max_values: 0,
            is_wireless: None,
            primary_address: None,
            signal_strength: None,
            link_number: None,
            access_number: None,
            status: None,
            configuration: None,
        }
    }

    /// Readings that were taken at `created`: local time for Elvaco, UTC for solvimus.
    pub fn from_readings(meter: Meter, readings: &'a [Reading<'a>], created: NaiveDateTime) -> Self {
        let convert: Convert = |position, reading| DataPoint::of_reading(position, reading);
        Self::new(Content::Readings { readings, convert, ending: Ending::default() }, meter, created)
    }

    /// The `readings` of a row, with all that the row says about them. Its time is not shifted.
    ///
    /// It is `None` for a row without a time, and for one that holds no decoded values.
    pub fn from_row(row: &Row<'a>, readings: &'a [Reading<'a>]) -> Option<Self> {
        let read::Content::Readings(_) = row.content() else { return None };
        let mut entry = Self {
            id_text: row.id_text(),
            label: row.label(),
            position: row.position(),
            gateway: row.gateway(),
            place_in_readout: row.place_in_readout(),
            is_wireless: row.is_wireless(),
            primary_address: row.primary_address(),
            link_number: row.link_number(),
            access_number: row.access_number(),
            status: row.status(),
            configuration: row.configuration(),
            ..Self::from_readings(row.meter(), readings, row.created()?)
        };
        if let Content::Readings { ending, .. } = &mut entry.content {
            ending.manufacturer_data = row.manufacturer_data();
            ending.more_records_follow = row.more_records_follow();
        }
        Some(entry)
    }

    /// The same at another time, as when it goes into a report that counts in another zone.
    #[must_use]
    pub const fn with_created(self, created: NaiveDateTime) -> Self {
        Self { created, ..self }
    }

    /// The same with the ID of a device on another bus. It counts where the meter has no ID.
    #[must_use]
    pub fn with_id_text(self, id: impl Into<Text<'a>>) -> Self {
        Self { id_text: Some(id.into()), ..self }
    }

    /// As [`Entry::with_label`].
    #[must_use]
    pub fn with_label(self, label: impl Into<Text<'a>>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// As [`Entry::with_position`].
    #[must_use]
    pub fn with_position(self, position: impl Into<Text<'a>>) -> Self {
        Self { position: Some(position.into()), ..self }
    }

    /// As [`Entry::with_gateway`].
    #[must_use]
    pub fn with_gateway(self, serial: impl Into<Text<'a>>) -> Self {
        Self { gateway: Some(serial.into()), ..self }
    }

    /// As [`Entry::with_place_in_readout`].
    #[must_use]
    pub const fn with_place_in_readout(self, place: u32) -> Self {
        Self { place_in_readout: Some(place), ..self }
    }

    /// As [`Entry::with_max_values`].
    #[must_use]
    pub const fn with_max_values(self, count: u32) -> Self {
        Self { max_values: count, ..self }
    }

    /// As [`Entry::with_signal_strength`].
    #[must_use]
    pub const fn with_signal_strength(self, dbm: i16) -> Self {
        Self { signal_strength: Some(dbm), ..self }
    }

    /// The same from a wireless or from a wired meter, for solvimus's `INTERFACE`.
    #[must_use]
    pub const fn with_wireless(self, is_wireless: bool) -> Self {
        Self { is_wireless: Some(is_wireless), ..self }
    }

    /// The same with the meter's primary address.
    #[must_use]
    pub const fn with_primary_address(self, address: PrimaryAddress) -> Self {
        Self { primary_address: Some(address), ..self }
    }

    /// The same with solvimus's `Link` as another report states it.
    #[must_use]
    pub const fn with_link_number(self, number: i32) -> Self {
        Self { link_number: Some(number), ..self }
    }

    /// The same with the access number.
    #[must_use]
    pub const fn with_access_number(self, number: u8) -> Self {
        Self { access_number: Some(number), ..self }
    }

    /// The same with the status byte.
    #[must_use]
    pub const fn with_status(self, status: Status) -> Self {
        Self { status: Some(status), ..self }
    }

    /// The same with the configuration field, which Elvaco calls the signature.
    #[must_use]
    pub const fn with_configuration(self, configuration: u16) -> Self {
        Self { configuration: Some(configuration), ..self }
    }

    /// The same with the bytes after DIF `0F` or `1F`. A telegram keeps its own.
    #[must_use]
    pub const fn with_manufacturer_data(mut self, bytes: &'a [u8]) -> Self {
        if let Content::Readings { ending, .. } = &mut self.content {
            ending.manufacturer_data = Some(bytes);
        }
        self
    }

    /// The same with or without DIF `1F` behind its readings. A telegram keeps its own.
    #[must_use]
    pub const fn with_more_records_follow(mut self, more_records_follow: bool) -> Self {
        if let Content::Readings { ending, .. } = &mut self.content {
            ending.more_records_follow = Some(more_records_follow);
        }
        self
    }

    /// The meter.
    pub const fn meter(&self) -> Meter {
        self.meter
    }

    /// The time of the readout.
    pub const fn created(&self) -> NaiveDateTime {
        self.created
    }

    /// The telegram, if it was made from one.
    pub fn telegram(&self) -> Option<&Telegram<'a>> {
        self.entry().map(Entry::telegram)
    }
}

/// What the writers ask of an entry.
impl<'a> AnyEntry<'a> {
    pub(crate) const fn entry(&self) -> Option<&Entry<'a>> {
        match &self.content {
            Content::Telegram(entry) => Some(entry),
            Content::Readings { .. } => None,
        }
    }

    /// The telegram, if it came in a frame that a raw template can hold.
    pub(crate) fn framed_telegram(&self) -> Option<&Telegram<'a>> {
        self.telegram().filter(|telegram| !telegram.link().body().is_empty())
    }

    /// Whether it is a master's request, which a bus may echo. That is no readout.
    pub(crate) fn is_request(&self) -> bool {
        self.telegram().is_some_and(|telegram| !telegram.is_from_meter())
    }

    /// A key that is the same for all entries of one meter, and for no other's.
    pub(crate) fn meter_key(&self) -> Key {
        let id = self.meter.id();
        let manufacturer = self.meter.manufacturer().map(Manufacturer::to_ascii);
        let version = self.meter.version();
        let device_type = self.meter.device_type().map(|DeviceType(code)| code);
        let known = [id.is_some(), manufacturer.is_some(), version.is_some(), device_type.is_some()];

        let mut key = Key::new();
        key.byte(known.iter().fold(0, |bits, is_known| bits << 1 | u8::from(*is_known)));
        key.bytes(version.as_slice());
        key.bytes(device_type.as_slice());
        key.bytes(manufacturer.as_slice().as_flattened());
        match id {
            Some(id) => key.bytes(&id.to_bcd().to_le_bytes()),
            None => {
                key.optional(self.primary_address.map(|address| address.0.into()));
                key.text(self.id_text);
            }
        }
        key
    }

    /// The meter's ID or the text that stands for it, if it has either.
    pub(crate) fn write_id(&self, out: &mut Out<'_>) {
        match self.meter.id() {
            Some(id) => out.bytes(&id.to_ascii()),
            None => self.id_text.into_iter().for_each(|text| out.text(text)),
        }
    }

    /// Visits the values, up to a bad record.
    pub(crate) fn each_point(&self, visit: Visit<'_>) -> Result<Ending<'a>, ErrorKind> {
        if let Content::Readings { readings, convert, .. } = self.content {
            for (position, reading) in readings.iter().enumerate() {
                visit(&convert(position, reading))?;
            }
        }
        self.each_record(|record| DataPoint::visit_record(record, visit))
    }

    /// Visits the records, up to a bad one. An entry without a telegram has none.
    pub(crate) fn each_record(
        &self,
        mut visit: impl FnMut(Record<'a>) -> Result<(), ErrorKind>,
    ) -> Result<Ending<'a>, ErrorKind> {
        let mut records = match &self.content {
            Content::Telegram(entry) => entry.telegram.records(),
            Content::Readings { ending, .. } => return Ok(*ending),
        };
        let mut is_cut = false;
        while !is_cut && let Some(record) = records.next() {
            match record {
                Ok(record) => visit(record)?,
                Err(_) => is_cut = true,
            }
        }
        let more_records_follow = Some(records.more_records_follow());
        Ok(Ending { manufacturer_data: records.manufacturer_data(), more_records_follow, is_cut })
    }

    /// Visits the value that an earlier walk has found at this position.
    pub(crate) fn point_at(&self, position: usize, visit: Visit<'_>) -> Result<(), ErrorKind> {
        match &self.content {
            Content::Telegram(entry) => DataPoint::visit_record(
                entry.telegram.record_at(position).ok_or(ErrorKind::EntriesChanged)?,
                visit,
            ),
            Content::Readings { readings, convert, .. } => {
                visit(&convert(position, readings.get(position).ok_or(ErrorKind::EntriesChanged)?))
            }
        }
    }
}

/// As [`Entries`](crate::Entries), for entries with and without telegrams.
///
/// Slices and arrays of [`AnyEntry`] are such, and under `std` so is a `Vec` of them.
pub trait AnyEntries {
    /// The entry at `index`, the same each time, or `None` after the last.
    fn any_entry(&self, index: usize) -> Option<AnyEntry<'_>>;
}

impl AnyEntries for [AnyEntry<'_>] {
    fn any_entry(&self, index: usize) -> Option<AnyEntry<'_>> {
        self.get(index).copied()
    }
}

impl<const N: usize> AnyEntries for [AnyEntry<'_>; N] {
    fn any_entry(&self, index: usize) -> Option<AnyEntry<'_>> {
        self.as_slice().any_entry(index)
    }
}

#[cfg(feature = "std")]
impl AnyEntries for std::vec::Vec<AnyEntry<'_>> {
    fn any_entry(&self, index: usize) -> Option<AnyEntry<'_>> {
        self.as_slice().any_entry(index)
    }
}
