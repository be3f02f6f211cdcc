//! Telling a damaged mode 7 message from one in another mode.
//!
//! A MAC is checked only in mode 7, and the mode is among the bits that it covers. One changed bit in
//! the CI or the mode could so turn the check off, and have ciphertext read as plain records.

use mbus_app::{__private as app, Header};

use super::{Configuration, Extension};
use crate::buffer::overwrite;

/// The longest header of mode 7: CI, long header, extension, key version and counter.
const MAX_HEADER_LEN: usize = 19;
/// The CI, and the byte with the mode in a short and in a long header.
const DECISIVE_BYTES: [usize; 3] = [0, 4, 12];

/// Whether `message` is one bit away from a well-formed message in mode 7.
#[cold]
pub(crate) fn is_nearly_mode7(message: &[u8], wireless: bool) -> bool {
    let is_mode7_with = |place: usize, bit: u8| {
        let mut head = [0; MAX_HEADER_LEN];
        overwrite(&mut head, message);
        *head.get_mut(place)? ^= 1 << bit;
        let (mut header, mut rest) = (Header::default(), head.as_slice());
        app::take_header(&mut header, wireless, &mut rest).ok()?;
        let extension = Extension::take(&header, &mut rest)?;
        let payload_len = (message.len() + rest.len()).checked_sub(MAX_HEADER_LEN)?;
        let has_its_blocks = Configuration::of(&header).blocks_len(payload_len) <= payload_len;
        Some(header.security_mode() == 7 && extension.has_known_derivation() && has_its_blocks)
    };
    DECISIVE_BYTES.into_iter().any(|place| (0..8).any(|bit| is_mode7_with(place, bit) == Some(true)))
}
