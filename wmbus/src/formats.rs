//! The radio's frame formats A and B (EN 13757-4), which differ in where their CRCs stand.
//!
//! ```text
//! format A   L C address (8) | CRC | up to 16 bytes | CRC | ...          L counts no CRC
//! format B   L C address (8), up to 116 bytes | CRC | [the rest | CRC]   L counts the CRCs
//! stripped   L C address (8), the rest                                   a receiver took the CRCs out
//! ```
//!
//! L never counts itself. These CRCs are sent high byte first. The same CRC serves the extended link
//! layer and compact frames, which send it low byte first.

use crc::{CRC_16_EN_13757, Crc};
use mbus_app::Framing;

use crate::{ErrorKind, buffer::Appender};

/// The length of the longest frame in any framing.
pub const MAX_FRAME_LEN: usize = 290;
/// The length of L, C and the sender's address.
pub(crate) const LINK_HEADER_LEN: usize = 10;
pub(crate) const CRC_LEN: usize = 2;
/// The most bytes between two CRCs of format A.
pub(crate) const FORMAT_A_BLOCK_LEN: usize = 16;
const FORMAT_B_BLOCK_LEN: usize = 126;

// A microcontroller hears a few frames a second and counts flash; a server has 8 KB to spare.
#[cfg(target_os = "none")]
type Tables = crc::NoTable;
#[cfg(not(target_os = "none"))]
type Tables = crc::Table<16>;

static CRC: Crc<u16, Tables> = Crc::<u16, Tables>::new(&CRC_16_EN_13757);

pub(crate) fn crc(bytes: &[u8]) -> u16 {
    CRC.checksum(bytes)
}

pub(crate) fn check_crc(bytes: &[u8], found: u16) -> Result<(), ErrorKind> {
    let computed = crc(bytes);
    if computed == found { Ok(()) } else { Err(ErrorKind::Crc { computed, found }) }
}

/// The length of a radio frame with this L field, unless the format has no such L.
pub(crate) fn frame_len(framing: Framing, l_field: u8) -> Option<usize> {
    let len = usize::from(l_field) + 1;
    let behind_header = len.checked_sub(LINK_HEADER_LEN)?;
    match (framing, l_field) {
        (Framing::FormatA, _) => Some(len + CRC_LEN * (1 + behind_header.div_ceil(FORMAT_A_BLOCK_LEN))),
        // These leave no room for the first CRC, or for a byte before the second.
        (Framing::FormatB, 9 | 10 | 128 | 129) => None,
        _ => Some(len),
    }
}

/// The most bytes before the first CRC, and before each later one.
const fn block_lens(framing: Framing) -> (usize, usize) {
    match framing {
        Framing::FormatA => (LINK_HEADER_LEN, FORMAT_A_BLOCK_LEN),
        _ => (FORMAT_B_BLOCK_LEN, FORMAT_B_BLOCK_LEN),
    }
}

/// The bytes that one CRC covers, and that CRC.
pub(crate) struct Block<'a> {
    pub(crate) data: &'a [u8],
    crc: u16,
    pub(crate) crc_offset: usize,
}

impl Block<'_> {
    pub(crate) fn check(&self) -> Result<(), ErrorKind> {
        check_crc(self.data, self.crc)
    }
}

/// The blocks of a whole frame in format A or B.
pub(crate) fn blocks(framing: Framing, frame: &[u8]) -> impl Iterator<Item = Block<'_>> {
    let (mut block_len, later_len) = block_lens(framing);
    let mut start = 0;
    core::iter::from_fn(move || {
        let end = frame.len().min(start + block_len + CRC_LEN);
        let (data, crc) = frame.get(start..end)?.split_last_chunk()?;
        start = end;
        block_len = later_len;
        Some(Block { data, crc: u16::from_be_bytes(*crc), crc_offset: end - CRC_LEN })
    })
}

/// The bytes that the L field claims in this format, or all if there are fewer.
pub(crate) fn up_to_frame_end(framing: Framing, bytes: &[u8]) -> Option<&[u8]> {
    let len = frame_len(framing, *bytes.first()?)?;
    bytes.get(..len.min(bytes.len()))
}

/// Whether `bytes` start with a good block of format A or B. Others do so once in 65,536.
pub(crate) fn first_crc_verifies(framing: Framing, bytes: &[u8]) -> bool {
    let first = up_to_frame_end(framing, bytes).and_then(|frame| blocks(framing, frame).next());
    first.is_some_and(|block| block.data.len() >= LINK_HEADER_LEN && block.check().is_ok())
}

/// Writes the L field and `body` into the empty `out`, with the CRCs that `framing` has.
pub(crate) fn write_frame(framing: Framing, body: &[u8], out: &mut Appender<'_>) -> Result<(), ErrorKind> {
    let (first_len, later_len) = block_lens(framing);
    // The L field takes one byte of the first block.
    let (first, rest) = body.split_at_checked(first_len - 1).unwrap_or((body, &[]));
    let counted_crcs = match framing {
        Framing::FormatB if rest.is_empty() => 1,
        Framing::FormatB => 2,
        _ => 0,
    };
    let l_field = u8::try_from(body.len() + CRC_LEN * counted_crcs).map_err(|_| ErrorKind::TooLong)?;
    out.push(&[l_field])?;
    if framing == Framing::Stripped {
        return out.push(body);
    }
    out.push(first)?;
    let first_crc = crc(out.since(0)?);
    out.push(&first_crc.to_be_bytes())?;
    for block in rest.chunks(later_len) {
        out.push(block)?;
        out.push(&crc(block).to_be_bytes())?;
    }
    Ok(())
}
