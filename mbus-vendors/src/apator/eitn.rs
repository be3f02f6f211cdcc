//! Apator's E-ITN 30 heat cost allocators, which send exactly 15 bytes under CI `A0`.
//!
//! ```text
//! 0           2        3            5             7            9          11            13
//! start of    unknown  units of     day the seal  units of     today (2)  mean room     the same of
//! the season           last season  broke, or 0   this season             temperature   this season
//! (2)                  (2)          (2)           (2)                     then (2)      (2)
//! ```
//!
//! The dates are packed, and their bit 14 is no part of the year. The temperatures are in 1/256 °C.

use mbus_app::{Coding, Decimal, Header, Identity, Modifier, Telegram};
use nom::{Parser, number::complete::le_u16};

use super::wrapper_len;
use crate::{
    Family, TranslationWriter, Vendor,
    field::{at, packed_date},
    meter::{
        Model,
        maker::{APA, APT},
    },
    register::{DATE, ERROR_DATE, ROOM_TEMPERATURE, UNITS},
};

static VENDOR: Vendor = Vendor::new("apator-eitn");
const LEN: usize = 15;
const NOT_OF_YEAR: u16 = 1 << 14;
/// 1/256 is exactly this many steps of ten to the power of -8.
const ONE_256TH: i64 = 390_625;

/// Apator's E-ITN 30: `apator-eitn`.
#[derive(Clone, Copy, Debug)]
pub struct ApatorEitn;

const fn is_own(model: Model) -> bool {
    matches!(model, Model { maker: APA | APT, version: 0x04, device_type: 0x08, ci: 0xA0 })
}

impl Family for ApatorEitn {
    fn wrapper_len(&self, sender: Identity, message: &[u8]) -> Option<usize> {
        wrapper_len(sender, message, is_own)
    }

    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        is_own(Model::of(header)?).then_some(&VENDOR)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = Some(telegram.payload()).filter(|payload| payload.len() == LEN)?;
        let date = || le_u16.map(|bits| packed_date(bits & !NOT_OF_YEAR));

        at(payload, 7, le_u16)?.write(UNITS, 0, out);
        at(payload, 9, date())?.write_time(DATE, out);
        at(payload, 3, le_u16)?.write(UNITS.with_storage(1), 0, out);
        at(payload, 5, date())?.write_time(ERROR_DATE, out);

        // The finest VIF has three decimals. Stating the multiplier and the coding keeps the codes the same
        // for every temperature, and with them a report's headings.
        let modifiers = [Modifier::multiplier(-5)?, Modifier::AVERAGE];
        for (offset, storage) in [(13, 0), (11, 1)] {
            let mean =
                at(payload, offset, le_u16.map(|steps| Decimal::new(i64::from(steps) * ONE_256TH, -8)))?;
            let register = ROOM_TEMPERATURE.with_modifiers(&modifiers).with_storage(storage);
            out.push_coded(mean.place, register, Coding::Int48, mean.value.into());
        }
        Some(())
    }
}
