//! BFW 240 heat cost allocators. The short header announces records, but exactly 40 bytes of its own
//! follow. Read as records, they give energies and masses, at times without an error.
//!
//! ```text
//! 0      2            4                6                8            10                37
//! 2F 2F  unknown (2)  units of the     units of this    unknown (2)  18 month ends     today: day, month
//!                     last year (2)    year (2)                      of 12 bits each   and year in BCD
//! ```
//!
//! The units are sent high byte first.

use mbus_app::{Header, Telegram, dif::FILLER};
use nom::{
    Parser,
    number::complete::{be_u16, le_u8},
};

use crate::{
    Family, TranslationWriter, Vendor,
    field::{at, bcd_date},
    meter::{Model, maker::BFW},
    register::{DATE, UNITS},
};

static VENDOR: Vendor = Vendor::new("bfw");
const LEN: usize = 40;

/// BFW 240: `bfw`.
#[derive(Clone, Copy, Debug)]
pub struct Bfw240;

impl Family for Bfw240 {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(Model::of(header)?, Model { maker: BFW, version: 0x02, device_type: 0x08, ci: 0x7A })
            .then_some(&VENDOR)
    }

    fn is_own_format(&self, _: &Header, _: &[u8]) -> bool {
        true
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = telegram.payload();
        if payload.len() != LEN || !payload.starts_with(&[FILLER; 2]) {
            return None;
        }
        let today = (le_u8, le_u8, le_u8).map(|(day, month, year)| bcd_date(year, month, day));
        at(payload, 6, be_u16)?.write(UNITS, 0, out);
        at(payload, 37, today)?.write_time(DATE, out);
        at(payload, 4, be_u16)?.write(UNITS.with_storage(1), 0, out);
        Some(())
    }
}
