//! What a code of the VIF tables says about a value, and how a table is made from its rows.

use super::effect::Kind;
use crate::{Quantity, unit::Base};

/// An entry of a VIF table. It is aligned so that it is loaded as one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))]
pub(crate) struct Meaning {
    pub(crate) quantity: Quantity,
    pub(crate) base: Base,
    /// The power of ten that turns the number as sent into the base unit.
    pub(crate) exponent: i8,
    pub(crate) kind: Kind,
}

impl Meaning {
    /// A reserved code is a bare signed number.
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
