//! The fields of a secondary address, in the order in which a search fixes them.

use crate::SecondaryAddress;

/// The digits of the ID come first, from the highest.
pub(super) const ID_DIGITS: usize = 8;
pub(super) const FIELDS: usize = 12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    byte: usize,
    shift: u8,
    pub(super) wildcard: u8,
    /// Values above this one are rare.
    pub(super) last_usual: u8,
}

impl Field {
    pub(super) fn at(depth: usize) -> Self {
        let byte = |byte, last_usual| Self { byte, shift: 0, wildcard: 0xFF, last_usual };
        match depth {
            ..ID_DIGITS => {
                let shift = if depth.is_multiple_of(2) { 4 } else { 0 };
                Self { byte: 3 - depth / 2, shift, wildcard: 0xF, last_usual: 9 }
            }
            // Device type, manufacturer and version: what most often parts meters with one ID is first.
            8 => byte(7, 0x3F),
            9 => byte(5, 0x7F),
            10 => byte(4, 0xFE),
            _ => byte(6, 0xFE),
        }
    }

    pub(super) fn get(self, address: SecondaryAddress) -> u8 {
        address.0.get(self.byte).map_or(0, |byte| byte >> self.shift & self.wildcard)
    }

    pub(super) fn set(self, mut address: SecondaryAddress, value: u8) -> SecondaryAddress {
        if let Some(byte) = address.0.get_mut(self.byte) {
            *byte = *byte & !(self.wildcard << self.shift) | value << self.shift;
        }
        address
    }

    /// Whether a meter with `value` here can have had a part in a reply that names `heard`.
    /// An overlap clears bits and never sets one.
    pub(super) fn fits_overlap(self, value: u8, heard: SecondaryAddress) -> bool {
        value & self.get(heard) == self.get(heard)
    }
}
