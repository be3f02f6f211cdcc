//! Techem's heat cost allocators. They start again at 0 on the due date.
//!
//! ```text
//! 0        1             3             5          7            T           T + 2
//! unknown  due date (2)  units at      today (2)  units since  room (2)    radiator (2)
//!          packed        that day (2)             then (2)     0.01 °C     0.01 °C
//! ```
//!
//! T is 9 in version `69` and 10 in version `94`. Versions `61` and `64` send no temperatures.

use mbus_app::{DeviceType, Header, Quantity, Register, Telegram, Unit};
use nom::{
    Parser,
    number::complete::{le_i16, le_u16},
};

use super::{today, version_and_type};
use crate::{
    Family, TranslationWriter, Vendor,
    field::{at, packed_date},
    register::{DATE, ROOM_TEMPERATURE, UNITS},
};

static VENDOR: Vendor = Vendor::new("techem-hca").with_medium(DeviceType::HEAT_COST_ALLOCATOR);
const RADIATOR_TEMPERATURE: Register<'_> = Register::new(Quantity::FlowTemperature, Unit::CELSIUS);

/// Techem's heat cost allocators of radio 3: `techem-hca`.
#[derive(Clone, Copy, Debug)]
pub struct TechemAllocator;

impl Family for TechemAllocator {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(version_and_type(header)?, (0x61 | 0x64 | 0x69 | 0x94, 0x80)).then_some(&VENDOR)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = telegram.payload();
        let due_date = at(payload, 1, le_u16.map(packed_date))?;
        at(payload, 7, le_u16)?.write(UNITS, 0, out);
        at(payload, 5, le_u16.map(|bits| today(bits, due_date.value)))?.write_time(DATE, out);
        at(payload, 3, le_u16)?.write(UNITS.with_storage(1), 0, out);
        due_date.write_time(DATE.with_storage(1), out);

        let temperatures = match telegram.identity()?.version() {
            0x69 => 9,
            0x94 => 10,
            _ => return Some(()),
        };
        for (offset, register) in [(temperatures, ROOM_TEMPERATURE), (temperatures + 2, RADIATOR_TEMPERATURE)]
        {
            if let Some(temperature) = at(payload, offset, le_i16) {
                temperature.write(register, -2, out);
            }
        }
        Some(())
    }
}
