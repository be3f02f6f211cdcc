//! A radio telegram as a gateway's receiver presents it: as a wired frame from address 253.
//!
//! ```text
//! 08 FD 72 | ID (4) | manufacturer (2) | version | type | access number | status | 00 00 | body
//!
//! body, where the records can be read   records without fillers | [0F | manufacturer's data]
//! body, where they cannot               0D FD 3B | length | telegram from its L field | 0F
//! ```
//!
//! The second body is a container record. A raw row takes it whenever the first would lose something
//! or show what the meter never sent.

use mbus_app::{Ci, Content, Control, PrimaryAddress, Record, Records, Telegram, dif};
use mbus_frame::LongFrame;

use super::{Column, Kind, Template};
use crate::{ErrorKind, any_entry::Ending, out::Out};

/// The address under which a wireless meter appears.
pub(super) const ADDRESS: PrimaryAddress = PrimaryAddress(0xFD);
const LONG_HEADER_LEN: usize = 12;
/// The DIF and VIF of a container record, and the length of an empty one.
const EMPTY_CONTAINER: [u8; 4] = [0x0D, 0xFD, 0x3B, 0];
/// The most that a record's length byte can announce.
const MAX_CONTAINER_LEN: usize = 191;

#[derive(Clone, Copy)]
pub(super) struct RadioTelegram<'t> {
    telegram: &'t Telegram<'t>,
    manufacturer_data: Option<&'t [u8]>,
    /// A decoded row has the container in the place of values.
    pub(super) lacks_records: bool,
    /// The wired frame has the container as its body.
    is_contained: bool,
}

impl<'t> RadioTelegram<'t> {
    /// Checks that the telegram fits what `template` makes of it.
    pub(super) fn new(
        telegram: &'t Telegram<'t>,
        ending: &Ending<'t>,
        template: &Template<'_>,
    ) -> Result<Self, ErrorKind> {
        let has_own_records = match telegram.content() {
            Content::Records => true,
            Content::Command => telegram.header().announces_records(),
            _ => false,
        };
        let lacks_records =
            !has_own_records && !telegram.records().flatten().any(|record| record.is_translated());
        let manufacturer_data = ending.manufacturer_data;
        let mut radio = Self { telegram, manufacturer_data, lacks_records, is_contained: lacks_records };
        if !lacks_records && template.columns.contains(&Column::MbusRawValue) {
            if has_own_records && LONG_HEADER_LEN + radio.records_len() > LongFrame::MAX_DATA_LEN {
                return Err(ErrorKind::TelegramTooLong);
            }
            // A raw row loses nothing, where a decoded one keeps the records before a bad one.
            radio.is_contained = !has_own_records || ending.is_cut && template.kind == Kind::Raw;
        }
        if radio.is_contained && radio.contained_len() > MAX_CONTAINER_LEN {
            return Err(ErrorKind::TelegramTooLong);
        }
        Ok(radio)
    }

    /// The container record without its data, for its heading.
    pub(super) const fn container() -> Records<'static> {
        Records::new(&EMPTY_CONTAINER)
    }

    /// The good records that the meter has sent as such.
    fn own_records(&self) -> impl Iterator<Item = Record<'t>> {
        self.telegram.records().flatten().filter(|record| !record.is_translated())
    }

    fn records_len(&self) -> usize {
        let records: usize = self.own_records().map(|record| record.as_bytes().len()).sum();
        records + self.manufacturer_data.map_or(0, |data| 1 + data.len())
    }

    fn contained_len(&self) -> usize {
        1 + self.telegram.link().body().len()
    }

    /// The wired frame in hex, from its C field. It has zeros for what the telegram lacks.
    pub(super) fn write_wired_frame(&self, out: &mut Out<'_>) {
        let header = self.telegram.header();
        let status = header.status().map_or(0, |status| status.code());
        out.lower_hex(&[Control::RSP_UD.0, ADDRESS.0, Ci::LONG_HEADER.0]);
        out.lower_hex(&header.identity().map_or([0; 8], |meter| meter.to_header_bytes()));
        out.lower_hex(&[header.access_number().unwrap_or(0), status, 0, 0]);
        if self.is_contained {
            let [dif, vif, vife, _] = EMPTY_CONTAINER;
            out.lower_hex(&[dif, vif, vife, self.contained_len() as u8]);
            self.write_as_sent(out);
            return out.lower_hex(&[dif::MANUFACTURER_DATA]);
        }
        for record in self.own_records() {
            out.lower_hex(record.as_bytes());
        }
        if let Some(data) = self.manufacturer_data {
            out.lower_hex(&[dif::MANUFACTURER_DATA]);
            out.lower_hex(data);
        }
    }

    /// The container's data in hex: the telegram from its L field, without CRCs.
    pub(super) fn write_as_sent(&self, out: &mut Out<'_>) {
        let body = self.telegram.link().body();
        out.lower_hex(&[body.len() as u8]);
        out.lower_hex(body);
    }
}
