//! Sanxing's S34U28 electricity meters. They send standard records in mode 5, but mark the plain text
//! in their own way, so that the right key would look like a wrong one.
//!
//! ```text
//! 60 9B, in the place of 2F 2F | records
//! ```

use mbus_app::{Header, Link, Telegram};
use wmbus::family::Mode5Variant;

use crate::{
    Family, TranslationWriter, Vendor,
    meter::{
        Model,
        maker::{FRC, KPL},
    },
};

static VENDOR: Vendor = Vendor::new("sanxing");

/// Sanxing's S34U28: `sanxing`.
#[derive(Clone, Copy, Debug)]
pub struct Sanxing;

impl Family for Sanxing {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(Model::of(header)?, Model { maker: KPL | FRC, device_type: 0x02, ci: 0x7A, .. })
            .then_some(&VENDOR)
    }

    fn mode5_variant(&self, _: &Link<'_>) -> Mode5Variant {
        Mode5Variant::STANDARD.with_plain_text_mark([0x60, 0x9B])
    }

    /// The records are standard ones once they are open.
    fn translate(&self, _: &Telegram<'_>, _: &mut TranslationWriter<'_>) -> Option<()> {
        Some(())
    }
}
