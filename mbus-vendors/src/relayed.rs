//! Radio telegrams in Elvaco's raw reports, which hold each as a wired frame.
//!
//! ```text
//! 08 FD 72 | long header | the plain records, without fillers | 0F | the manufacturer's data
//! ```
//!
//! The meter's own CI is lost. So only the families whose bytes keep their meaning in that frame read it.

use mbus_app::{Ci, Header, PrimaryAddress, Telegram, dif};

pub(crate) const RELAYED: u8 = Ci::LONG_HEADER.0;
const ADDRESS: PrimaryAddress = PrimaryAddress(0xFD);
/// How a decrypted payload starts that has no records, and says so in the standard's way.
const MANUFACTURER_DATA_ONLY: [u8; 3] = [dif::FILLER, dif::FILLER, dif::MANUFACTURER_DATA];

fn may_be_relayed(header: &Header) -> bool {
    header.ci() == Some(Ci::LONG_HEADER)
}

/// Whether it only has the CI of a relayed telegram, and is another one than the family's.
pub(crate) fn is_look_alike(telegram: &Telegram<'_>) -> bool {
    may_be_relayed(telegram.header()) && telegram.link().primary_address() != Some(ADDRESS)
}

/// For a family that sends nothing but manufacturer's data: whether the DIF that says so is missing.
pub(crate) fn lacks_dif(header: &Header, payload: &[u8]) -> bool {
    !may_be_relayed(header) && !payload.starts_with(&MANUFACTURER_DATA_ONLY)
}

/// For such a family: where that DIF stands in the payload.
pub(crate) fn place_of_dif(telegram: &Telegram<'_>) -> Option<usize> {
    let start: &[u8] =
        if may_be_relayed(telegram.header()) { &[dif::MANUFACTURER_DATA] } else { &MANUFACTURER_DATA_ONLY };
    (telegram.payload().starts_with(start) && !is_look_alike(telegram)).then_some(start.len() - 1)
}
