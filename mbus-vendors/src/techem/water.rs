//! Techem's water meters. The first byte says which of two layouts follows; volumes are in 0.1 m³.
//!
//! ```text
//! 0         1             3             5          7
//! 00 or 06  due date (2)  volume at     today (2)  volume since then (2)
//!           packed        that day (2)
//!
//! 0         1             2             4
//! 0C        unknown       today (2)     total (3)
//!                         packed
//! ```

use mbus_app::{DeviceType, Header, Telegram};
use nom::{
    Parser,
    number::complete::{le_u16, le_u24},
};

use super::{today, version_and_type};
use crate::{
    Family, TranslationWriter, Vendor,
    field::{at, packed_date},
    register::{DATE, VOLUME},
};

const VENDOR: Vendor = Vendor::new("techem-water");
static WARM: Vendor = VENDOR.with_medium(DeviceType::WARM_WATER);
static COLD: Vendor = VENDOR.with_medium(DeviceType::COLD_WATER);
const TENTHS: i8 = -1;

/// Techem's water meters of radio 3: `techem-water`.
#[derive(Clone, Copy, Debug)]
pub struct TechemWater;

impl Family for TechemWater {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        let (0x50 | 0x70 | 0x74 | 0x95, device_type) = version_and_type(header)? else {
            return None;
        };
        match device_type {
            0x62 => Some(&WARM),
            0x72 => Some(&COLD),
            _ => None,
        }
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = telegram.payload();
        match payload.first()? {
            0x00 | 0x06 => {
                let due_date = at(payload, 1, le_u16.map(packed_date))?;
                let at_due_date = at(payload, 3, le_u16)?;
                let since = at(payload, 7, le_u16)?;
                since.with(u32::from(at_due_date.value) + u32::from(since.value)).write(VOLUME, TENTHS, out);
                at(payload, 5, le_u16.map(|bits| today(bits, due_date.value)))?.write_time(DATE, out);
                at_due_date.write(VOLUME.with_storage(1), TENTHS, out);
                due_date.write_time(DATE.with_storage(1), out);
            }
            0x0C => {
                at(payload, 4, le_u24)?.write(VOLUME, TENTHS, out);
                at(payload, 2, le_u16.map(packed_date))?.write_time(DATE, out);
            }
            _ => return None,
        }
        Some(())
    }
}
