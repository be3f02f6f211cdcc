//! The first field of the authentication and fragmentation layer (AFL, EN 13757-7).
//!
//! This crate needs it to step over the layer. The `wmbus` crate reads the fields that it announces.

/// The AFL's fragmentation control field, which is sent low byte first.
///
/// ```text
/// bit  15  14    13       12      11       10   9     8  7..0
///      -   more  message  length  counter  MAC  key   -  fragment ID
///                control                        info
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct FragmentControl(pub u16);

impl FragmentControl {
    /// Another fragment follows this one.
    pub const MORE_FRAGMENTS: Self = Self(1 << 14);
    /// The layer has a message control field.
    pub const MESSAGE_CONTROL: Self = Self(1 << 13);
    /// The layer has the length of the whole message.
    pub const LENGTH: Self = Self(1 << 12);
    /// The layer has a message counter.
    pub const COUNTER: Self = Self(1 << 11);
    /// The layer has a MAC.
    pub const MAC: Self = Self(1 << 10);
    /// The layer has key information.
    pub const KEY_INFO: Self = Self(1 << 9);

    /// Whether all bits of `flags` are set.
    pub const fn has(self, flags: Self) -> bool {
        self.0 & flags.0 == flags.0
    }

    /// The same with the bits of `flags` set.
    #[must_use]
    pub const fn with(self, flags: Self) -> Self {
        Self(self.0 | flags.0)
    }

    /// The fragment's number, from 1. A message in one piece may have 0.
    pub const fn fragment_id(self) -> u8 {
        self.0 as u8
    }

    /// Whether the message starts in this frame, so that a transport header follows the layer.
    pub const fn is_first(self) -> bool {
        self.fragment_id() <= 1
    }

    /// Whether the frame holds only a part of its message.
    pub const fn is_fragment(self) -> bool {
        self.has(Self::MORE_FRAGMENTS) || !self.is_first()
    }
}
