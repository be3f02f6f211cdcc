//! The configuration field of the transport header, and its extension in modes 7 and 10.

use mbus_app::Header;

use crate::buffer::{take, take_if};

pub(crate) const BLOCK_LEN: usize = 16;

#[derive(Clone, Copy)]
pub(crate) struct Configuration(pub(crate) u16);

impl Configuration {
    const MODE_AND_BLOCKS: u16 = 0x1FF0;
    const HAS_COUNTER: u16 = 0x2000;
    const PADDED: u16 = 0x0008;
    const ALL_BLOCKS: u8 = 15;

    #[inline]
    pub(crate) fn of(header: &Header) -> Self {
        Self(header.configuration().unwrap_or(0))
    }

    /// The same flags with another mode and number of blocks.
    pub(crate) const fn announcing(self, mode: u8, blocks: u8) -> Self {
        Self(self.0 & !Self::MODE_AND_BLOCKS | (mode as u16) << 8 | (blocks as u16) << 4)
    }

    /// How many bytes are encrypted in modes 5 and 7, of a payload that has `len`.
    #[inline]
    pub(crate) const fn blocks_len(self, len: usize) -> usize {
        match self.0 as u8 >> 4 {
            Self::ALL_BLOCKS => len / BLOCK_LEN * BLOCK_LEN,
            blocks => blocks as usize * BLOCK_LEN,
        }
    }

    /// In mode 7: the plain text ends in k bytes of value k, and not in fillers.
    pub(crate) const fn is_padded(self) -> bool {
        self.0 & Self::PADDED != 0
    }

    /// In modes 7 and 10: the header has a message counter of its own.
    pub(crate) const fn has_counter(self) -> bool {
        self.0 & Self::HAS_COUNTER != 0
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Extension {
    pub(crate) bits: u16,
    pub(crate) key_version: Option<u8>,
    pub(crate) counter: Option<[u8; 4]>,
}

impl Extension {
    /// The one key derivation that there is.
    pub(crate) const DERIVATION_A: u8 = 0x10;
    const DERIVATION: u8 = 0x30;
    const HAS_KEY_VERSION: u8 = 0x40;

    /// Takes the extension and the fields that it announces off the bytes after `header`.
    pub(crate) fn take(header: &Header, bytes: &mut &[u8]) -> Option<Self> {
        let [low] = take(bytes)?;
        let [high] = take_if(header.security_mode() == 10, bytes)?.unwrap_or_default();
        let key_version = take_if(low & Self::HAS_KEY_VERSION != 0, bytes)?.map(|[version]| version);
        let counter = take_if(Configuration::of(header).has_counter(), bytes)?;
        Some(Self { bits: u16::from_le_bytes([low, high]), key_version, counter })
    }

    pub(crate) const fn key_id(&self) -> u8 {
        self.bits as u8 & 0xF
    }

    pub(crate) const fn has_known_derivation(&self) -> bool {
        self.bits as u8 & Self::DERIVATION == Self::DERIVATION_A
    }
}
