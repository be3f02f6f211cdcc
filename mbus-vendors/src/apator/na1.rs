//! Apator's AT-WMBUS-NA-1 on water meters. One block is encrypted as in mode 5, usually with a key of zeros.
//!
//! ```text
//! 0        1      2   3          7             11       12                  16      17
//! access   flags  2F  count (4)  clock (4), s  hours    counts since the    alarms  alarms of
//! number                         since 2000    (part)   monthly reading (4) now     that month
//!                 \------------------------------- one AES block -------------------------------/
//!
//! bit            31..8      7..6  5..4                 3..2  1..0
//! count          high part        e, for 10^e litres   low part
//! counts since   high part  more of the hours                low part
//! ```
//!
//! Only the `2F` tells a wrong key. Now and then, as the count's low byte rolls over, the meter sends
//! a total that is 256 too low. Nothing in the telegram shows that.

use chrono::{DateTime, NaiveDateTime};
use mbus_app::{Header, Payload, Security, Telegram, dif::FILLER, vendor::AlarmBit};
use nom::{
    Parser,
    number::complete::{le_u8, le_u32},
};
use wmbus::{ErrorKind, family::Envelope};

use crate::{
    Family, TranslationWriter, Vendor,
    field::at,
    meter::{Model, maker::APA},
    register::{CLOCK, ERROR_FLAGS, LITRES, VOLUME},
};

static VENDOR: Vendor = Vendor::new("apator-na1").with_alarms(ALARMS);
const ALARMS: &[AlarmBit] = &[
    (0, "low-battery"),
    (1, "magnet"),
    (2, "module-removed"),
    (3, "leak"),
    (4, "no-consumption"),
    (5, "backflow"),
    (6, "flow-too-high"),
    (7, "flow-too-low"),
];

/// The length of the payload up to the end of its block.
const LEN: usize = 18;
/// The start of the year 2000 in Unix time.
const EPOCH: i64 = 946_684_800;

/// Apator's AT-WMBUS-NA-1: `apator-na1`. It needs the meter's key.
#[derive(Clone, Copy, Debug)]
pub struct ApatorNa1;

impl Family for ApatorNa1 {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(Model::of(header)?, Model { maker: APA, version: 0x14, device_type: 0x07, ci: 0xA0 | 0xA1 })
            .then_some(&VENDOR)
    }

    fn open<'a>(&self, envelope: &mut Envelope<'a, '_>) -> Result<Option<Payload<'a>>, ErrorKind> {
        let bytes = envelope.copy()?;
        let Some(([access_number, _flags, block @ ..], tail)) = bytes.split_first_chunk_mut::<LEN>() else {
            return Ok(None);
        };
        envelope.decrypt(*access_number, block)?;
        if !matches!(block, [FILLER, ..]) {
            return Err(ErrorKind::WrongKey);
        }
        let unprotected_len = tail.len();
        let mut payload = envelope.payload().with_bytes(bytes);
        payload.security = Security::Decrypted;
        payload.unprotected_len = unprotected_len;
        Ok(Some(payload))
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        // A look at a frame without a key leaves the block encrypted.
        if telegram.security() < Security::Decrypted {
            return None;
        }
        let payload = telegram.payload();
        let count = at(payload, 3, le_u32)?;
        let exponent = LITRES + (count.value >> 4 & 0b11) as i8;
        let total = count.value >> 8 << 4 | count.value & 0xF;
        let since_monthly = at(payload, 12, le_u32.map(|bits| bits >> 8 << 2 | bits & 0b11))?;

        count.with(total).write(VOLUME, exponent, out);
        at(payload, 7, le_u32.map(clock))?.write_time(CLOCK, out);
        at(payload, 16, le_u8)?.write(ERROR_FLAGS, 0, out);
        if let Some(monthly) = total.checked_sub(since_monthly.value) {
            since_monthly.with(monthly).write(VOLUME.with_storage(1), exponent, out);
        }
        at(payload, 17, le_u8)?.write(ERROR_FLAGS.with_storage(1), 0, out);
        Some(())
    }
}

fn clock(seconds: u32) -> Option<NaiveDateTime> {
    Some(DateTime::from_timestamp(EPOCH + i64::from(seconds), 0)?.naive_utc())
}
