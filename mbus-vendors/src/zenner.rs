//! Zenner's water module of version `0B`. It uses ordinary mode 5 around exactly one block of its own.
//!
//! ```text
//!        0   1           6                            10
//! 2F 2F  0F  status (5)  an earlier volume, l (4)     volume, l (4)
//! ```

use mbus_app::{Header, Telegram};
use nom::number::complete::le_u32;

use crate::{
    Family, TranslationWriter, Vendor,
    field::at,
    meter::{Model, maker::ZRI},
    register::{LITRES, VOLUME},
    relayed::{RELAYED, lacks_dif, place_of_dif},
};

static VENDOR: Vendor = Vendor::new("zenner");
/// From the DIF on.
const LEN: usize = 14;

/// Zenner's water module of version `0B`: `zenner`.
#[derive(Clone, Copy, Debug)]
pub struct Zenner;

impl Family for Zenner {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(
            Model::of(header)?,
            Model { maker: ZRI, version: 0x0B, device_type: 0x16, ci: 0x7A | RELAYED }
        )
        .then_some(&VENDOR)
    }

    fn is_own_format(&self, header: &Header, payload: &[u8]) -> bool {
        lacks_dif(header, payload)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = telegram.payload();
        let dif = place_of_dif(telegram).filter(|dif| payload.len() == dif + LEN)?;
        at(payload, dif + 10, le_u32)?.write(VOLUME, LITRES, out);
        at(payload, dif + 6, le_u32)?.write(VOLUME.with_storage(1), LITRES, out);
        Some(())
    }
}
