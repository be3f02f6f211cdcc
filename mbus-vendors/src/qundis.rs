//! The walk-by telegrams of Qundis and Siemens, which a meter sends far more often than its ordinary ones.
//!
//! They are standard records under CI `78`, but the readings lie in one of those, `0D FF 5F`, of 53 bytes:
//!
//! ```text
//! 0       1   2              3      5            8       9    10
//! status  82  access number  00 00  unknown (3)  medium  VIF  day of an error (2)
//!
//! 12           16            18           22                  24           28
//! reading (4)  due date (2)  reading (4)  last month end (2)  reading (4)  monthly changes
//! ```
//!
//! Readings are in BCD, all under that VIF, and dates are of type G. Without the `00 00` the rest is
//! encrypted, in a way that is not known. The storage numbers are those of the meter's ordinary telegram.

use mbus_app::{Header, Identity, Quantity, Record, Register, Telegram};
use nom::{
    Parser,
    number::complete::{le_u16, le_u32},
};

use crate::{
    Family, TranslationWriter, Vendor,
    field::{at, bcd, type_g_date},
    meter::{
        Model,
        maker::{LSE, QDS},
    },
    register::{DATE, ERROR_DATE},
    relayed::{RELAYED, is_look_alike},
};

static VENDOR: Vendor = Vendor::new("qundis");
const WALK_BY_HEAD: [u8; 3] = [0x0D, 0xFF, 0x5F];
const WALK_BY_LEN: usize = 53;
/// The device type of a radio module on a meter, which may have an ID of its own.
const RADIO_MODULE: u8 = 0x37;
const AT_DUE_DATE: u64 = 1;
const AT_MONTHS_END: u64 = 17;

/// The walk-by telegrams of Qundis and Siemens: `qundis`.
#[derive(Clone, Copy, Debug)]
pub struct QundisWalkBy;

fn walk_by_record<'a>(telegram: &Telegram<'a>) -> Option<Record<'a>> {
    let record = telegram.records().flatten().find(|record| record.as_bytes().starts_with(&WALK_BY_HEAD));
    record.filter(|_| !is_look_alike(telegram))
}

impl Family for QundisWalkBy {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(Model::of(header)?, Model { maker: QDS | LSE, ci: 0x78 | RELAYED, .. }).then_some(&VENDOR)
    }

    /// A radio module starts with the record `07 79`, whose data is the meter's address as in a long header.
    /// With that, both kinds of telegram name the same meter.
    fn meter(&self, telegram: &Telegram<'_>) -> Option<Identity> {
        let [0x07, 0x79, address @ ..] = *telegram.payload().first_chunk::<10>()? else {
            return None;
        };
        let is_module = telegram.identity()?.device_type().0 == RADIO_MODULE;
        (is_module && walk_by_record(telegram).is_some()).then(|| Identity::from_header_bytes(address))
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let record = walk_by_record(telegram).filter(|record| record.data().len() == WALK_BY_LEN)?;
        let &[_, 0x82, _, 0x00, 0x00, _, _, _, _, vif, ..] = record.data() else {
            return None;
        };
        let (register, exponent) = meaning(vif)?;
        let payload = telegram.payload();
        let start = record.position() + record.as_bytes().len() - WALK_BY_LEN;
        let reading = |offset| at(payload, start + offset, le_u32.map_opt(bcd));
        let date = |offset| at(payload, start + offset, le_u16.map(type_g_date));

        reading(12)?.write(register, exponent, out);
        for (offset, storage) in [(16, AT_DUE_DATE), (22, AT_MONTHS_END)] {
            reading(offset + 2)?.write(register.with_storage(storage), exponent, out);
            date(offset)?.write_time(DATE.with_storage(storage), out);
        }
        date(10)?.write_time(ERROR_DATE, out);
        Some(())
    }
}

/// The register and the power of ten of the readings. Heat meters differ, so the device type cannot say.
fn meaning(vif: u8) -> Option<(Register<'static>, i8)> {
    let vif = [vif];
    let codes = Record::from_codes(&[0], &vif)?;
    matches!(codes.quantity(), Quantity::Energy | Quantity::Volume | Quantity::HeatCostAllocation)
        .then(|| (Register::new(codes.quantity(), codes.unit()), codes.exponent()))
}
