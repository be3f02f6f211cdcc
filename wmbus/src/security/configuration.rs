//! The configuration field of the transport header, and its extension in modes 7 and 10 (EN 13757-7).
//!
//! Together they say how a payload is encrypted, how much of it is, and with which key.

use mbus_app::{Header, dif::FILLER};
use nom::{Parser, combinator::cond};

use crate::parse::{Parsed, byte, le_u16, le_u32};

/// The length of an AES block.
pub(crate) const BLOCK_LEN: usize = 16;
/// What the plain text starts with in modes 5 and 7. It is all that tells a wrong key in mode 5.
pub(crate) const PLAIN_TEXT_MARK: [u8; 2] = [FILLER; 2];

/// The security modes that this crate knows.
pub(crate) mod mode {
    pub(crate) const CBC: u8 = 5;
    pub(crate) const CBC_WITH_MAC: u8 = 7;
    pub(crate) const CCM: u8 = 10;
}

/// ```text
/// bit      15..14   13       12..8  7..4    3       2..0
/// mode 5   link     link     mode   blocks  content and link
/// mode 7   content  counter  mode   blocks  padded  content
/// mode 10  content  counter  mode   encrypted bytes (7..0)
/// ```
#[derive(Clone, Copy)]
pub(crate) struct Configuration(pub(crate) u16);

impl Configuration {
    const HAS_COUNTER: u16 = 0x2000;
    const MODE: u16 = 0x1F00;
    const BLOCKS: u16 = 0x00F0;
    const PADDED: u16 = 0x0008;
    /// This number of blocks means all whole blocks that follow.
    const ALL_BLOCKS: usize = 15;

    pub(crate) fn of(header: &Header) -> Option<Self> {
        header.configuration().map(Self)
    }

    /// The same flags with another mode and number of blocks.
    pub(crate) fn announcing(self, mode: u8, blocks: usize) -> Self {
        let flags = self.0 & !(Self::MODE | Self::BLOCKS);
        Self(flags | u16::from(mode) << 8 | (blocks.min(Self::ALL_BLOCKS) as u16) << 4)
    }

    const fn mode(self) -> u8 {
        ((self.0 & Self::MODE) >> 8) as u8
    }

    /// In modes 5 and 7: how many bytes are encrypted, of a payload that has `len`.
    pub(crate) fn blocks_len(self, len: usize) -> usize {
        match usize::from((self.0 & Self::BLOCKS) >> 4) {
            Self::ALL_BLOCKS => len / BLOCK_LEN * BLOCK_LEN,
            blocks => blocks * BLOCK_LEN,
        }
    }

    /// In mode 10: how many bytes are encrypted, of a payload that has `len` before its tag.
    #[cfg(feature = "mode10")]
    pub(crate) fn encrypted_len(self, len: usize) -> usize {
        const ALL_BYTES: u8 = 0xFF;
        match self.0.to_le_bytes() {
            [ALL_BYTES, _] => len,
            [stated, _] => stated.into(),
        }
    }

    /// In mode 7: whether the plain text ends in k bytes of value k, and not in fillers.
    pub(crate) const fn is_padded(self) -> bool {
        self.0 & Self::PADDED != 0
    }

    /// In modes 7 and 10: whether the header has a message counter of its own.
    pub(crate) const fn has_counter(self) -> bool {
        self.0 & Self::HAS_COUNTER != 0
    }
}

/// The configuration field's extension, and the fields that the two announce.
#[derive(Clone, Copy)]
pub(crate) struct Extension {
    /// ```text
    /// bit  13..10   9..8        7  6            5..4            3..0
    ///      content  tag length  -  key version  key derivation  key ID
    ///      \---- mode 10 ----/
    /// ```
    pub(crate) bits: u16,
    pub(crate) key_version: Option<u8>,
    pub(crate) counter: Option<u32>,
}

impl Extension {
    const HAS_KEY_VERSION: u16 = 0x40;
    const DERIVATION: u16 = 0x30;
    /// The one key derivation that there is.
    const DERIVATION_A: u8 = 0x10;
    pub(crate) const MAX_KEY_ID: u8 = 0x0F;

    /// Reads what stands between the configuration field and the payload.
    ///
    /// ```text
    /// extension (1 in mode 7, 2 in mode 10) | [key version] | [counter (4)]
    /// ```
    pub(crate) fn parse(configuration: Configuration, input: &[u8]) -> Parsed<'_, Self> {
        let (input, bits) = match configuration.mode() {
            mode::CCM => le_u16(input)?,
            _ => byte.map(u16::from).parse(input)?,
        };
        let (input, key_version) = cond(bits & Self::HAS_KEY_VERSION != 0, byte).parse(input)?;
        let (input, counter) = cond(configuration.has_counter(), le_u32).parse(input)?;
        Ok((input, Self { bits, key_version, counter }))
    }

    /// The extension of mode 7 that names this key.
    pub(crate) const fn for_key(key_id: u8) -> u8 {
        Self::DERIVATION_A | key_id
    }

    pub(crate) const fn key_id(&self) -> u8 {
        self.bits as u8 & Self::MAX_KEY_ID
    }

    pub(crate) const fn has_known_derivation(&self) -> bool {
        self.bits & Self::DERIVATION == Self::DERIVATION_A as u16
    }

    /// In mode 10: the length of the tag that ends the payload.
    #[cfg(feature = "mode10")]
    pub(crate) fn tag_len(&self) -> usize {
        4 + 4 * usize::from(self.bits >> 8 & 0b11)
    }
}
