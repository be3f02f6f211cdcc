//! Zenner's water module of version `0B`. It uses ordinary mode 5 around exactly one block of its own.
//!
//! ```text
//! 0      2   3           8                            12
//! 2F 2F  0F  status (5)  an earlier volume, l (4)     volume, l (4)
//! ```

use mbus_app::{Header, Telegram};
use nom::number::complete::le_u32;

use crate::{
    Family, TranslationWriter, Vendor,
    field::{MANUFACTURER_DATA_ONLY, at},
    meter::{Model, maker::ZRI},
    register::{LITRES, VOLUME},
};

static VENDOR: Vendor = Vendor::new("zenner");
const LEN: usize = 16;

/// Zenner's water module of version `0B`: `zenner`.
#[derive(Clone, Copy, Debug)]
pub struct Zenner;

impl Family for Zenner {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(Model::of(header)?, Model { maker: ZRI, version: 0x0B, device_type: 0x16, ci: 0x7A })
            .then_some(&VENDOR)
    }

    fn is_own_format(&self, payload: &[u8]) -> bool {
        !payload.starts_with(&MANUFACTURER_DATA_ONLY)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let payload = telegram.payload();
        if payload.len() != LEN || !payload.starts_with(&MANUFACTURER_DATA_ONLY) {
            return None;
        }
        at(payload, 12, le_u32)?.write(VOLUME, LITRES, out);
        at(payload, 8, le_u32)?.write(VOLUME.with_storage(1), LITRES, out);
        Some(())
    }
}
