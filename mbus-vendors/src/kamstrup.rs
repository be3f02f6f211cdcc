//! Kamstrup's meters, wired or wireless. Their readings are standard records, and two things are not.
//!
//! Their alarms are info codes: records with the VIF `FF` and one VIFE.
//!
//! ```text
//! FF 20  2 bytes       Multical 21, flowIQ: four alarms, then for each three bits for how long it has lasted
//! FF 21  1 byte        Multical 302: 0 is no fault, and the bits are not known
//! FF 22  2 or 4 bytes  Multical 303, 403, 603 and 803
//! FF 23  4 bytes       flowIQ 2200 and later
//! ```
//!
//! And seven of their eight radio telegrams are compact frames. With the usual layouts built in, a
//! receiver need not wait for a full frame, and a single logged line can be read.

use mbus_app::{
    Coding, Header, Telegram,
    vendor::{AlarmBit, InfoCode},
};

use crate::{
    Family, TranslationWriter, Vendor,
    meter::{
        Model,
        maker::{KAM, KAW},
    },
};

static VENDOR: Vendor = Vendor::new("kamstrup").with_info_codes(&[
    InfoCode::new(0x20, Coding::Int16, WATER_ALARMS.split_at(4).0),
    InfoCode::new(0x21, Coding::Int8, &[]),
    InfoCode::new(0x22, Coding::Int16, HEAT_ALARMS),
    InfoCode::new(0x22, Coding::Int32, HEAT_ALARMS),
    InfoCode::new(0x23, Coding::Int32, WATER_ALARMS),
]);

/// The older water meters have only the first four.
const WATER_ALARMS: &[AlarmBit] = &[
    (0, "dry"),
    (1, "backflow"),
    (2, "leak"),
    (3, "burst"),
    (4, "tampering"),
    (5, "low-battery"),
    (6, "too-cold"),
    (7, "flow-too-high"),
    (9, "no-consumption"),
];

/// A word that ends in a number is about that sensor or input; the first flow sensor has none.
const HEAT_ALARMS: &[AlarmBit] = &[
    (0, "supply-interrupted"),
    (1, "low-battery"),
    (3, "temperature-above-range-1"),
    (4, "temperature-above-range-2"),
    (5, "temperature-below-range-1"),
    (6, "temperature-below-range-2"),
    (7, "temperature-difference-reversed"),
    (8, "air"),
    (9, "backflow"),
    (11, "flow-too-high"),
    (12, "leak-at-input-a1"),
    (13, "leak-at-input-b1"),
    (14, "external-alarm-a"),
    (15, "external-alarm-b"),
    (16, "flow-sensor-lost"),
    (17, "wrong-pulse-value"),
    (18, "leak-at-input-a2"),
    (19, "leak-at-input-b2"),
    (20, "temperature-above-range-3"),
    (21, "temperature-below-range-3"),
    (22, "flow-sensor-lost-2"),
    (23, "wrong-pulse-value-2"),
    (24, "air-2"),
    (25, "backflow-2"),
    (27, "flow-too-high-2"),
    (28, "burst"),
    (29, "burst-inward"),
    (30, "leak"),
    (31, "leak-inward"),
];

/// The layouts of compact frames, each behind its signature.
#[rustfmt::skip]
const LAYOUTS: &[(u16, &[u8])] = &[
    // Water meters
    (0xA8ED, b"\x02\xFF\x20\x04\x13\x44\x13\x61\x5B\x61\x67"),
    (0xC412, b"\x02\xFF\x20\x04\x13\x92\x01\x3B\xA1\x01\x5B\x81\x01\xE7\xFF\x0F"),
    (0x61EB, b"\x02\xFF\x20\x04\x13\x44\x13\xA1\x01\x5B\x81\x01\xE7\xFF\x0F"),
    (0xD2F7, b"\x02\xFF\x20\x04\x13\x44\x13\x61\x5B\x51\x67"),
    (0xDD34, b"\x02\xFF\x20\x04\x13\x44\x13"),
    (0x7C0E, b"\x02\xFF\x20\x04\x13\x52\x3B"),
    (0x36D4, b"\x02\xFF\x20\x04\x13\x44\x13\x42\x6C\x52\x3B\x61\x5B\x61\x67\x51\x67\x81\x01\xE7\xFF\x0F\
               \x06\xFF\x1B"),
    (0x0905, b"\x04\xFF\x23\x44\x13\x52\x3B\x06\xFF\x1B\x42\x6C\x61\x67\x51\x67\x02\x3B\x04\x13\
               \x81\x01\xE7\xFF\x0F"),
    (0xA9F3, b"\x04\xFF\x23\x04\x13\x44\x13\x42\x6C\x02\x3B\x92\x01\x3B\xA2\x01\x3B\x06\xFF\x1B\
               \xA1\x01\x5B\x91\x01\x5B\xA1\x01\x67"),
    // Multical 302
    (0xF1E7, b"\x03\x06\x43\x06\x03\x14\x42\x6C\x02\x2D\x01\xFF\x21"),
    (0x52C2, b"\x03\x0E\x43\x0E\x03\x13\x42\x6C\x02\x2D\x01\xFF\x21"),
    // Multical 303
    (0xAE5A, b"\x04\x06\x04\x14\x04\xFF\x07\x04\xFF\x08\x02\x59\x02\x5D\x02\x3B\x02\xFF\x22\x02\x6C\
               \x44\x06\x44\x14\x42\x6C"),
    // Multical 403
    (0xB34D, b"\x04\x06\x04\xFF\x07\x04\xFF\x08\x04\x14\x04\x3B\x02\x59\x02\x5D\x04\xFF\x22\x02\x6C\
               \x44\x06\x44\x14\x42\x6C"),
    // Multical 602
    (0x8400, b"\x02\xF9\xFF\x15\x04\x06\x04\xEE\xFF\x07\x04\xEE\xFF\x08\x04\x14\x84\x40\x14\
               \x84\x80\x40\x14\x02\xFD\x17\x02\x6C\x42\x6C\x44\x06\x44\x14\xC4\x40\x14\xC4\x80\x40\x14\
               \x04\x3B\x02\x59\x02\x5D"),
    // Multical 803
    (0xE7A2, b"\x04\x0F\x04\xFF\x07\x04\xFF\x08\x04\x14\x84\x40\x14\x84\x80\x40\x14\x04\x3B\x02\x59\
               \x02\x5D\x14\x2D\x84\x10\x0F\x84\x20\x0F\x04\xFF\x22\x02\x6C\x44\x0F\x44\x14\xC4\x40\x14\
               \xC4\x80\x40\x14\x42\x6C"),
    // Pressure sensors
    (0x73DE, b"\x22\x69\x12\x69\x02\x69\x05\xFF\x09\x05\xFF\x0A\x02\xFD\x17"),
];

/// Kamstrup's info codes and the layouts of its compact frames: `kamstrup`.
#[derive(Clone, Copy, Debug)]
pub struct Kamstrup;

impl Family for Kamstrup {
    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        matches!(Model::of(header)?, Model { maker: KAM | KAW, .. }).then_some(&VENDOR)
    }

    fn layout(&self, signature: u16) -> Option<&[u8]> {
        LAYOUTS.iter().find(|(known, _)| *known == signature).map(|(_, layout)| *layout)
    }

    /// The info codes get their meaning where they stand, so there is nothing to add.
    fn translate(&self, _: &Telegram<'_>, _: &mut TranslationWriter<'_>) -> Option<()> {
        Some(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_signature_is_the_crc_of_its_layout() {
        for (signature, layout) in super::LAYOUTS {
            assert_eq!(wmbus::family::link_crc(layout), *signature);
        }
    }
}
