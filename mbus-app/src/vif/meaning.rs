//! What a code says about a value, and how modifiers change that.

use super::modifier::{Effect, Modifier};
use crate::{Quantity, record::Flags, unit::Base};

/// How a binary data field is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kind(pub(super) u8);

impl Kind {
    /// Two's complement. The most negative number marks an invalid value.
    pub(crate) const SIGNED: Self = Self(0);
    /// All ones marks an invalid value.
    pub(crate) const UNSIGNED: Self = Self(1);
    /// An identifier or a bit field: unsigned, and never invalid.
    pub(crate) const CODE: Self = Self(2);
    /// A calendar time, whose type follows from the size.
    pub(crate) const TIME: Self = Self(3);
    /// Opaque in every coding.
    pub(crate) const BYTES: Self = Self(4);
}

/// A quantity, a base unit, a power of ten and a kind.
///
/// It is one integer, because the compiler spreads a struct's fields over more registers than the
/// record loop has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning(pub(crate) u32);

impl Meaning {
    pub(crate) const RESERVED: Self = Self::new(Quantity::Reserved, Base::NONE, 0, Kind::SIGNED);

    pub(crate) const fn new(quantity: Quantity, base: Base, exponent: i8, kind: Kind) -> Self {
        Self(u32::from_le_bytes([kind.0, exponent as u8, base as u8, quantity as u8]))
    }

    #[inline]
    pub(crate) fn quantity(self) -> Quantity {
        Quantity::from_index((self.0 >> 24) as u8)
    }

    #[inline]
    pub(crate) fn base(self) -> Base {
        Base::from_index((self.0 >> 16) as u8)
    }

    #[inline]
    pub(crate) const fn exponent(self) -> i8 {
        (self.0 >> 8) as i8
    }

    #[inline]
    pub(crate) const fn kind(self) -> Kind {
        Kind(self.0 as u8)
    }

    #[inline]
    pub(crate) const fn with_exponent(self, exponent: i8) -> Self {
        Self(self.0 & !0xFF00 | (exponent as u8 as u32) << 8)
    }

    pub(crate) const fn with_kind(self, kind: Kind) -> Self {
        Self(self.0 & !0xFF | kind.0 as u32)
    }

    /// In whole steps of another unit.
    const fn with_unit(self, base: Base) -> Self {
        Self(self.0 & !0xFF_FF00 | (base as u32) << 16)
    }

    /// The meaning after `modifiers`, and `flags` with those that they set.
    #[inline]
    pub(crate) fn modified(
        mut self,
        modifiers: impl Iterator<Item = Modifier>,
        mut flags: Flags,
    ) -> (Self, Flags) {
        // A multiplier also applies to the unit that a later modifier puts in place.
        let mut correction = 0i8;
        for modifier in modifiers {
            match *modifier.effect() {
                Effect::Label => {}
                // The ten VIFEs that a record can have stay far from an overflow.
                Effect::Scale(more) => correction = correction.wrapping_add(more),
                Effect::Replace(base, kind) => self = self.with_unit(base).with_kind(kind),
                Effect::DropUnit => self = self.with_unit(Base::NONE),
                Effect::Retype(kind) => self = self.with_kind(kind),
                Effect::Append => flags = flags.with(Flags::HAS_FACTORS),
                Effect::RecordError => flags = flags.with(Flags::HAS_ERROR),
                Effect::Profile => flags = flags.with(Flags::PROFILE),
            }
        }
        if flags.has(Flags::PROFILE) {
            self = self.with_kind(Kind::BYTES);
        }
        (self.with_exponent(self.exponent().wrapping_add(correction)), flags)
    }

    /// Spreads rows of first code, last code and first meaning over a table of `N` codes.
    #[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
    pub(crate) const fn table<const N: usize>(mut rows: &[(usize, usize, Self)]) -> [Self; N] {
        let mut table = [Self::RESERVED; N];
        while let [(first, last, meaning), rest @ ..] = rows {
            let mut code = *first;
            while code <= *last {
                table[code] = meaning.with_exponent(meaning.exponent() + (code - *first) as i8);
                code += 1;
            }
            rows = rest;
        }
        table
    }
}

/// A table of meanings by code, from rows as in `table.rs`.
macro_rules! meanings {
    ($($first:literal $(..= $last:literal)? => $quantity:ident, $unit:ident, $exponent:literal, $kind:ident;)*) => {
        $crate::vif::Meaning::table(&[$((
            $first,
            $crate::vif::meanings!(@last $first $($last)?),
            $crate::vif::Meaning::new(
                $crate::Quantity::$quantity,
                $crate::unit::Base::$unit,
                $exponent,
                $crate::vif::Kind::$kind,
            ),
        )),*])
    };
    (@last $only:literal) => { $only };
    (@last $first:literal $last:literal) => { $last };
}
pub(crate) use meanings;
