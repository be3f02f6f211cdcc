//! The rare properties of a record, in one byte, so that the usual record pays one test for all of them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Flags(pub(super) u8);

impl Flags {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const HIGH_BYTE_FIRST: Self = Self(0x01);
    pub(crate) const IN_COMMAND: Self = Self(0x02);
    pub(crate) const UNPROTECTED: Self = Self(0x04);
    /// A modifier appends a factor to the unit.
    pub(crate) const HAS_FACTORS: Self = Self(0x08);
    pub(crate) const HAS_ERROR: Self = Self(0x10);
    pub(crate) const PROFILE: Self = Self(0x20);
    /// A plain-text unit stands before the VIFEs.
    pub(crate) const TEXT_FIRST: Self = Self(0x40);
    /// A counter of the fixed data structure that is a stored value.
    pub(crate) const STORED_COUNTER: Self = Self(0x80);

    #[inline]
    pub(crate) const fn has(self, flag: Self) -> bool {
        self.0 & flag.0 != 0
    }

    #[inline]
    pub(crate) const fn with(self, more: Self) -> Self {
        Self(self.0 | more.0)
    }

    #[inline]
    pub(crate) const fn with_if(self, condition: bool, more: Self) -> Self {
        if condition { self.with(more) } else { self }
    }
}
