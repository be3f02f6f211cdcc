//! Checking the link layer of a frame whose framing is settled: a wired checksum, or the radio's CRCs.
//!
//! The result is a [`Link`], whose body has no CRCs in it, so that the higher layers see both links alike.

use mbus_app::{Framing, Link};
use mbus_frame::{Frame, LongFrame};

use super::{foreign, radio_error, sender};
use crate::{
    Error, ErrorKind,
    buffer::Workspace,
    formats::{CRC_LEN, blocks},
};

/// A frame that has not been checked yet.
#[derive(Clone, Copy)]
pub(crate) struct RawFrame<'a> {
    framing: Framing,
    received: &'a [u8],
    /// The start of `received`, without what a receiver has added.
    frame: &'a [u8],
}

impl<'a> RawFrame<'a> {
    pub(super) const fn new(framing: Framing, received: &'a [u8]) -> Self {
        Self { framing, received, frame: received }
    }

    pub(super) const fn cut_to(self, frame: &'a [u8]) -> Self {
        Self { frame, ..self }
    }

    /// The error for a frame that has turned out to be the start of one in format A.
    pub(crate) fn cut_short(self) -> Error {
        radio_error(ErrorKind::Truncated, self.frame.len(), sender(self.frame))
    }

    /// Only CRCs between the bytes make a copy necessary.
    pub(crate) fn check(self, workspace: &mut Workspace<'a>) -> Result<Link<'a>, Error> {
        let content = match self.framing {
            Framing::Wired => return self.check_wired(),
            Framing::Stored => return Ok(LongFrame::parse_stored(self.frame)?.into()),
            Framing::Records => return Ok(Link::new(self.framing, self.received, &[])),
            Framing::Stripped => self.frame,
            Framing::FormatA | Framing::FormatB => self.without_crcs(workspace)?,
            _ => return Err(ErrorKind::WrongFraming.at(0)),
        };
        let (_l_field, body) = content.split_first().ok_or_else(|| ErrorKind::TooShort.at(0))?;
        Ok(Link::new(self.framing, self.received, body))
    }

    fn check_wired(self) -> Result<Link<'a>, Error> {
        let body = match (Frame::parse(self.frame), self.frame) {
            (Ok(Frame::Long(frame)), _) => return Ok(frame.into()),
            // The body of a short frame is its C field and its address.
            (Ok(_), [_start, body @ .., _checksum, _stop]) => body,
            (Ok(_), _acknowledgement) => &[],
            (Err(error), bytes) if foreign::is_dlms_segment(bytes) || foreign::is_hdlc(bytes) => {
                return Err(Error { kind: ErrorKind::Dlms, ..error.into() });
            }
            (Err(error), _) => return Err(error.into()),
        };
        Ok(Link::new(Framing::Wired, self.received, body))
    }

    fn without_crcs(self, workspace: &mut Workspace<'a>) -> Result<&'a [u8], Error> {
        for (index, block) in blocks(self.framing, self.frame).enumerate() {
            if let Err(kind) = block.check() {
                // The address in a damaged first block may be anyone's.
                return Err(radio_error(kind, block.crc_offset, sender(self.frame).filter(|_| index > 0)));
            }
            let is_only_block = block.data.len() + CRC_LEN == self.frame.len();
            if is_only_block {
                return Ok(block.data);
            }
        }
        match workspace.join(blocks(self.framing, self.frame).map(|block| block.data)) {
            Ok(content) => Ok(content),
            Err(kind) => Err(radio_error(kind, 0, sender(self.frame))),
        }
    }
}
