//! What Diehl's own formats share, also under the names Hydrometer and Sappel: the order of the
//! address, and a scrambler.
//!
//! ```text
//! offset from L  1  2      4        5            6       10  11     14  15
//!                C  M (2)  version  device type  ID (4)  CI  (3)    ..  scrambled bytes
//!                   \--------------- the scrambler's start ----/
//! ```
//!
//! Read in the standard order, that address keeps only four digits of the ID, so two meters can share one.

mod prios;
mod scrambled;

use core::fmt;

use mbus_app::{Control, DeviceType, Identity, Link, MeterId};
use nom::number::complete::{be_u32, le_u8};
pub use prios::Prios;
pub use scrambled::DiehlScrambled;

use crate::{
    field::at,
    meter::{
        Model,
        maker::{DME, EWT, HYD, SAP, SPL, code_of},
    },
};

/// Under CI `7A`, this bit of offset 14 says that the records are scrambled.
const SCRAMBLED: u8 = 0x10;

const fn is_diehl(maker: u16) -> bool {
    matches!(maker, DME | EWT | HYD | SAP | SPL)
}

/// The start of a frame that may be in one of Diehl's formats.
struct FrameStart {
    /// The address as if it were in the standard order.
    sent: Identity,
    ci: u8,
    /// Offset 14, if the frame reaches it.
    flags: Option<u8>,
}

impl FrameStart {
    fn of(link: &Link<'_>) -> Option<Self> {
        let sent = link.sender().filter(|sent| is_diehl(code_of(sent.manufacturer())))?;
        // The body starts at offset 1.
        let byte_at = |offset: usize| link.body().get(offset - 1).copied();
        let start = Self { sent, ci: byte_at(10)?, flags: byte_at(14) };
        matches!(link.control(), Control::SND_NR | Control::SND_IR).then_some(start)
    }

    const fn is_prios(&self) -> bool {
        matches!(self.ci, 0xA0..=0xA7)
    }

    fn has_scrambled_records(&self) -> bool {
        self.ci == 0x7A && self.flags.is_some_and(|flags| flags & SCRAMBLED != 0)
    }

    fn is_sappel_prios(&self) -> bool {
        self.is_prios() && Model::new(self.sent, self.ci).maker == SAP
    }
}

/// The sender of a frame whose address is not in the standard order.
fn sender(link: &Link<'_>) -> Option<Identity> {
    let start = FrameStart::of(link)?;
    let manufacturer = start.sent.manufacturer();
    if start.is_sappel_prios() {
        // The two bytes behind the ID belong to the printed serial number.
        return Some(Identity::new(start.sent.id(), manufacturer, 0, DeviceType::WATER));
    }
    let is_reordered =
        start.is_prios() || start.has_scrambled_records() || matches!(start.ci, 0x71 | 0xB1..=0xB3);
    let [_, _, version, device_type, id @ ..] = start.sent.to_link_bytes();
    let id = MeterId::from_bcd(u32::from_le_bytes(id));
    is_reordered.then(|| Identity::new(id, manufacturer, version, DeviceType(device_type)))
}

/// The constants that a meter's scrambler may start from: the two that are well known, and an operator's.
#[derive(Clone, Copy)]
struct Constants {
    operators: Option<u32>,
}

impl Constants {
    const WELL_KNOWN: Self = Self { operators: None };

    /// A constant is the XOR of the two halves of a key.
    const fn with_key(key: [u8; 8]) -> Self {
        let key = u64::from_be_bytes(key);
        Self { operators: Some((key >> 32) as u32 ^ key as u32) }
    }

    /// The scramblers that the frame may have gone through.
    fn scramblers(self, link: &Link<'_>) -> Option<impl Iterator<Item = Scrambler> + use<>> {
        let (_control, first, second, third) = at(link.body(), 0, (le_u8, be_u32, be_u32, be_u32))?.value;
        let constants = self.operators.into_iter().chain([0xDFD1_09E8, 0xB71F_0AE8]);
        Some(constants.map(move |constant| Scrambler(constant ^ first ^ second ^ third)))
    }
}

/// An operator's constant is as secret as the key.
impl fmt::Debug for Constants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// A shift register of 32 bits. Its start is made of bytes that are sent plain, so it hides nothing.
#[derive(Clone, Copy)]
struct Scrambler(u32);

impl Scrambler {
    /// Scrambles or descrambles `bytes`, which is the same.
    fn apply(self, bytes: &mut [u8]) {
        let mut register = self.0;
        for byte in bytes {
            for _ in 0..8 {
                let feedback = register >> 31 ^ register >> 11 ^ register >> 2 ^ register >> 1;
                register = register << 1 | feedback & 1;
            }
            *byte ^= register as u8;
        }
    }
}
