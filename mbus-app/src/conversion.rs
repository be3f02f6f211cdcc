//! From one unit into another, exactly or with a stated rounding.

use crate::{Decimal, ErrorKind, Unit, unit::Base};

/// How large a unit is: `digits` times ten to the power of `exponent`, in the unit `measure`.
#[derive(Clone, Copy)]
struct Size {
    measure: Base,
    digits: u64,
    exponent: i8,
}

/// Only sizes that are exact by definition stand here. So calories, of which there are several
/// kinds, do not become joules. Temperatures are left out, because a difference converts in another
/// way than a level.
const fn size_of(base: Base) -> Size {
    use Base::*;
    let (digits, exponent, measure) = match base {
        KILOJOULE => (1, 3, JOULE),
        MEGAJOULE => (1, 6, JOULE),
        GIGAJOULE => (1, 9, JOULE),
        WATT_HOUR => (36, 2, JOULE),
        KILOWATT_HOUR => (36, 5, JOULE),
        MEGAWATT_HOUR => (36, 8, JOULE),
        GIGAWATT_HOUR => (36, 11, JOULE),
        MEGACALORIE => (1, 6, CALORIE),
        GIGACALORIE => (1, 9, CALORIE),
        KILOVAR_HOUR => (1, 3, VAR_HOUR),
        KILOVOLT_AMPERE_HOUR => (1, 3, VOLT_AMPERE_HOUR),
        MEGAJOULE_PER_HOUR => (1, 6, JOULE_PER_HOUR),
        GIGAJOULE_PER_HOUR => (1, 9, JOULE_PER_HOUR),
        WATT => (36, 2, JOULE_PER_HOUR),
        KILOWATT => (36, 5, JOULE_PER_HOUR),
        MEGAWATT => (36, 8, JOULE_PER_HOUR),
        KILOVAR => (1, 3, VAR),
        KILOVOLT_AMPERE => (1, 3, VOLT_AMPERE),
        LITRE => (1, -3, CUBIC_METRE),
        CUBIC_FOOT => (28_316_846_592, -12, CUBIC_METRE),
        US_GALLON => (3_785_411_784, -12, CUBIC_METRE),
        CUBIC_METRE_PER_MINUTE => (6, 1, CUBIC_METRE_PER_HOUR),
        CUBIC_METRE_PER_SECOND => (36, 2, CUBIC_METRE_PER_HOUR),
        LITRE_PER_HOUR => (1, -3, CUBIC_METRE_PER_HOUR),
        LITRE_PER_MINUTE => (6, -2, CUBIC_METRE_PER_HOUR),
        LITRE_PER_SECOND => (36, -1, CUBIC_METRE_PER_HOUR),
        US_GALLON_PER_HOUR => (3_785_411_784, -12, CUBIC_METRE_PER_HOUR),
        US_GALLON_PER_MINUTE => (6 * 3_785_411_784, -11, CUBIC_METRE_PER_HOUR),
        TONNE => (1, 3, KILOGRAM),
        TONNE_PER_HOUR => (1, 3, KILOGRAM_PER_HOUR),
        MILLIBAR => (1, -3, BAR),
        KILOPASCAL => (1, -2, BAR),
        MINUTE => (6, 1, SECOND),
        HOUR => (36, 2, SECOND),
        DAY => (864, 2, SECOND),
        YEAR => (12, 0, MONTH),
        other => (1, 0, other),
    };
    Size { measure, digits, exponent }
}

/// A number that has not been divided yet: `dividend / divisor`, times ten to the power of `exponent`.
struct Fraction {
    negative: bool,
    dividend: u128,
    divisor: u128,
    exponent: i32,
}

impl Fraction {
    /// The number, with as few further decimals as the division needs, unless it never ends.
    fn exact(&self) -> Option<Decimal> {
        let (mut dividend, mut exponent) = (self.dividend, self.exponent);
        while dividend.checked_rem(self.divisor)? != 0 {
            dividend = dividend.checked_mul(10)?;
            exponent -= 1;
        }
        Decimal::fit(self.negative, dividend.checked_div(self.divisor)?, exponent)
    }

    /// The nearest number with `decimals` decimals. A half goes away from zero.
    fn rounded(&self, decimals: u8) -> Option<Decimal> {
        let shift = self.exponent + i32::from(decimals);
        let power = 10u128.saturating_pow(shift.unsigned_abs());
        let (dividend, divisor) = match shift {
            0.. => (self.dividend.checked_mul(power)?, self.divisor),
            _ => (self.dividend, self.divisor.saturating_mul(power)),
        };
        let nearest = dividend.checked_add(divisor / 2)?.checked_div(divisor)?;
        Decimal::fit(self.negative, nearest, -i32::from(decimals))
    }
}

impl Unit {
    /// Whether both units measure the same, so that numbers can be [converted](Self::convert).
    /// Calories convert only among themselves, and temperatures not at all.
    pub fn converts_to(self, other: Self) -> bool {
        self.with_base(size_of(self.base).measure) == other.with_base(size_of(other.base).measure)
    }

    /// Whether the units differ by a power of ten at most, as `Wh` and `kWh` do.
    pub(crate) fn is_decimal_multiple_of(self, other: Self) -> bool {
        self.converts_to(other) && size_of(self.base).digits == size_of(other.base).digits
    }

    /// A `number` of this unit in the unit `to`, exactly.
    ///
    /// The error is [`ErrorKind::OtherUnit`] or [`ErrorKind::Inexact`].
    ///
    /// ```
    /// # use mbus_app::*;
    /// let energy = Unit::WATT_HOUR.convert(Decimal::new(30_390, 3), Unit::KILOWATT_HOUR)?;
    /// assert_eq!(energy.to_string(), "30390");
    ///
    /// let one = Decimal::from(1);
    /// assert_eq!(Unit::MEGAJOULE.convert(one, Unit::KILOWATT_HOUR), Err(ErrorKind::Inexact));
    /// assert_eq!(Unit::MEGAJOULE.convert_rounded(one, Unit::KILOWATT_HOUR, 3)?.to_string(), "0.278");
    /// # Ok::<(), ErrorKind>(())
    /// ```
    pub fn convert(self, number: Decimal, to: Self) -> Result<Decimal, ErrorKind> {
        self.fraction(number, to)?.exact().ok_or(ErrorKind::Inexact)
    }

    /// A `number` of this unit in the unit `to`, [rounded](Decimal::rounded) to at most `decimals` decimals.
    pub fn convert_rounded(self, number: Decimal, to: Self, decimals: u8) -> Result<Decimal, ErrorKind> {
        let fraction = self.fraction(number, to)?;
        match fraction.exact() {
            Some(exact) => Ok(exact.rounded(decimals)),
            None => fraction.rounded(decimals).ok_or(ErrorKind::Inexact),
        }
    }

    fn fraction(self, number: Decimal, to: Self) -> Result<Fraction, ErrorKind> {
        if !self.converts_to(to) {
            return Err(ErrorKind::OtherUnit);
        }
        let (from, to) = (size_of(self.base), size_of(to.base));
        Ok(Fraction {
            negative: number.mantissa() < 0,
            dividend: number.mantissa().unsigned_abs() * u128::from(from.digits),
            divisor: to.digits.into(),
            exponent: i32::from(number.exponent()) + i32::from(from.exponent) - i32::from(to.exponent),
        })
    }
}
