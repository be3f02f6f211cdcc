//! Units: a base unit, and the factors that VIFEs append to it.

use core::fmt;

use crate::vif::UNIT_FACTORS;

/// The unit of a value.
///
/// A unit that a VIFE extends is another unit: the volume of one pulse is in `m3/pulse`, which
/// does not equal [`Unit::CUBIC_METRE`]. The constants can be used as patterns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Unit {
    base: Base,
    /// Five bits for each factor, the first one lowest: its place in `UNIT_FACTORS`, from 1.
    factors: u64,
}

const FACTOR_BITS: u32 = 5;

macro_rules! units {
    ($($(#[$doc:meta])* $constant:ident $symbol:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "named like the constants")]
        pub(crate) enum Base {
            $($constant,)*
        }

        impl Unit {
            $(
                $(#[$doc])*
                #[doc = concat!("Printed as `\"", $symbol, "\"`.")]
                pub const $constant: Self = Self::new(Base::$constant);
            )*
        }

        impl Base {
            /// The inverse of `as u8`.
            #[inline]
            pub(crate) fn from_index(index: u8) -> Self {
                [$(Self::$constant),*].get(usize::from(index)).copied().unwrap_or(Self::NONE)
            }

            #[inline]
            const fn symbol(self) -> &'static str {
                match self {
                    $(Self::$constant => $symbol,)*
                }
            }
        }
    };
}

units! {
    /// A count, a code, a date or anything else without a unit.
    NONE ""
    /// A unit that the meter spells out: see [`Record::unit_text`](crate::Record::unit_text).
    PLAIN_TEXT ""
    WATT_HOUR "Wh"
    JOULE "J"
    CALORIE "cal"
    VAR_HOUR "varh"
    VOLT_AMPERE_HOUR "VAh"
    CUBIC_METRE "m3"
    CUBIC_FOOT "ft3"
    KILOGRAM "kg"
    WATT "W"
    JOULE_PER_HOUR "J/h"
    VAR "var"
    VOLT_AMPERE "VA"
    CUBIC_METRE_PER_HOUR "m3/h"
    CUBIC_METRE_PER_MINUTE "m3/min"
    CUBIC_METRE_PER_SECOND "m3/s"
    KILOGRAM_PER_HOUR "kg/h"
    CELSIUS "°C"
    FAHRENHEIT "°F"
    KELVIN "K"
    BAR "bar"
    VOLT "V"
    AMPERE "A"
    HERTZ "Hz"
    DEGREE "°"
    PERCENT "%"
    DBM "dBm"
    SECOND "s"
    MINUTE "min"
    HOUR "h"
    DAY "d"
    MONTH "month"
    YEAR "year"
    BAUD "Bd"
    BIT_TIME "bit-times"
    PPM "ppm"
    PPB "ppb"
    MICROGRAM_PER_CUBIC_METRE "ug/m3"
    PER_CUBIC_METRE "1/m3"
    LUX "lx"
    CANDELA "cd"
    WATT_PER_SQUARE_METRE "W/m2"
    METRE "m"
    METRE_PER_SECOND "m/s"
    DBA "dB(A)"
    FNU "FNU"
}

impl Unit {
    pub(crate) const fn new(base: Base) -> Self {
        Self { base, factors: 0 }
    }

    /// A small number for each base unit, for the word tables of `report-templates`. It is no part of the API.
    #[doc(hidden)]
    #[inline]
    pub const fn base_index(self) -> u8 {
        self.base as u8
    }

    /// This unit times the factor at `index` of `UNIT_FACTORS`. No unit stays no unit.
    pub(crate) const fn times(mut self, index: u8) -> Self {
        let used = (u64::BITS - self.factors.leading_zeros()).next_multiple_of(FACTOR_BITS);
        // There is room for twelve factors, and a record has at most ten.
        if !matches!(self.base, Base::NONE) && used + FACTOR_BITS <= u64::BITS {
            self.factors |= (index as u64 + 1) << used;
        }
        self
    }

    /// The unit without the factors that VIFEs append: `m3` for `m3/pulse`.
    #[inline]
    #[must_use]
    pub const fn base(self) -> Self {
        Self::new(self.base)
    }

    /// The pieces that `Display` joins, such as `m3` and `/pulse`.
    #[inline]
    pub fn parts(self) -> impl Iterator<Item = &'static str> + Clone {
        let mut factors = self.factors;
        core::iter::once(self.base.symbol()).chain(core::iter::from_fn(move || {
            let index = (factors as usize % (1 << FACTOR_BITS)).checked_sub(1)?;
            factors >>= FACTOR_BITS;
            UNIT_FACTORS.get(index).copied()
        }))
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.factors {
            0 => f.pad(self.base.symbol()),
            _ => self.parts().try_for_each(|part| f.write_str(part)),
        }
    }
}

impl fmt::Debug for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.base)?;
        self.parts().skip(1).try_for_each(|part| f.write_str(part))
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Unit {
    fn format(&self, f: defmt::Formatter<'_>) {
        self.parts().for_each(|part| defmt::write!(f, "{=str}", part));
    }
}
