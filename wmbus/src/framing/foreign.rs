//! Telling M-Bus from the other things that come out of a meter's port, such as DLMS.
//!
//! Any ten bytes can be read as the link header of a radio frame, and a stripped frame has no CRC to
//! say otherwise. Without these tests, foreign bytes would be reported under a meter that does not exist.

use mbus_app::{Ci, Content, Control, Framing, Header};

use super::sender;
use crate::{
    ell::Ell,
    formats::{LINK_HEADER_LEN, first_crc_verifies},
};

const HDLC_FLAG: u8 = 0x7E;

/// Whether `bytes` start as a frame of DLMS/COSEM's own link layer (IEC 62056-46) does.
///
/// ```text
/// 7E | format: A, a bit for segments, 11 bits of length | addresses | control | CRC | ... | 7E
/// ```
pub(super) fn is_hdlc(bytes: &[u8]) -> bool {
    // The closing flag of the frame before may stand in front.
    let ([HDLC_FLAG, 0xA0..=0xAF, ..] | [HDLC_FLAG, HDLC_FLAG, 0xA0..=0xAF, ..]) = bytes else {
        return false;
    };
    // A radio frame with an L field of 7E and a reserved C field would start alike.
    let is_stripped = bytes.len() == usize::from(HDLC_FLAG) + 1 && bytes.last() != Some(&HDLC_FLAG);
    !(is_stripped
        || first_crc_verifies(Framing::FormatA, bytes)
        || first_crc_verifies(Framing::FormatB, bytes))
}

/// Whether `bytes` start as a wired frame in which a customer port pushes DLMS. Some meters make these
/// longer than the L field can say.
pub(super) fn is_dlms_segment(bytes: &[u8]) -> bool {
    let &[_, _, _, _, control, _address, ref message @ ..] = bytes else {
        return false;
    };
    let is_push = Control(control).with_frame_count_bit(false) == Control::SND_UD;
    let is_dlms = Header::parse(message, Framing::Wired).is_ok_and(|(header, ..)| header.announces_dlms());
    super::has_wired_start(bytes) && is_push && is_dlms
}

/// The test for bytes whose length is right, which is some evidence already.
pub(super) fn may_be_radio_frame(bytes: &[u8]) -> bool {
    usual_fields(bytes) >= 2
}

/// The test for bytes whose length is wrong. One field may be odd, as some meters have an ID in hex.
pub(crate) fn is_likely_radio_frame(bytes: &[u8]) -> bool {
    usual_fields(bytes) >= 3
}

/// The test for naming the sender of bytes that cannot be read.
pub(crate) fn is_usual_radio_frame(bytes: &[u8]) -> bool {
    usual_fields(bytes) == 4
}

/// How many of the C field, the manufacturer, the ID and the CI are as in nearly every stripped frame.
fn usual_fields(bytes: &[u8]) -> usize {
    let (&[_, control, ..], Some(sender)) = (bytes, sender(bytes)) else {
        return 0;
    };
    let is_usual = [
        is_defined_control(control),
        sender.manufacturer().to_ascii().iter().all(u8::is_ascii_uppercase),
        sender.id().to_ascii().iter().all(u8::is_ascii_digit),
        bytes.get(LINK_HEADER_LEN).copied().is_none_or(is_defined_ci),
    ];
    is_usual.into_iter().filter(|is_usual| *is_usual).count()
}

pub(crate) const fn is_defined_control(control: u8) -> bool {
    let is_from_meter = matches!(control, 0x44 | 0x46..=0x48 | 0x08 | 0x18 | 0x28 | 0x38);
    let is_to_meter = matches!(control, 0x00 | 0x06 | 0x40 | 0x43 | 0x53 | 0x73 | 0x5A | 0x7A | 0x5B | 0x7B);
    is_from_meter || is_to_meter
}

fn is_defined_ci(ci: u8) -> bool {
    Ell::is_announced_by(ci)
        || Ci(ci) == Ci::AFL
        || Content::announced_by(Ci(ci), Framing::Stripped).is_some()
}
