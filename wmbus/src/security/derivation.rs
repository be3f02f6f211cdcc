//! The keys of one message in modes 7 and 10, by the key derivation of OMS.
//!
//! The meter's own key never encrypts there. Each message has keys of its own, made from that key,
//! the message counter and the meter's ID:
//!
//! ```text
//! key = AES-CMAC(meter's key, purpose | counter (4) | meter's ID (4) | 07 07 07 07 07 07 07)
//! ```

use mbus_app::{Content, MeterId};

use super::{Aes, BLOCK_LEN, primitives::cmac_into};
use crate::{Key, buffer::padded};

const FOR_ENCRYPTION: u8 = 0x00;
const FOR_MAC: u8 = 0x01;
const PADDING: u8 = 0x07;

/// Which way a message goes. Its value is the high digit of the purpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Direction {
    FromMeter = 0x00,
    ToMeter = 0x10,
}

impl Direction {
    pub(crate) fn of(content: Content) -> Self {
        if content == Content::Command { Self::ToMeter } else { Self::FromMeter }
    }
}

pub(crate) struct MessageKeys {
    pub(crate) encryption: Key,
    pub(crate) mac: Key,
}

/// All that a message's keys are made from.
pub(crate) struct Derivation<'k> {
    pub(crate) key: &'k Key,
    pub(crate) direction: Direction,
    pub(crate) counter: u32,
    pub(crate) id: MeterId,
}

impl Derivation<'_> {
    /// Lends the keys to `work`. They are not returned, since a move would leave a copy that is not wiped.
    pub(crate) fn with_keys<T>(&self, aes: &dyn Aes, work: impl FnOnce(&MessageKeys) -> T) -> T {
        let mut keys = MessageKeys { encryption: Key::new([0; 16]), mac: Key::new([0; 16]) };
        aes.with_encryptor(self.key, &mut |encrypt| {
            cmac_into(encrypt, &self.input(FOR_ENCRYPTION), &mut keys.encryption);
            cmac_into(encrypt, &self.input(FOR_MAC), &mut keys.mac);
        });
        work(&keys)
    }

    fn input(&self, usage: u8) -> [u8; BLOCK_LEN] {
        let purpose = self.direction as u8 | usage;
        padded(&[&[purpose], &self.counter.to_le_bytes(), &self.id.to_bcd().to_le_bytes()], PADDING)
    }
}
