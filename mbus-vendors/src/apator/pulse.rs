//! Apator's AT-WMBUS-08 and 17-2, which clip onto water meters and send under CI `A0`.
//!
//! ```text
//! 0                                4
//! count of thirds of a unit (4)    unknown
//! ```
//!
//! The unit is a litre, or a cubic metre in the 17-2. The modules fit meters of many sizes and each
//! factor rests on one installation, so this is the least sure family.

use mbus_app::{DeviceType, Header, Telegram};
use nom::{Parser, number::complete::le_u32};

use crate::{
    Family, TranslationWriter, Vendor,
    field::at,
    meter::{Model, maker::APT},
    register::{LITRES, VOLUME},
};

/// They count water, although the device type `03` means gas.
static VENDOR: Vendor = Vendor::new("apator-pulse").with_medium(DeviceType::WATER);

/// Apator's AT-WMBUS-08 and 17-2: `apator-pulse`.
#[derive(Clone, Copy, Debug)]
pub struct ApatorPulse;

/// How many litres the module's unit is, if it is one of this family.
fn litres_in_unit(header: &Header) -> Option<i64> {
    let Model { maker: APT, ci: 0xA0, version, device_type } = Model::of(header)? else {
        return None;
    };
    match (version, device_type) {
        (0x03, 0x03) | (0x0F, 0x0F) => Some(1),
        (0x04, 0x11) => Some(1000),
        _ => None,
    }
}

impl Family for ApatorPulse {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        litres_in_unit(header).map(|_| &VENDOR)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let unit = litres_in_unit(telegram.header())?;
        // One more third before the division rounds to the nearest litre.
        let litres = |thirds| (i64::from(thirds) * unit + 1) / 3;
        at(telegram.payload(), 0, le_u32.map(litres))?.write(VOLUME, LITRES, out);
        Some(())
    }
}
