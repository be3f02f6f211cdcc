//! B Meters' RFM-TX1 on water meters. Its short header has the configuration `06 10`, which only looks
//! like security mode 16.
//!
//! ```text
//! 0            2                            6            13
//! unknown (2)  litres in BCD, masked (4)    unknown (7)  second, minute, hour, day, month, year in BCD
//! ```
//!
//! Each byte of the volume is XORed with the access number, and with its byte of the mask that the
//! access number's low digit picks. The only check is that no digit comes out above 9.

use chrono::NaiveDateTime;
use mbus_app::{Content, Header, Payload, Telegram};
use nom::{
    Parser,
    number::complete::{le_u8, le_u32},
};
use wmbus::{ErrorKind, family::Envelope};

use crate::{
    Family, TranslationWriter, Vendor,
    field::{at, bcd, bcd_date},
    meter::{Model, maker::BMT},
    register::{CLOCK, LITRES, VOLUME},
};

static VENDOR: Vendor = Vendor::new("rfmtx1");
const CONFIGURATION: u16 = 0x1006;

/// The digits of each mask are its bytes in the order in which they are sent.
const MASKS: [u32; 16] = [
    0x7A10_1A0A,
    0x7013_2213,
    0xB90B_8E99,
    0x7907_4A16,
    0x079A_CB69,
    0x32A1_390E,
    0x9C7E_6099,
    0xB4C4_80A3,
    0x0ACE_1903,
    0xF005_A586,
    0x1698_115E,
    0x0CC9_7DA2,
    0x4A48_E41F,
    0x772E_8AE8,
    0xBD78_578C,
    0x396F_2805,
];

/// B Meters' RFM-TX1: `rfmtx1`.
#[derive(Clone, Copy, Debug)]
pub struct RfmTx1;

impl Family for RfmTx1 {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        let is_model =
            matches!(Model::of(header)?, Model { maker: BMT, version: 0x05, device_type: 0x07, ci: 0x7A });
        (is_model && header.configuration() == Some(CONFIGURATION)).then_some(&VENDOR)
    }

    /// Nothing is encrypted, whatever the configuration seems to say.
    fn open<'a>(&self, envelope: &mut Envelope<'a, '_>) -> Result<Option<Payload<'a>>, ErrorKind> {
        let mut payload = envelope.payload();
        payload.content = Content::Manufacturer;
        Ok(Some(payload))
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = telegram.payload();
        let access_number = telegram.header().access_number()?;
        let mask = MASKS.get(usize::from(access_number & 0xF))?.swap_bytes()
            ^ u32::from_le_bytes([access_number; 4]);
        at(payload, 2, le_u32.map_opt(|masked| bcd(masked ^ mask)))?.write(VOLUME, LITRES, out);
        if let Some(clock) = at(payload, 13, (le_u8, le_u8, le_u8, le_u8, le_u8, le_u8).map(clock)) {
            clock.write_time(CLOCK, out);
        }
        Some(())
    }
}

fn clock((second, minute, hour, day, month, year): (u8, u8, u8, u8, u8, u8)) -> Option<NaiveDateTime> {
    bcd_date(year, month, day)?.and_hms_opt(bcd(hour.into())?, bcd(minute.into())?, bcd(second.into())?)
}
