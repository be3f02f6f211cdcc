//! B Meters' Hydrodigit water meters. The total and the clock are standard records, and more follows DIF `0F`.
//!
//! ```text
//! parts | [battery] | [tampering (4)] | [day of a leak (3)] | [backflow (4)] | [12 totals (3 each)]
//! if bit   0           1                 7                     2                4
//! ```
//!
//! The day is year, month and day in BCD, and the backflow is in litres. The totals are those at the ends
//! of January to December, in 10 litres. Each is overwritten when its month ends, so the clock says
//! which year it is of.

use chrono::{Datelike, NaiveDate};
use mbus_app::{Header, Modifier, Telegram, Value};
use nom::{
    Parser,
    number::complete::{le_u8, le_u24, le_u32},
};

use crate::{
    Family, TranslationWriter, Vendor,
    field::{at, bcd_date},
    meter::{Model, maker::BMT},
    register::{CLOCK, DATE, ERROR_DATE, LITRES, VOLUME},
    relayed::{RELAYED, is_look_alike},
};

static VENDOR: Vendor = Vendor::new("hydrodigit");

const BATTERY: u8 = 1 << 0;
const TAMPERING: u8 = 1 << 1;
const BACKFLOW: u8 = 1 << 2;
const TOTALS: u8 = 1 << 4;
const LEAK: u8 = 1 << 7;
/// The parts in their order, with their lengths.
const PARTS: [(u8, usize); 5] =
    [(BATTERY, 1), (TAMPERING, 4), (LEAK, 3), (BACKFLOW, 4), (TOTALS, 12 * TOTAL_LEN)];
const TOTAL_LEN: usize = 3;
const NO_TOTAL: u32 = 0xFF_FFFF;

/// B Meters' Hydrodigit: `hydrodigit`.
#[derive(Clone, Copy, Debug)]
pub struct Hydrodigit;

impl Family for Hydrodigit {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(
            Model::of(header)?,
            Model { maker: BMT, version: 0x13 | 0x15, device_type: 0x06 | 0x07, ci: 0x7A | RELAYED }
        )
        .then_some(&VENDOR)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = telegram.payload();
        let parts = at(payload, payload.len() - telegram.manufacturer_data()?.len(), le_u8)?;
        // A part that is not known would move those behind it.
        if is_look_alike(telegram) || parts.value & !(BATTERY | TAMPERING | LEAK | BACKFLOW | TOTALS) != 0 {
            return None;
        }
        let mut start = parts.place.end;
        for (part, len) in PARTS.into_iter().filter(|(part, _)| parts.value & part != 0) {
            payload.get(start..start + len)?;
            match part {
                LEAK => {
                    let day = (le_u8, le_u8, le_u8).map(|(year, month, day)| bcd_date(year, month, day));
                    at(payload, start, day)?.write_time(ERROR_DATE, out);
                }
                BACKFLOW => at(payload, start, le_u32)?.write(
                    VOLUME.with_modifiers(&[Modifier::BACKWARD]),
                    LITRES,
                    out,
                ),
                TOTALS => {
                    if let Some(today) = today(telegram) {
                        write_totals(payload, start, today, out)?;
                    }
                }
                _ => {}
            }
            start += len;
        }
        Some(())
    }
}

fn today(telegram: &Telegram<'_>) -> Option<NaiveDate> {
    match telegram.records().flatten().find(|record| CLOCK.matches(record))?.value() {
        Value::Time(clock) => clock.to_date(),
        _ => None,
    }
}

/// Last month's total is storage 1, and that of today's month a year ago is storage 12.
fn write_totals(
    payload: &[u8],
    january: usize,
    today: NaiveDate,
    out: &mut TranslationWriter<'_>,
) -> Option<()> {
    let mut months_end = today;
    for storage in 1..=12 {
        months_end = months_end.with_day(1)?.pred_opt()?;
        let total = at(payload, january + TOTAL_LEN * months_end.month0() as usize, le_u24)?;
        if total.value != NO_TOTAL {
            total.write(VOLUME.with_storage(storage), LITRES + 1, out);
            total.with(Some(months_end)).write_time(DATE.with_storage(storage), out);
        }
    }
    Some(())
}
