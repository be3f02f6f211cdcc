//! The row that the cells of a CSV line make.

use mbus_app::Framing;

use super::{Content, Row};
use crate::{
    elvaco::{LogLevel, column::Column as Fixed, vocabulary},
    read::{
        cell::Datum,
        csv::{cells::Cells, layout::Role, values::Values},
        error::{Error, ErrorKind},
        format::Format,
        id, number,
        readings::{Readings, Source},
        text, time,
    },
    solvimus::column::MeterColumn,
};

impl<'a> Row<'a> {
    /// A fault in any cell but a value's costs the whole row.
    pub(in crate::read) fn from_csv((cells, values): (Cells<'a>, Values<'a>)) -> Result<Self, Error> {
        let content = match cells.layout.format {
            Format::ElvacoKeyValue => Content::KeyValue { key: "".into(), value: "".into() },
            Format::ElvacoLog => Content::Log { level: LogLevel(0), message: "".into() },
            _ => Content::Readings(Readings(Source::Csv(values))),
        };
        let mut row = Self {
            may_be_cut: cells.cut.is_some(),
            has_doubtful_encoding: cells.has_doubtful_encoding,
            manufacturer_data: cells.manufacturer_data(),
            more_records_follow: cells.more_records_follow(),
            ..Self::new(cells.layout.format, cells.number, content)
        };
        for (index, role) in cells.roles.iter().enumerate() {
            row.read_cell(&cells, index, *role).map_err(|kind| cells.fault(kind, index))?;
        }
        Ok(row)
    }

    fn read_cell(&mut self, cells: &Cells<'a>, index: usize, role: Role) -> Result<(), ErrorKind> {
        match (role, &mut self.content) {
            (Role::Elvaco(column), _) => self.read_elvaco(cells, index, column)?,
            (Role::Solvimus(column), _) => self.read_solvimus(cells, index, column)?,
            (Role::Key, Content::KeyValue { key, .. }) => *key = text::decode(cells.text(index)),
            (Role::Level, Content::Log { level, .. }) => {
                *level = LogLevel(number::integer(cells.text(index))?.ok_or(ErrorKind::BadNumber)?);
            }
            (Role::FreeText, Content::KeyValue { value: free, .. } | Content::Log { message: free, .. }) => {
                *free = text::decode(cells.free_text(index));
            }
            _ => {}
        }
        Ok(())
    }

    fn read_elvaco(&mut self, cells: &Cells<'a>, index: usize, column: Fixed) -> Result<(), ErrorKind> {
        let word = cells.text(index).trim_ascii();
        match column {
            Fixed::DeviceIdentification if cells.is_cut(index) => return Err(ErrorKind::CellCount),
            Fixed::Created if cells.is_cut(index) && !time::ends_in_seconds(word) => {
                return Err(ErrorKind::CellCount);
            }
            Fixed::SerialNumber => self.gateway = id::elvaco_gateway(word)?,
            Fixed::DevicePosition => self.position = cells.text(index),
            Fixed::PrimaryAddress => self.primary_address = number::integer(word)?,
            Fixed::DeviceIdentification => {
                let named = id::elvaco_meter(word)?;
                self.meter.id = named.meter.id;
                self.meter.manufacturer = self.meter.manufacturer.or(named.meter.manufacturer);
                self.id_text = named.id_text;
            }
            Fixed::Created => {
                let moment = time::moment(word)?;
                self.created = Some(moment.time);
                self.is_utc = moment.is_utc;
            }
            Fixed::ValueDataCount => self.place_in_readout = number::integer(word)?,
            Fixed::Manufacturer => {
                self.meter.manufacturer = id::manufacturer(word)?.or(self.meter.manufacturer)
            }
            Fixed::Version => self.meter.version = number::integer(word)?,
            Fixed::DeviceType => {
                self.meter.device_type = text::look_up(word, vocabulary::device_type_of);
            }
            Fixed::AccessNumber => self.access_number = number::integer(word)?,
            Fixed::Status => self.status = number::integer(word)?,
            Fixed::Signature => self.signature = number::integer(word)?,
            Fixed::MbusRawValue => {
                let framing = (self.format == Format::ElvacoRaw).then_some(Framing::Stored);
                self.content = match cells.line.datum(index) {
                    Datum::Bytes(bytes) => Content::Telegram { bytes, framing },
                    Datum::Text(_) if cells.is_cut(index) => return Err(ErrorKind::CellCount),
                    Datum::Text(text) => return Err(number::rounded_or(text, ErrorKind::BadHex)),
                };
            }
        }
        Ok(())
    }

    fn read_solvimus(
        &mut self,
        cells: &Cells<'a>,
        index: usize,
        column: MeterColumn,
    ) -> Result<(), ErrorKind> {
        match column {
            MeterColumn::Timestamp | MeterColumn::DeviceId if cells.is_cut(index) => {
                return Err(ErrorKind::CellCount);
            }
            MeterColumn::Link | MeterColumn::User if cells.is_cut(index) => {}
            MeterColumn::Index => {}
            MeterColumn::Timestamp => self.created = Some(cells.readout_time(index)?),
            MeterColumn::DeviceId => {
                let named = id::solvimus_meter(cells.text(index).trim_ascii())?;
                self.meter = named.meter;
                self.id_text = named.id_text;
            }
            MeterColumn::Link => self.link = number::integer(cells.text(index))?,
            MeterColumn::User => self.label = cells.text(index),
        }
        Ok(())
    }
}
