//! The row of one entry, and the header line above it.
//!
//! ```text
//! fixed columns ; a column for each value ; [manufacturer's data]
//! ```
//!
//! A raw template has the fixed columns alone. A field that the entry lacks is an empty cell.

use mbus_app::{Content, Decimal, Text, dif};

use super::{
    Column, Kind,
    cell::{needs_quotes, write_text, write_value},
    column::{LONG_SERIAL_DIGITS, LONG_SERIAL_PREFIX, column_word},
    heading::ValueHeading,
    radio::{self, RadioTelegram},
    settings::Settings,
    vocabulary::device_type_word,
};
use crate::{
    AnyEntry, ErrorKind, Summary,
    any_entry::Ending,
    data_point::DataPoint,
    key::Key,
    out::{Out, Separator},
};

pub(super) struct Row<'r> {
    settings: &'r Settings<'r>,
    entry: &'r AnyEntry<'r>,
    radio: Option<RadioTelegram<'r>>,
    ending: Ending<'r>,
    /// What an earlier row of the same layout has given.
    #[cfg(feature = "std")]
    pub(super) known: Option<&'r super::known_headers::Header>,
}

impl<'r> Row<'r> {
    pub(super) fn new(
        settings: &'r Settings<'r>,
        entry: &'r AnyEntry<'r>,
        ending: Ending<'r>,
    ) -> Result<Self, ErrorKind> {
        let template = &settings.template;
        let needs_telegram = template.kind == Kind::Raw || template.columns.contains(&Column::MbusRawValue);
        if needs_telegram && entry.framed_telegram().is_none() {
            return Err(ErrorKind::NeedsTelegram);
        }
        let mut row = Self {
            settings,
            entry,
            radio: None,
            ending,
            #[cfg(feature = "std")]
            known: None,
        };
        if let Some(telegram) = entry.telegram().filter(|telegram| telegram.link().framing().is_wireless()) {
            let radio = RadioTelegram::new(telegram, &row.ending, template)?;
            row.radio = Some(radio);
            row.ending.more_records_follow = Some(false);
            if radio.lacks_records {
                row.ending.manufacturer_data = Some(&[]);
                row.ending.is_cut = matches!(telegram.content(), Content::Encrypted | Content::CompactFrame);
            }
        }
        // A reading may lack what its heading needs, which must show before a byte of the row goes out.
        if entry.telegram().is_none() {
            row.each_heading(&mut |_| {})?;
        }
        Ok(row)
    }

    /// All that the headings of a telegram depend on, beside its records.
    #[cfg(feature = "std")]
    pub(super) fn facts(&self) -> [bool; 4] {
        [
            // This turns the text of a unit round.
            self.entry.telegram().is_some_and(|telegram| telegram.header().is_high_byte_first()),
            self.container().is_some(),
            self.ending.manufacturer_data.is_some(),
            self.goes_on(),
        ]
    }

    /// A radio telegram is always a readout of its own.
    pub(super) const fn can_continue_readout(&self) -> bool {
        self.radio.is_none()
    }

    /// Whether the meter has another telegram for this readout.
    pub(super) fn goes_on(&self) -> bool {
        self.ending.more_records_follow == Some(true)
    }

    /// The radio telegram that stands in the place of the values.
    fn container(&self) -> Option<RadioTelegram<'r>> {
        self.radio.filter(|radio| radio.lacks_records)
    }

    fn manufacturer_data(&self) -> Option<DataPoint<'r>> {
        let dif: &[u8] = match self.ending.more_records_follow {
            Some(true) => &[dif::MORE_RECORDS_FOLLOW],
            Some(false) => &[dif::MANUFACTURER_DATA],
            None => &[],
        };
        Some(DataPoint::of_manufacturer_data(dif, self.ending.manufacturer_data?))
    }

    /// Visits the heading of each column behind the fixed ones.
    fn each_heading(&self, visit: &mut dyn FnMut(&ValueHeading<'_>)) -> Result<(), ErrorKind> {
        if self.settings.template.kind == Kind::Raw {
            return Ok(());
        }
        let mut visit_point = |point: &DataPoint<'_>| {
            ValueHeading::new(point, self.settings.template.heading).map(|heading| visit(&heading))
        };
        if self.container().is_some() {
            for record in RadioTelegram::container().flatten() {
                DataPoint::visit_record(record, &mut visit_point)?;
            }
        } else {
            self.entry.each_point(&mut visit_point)?;
        }
        self.manufacturer_data().as_ref().map_or(Ok(()), visit_point)
    }

    /// Hands `take` the keys of the headings, one or more at a time. One that is too long is `None`.
    pub(super) fn each_key(&self, take: &mut dyn FnMut(Option<&[u8]>)) -> Result<(), ErrorKind> {
        #[cfg(feature = "std")]
        if let Some(known) = self.known {
            take(Some(&known.keys));
            return Ok(());
        }
        self.each_heading(&mut |heading| {
            let mut key = Key::new();
            heading.add_to(&mut key);
            take(key.as_bytes());
        })
    }

    pub(super) fn write_header(&self, out: &mut Out<'_>) -> Result<(), ErrorKind> {
        #[cfg(feature = "std")]
        if let Some(known) = self.known {
            out.bytes(&known.line);
            return Ok(());
        }
        let mut separator = Separator::new(b';');
        for column in self.settings.template.columns {
            separator.write(out);
            self.settings.write_word(column_word(*column), out);
        }
        self.each_heading(&mut |heading| {
            separator.write(out);
            heading.write(self.settings, out);
        })
    }

    /// `place` is the row's place in its readout.
    pub(super) fn write(
        &self,
        place: u32,
        summary: &mut Summary,
        out: &mut Out<'_>,
    ) -> Result<(), ErrorKind> {
        let mut separator = Separator::new(b';');
        for column in self.settings.template.columns {
            separator.write(out);
            self.write_fixed_cell(*column, place, out);
        }
        if self.settings.template.kind == Kind::Raw {
            return Ok(());
        }
        if let Some(container) = self.container() {
            separator.write(out);
            container.write_as_sent(out);
        } else {
            self.entry.each_point(&mut |point| {
                separator.write(out);
                write_value(point, out);
                summary.values = summary.values.saturating_add(1);
                Ok(())
            })?;
        }
        if let Some(data) = self.ending.manufacturer_data {
            separator.write(out);
            out.lower_hex(data);
        }
        summary.incomplete = summary.incomplete.saturating_add(self.ending.is_cut.into());
        Ok(())
    }

    fn write_fixed_cell(&self, column: Column, place: u32, out: &mut Out<'_>) {
        let entry = self.entry;
        // The wired frame of a radio telegram has a zero for each field that the telegram lacks.
        let radio_zero = self.radio.map(|_| 0u8);
        match column {
            Column::SerialNumber => self.write_serial(out),
            Column::DevicePosition => entry.position.into_iter().for_each(|text| write_text(text, out)),
            Column::PrimaryAddress => {
                let address = entry.primary_address.or(self.radio.map(|_| radio::ADDRESS));
                write_number(address.map(|address| address.0), out);
            }
            Column::DeviceIdentification => self.write_id(out),
            Column::Created => out.date_time(entry.created),
            Column::ValueDataCount => out.padded(place, 2),
            Column::Manufacturer => self.write_manufacturer(out),
            Column::Version => write_number(entry.meter.version(), out),
            Column::DeviceType => {
                if let Some(device_type) = entry.meter.device_type() {
                    self.settings.write_word(device_type_word(device_type), out);
                }
            }
            Column::AccessNumber => write_number(entry.access_number.or(radio_zero), out),
            Column::Status => write_number(entry.status.map(|status| status.code()).or(radio_zero), out),
            Column::Signature => write_number(radio_zero.map(u16::from).or(entry.configuration), out),
            Column::MbusRawValue => match (self.radio, entry.telegram()) {
                (Some(radio), _) => radio.write_wired_frame(out),
                (None, telegram) => telegram.into_iter().for_each(|wired| out.lower_hex(wired.link().body())),
            },
        }
    }

    /// `0016002609`, or with long IDs `ELV000016002609`.
    fn write_serial(&self, out: &mut Out<'_>) {
        let serial = self.entry.gateway.unwrap_or(Text::from(self.settings.serial));
        let prefix = Text::from_latin1(LONG_SERIAL_PREFIX);
        let has_prefix = serial.chars().take(LONG_SERIAL_PREFIX.len()).eq(prefix.chars());
        if !self.settings.template.has_long_ids || has_prefix || needs_quotes(serial) {
            return write_text(serial, out);
        }
        out.bytes(LONG_SERIAL_PREFIX);
        for _ in serial.chars().count()..LONG_SERIAL_DIGITS {
            out.byte(b'0');
        }
        out.text(serial);
    }

    /// `14000170`, or with long IDs `HYD14000170`.
    fn write_id(&self, out: &mut Out<'_>) {
        let Some(id) = self.entry.meter.id() else {
            return self.entry.id_text.into_iter().for_each(|text| write_text(text, out));
        };
        if self.settings.template.has_long_ids {
            self.write_manufacturer(out);
        }
        out.bytes(&id.to_ascii());
    }

    fn write_manufacturer(&self, out: &mut Out<'_>) {
        if let Some(manufacturer) = self.entry.meter.manufacturer() {
            out.bytes(&manufacturer.to_ascii());
        }
    }
}

fn write_number(number: Option<impl Into<Decimal>>, out: &mut Out<'_>) {
    if let Some(number) = number {
        out.number(number);
    }
}
