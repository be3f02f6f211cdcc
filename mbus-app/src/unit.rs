//! Units: a base unit, the factors that VIFEs append to it, and their symbols.

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;

/// The unit of a value.
///
/// Records have the units of the VIF tables, such as `Wh` and `m3`. Those that people use, such as
/// [`KILOWATT_HOUR`](Self::KILOWATT_HOUR) and [`LITRE`](Self::LITRE), are there to
/// [`convert`](Self::convert) to, and for [`Telegram::current_in`](crate::Telegram::current_in).
///
/// A unit that a VIFE extends is another unit: the volume of one pulse is in `m3/pulse`, which
/// does not equal [`Unit::CUBIC_METRE`]. The constants can be used as patterns.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Unit {
    pub(crate) base: Base,
    /// Five bits for each factor, the first one lowest: its place in `Factor::ALL`, from 1.
    factors: u64,
}

const FACTOR_BITS: u32 = 5;

/// Defines an enum of symbols, with the list of its variants.
macro_rules! symbols {
    ($(#[$meta:meta])* $name:ident: $($variant:ident $symbol:literal)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum $name {
            $($variant,)*
        }

        impl $name {
            const ALL: &[Self] = &[$(Self::$variant),*];

            #[inline]
            const fn symbol(self) -> &'static str {
                match self {
                    $(Self::$variant => $symbol,)*
                }
            }
        }
    };
}

macro_rules! units {
    ($($(#[$doc:meta])* $constant:ident $symbol:literal)*) => {
        symbols! {
            /// A unit without factors.
            #[expect(non_camel_case_types, clippy::upper_case_acronyms, reason = "named like the constants")]
            Base: $($constant $symbol)*
        }

        impl Unit {
            $(
                $(#[$doc])*
                #[doc = concat!("Printed as `\"", $symbol, "\"`.")]
                pub const $constant: Self = Self::new(Base::$constant);
            )*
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
    US_GALLON "USgal"
    US_GALLON_PER_MINUTE "USgal/min"
    US_GALLON_PER_HOUR "USgal/h"
    // No record has the units below.
    KILOWATT_HOUR "kWh"
    MEGAWATT_HOUR "MWh"
    GIGAWATT_HOUR "GWh"
    KILOJOULE "kJ"
    MEGAJOULE "MJ"
    GIGAJOULE "GJ"
    MEGACALORIE "Mcal"
    GIGACALORIE "Gcal"
    KILOVAR_HOUR "kvarh"
    KILOVOLT_AMPERE_HOUR "kVAh"
    LITRE "l"
    TONNE "t"
    KILOWATT "kW"
    MEGAWATT "MW"
    MEGAJOULE_PER_HOUR "MJ/h"
    GIGAJOULE_PER_HOUR "GJ/h"
    KILOVAR "kvar"
    KILOVOLT_AMPERE "kVA"
    LITRE_PER_HOUR "l/h"
    LITRE_PER_MINUTE "l/min"
    LITRE_PER_SECOND "l/s"
    TONNE_PER_HOUR "t/h"
    MILLIBAR "mbar"
    KILOPASCAL "kPa"
}

symbols! {
    /// What a VIFE appends to a unit.
    Factor:
    PerSecond "/s"
    PerMinute "/min"
    PerHour "/h"
    PerDay "/d"
    PerWeek "/week"
    PerMonth "/month"
    PerYear "/year"
    PerRevolution "/rev"
    PerPulse "/pulse"
    PerLitre "/l"
    PerCubicMetre "/m3"
    PerKilogram "/kg"
    PerKelvin "/K"
    PerKilowattHour "/kWh"
    PerGigajoule "/GJ"
    PerKilowatt "/kW"
    PerKelvinLitre "/(K*l)"
    PerVolt "/V"
    PerAmpere "/A"
    TimesSecond "*s"
    TimesSecondPerVolt "*s/V"
    TimesSecondPerAmpere "*s/A"
}

impl Unit {
    pub(crate) const fn new(base: Base) -> Self {
        Self { base, factors: 0 }
    }

    /// The same factors on another base.
    pub(crate) const fn with_base(self, base: Base) -> Self {
        Self { base, ..self }
    }

    /// This unit times `factor`. No unit stays no unit.
    pub(crate) const fn times(mut self, factor: Factor) -> Self {
        let used = (u64::BITS - self.factors.leading_zeros()).next_multiple_of(FACTOR_BITS);
        // There is room for twelve factors, and a record has at most ten.
        if !matches!(self.base, Base::NONE) && used + FACTOR_BITS <= u64::BITS {
            self.factors |= (factor as u64 + 1) << used;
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
            Factor::ALL.get(index).map(|factor| factor.symbol())
        }))
    }

    /// This unit times the factors that `text` spells, if it spells nothing else.
    fn times_text(mut self, mut text: &str) -> Option<Self> {
        while !text.is_empty() {
            let spelt = Factor::ALL.iter().filter(|factor| text.starts_with(factor.symbol()));
            let factor = *spelt.max_by_key(|factor| factor.symbol().len())?;
            text = text.strip_prefix(factor.symbol())?;
            self = Some(self.times(factor)).filter(|product| *product != self)?;
        }
        Some(self)
    }
}

impl FromStr for Unit {
    type Err = ParseError;

    /// Takes what `Display` prints, in the same letter case. An empty text is [`NONE`](Self::NONE), and
    /// factors alone are those of a [`PLAIN_TEXT`](Self::PLAIN_TEXT) unit.
    ///
    /// `m3/h` is the unit of a flow. A volume with the modifier "per hour" prints the same, and is
    /// `m3` [`with_factors`](Self::with_factors).
    fn from_str(text: &str) -> Result<Self, ParseError> {
        if text.is_empty() {
            return Ok(Self::NONE);
        }
        let on_base = |base: &Base| Self::new(*base).times_text(text.strip_prefix(base.symbol())?);
        let readings = Base::ALL.iter().filter_map(on_base);
        readings
            .max_by_key(|unit| unit.base.symbol().len())
            .ok_or(ParseError::expected("a unit such as kWh, m3 or m3/pulse"))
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
