//! A quick test for a telegram that is laid out like the one before it, as a meter's mostly are.

use mbus_app::{Content, Record, Telegram};

use crate::{TAKES_SHORTCUTS, records::End};

/// Longer payloads have no shape, and take the slow way.
const MAX_LEN: usize = if TAKES_SHORTCUTS { 256 } else { 0 };

/// Which bytes of a payload are data, and a digest of the others. Two payloads that agree in those
/// others have the same records in the same places.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shape {
    data_bits: [u32; MAX_LEN / 32],
    digest: Option<Digest>,
}

impl Shape {
    pub(crate) fn add_record(&mut self, record: &Record<'_>) {
        self.add_data(record.position() + record.as_bytes().len(), record.data().len());
    }

    /// Marks the `len` bytes before `end`.
    fn add_data(&mut self, end: usize, len: usize) {
        if !TAKES_SHORTCUTS {
            return;
        }
        for place in end.saturating_sub(len)..end {
            if let Some(bits) = self.data_bits.get_mut(place / 32) {
                *bits |= 1 << (place % 32);
            }
        }
    }

    /// Follows the last record of `telegram`.
    pub(crate) fn close(&mut self, telegram: &Telegram<'_>, end: &End<'_>) {
        self.add_data(telegram.payload().len(), end.manufacturer_data.map_or(0, <[u8]>::len));
        if TAKES_SHORTCUTS {
            self.digest = self.digest_of(telegram);
        }
    }

    pub(crate) fn fits(&self, telegram: &Telegram<'_>) -> bool {
        TAKES_SHORTCUTS && self.digest.is_some() && self.digest == self.digest_of(telegram)
    }

    #[inline(never)]
    fn digest_of(&self, telegram: &Telegram<'_>) -> Option<Digest> {
        let payload = telegram.payload();
        // The fixed data structure has no identity, and a part of its layout is in its header.
        if telegram.content() != Content::Records || telegram.identity().is_none() || payload.len() > MAX_LEN
        {
            return None;
        }
        let mut digest = Digest::default();
        let link =
            u64::from(telegram.header().ci()?.0) << 1 | u64::from(telegram.link().framing().is_wireless());
        digest.mix(link << 16 | payload.len() as u64);
        for (block, data_bits) in self.data_bits.iter().enumerate() {
            let mut bits = !data_bits;
            while bits != 0 {
                let Some(byte) = payload.get(32 * block + bits.trailing_zeros() as usize) else {
                    return Some(digest);
                };
                digest.mix((*byte).into());
                bits &= bits - 1;
            }
        }
        Some(digest)
    }
}

/// 64 bits that stand for bytes which there is no room to keep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Digest(u64);

impl Digest {
    #[inline]
    fn mix(&mut self, number: u64) {
        self.0 = (self.0.rotate_left(29) ^ number).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }

    pub(crate) fn add(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        self.mix(rest.iter().fold(1, |word, byte| word << 8 | u64::from(*byte)));
        words.iter().for_each(|word| self.mix(u64::from_le_bytes(*word)));
    }
}
