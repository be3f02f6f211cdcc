//! What receivers leave around a radio frame, in the cases where a CRC proves it.
//!
//! Because of that proof these forms are taken as they come, and need no lenient decoder.

use mbus_app::Framing;

use crate::formats::{FORMAT_A_BLOCK_LEN, LINK_HEADER_LEN, check_crc, first_crc_verifies};

/// The frame behind a radio chip's sync word, or else `bytes` as they are.
///
/// The words are `54 CD` for format A and `54 3D` for format B. Mode C sends another `54 3D` before
/// either, and mode T has `54 3D` before format A. A word counts only if the frame's first CRC verifies.
///
/// A [`Decoder`](crate::Decoder) drops the word by itself, and counts all offsets from the L field.
/// Call this to get the bytes that those offsets refer to.
pub fn without_sync_word(bytes: &[u8]) -> &[u8] {
    let is_frame =
        |frame| first_crc_verifies(Framing::FormatA, frame) || first_crc_verifies(Framing::FormatB, frame);
    match bytes {
        [0x54, 0x3D, 0x54, 0xCD | 0x3D, frame @ ..] | [0x54, 0xCD | 0x3D, frame @ ..] if is_frame(frame) => {
            frame
        }
        _ => bytes,
    }
}

/// The stripped frame in what rtl_433 up to 23.11 prints for format A, if `bytes` have that form.
///
/// ```text
/// L - 2 | C | address (8) | blocks of 16 bytes, without their CRCs | the last block | its CRC
/// ```
pub(crate) fn without_stray_crc(bytes: &[u8]) -> Option<&[u8]> {
    let (frame, crc) = bytes.split_last_chunk()?;
    let true_l_field = frame.first()?.checked_add(2)?;
    if frame.len() != usize::from(true_l_field) + 1 {
        return None;
    }
    let last_block = frame.get(LINK_HEADER_LEN..)?.chunks(FORMAT_A_BLOCK_LEN).next_back()?;
    check_crc(last_block, u16::from_be_bytes(*crc)).ok()?;
    // A frame that still has all its CRCs can end alike when it is cut behind a block.
    (!first_crc_verifies(Framing::FormatA, bytes)).then_some(frame)
}
