//! What a VIF and its VIFEs come to, as one integer, so that it travels in a register.

use super::Flags;
use crate::vif::{EXTENSION_BIT, Meaning, PLAIN_TEXT, Vif};

#[derive(Clone, Copy, Debug)]
pub(super) struct VifInfo(u64);

const FLAGS: u32 = 32;
const VIFE_COUNT: u32 = 40;
const LEN: u32 = 48;

impl VifInfo {
    /// `len` counts the VIF, the VIFEs and a plain-text unit.
    #[inline]
    pub(super) const fn new(meaning: Meaning, flags: Flags, vife_count: usize, len: usize) -> Self {
        Self(meaning.0 as u64 | (vife_count as u64) << VIFE_COUNT | (len as u64) << LEN).with(flags)
    }

    #[inline]
    pub(super) fn resolve(vif: Vif<'_>, len: usize, flags: Flags) -> Self {
        let (meaning, flags) = vif.resolve(flags);
        Self::new(meaning, flags, vif.extensions.len(), len)
    }

    #[inline]
    pub(super) const fn with(self, flags: Flags) -> Self {
        Self(self.0 | (flags.0 as u64) << FLAGS)
    }

    #[inline]
    pub(super) const fn has(self, flag: Flags) -> bool {
        Flags((self.0 >> FLAGS) as u8).has(flag)
    }

    #[inline]
    pub(super) fn meaning(self) -> Meaning {
        Meaning(self.0 as u32)
    }

    #[inline]
    pub(super) const fn len(self) -> usize {
        (self.0 >> LEN) as usize
    }

    #[inline]
    const fn vife_count(self) -> usize {
        (self.0 >> VIFE_COUNT) as u8 as usize
    }

    /// The VIF and VIFEs that this was read from.
    #[inline]
    pub(super) fn codes(self, from_vif: &[u8]) -> Vif<'_> {
        let start = if self.has(Flags::TEXT_FIRST) { self.len().wrapping_sub(self.vife_count()) } else { 1 };
        let extensions = from_vif.get(start..start.wrapping_add(self.vife_count())).unwrap_or_default();
        Vif { first: from_vif.first().copied().unwrap_or(0), extensions }
    }

    /// The plain-text unit. Codes from a report come without their text, which is then empty.
    #[inline]
    pub(super) fn text(self, from_vif: &[u8]) -> Option<&[u8]> {
        from_vif.first().filter(|first| *first & !EXTENSION_BIT == PLAIN_TEXT)?;
        let (count, len) = (self.vife_count(), self.len());
        let range = if self.has(Flags::TEXT_FIRST) { 2..len.wrapping_sub(count) } else { 2 + count..len };
        Some(from_vif.get(range).unwrap_or_default())
    }
}
