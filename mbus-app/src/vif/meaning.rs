//! What a code says about a value, and how modifiers change that.

use super::modifier::{Effect, Modifier};
use crate::{Quantity, unit::Base};

/// How a binary data field is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Two's complement. The most negative number marks an invalid value.
    Signed,
    /// All ones marks an invalid value.
    Unsigned,
    /// An identifier or a bit field: unsigned, and never invalid.
    Code,
    /// A calendar time, whose type follows from the size.
    Time,
    /// Opaque in every coding.
    Bytes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))]
pub(crate) struct Meaning {
    pub(crate) quantity: Quantity,
    pub(crate) base: Base,
    pub(crate) exponent: i8,
    pub(crate) kind: Kind,
}

impl Meaning {
    pub(crate) const RESERVED: Self =
        Self { quantity: Quantity::Reserved, base: Base::NONE, exponent: 0, kind: Kind::Signed };

    /// Spreads rows of first code, last code and first meaning over a table of `N` codes.
    #[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
    pub(crate) const fn table<const N: usize>(mut rows: &[(usize, usize, Self)]) -> [Self; N] {
        let mut table = [Self::RESERVED; N];
        while let [(first, last, meaning), rest @ ..] = rows {
            let mut code = *first;
            while code <= *last {
                table[code] = Self { exponent: meaning.exponent + (code - *first) as i8, ..*meaning };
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
            $crate::vif::Meaning {
                quantity: $crate::Quantity::$quantity,
                base: $crate::unit::Base::$unit,
                exponent: $exponent,
                kind: $crate::vif::Kind::$kind,
            },
        )),*])
    };
    (@last $only:literal) => { $only };
    (@last $first:literal $last:literal) => { $last };
}
pub(crate) use meanings;

/// A meaning after its modifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Resolved {
    pub(crate) meaning: Meaning,
    /// Some modifier appends a factor to the unit.
    pub(crate) has_factors: bool,
    pub(crate) has_error: bool,
    pub(crate) is_profile: bool,
}

impl Resolved {
    #[inline]
    pub(crate) const fn plain(meaning: Meaning) -> Self {
        Self { meaning, has_factors: false, has_error: false, is_profile: false }
    }

    pub(crate) fn modified(meaning: Meaning, modifiers: impl Iterator<Item = Modifier>) -> Self {
        let mut resolved = Self::plain(meaning);
        let meaning = &mut resolved.meaning;
        // A multiplier also applies to the unit that a later modifier puts in place.
        let mut correction = 0i8;
        for modifier in modifiers {
            match modifier.effect() {
                Effect::Label => {}
                Effect::Scale(exponent) => correction = correction.saturating_add(exponent),
                Effect::Replace(base, kind) => *meaning = Meaning { base, exponent: 0, kind, ..*meaning },
                Effect::DropUnit => *meaning = Meaning { base: Base::NONE, exponent: 0, ..*meaning },
                Effect::Retype(kind) => meaning.kind = kind,
                Effect::Append => resolved.has_factors = true,
                Effect::RecordError => resolved.has_error = true,
                Effect::Profile => resolved.is_profile = true,
            }
        }
        meaning.exponent = meaning.exponent.saturating_add(correction);
        if resolved.is_profile {
            meaning.kind = Kind::Bytes;
        }
        resolved
    }
}
