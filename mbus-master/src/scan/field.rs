//! The fields of a secondary address, in the order in which a search fixes them.
//!
//! ```text
//! byte   0     1     2     3     4           5           6        7
//!        ID, lowest digits first manufacturer, low first version  device type
//! depth  6 7   4 5   2 3   0 1   10          9           11       8
//! ```

use crate::SecondaryAddress;

/// The digits of the ID come first, from the highest.
pub(super) const ID_DIGITS: usize = 8;
pub(super) const FIELDS: usize = 12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    /// The place of the field's lowest bit among the address's 64.
    shift: usize,
    pub(super) wildcard: u8,
    /// Values above this one are rare.
    pub(super) last_usual: u8,
}

impl Field {
    pub(super) fn at(depth: usize) -> Self {
        let byte = |place: usize, last_usual| Self { shift: 8 * place, wildcard: 0xFF, last_usual };
        match depth {
            ..ID_DIGITS => Self { shift: 4 * (ID_DIGITS - 1 - depth), wildcard: 0xF, last_usual: 9 },
            // Device type, manufacturer and version: what most often parts meters with one ID is first.
            8 => byte(7, 0x3F),
            9 => byte(5, 0x7F),
            10 => byte(4, 0xFE),
            _ => byte(6, 0xFE),
        }
    }

    pub(super) fn get(self, address: SecondaryAddress) -> u8 {
        (address.bits() >> self.shift) as u8 & self.wildcard
    }

    pub(super) fn set(self, address: SecondaryAddress, value: u8) -> SecondaryAddress {
        let others = address.bits() & !(u64::from(self.wildcard) << self.shift);
        SecondaryAddress((others | u64::from(value) << self.shift).to_le_bytes())
    }

    /// Whether a meter with `value` here can have had a part in a reply that names `heard`.
    /// An overlap clears bits and never sets one.
    pub(super) fn fits_overlap(self, value: u8, heard: SecondaryAddress) -> bool {
        value & self.get(heard) == self.get(heard)
    }
}
