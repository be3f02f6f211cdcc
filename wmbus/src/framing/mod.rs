//! Finding the frame in the bytes that a caller gives: which framing it has, and where it ends.
//!
//! No byte says so. Lengths and CRCs tell the framings apart, by the rules that `docs/standards.md`
//! lists. Where they leave a doubt, the decoder settles it by trying the higher layers.

mod foreign;
mod link;
mod quirks;

pub(crate) use foreign::{is_defined_control, is_likely_radio_frame, is_usual_radio_frame};
pub(crate) use link::RawFrame;
use mbus_app::{Framing, Header, Identity};
use mbus_frame::Frame;
pub(crate) use quirks::without_stray_crc;
pub use quirks::without_sync_word;

use crate::{
    Error, ErrorKind,
    buffer::padded,
    formats::{CRC_LEN, LINK_HEADER_LEN, blocks, first_crc_verifies, frame_len, up_to_frame_end},
};

const SHORT_FRAME_START: u8 = 0x10;
const LONG_FRAME_START: u8 = 0x68;
/// The bytes of a wired long frame that its L field does not count.
const LONG_FRAME_OVERHEAD: usize = 6;

/// What the bytes may be.
#[derive(Clone, Copy)]
pub(crate) enum Candidates<'a> {
    One(RawFrame<'a>),
    /// A receiver has added bytes or miscounted them. The first is the likelier.
    Two(RawFrame<'a>, RawFrame<'a>),
    /// The length is that of this stripped frame, but the first CRC of format A stands in its place.
    StrippedOrCutShort(RawFrame<'a>),
}

impl<'a> Candidates<'a> {
    pub(crate) const fn likeliest(self) -> RawFrame<'a> {
        let (Self::One(frame) | Self::Two(frame, _) | Self::StrippedOrCutShort(frame)) = self;
        frame
    }
}

/// Finds the frame in `bytes`. With `lenient`, their number may disagree with a radio frame's L field.
pub(crate) fn find_frame(
    bytes: &[u8],
    stated: Option<Framing>,
    lenient: bool,
) -> Result<Candidates<'_>, Error> {
    let bytes = match stated {
        None | Some(Framing::FormatA | Framing::FormatB) => without_sync_word(bytes),
        Some(_) => bytes,
    };
    let framing = stated.unwrap_or_else(|| guess(bytes, lenient));
    let whole = RawFrame::new(framing, bytes);
    if !framing.is_wireless() {
        return Ok(Candidates::One(whole));
    }
    if foreign::is_hdlc(bytes) {
        return Err(ErrorKind::Dlms.at(0));
    }
    let expected = bytes.first().and_then(|l_field| frame_len(framing, *l_field));
    let Some(expected) = expected.filter(|_| bytes.len() >= LINK_HEADER_LEN) else {
        return Err(Error { wireless: stated.map(Framing::is_wireless), ..ErrorKind::TooShort.at(0) });
    };
    let is_guessed_stripped = stated.is_none() && framing == Framing::Stripped;

    if bytes.len() == expected {
        return match is_guessed_stripped {
            true if first_crc_verifies(Framing::FormatA, bytes) => Ok(Candidates::StrippedOrCutShort(whole)),
            true if !foreign::may_be_radio_frame(bytes) => Err(ErrorKind::NotMbus.at(0)),
            _ => Ok(Candidates::One(whole)),
        };
    }
    if let (Framing::Stripped, Some(frame)) = (framing, without_stray_crc(bytes)) {
        return Ok(Candidates::One(whole.cut_to(frame)));
    }

    let is_forgiven = lenient
        && (stated.is_some() || !has_wired_start(bytes))
        && (!is_guessed_stripped || foreign::is_likely_radio_frame(bytes));
    match (framing, bytes.split_at_checked(expected)) {
        (Framing::Stripped, None) if is_forgiven => Ok(Candidates::One(whole)),
        // A few bytes are a signal strength or a stray CRC; more point to a wrong L field.
        (Framing::Stripped, Some((frame, surplus))) if is_forgiven => Ok(match surplus.len() {
            ..=4 => Candidates::Two(whole.cut_to(frame), whole),
            _ => Candidates::Two(whole, whole.cut_to(frame)),
        }),
        (_, Some((frame, _))) if is_forgiven => Ok(Candidates::One(whole.cut_to(frame))),
        _ => Err(length_error(framing, bytes, expected)),
    }
}

/// The framing that `bytes` have, or else the one whose error says most about them.
fn guess(bytes: &[u8], lenient: bool) -> Framing {
    let has_length_of =
        |framing| bytes.first().and_then(|l_field| frame_len(framing, *l_field)) == Some(bytes.len());
    if is_wired(bytes) {
        Framing::Wired
    } else if without_stray_crc(bytes).is_some() {
        Framing::Stripped
    } else if has_length_of(Framing::FormatA) && !lenient {
        Framing::FormatA
    } else if has_length_of(Framing::Stripped) {
        if first_crc_verifies(Framing::FormatB, bytes) { Framing::FormatB } else { Framing::Stripped }
    } else if has_length_of(Framing::FormatA) && first_crc_verifies(Framing::FormatA, bytes) {
        Framing::FormatA
    } else if has_wired_start(bytes) {
        // A wired frame with bytes after it gets a wired frame's error.
        Framing::Wired
    } else if first_crc_verifies(Framing::FormatA, bytes) {
        Framing::FormatA
    } else if starts_with_format_b(bytes) {
        Framing::FormatB
    } else {
        Framing::Stripped
    }
}

/// Whether `bytes` are a wired frame or the start of one. A radio frame can start alike, but is longer.
fn is_wired(bytes: &[u8]) -> bool {
    match *bytes {
        [Frame::ACK] | [SHORT_FRAME_START, _, _, _, _] => true,
        [_, l_field, ..] => {
            has_wired_start(bytes) && bytes.len() <= usize::from(l_field) + LONG_FRAME_OVERHEAD
        }
        _ => false,
    }
}

fn has_wired_start(bytes: &[u8]) -> bool {
    matches!(bytes, [LONG_FRAME_START, l_field, again, LONG_FRAME_START, ..] if l_field == again)
}

/// Whether a whole frame of format B with good CRCs stands before some other bytes.
fn starts_with_format_b(bytes: &[u8]) -> bool {
    up_to_frame_end(Framing::FormatB, bytes).is_some_and(|frame| {
        frame.len() < bytes.len() && blocks(Framing::FormatB, frame).all(|block| block.check().is_ok())
    })
}

/// Any bytes at all can end in this error, so it names a sender only on good evidence.
fn length_error(framing: Framing, bytes: &[u8], expected: usize) -> Error {
    let has_sender = first_crc_verifies(Framing::FormatA, bytes)
        || (framing == Framing::FormatB && first_crc_verifies(framing, bytes))
        || foreign::is_usual_radio_frame(bytes);
    let kind = ErrorKind::Length { expected: expected as u16 };
    radio_error(kind, expected.min(bytes.len()), sender(bytes).filter(|_| has_sender))
}

/// The link address of a radio frame, which follows L and C.
fn sender(frame: &[u8]) -> Option<Identity> {
    let address = frame.get(2..)?.first_chunk()?;
    Some(Identity::from_link_bytes(*address))
}

/// The C field, the address and the five bytes behind it of a radio frame whose link layer has failed.
/// Zeros stand for bytes that are missing.
pub(crate) fn start_of_body(bytes: &[u8]) -> [u8; LINK_HEADER_LEN + 4] {
    let frame = without_sync_word(bytes);
    let crc_len = if first_crc_verifies(Framing::FormatA, frame) { CRC_LEN } else { 0 };
    let parts = [frame.get(1..LINK_HEADER_LEN), frame.get(LINK_HEADER_LEN + crc_len..)];
    padded(&parts.map(Option::unwrap_or_default), 0)
}

fn radio_error(kind: ErrorKind, offset: usize, sender: Option<Identity>) -> Error {
    Error { header: Header::default().or_meter(sender), wireless: Some(true), ..kind.at(offset) }
}
