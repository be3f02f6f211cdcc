//! One telegram as a gateway's receiver would present it: a wired frame.

use core::ops::ControlFlow::Continue;

use mbus_app::{Ci, Content, Control, PrimaryAddress, Record, Records};
use mbus_frame::LongFrame;

use super::{
    Column, Kind, Report,
    cell::{write_text, write_value},
    column::{LONG_SERIAL_DIGITS, LONG_SERIAL_PREFIX},
    heading::{Subject, write_heading},
    vocabulary::device_type_word,
};
use crate::{
    Entry, ErrorKind, Summary,
    out::{LOWER_HEX, Out, needs_quotes},
    records::{End, walk},
    shape::Shape,
};

/// The address under which a wireless meter appears.
const WIRELESS_ADDRESS: PrimaryAddress = PrimaryAddress(0xFD);
const LONG_HEADER_LEN: usize = 12;
/// The DIF and VIF of a container record, and the length of an empty one.
const EMPTY_CONTAINER: [u8; 4] = [0x0D, 0xFD, 0x3B, 0];
const MAX_CONTAINER_LEN: usize = 191;
const MANUFACTURER_DATA: u8 = 0x0F;
const MORE_RECORDS: u8 = 0x1F;

pub(super) struct Row<'r> {
    report: &'r Report<'r>,
    entry: &'r Entry<'r>,
    /// A radio telegram whose records cannot be given goes whole into a container record.
    is_contained: bool,
}

impl<'r> Row<'r> {
    pub(super) fn new(report: &'r Report<'r>, entry: &'r Entry<'r>) -> Result<Self, ErrorKind> {
        let mut row = Self { report, entry, is_contained: false };
        if !row.is_wireless() {
            return Ok(row);
        }
        row.is_contained = entry.telegram.content() != Content::Records;
        if !row.is_contained && report.template.columns.contains(&Column::MbusRawValue) {
            let mut len = LONG_HEADER_LEN;
            let end = row.walk(&mut |record| len += record.as_bytes().len());
            if len + end.manufacturer_data.map_or(0, |data| 1 + data.len()) > LongFrame::MAX_DATA_LEN {
                return Err(ErrorKind::TelegramTooLong);
            }
            // A raw row loses nothing, where a decoded one keeps the records before a bad one.
            row.is_contained = end.is_cut && report.template.kind == Kind::Raw;
        }
        if row.is_contained && row.contained_len() > MAX_CONTAINER_LEN {
            return Err(ErrorKind::TelegramTooLong);
        }
        Ok(row)
    }

    pub(super) fn is_wireless(&self) -> bool {
        self.entry.telegram.link().framing().is_wireless()
    }

    fn contained_len(&self) -> usize {
        1 + self.entry.telegram.link().body().len()
    }

    /// Visits the records of the wired frame. A container comes without its data.
    fn walk(&self, visit: &mut impl FnMut(&Record<'_>)) -> End<'r> {
        let mut end = walk(self.records(), &mut |record| {
            visit(record);
            Continue(())
        });
        end.more_records_follow &= !self.is_wireless();
        if self.is_contained {
            end.manufacturer_data = Some(&[]);
        }
        end
    }

    fn records(&self) -> Records<'r> {
        if self.is_contained { Records::new(&EMPTY_CONTAINER) } else { self.entry.telegram.records() }
    }

    /// Whether the meter has another telegram for this readout.
    pub(super) fn goes_on(&self) -> bool {
        self.walk(&mut |_| {}).more_records_follow
    }

    pub(super) fn write_headings(&self, with_values: bool, out: &mut Out<'_>) {
        self.each_fixed_column(out, &|column, out| self.report.write_word(column.heading(), out));
        if !with_values {
            return;
        }
        let mut is_first = self.report.template.columns.is_empty();
        let mut write = |subject: Subject<'_>| {
            separate(&mut is_first, out);
            write_heading(subject, self.report, out);
        };
        let end = self.walk(&mut |record| write(Subject::Record(record)));
        if end.manufacturer_data.is_some() {
            write(Subject::ManufacturerData(if end.more_records_follow {
                MORE_RECORDS
            } else {
                MANUFACTURER_DATA
            }));
        }
    }

    /// Also notes the telegram's shape if there is a `new_shape`, and says whether the readout goes on.
    pub(super) fn write_values(
        &self,
        mut new_shape: Option<&mut Shape>,
        summary: &mut Summary,
        out: &mut Out<'_>,
    ) -> bool {
        let telegram = &self.entry.telegram;
        let mut is_first = self.report.template.columns.is_empty();
        let end = self.walk(&mut |record| {
            separate(&mut is_first, out);
            if self.is_contained {
                return self.write_radio_telegram(out);
            }
            write_value(record, out);
            summary.values = summary.values.wrapping_add(1);
            if let Some(shape) = &mut new_shape {
                shape.add_record(record);
            }
        });
        if let Some(data) = end.manufacturer_data {
            separate(&mut is_first, out);
            out.hex_bytes(data, LOWER_HEX);
        }
        if let Some(shape) = new_shape {
            shape.close(telegram, &end);
        }
        let is_closed = matches!(telegram.content(), Content::Encrypted | Content::CompactFrame);
        summary.incomplete = summary.incomplete.wrapping_add((end.is_cut || is_closed).into());
        end.more_records_follow
    }

    fn each_fixed_column(&self, out: &mut Out<'_>, write: &dyn Fn(Column, &mut Out<'_>)) {
        let mut is_first = true;
        for column in self.report.template.columns {
            separate(&mut is_first, out);
            write(*column, out);
        }
    }

    pub(super) fn write_fixed_cells(&self, place: u32, out: &mut Out<'_>) {
        self.each_fixed_column(out, &|column, out| {
            if let Some(number) = self.write_fixed_cell(column, place, out) {
                out.number(number.into());
            }
        });
    }

    /// Writes the cell, or gives the number that it holds.
    fn write_fixed_cell(&self, column: Column, place: u32, out: &mut Out<'_>) -> Option<u16> {
        let (telegram, header) = (&self.entry.telegram, self.entry.telegram.header());
        let has_long_ids = self.report.template.has_long_ids;
        // A radio telegram may lack what the long header of its wired frame has.
        let absent = self.is_wireless().then_some(0);
        match column {
            Column::SerialNumber => self.write_serial(has_long_ids, out),
            Column::DevicePosition => write_text(self.entry.position.into(), out),
            Column::PrimaryAddress => {
                return Some(telegram.link().primary_address().unwrap_or(WIRELESS_ADDRESS).0.into());
            }
            Column::DeviceIdentification => {
                if let Some(meter) = header.identity().filter(|_| has_long_ids) {
                    out.put(&meter.manufacturer().to_ascii());
                }
                out.put(&header.id()?.to_ascii());
            }
            Column::Created => out.date_time(&self.entry.facts.created.into()),
            Column::ValueDataCount => out.padded(place, 2),
            Column::Manufacturer => out.put(&header.identity()?.manufacturer().to_ascii()),
            Column::Version => return Some(header.identity()?.version().into()),
            Column::DeviceType => self.report.write_any_word(device_type_word(header.device_type()?), out),
            Column::AccessNumber => return header.access_number().map(u16::from).or(absent),
            Column::Status => return header.status().map(|status| status.code().into()).or(absent),
            Column::Signature => return absent.or(header.configuration()),
            Column::MbusRawValue if self.is_wireless() => self.write_wired_frame(out),
            Column::MbusRawValue => out.hex_bytes(telegram.link().body(), LOWER_HEX),
        }
        None
    }

    fn write_serial(&self, is_long: bool, out: &mut Out<'_>) {
        let serial = self.entry.gateway.unwrap_or(self.report.serial);
        if !is_long || serial.as_bytes().starts_with(LONG_SERIAL_PREFIX) || needs_quotes(serial.into()) {
            return write_text(serial.into(), out);
        }
        out.put(LONG_SERIAL_PREFIX);
        (serial.len()..LONG_SERIAL_DIGITS).for_each(|_| out.byte(b'0'));
        out.text(serial.into());
    }

    /// The frame that stands for a radio telegram, from its C field.
    fn write_wired_frame(&self, out: &mut Out<'_>) {
        let header = self.entry.telegram.header();
        let status = header.status().map_or(0, |status| status.code());
        out.hex_bytes(&[Control::RSP_UD.0, WIRELESS_ADDRESS.0, Ci::LONG_HEADER.0], LOWER_HEX);
        out.hex_bytes(&header.identity().map_or([0; 8], |meter| meter.to_header_bytes()), LOWER_HEX);
        out.hex_bytes(&[header.access_number().unwrap_or(0), status, 0, 0], LOWER_HEX);
        let end = self.walk(&mut |record| {
            if self.is_contained {
                let [dif, vif, vife, _] = EMPTY_CONTAINER;
                out.hex_bytes(&[dif, vif, vife, self.contained_len() as u8], LOWER_HEX);
                self.write_radio_telegram(out);
            } else {
                out.hex_bytes(record.as_bytes(), LOWER_HEX);
            }
        });
        if let Some(data) = end.manufacturer_data {
            out.hex(MANUFACTURER_DATA, LOWER_HEX);
            out.hex_bytes(data, LOWER_HEX);
        }
    }

    /// From its L field, without CRCs.
    fn write_radio_telegram(&self, out: &mut Out<'_>) {
        let body = self.entry.telegram.link().body();
        out.hex(body.len() as u8, LOWER_HEX);
        out.hex_bytes(body, LOWER_HEX);
    }
}

#[inline]
fn separate(is_first: &mut bool, out: &mut Out<'_>) {
    if !core::mem::take(is_first) {
        out.byte(b';');
    }
}
