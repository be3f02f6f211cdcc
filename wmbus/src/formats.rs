//! The radio's frame formats A and B: where their CRCs stand.

use crc::{CRC_16_EN_13757, Crc};
use mbus_app::Framing;

use crate::{ErrorKind, buffer::Appender};

/// The length of the longest frame in any framing.
pub const MAX_FRAME_LEN: usize = 290;
/// L, C and the sender's address.
pub(crate) const LINK_HEADER_LEN: usize = 10;
pub(crate) const CRC_LEN: usize = 2;

/// A microcontroller hears a few frames a second and counts flash; a server has 8 KB to spare.
#[cfg(target_os = "none")]
type Tables = crc::NoTable;
#[cfg(not(target_os = "none"))]
type Tables = crc::Table<16>;

static CRC: Crc<u16, Tables> = Crc::<u16, Tables>::new(&CRC_16_EN_13757);

pub(crate) fn crc(bytes: &[u8]) -> u16 {
    CRC.checksum(bytes)
}

pub(crate) fn check_crc(bytes: &[u8], found: u16) -> Result<(), ErrorKind> {
    match crc(bytes) {
        computed if computed == found => Ok(()),
        computed => Err(ErrorKind::Crc { computed, found }),
    }
}

/// The length of a radio frame with this L field, unless the format has no such L.
#[inline]
pub(crate) fn frame_len(framing: Framing, l_field: u8) -> Option<usize> {
    let len = usize::from(l_field) + 1;
    match (framing, l_field) {
        (_, ..9) | (Framing::FormatB, 9 | 10 | 128 | 129) => None,
        (Framing::FormatA, _) => Some(len + CRC_LEN + CRC_LEN * (len - LINK_HEADER_LEN).div_ceil(16)),
        _ => Some(len),
    }
}

/// The most bytes before the first CRC, and before each later one.
const fn block_lens(framing: Framing) -> (usize, usize) {
    match framing {
        Framing::FormatA => (LINK_HEADER_LEN, 16),
        _ => (126, 126),
    }
}

/// One block of a frame with CRCs.
pub(crate) struct Block<'a> {
    pub(crate) data: &'a [u8],
    pub(crate) crc: &'a [u8; CRC_LEN],
    pub(crate) crc_offset: usize,
}

impl Block<'_> {
    pub(crate) fn check(&self) -> Result<(), ErrorKind> {
        check_crc(self.data, u16::from_be_bytes(*self.crc))
    }
}

/// The blocks of a whole frame in format A or B.
pub(crate) fn blocks(framing: Framing, frame: &[u8]) -> impl Iterator<Item = Block<'_>> {
    let ((mut len, later_len), mut rest) = (block_lens(framing), frame);
    core::iter::from_fn(move || {
        let block;
        (block, rest) = rest.split_at_checked(len + CRC_LEN).unwrap_or((rest, &[]));
        len = later_len;
        let (data, crc) = block.split_last_chunk()?;
        Some(Block { data, crc, crc_offset: frame.len() - rest.len() - CRC_LEN })
    })
}

/// Writes the L field and `body`, with the CRCs that `framing` has.
pub(crate) fn write_frame(
    framing: Framing,
    mut body: &[u8],
    out: &mut Appender<'_>,
) -> Result<(), ErrorKind> {
    let (first_len, later_len) = block_lens(framing);
    let counted_crcs = match framing {
        Framing::FormatB => 1 + usize::from(body.len() >= first_len),
        _ => 0,
    };
    out.push(&[u8::try_from(body.len() + CRC_LEN * counted_crcs).map_err(|_| ErrorKind::TooLong)?])?;
    if framing == Framing::Stripped {
        return out.push(body);
    }
    let (mut start, mut len) = (0, first_len - 1);
    while !body.is_empty() {
        let block;
        (block, body) = body.split_at_checked(len).unwrap_or((body, &[]));
        out.push(block)?;
        let sum = crc(out.since(start));
        out.push(&sum.to_be_bytes())?;
        (start, len) = (out.len(), later_len);
    }
    Ok(())
}
