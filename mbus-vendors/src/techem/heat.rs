//! Techem's heat meters. No field is known to state the unit: it is 1 kWh, but 1 MJ in version `27`.
//!
//! ```text
//! 0        1             3             6                      7             10
//! unknown  due date (2)  energy at     bit 7: lowest of year  energy since  bits 11..7:
//!          packed        that day (3)  bits 6..3: month       then (3)      day (2)
//! ```
//!
//! The year, month and day are today's. Version `39` sends no day, and so has no date.

use mbus_app::{DeviceType, Header, Quantity, Register, Telegram, Unit};
use nom::{
    Parser,
    number::complete::{le_u8, le_u16, le_u24},
};

use super::{day_since, version_and_type};
use crate::{
    Family, TranslationWriter, Vendor,
    field::{at, packed_date},
    register::DATE,
};

static VENDOR: Vendor = Vendor::new("techem-heat").with_medium(DeviceType::HEAT_OUTLET);

/// Techem's heat meters of radio 3: `techem-heat`.
#[derive(Clone, Copy, Debug)]
pub struct TechemHeat;

impl Family for TechemHeat {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(version_and_type(header)?, (0x22 | 0x27 | 0x39 | 0x45 | 0x71, 0x04 | 0x43 | 0xC3))
            .then_some(&VENDOR)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = telegram.payload();
        let version = telegram.identity()?.version();
        let (unit, exponent) = if version == 0x27 { (Unit::JOULE, 6) } else { (Unit::WATT_HOUR, 3) };
        let energy = Register::new(Quantity::Energy, unit);

        let due_date = at(payload, 1, le_u16.map(packed_date))?;
        let at_due_date = at(payload, 3, le_u24)?;
        let month = at(payload, 6, le_u8.map(u16::from))?.value;
        let since = at(payload, 7, le_u24)?;
        let today = |day: u16| day_since(due_date.value?, month >> 7 == 1, month >> 3 & 0xF, day >> 7 & 0x1F);

        since.with(at_due_date.value + since.value).write(energy, exponent, out);
        if let Some(today) = at(payload, 10, le_u16.map(today)).filter(|_| version != 0x39) {
            today.write_time(DATE, out);
        }
        at_due_date.write(energy.with_storage(1), exponent, out);
        due_date.write_time(DATE.with_storage(1), out);
        Some(())
    }
}
