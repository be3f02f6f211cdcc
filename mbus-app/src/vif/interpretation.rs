//! What a VIF and all its VIFEs come to: the modifiers' effects, applied to the code's meaning.

use super::{
    effect::{Effect, Kind},
    meaning::Meaning,
    modifier_table::Modifier,
    table,
};
use crate::{Quantity, unit::Base};

/// How the data of one record is to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interpretation {
    pub(crate) meaning: Meaning,
    /// The number counts steps of 1/4096, even where a modifier has changed the kind.
    pub(crate) in_4096ths: bool,
    /// A modifier appends a factor to the unit.
    pub(crate) has_factors: bool,
    /// A modifier marks the value as unusable.
    pub(crate) has_error: bool,
    pub(crate) is_profile: bool,
    has_manufacturers_vife: bool,
}

impl Interpretation {
    /// A code without modifiers.
    #[inline]
    pub(crate) fn plain(meaning: Meaning) -> Self {
        let in_4096ths = meaning.kind == Kind::Rating;
        Self {
            meaning,
            in_4096ths,
            has_factors: false,
            has_error: false,
            is_profile: false,
            has_manufacturers_vife: false,
        }
    }

    /// A code with its modifiers in wire order.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn of(meaning: Meaning, modifiers: impl IntoIterator<Item = Modifier>) -> Self {
        let mut result = Self::plain(meaning);
        // A multiplier also applies to the unit that a later modifier puts in place.
        let mut correction = 0i8;
        for modifier in modifiers {
            match modifier.effect() {
                Effect::Label => result.has_manufacturers_vife |= modifier == Modifier::MANUFACTURER_SPECIFIC,
                // The ten VIFEs that a record can have stay far from an overflow.
                Effect::Scale(exponent) => correction = correction.wrapping_add(exponent),
                Effect::Replace(base, kind) => {
                    result.replace_unit(base, 0);
                    result.meaning.kind = kind;
                }
                // Gallons take the place of litres, which are three powers of ten below the base.
                Effect::NonMetric if result.meaning.base == Base::CUBIC_METRE => {
                    result.replace_unit(Base::US_GALLON, result.meaning.exponent + 3);
                }
                Effect::NonMetric => result.replace_unit(Base::NONE, 0),
                Effect::Retype(kind) => result.meaning.kind = kind,
                Effect::Append(_) => result.has_factors = true,
                Effect::RecordError => result.has_error = true,
                Effect::Profile => result.is_profile = true,
            }
        }
        if result.is_profile {
            result.meaning.kind = Kind::Bytes;
        }
        result.meaning.exponent = result.meaning.exponent.wrapping_add(correction);
        result
    }

    fn replace_unit(&mut self, base: Base, exponent: i8) {
        self.meaning.base = base;
        self.meaning.exponent = exponent;
        self.in_4096ths = false;
    }

    /// Whether only the manufacturer knows what the data is.
    pub(crate) const fn is_proprietary(self) -> bool {
        self.has_manufacturers_vife
            || matches!(self.meaning.quantity, Quantity::ManufacturerSpecific | Quantity::Reserved)
    }

    /// The same with another power of ten.
    #[inline]
    pub(crate) const fn with_exponent(self, exponent: i8) -> Self {
        Self { meaning: Meaning { exponent, ..self.meaning }, ..self }
    }

    /// The same for data of another kind.
    pub(crate) const fn with_kind(self, kind: Kind) -> Self {
        Self { meaning: Meaning { kind, ..self.meaning }, ..self }
    }

    #[inline]
    pub(crate) const fn value_kind(self) -> ValueKind {
        match self.meaning.kind {
            Kind::Time => ValueKind::Time,
            Kind::Bytes => ValueKind::Bytes,
            Kind::Signed | Kind::Unsigned | Kind::Rating | Kind::Code => ValueKind::Number,
        }
    }
}

/// What the codes of a record say that its data is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ValueKind {
    /// A measurement, a count or a code. A meter may also send text in its place.
    Number,
    /// A date, a time of day, or both.
    Time,
    /// Bytes that make no single value: a container, a key or a compact profile.
    Bytes,
}

impl ValueKind {
    /// The kind of a value of `quantity` with `modifiers`. An unknown quantity counts as a number.
    pub fn of(quantity: Option<Quantity>, modifiers: impl IntoIterator<Item = Modifier>) -> Self {
        let code = quantity.and_then(|quantity| table::codes_for(quantity).next());
        Interpretation::of(code.map_or(Meaning::RESERVED, |code| code.meaning), modifiers).value_kind()
    }
}
