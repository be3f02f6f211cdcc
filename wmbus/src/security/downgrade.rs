//! Telling a damaged mode 7 message from one in another mode.
//!
//! A MAC is checked only in mode 7, and the mode is among the bits that it covers. One changed bit in
//! the CI or the mode could so turn the check off, and have ciphertext read as plain records.

use mbus_app::{Framing, Header};

use super::{Configuration, Extension, mode};
use crate::{ErrorKind, buffer::padded, layers::Layers, message::Message};

/// The longest header of mode 7: CI, long header, extension, key version and counter.
const MAX_HEADER_LEN: usize = 19;
/// The places of the CI, and of the byte with the mode in a short and in a long header.
const DECISIVE_BYTES: [usize; 3] = [0, 4, 12];

/// Refuses a message whose MAC would go unchecked, if it is one bit away from a well-formed one in mode 7.
pub(crate) fn check_not_downgraded(message: &Message<'_>, layers: &Layers<'_>) -> Result<(), ErrorKind> {
    if !message.fields.has_mac() || matches!(layers.header().security_mode(), mode::CBC_WITH_MAC | mode::CCM)
    {
        return Ok(());
    }
    for place in DECISIVE_BYTES {
        for bit in 0..8 {
            if is_mode7_with_flip(message.bytes, layers.link().framing(), place, bit) == Some(true) {
                return Err(ErrorKind::AuthenticationFailed);
            }
        }
    }
    Ok(())
}

/// It is `None` if the message has no whole header with that bit flipped.
fn is_mode7_with_flip(message: &[u8], framing: Framing, place: usize, bit: u8) -> Option<bool> {
    let mut start: [u8; MAX_HEADER_LEN] = padded(&[message], 0);
    *start.get_mut(place)? ^= 1 << bit;
    let (header, _, rest) = Header::parse(&start, framing).ok()?;
    let configuration = Configuration::of(&header)?;
    let (rest, extension) = Extension::parse(configuration, rest).ok()?;
    let payload_len = message.len().checked_sub(start.len() - rest.len())?;
    let has_its_blocks = configuration.blocks_len(payload_len) <= payload_len;
    Some(header.security_mode() == mode::CBC_WITH_MAC && extension.has_known_derivation() && has_its_blocks)
}
