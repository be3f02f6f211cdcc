//! The codings between a frame's bytes and the chips on the air (EN 13757-4).
//!
//! Most receivers undo them, but a bare radio chip leaves that to its firmware. Each coding sends a
//! byte as two words, the high four bits first:
//!
//! ```text
//! byte 0F    NRZ         0000      1111
//!            3-of-6      010110    101001      three of a word's six chips are set
//!            Manchester  10101010  01010101    0 is 10, and 1 is 01
//! ```

use mbus_app::Framing;

use crate::{Error, ErrorKind, buffer::Appender, formats::frame_len};

/// How a radio mode turns bytes into chips. Chips are packed into bytes from the top, as a radio
/// chip's FIFO holds them after the sync word.
///
/// ```
/// # use wmbus::{LineCoding, mbus_app::*};
/// # let meter = Identity::new("12345678".parse()?, "XYZ".parse()?, 1, DeviceType::WATER);
/// # let (mut frame, mut air) = ([0; 64], [0; 96]);
/// # let sent = wmbus::Encoder::wireless(meter, Framing::FormatA).encode(&Header::short(), &[1, 0x16, 7], &mut frame)?;
/// # let mut fifo = LineCoding::ThreeOfSix.encode(sent, &mut air)?.iter().copied();
/// let (coding, framing) = (LineCoding::ThreeOfSix, Framing::FormatA); // mode T
/// let mut chips = Vec::new();
/// while let missing @ 1.. = coding.remaining(framing, &chips)? {
///     chips.extend(fifo.by_ref().take(missing));
/// }
/// let mut bytes = [0; wmbus::MAX_FRAME_LEN];
/// let frame = coding.decode_frame(framing, &chips, &mut bytes)?;
/// # assert_eq!(frame, sent);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LineCoding {
    /// A chip for each bit: modes C, N and F.
    Nrz,
    /// Six chips for four bits: mode T from the meter.
    ThreeOfSix,
    /// Two chips for each bit: modes S and R, and mode T towards the meter.
    Manchester,
}

/// The word for each value of four bits.
const THREE_OF_SIX: [u8; 16] =
    [0x16, 0x0D, 0x0E, 0x0B, 0x1C, 0x19, 0x1A, 0x13, 0x2C, 0x25, 0x26, 0x23, 0x34, 0x31, 0x32, 0x29];

impl LineCoding {
    /// How many chips four bits take.
    const fn word_len(self) -> usize {
        match self {
            Self::Nrz => 4,
            Self::ThreeOfSix => 6,
            Self::Manchester => 8,
        }
    }

    /// The chips for the low four bits of `nibble`.
    #[expect(clippy::indexing_slicing, reason = "four bits cannot leave a table of 16")]
    fn word(self, nibble: u8) -> u8 {
        let nibble = nibble & 0xF;
        let manchester = |bit: u8| if nibble >> bit & 1 == 0 { 0b10 } else { 0b01 };
        match self {
            Self::Nrz => nibble,
            Self::ThreeOfSix => THREE_OF_SIX[usize::from(nibble)],
            Self::Manchester => manchester(3) << 6 | manchester(2) << 4 | manchester(1) << 2 | manchester(0),
        }
    }

    /// How many bytes of chips `len` bytes take.
    pub const fn encoded_len(self, len: usize) -> usize {
        len.saturating_mul(self.word_len()).div_ceil(4)
    }

    /// Writes the chips of `bytes` into `buffer`. Four spare chips at the end start the postamble.
    pub fn encode<'b>(self, bytes: &[u8], buffer: &'b mut [u8]) -> Result<&'b [u8], Error> {
        let mut out = Appender::new(buffer);
        let too_small = |kind: ErrorKind| kind.at(0);
        // The low `count` bits of `chips` wait for their byte to fill.
        let mut chips = 0u32;
        let mut count = 0;
        for nibble in bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xF]) {
            chips = chips << self.word_len() | u32::from(self.word(nibble));
            count += self.word_len();
            if count >= 8 {
                count -= 8;
                out.push(&[(chips >> count) as u8]).map_err(too_small)?;
            }
        }
        if count > 0 {
            let postamble = if chips & 1 == 1 { 0b0101 } else { 0b1010 };
            out.push(&[(chips << 4) as u8 | postamble]).map_err(too_small)?;
        }
        out.finish().map_err(too_small)
    }

    /// Writes the bytes of `chips` into `buffer`. Chips at the end that make no whole byte are ignored.
    pub fn decode<'b>(self, chips: &[u8], buffer: &'b mut [u8]) -> Result<&'b [u8], Error> {
        let len = (0..).take_while(|len| self.encoded_len(len + 1) <= chips.len()).count();
        self.decode_bytes(chips, len, buffer)
    }

    /// Like [`decode`](Self::decode), but stops at the end of the frame, so `chips` may go on into
    /// the postamble and noise.
    pub fn decode_frame<'b>(
        self,
        framing: Framing,
        chips: &[u8],
        buffer: &'b mut [u8],
    ) -> Result<&'b [u8], Error> {
        self.decode_bytes(chips, self.frame_len(framing, chips)?, buffer)
    }

    /// How many more bytes to fetch from the radio, after `chips`, for a whole frame.
    ///
    /// Until the L field has come, this is the number that it takes to read that, so ask again
    /// until the answer is 0.
    pub fn remaining(self, framing: Framing, chips: &[u8]) -> Result<usize, Error> {
        let len = if chips.len() < self.encoded_len(1) { 1 } else { self.frame_len(framing, chips)? };
        Ok(self.encoded_len(len).saturating_sub(chips.len()))
    }

    fn frame_len(self, framing: Framing, chips: &[u8]) -> Result<usize, Error> {
        if !framing.is_wireless() {
            return Err(ErrorKind::WrongFraming.at(0));
        }
        frame_len(framing, self.byte(chips, 0)?).ok_or_else(|| ErrorKind::TooShort.at(0))
    }

    fn decode_bytes<'b>(self, chips: &[u8], len: usize, buffer: &'b mut [u8]) -> Result<&'b [u8], Error> {
        let bytes = buffer.get_mut(..len).ok_or_else(|| ErrorKind::BufferTooSmall.at(0))?;
        for (index, slot) in bytes.iter_mut().enumerate() {
            *slot = self.byte(chips, index)?;
        }
        Ok(bytes)
    }

    /// The byte with this index among those that `chips` stand for.
    fn byte(self, chips: &[u8], index: usize) -> Result<u8, Error> {
        if chips.len() < self.encoded_len(index + 1) {
            return Err(ErrorKind::Truncated.at(chips.len()));
        }
        Ok(self.nibble(chips, 2 * index)? << 4 | self.nibble(chips, 2 * index + 1)?)
    }

    /// The four bits of the word with this index.
    fn nibble(self, chips: &[u8], index: usize) -> Result<u8, Error> {
        let first_chip = index * self.word_len();
        let offset = first_chip / 8;
        // A word can reach into a second byte, but the last one does not.
        let window = match chips.get(offset..) {
            Some(&[first, second, ..]) => u16::from_be_bytes([first, second]),
            Some(&[last]) => u16::from_be_bytes([last, 0]),
            _ => return Err(ErrorKind::Truncated.at(chips.len())),
        };
        let word = (window << (first_chip % 8) >> (16 - self.word_len())) as u8;
        (0..16).find(|nibble| self.word(*nibble) == word).ok_or_else(|| ErrorKind::LineCoding.at(offset))
    }
}
