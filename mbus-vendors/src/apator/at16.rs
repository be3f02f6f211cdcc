//! Apator's AT-WMBUS-16-2 on water meters. It uses ordinary mode 5, very often with a key of zeros.
//!
//! ```text
//!        0   1                     8                                        last 2
//! 2F 2F  0F  clock and status (7)  items, each a tag and its data | FF ...  CRC, high byte first
//!        \------------------------- the CRC covers this -----------------/
//! ```
//!
//! The items come in any order, and do not state their length. So the volume is found only if the
//! tags before it are known, and never by a search for its tag, which data may hold too.

use mbus_app::{Header, Identity, Link, Manufacturer, Telegram};
use nom::number::complete::le_u32;
use wmbus::family::{Mode5Variant, link_crc};

use super::{CI_WRAPPER, wrapper_len};
use crate::{
    Family, TranslationWriter, Vendor,
    field::at,
    meter::{
        Model,
        maker::{APA, APT},
    },
    register::{LITRES, VOLUME},
    relayed::{RELAYED, lacks_dif, place_of_dif},
};

static VENDOR: Vendor = Vendor::new("apator-16");
const FIRST_ITEM: usize = 8;
const VOLUME_TAG: u8 = 0x10;
/// Where the first CI stands in a frame's body.
const FIRST_CI: usize = 9;

/// Apator's AT-WMBUS-16-2: `apator-16`.
#[derive(Clone, Copy, Debug)]
pub struct Apator16;

const fn is_own(model: Model) -> bool {
    matches!(model, Model { maker: APA | APT, version: 0x05, device_type: 0x06 | 0x07, ci: 0x7A | RELAYED })
}

impl Family for Apator16 {
    fn wrapper_len(&self, sender: Identity, message: &[u8]) -> Option<usize> {
        wrapper_len(sender, message, is_own)
    }

    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        is_own(Model::of(header)?).then_some(&VENDOR)
    }

    /// What wraps a telegram changes the manufacturer in its link address, after the meter has encrypted it.
    fn mode5_variant(&self, link: &Link<'_>) -> Mode5Variant {
        match link.body().get(FIRST_CI) {
            Some(&CI_WRAPPER) => Mode5Variant::STANDARD.with_iv_manufacturer(Manufacturer::from_code(APA)),
            _ => Mode5Variant::STANDARD,
        }
    }

    fn is_own_format(&self, header: &Header, payload: &[u8]) -> bool {
        lacks_dif(header, payload)
    }

    fn translate(&self, telegram: &Telegram<'_>, out: &mut TranslationWriter<'_>) -> Option<()> {
        let (plain, crc) = telegram.payload().split_last_chunk()?;
        let dif = place_of_dif(telegram)?;
        if link_crc(plain.get(dif..)?) != u16::from_be_bytes(*crc) {
            return None;
        }
        let mut item = dif + FIRST_ITEM;
        while let tag = *plain.get(item)?
            && tag != VOLUME_TAG
        {
            item += 1 + data_len(tag)?;
        }
        at(plain, item + 1, le_u32)?.write(VOLUME, LITRES, out);
        Some(())
    }
}

/// How many bytes follow a tag, if that is known.
const fn data_len(tag: u8) -> Option<usize> {
    Some(match tag {
        0xA2 | 0xA5 | 0xA9 | 0xAF => 1,
        0x11 | 0x41 | 0x43 | 0xA7 | 0xA8 | 0xAA..=0xAD | 0xB4 => 2,
        0x01 | 0x44 | 0xA6 | 0xB6..=0xC7 | 0xD0 | 0xD3 => 3,
        0x00 | 0x42 | 0xA0 | 0xA1 | 0xA4 | 0xF0 => 4,
        0xB0 => 5,
        0x40 | 0x8B | 0x8C => 6,
        0x8E | 0xA3 => 7,
        0xB1 | 0xB3 => 8,
        0x8A => 9,
        0x80..=0x84 | 0x86 | 0x87 => 10,
        0x85 | 0x88 | 0x8F => 11,
        0xB2 | 0xB5 => 16,
        // One byte, then one more earlier volume than the low digit says.
        0x71..=0x7C => 5 + 4 * (tag & 0xF) as usize,
        _ => return None,
    })
}
