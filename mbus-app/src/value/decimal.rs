//! Exact decimal numbers and their arithmetic.

use core::{cmp::Ordering, hash};

/// An exact number: an integer of up to 64 bits, a sign, and a power of ten.
///
/// It keeps the meter's resolution, so 12.560 prints as such, yet it equals 12.56.
/// Only [`rounded`](Self::rounded) rounds: elsewhere, what cannot be exact is `None`.
///
/// ```
/// # use mbus_app::Decimal;
/// let volume = Decimal::new(12_560, -3);
/// assert_eq!(volume.to_string(), "12.560");
/// assert_eq!(volume.to_integer(-3), Some(12_560)); // in litres
/// assert_eq!(volume.checked_sub("2.5".parse()?), Some(Decimal::new(1006, -2)));
/// # Ok::<(), mbus_app::ParseError>(())
/// ```
#[derive(Clone, Copy, Default, Eq)]
pub struct Decimal {
    pub(super) magnitude: u64,
    /// Never set for zero.
    pub(super) negative: bool,
    pub(super) exponent: i8,
}

impl Decimal {
    /// `mantissa` times ten to the power of `exponent`.
    #[inline]
    pub const fn new(mantissa: i64, exponent: i8) -> Self {
        Self::from_parts(mantissa < 0, mantissa.unsigned_abs(), exponent)
    }

    #[inline]
    pub(crate) const fn from_parts(negative: bool, magnitude: u64, exponent: i8) -> Self {
        Self { magnitude, negative: negative && magnitude != 0, exponent }
    }

    /// Fits a wide result by dropping trailing zeros.
    pub(crate) fn fit(negative: bool, mut magnitude: u128, mut exponent: i32) -> Option<Self> {
        while magnitude > u64::MAX.into() || exponent < i8::MIN.into() {
            if !magnitude.is_multiple_of(10) {
                return None;
            }
            magnitude /= 10;
            exponent += 1;
        }
        Some(Self::from_parts(negative, magnitude as u64, exponent.try_into().ok()?))
    }

    /// The digits, with their sign.
    #[inline]
    pub const fn mantissa(self) -> i128 {
        if self.negative { -(self.magnitude as i128) } else { self.magnitude as i128 }
    }

    /// The power of ten.
    #[inline]
    pub const fn exponent(self) -> i8 {
        self.exponent
    }

    /// The same number without trailing zeros in its mantissa.
    #[must_use]
    pub const fn normalized(mut self) -> Self {
        if self.magnitude == 0 {
            self.exponent = 0;
        }
        while self.magnitude != 0 && self.magnitude.is_multiple_of(10) && self.exponent < i8::MAX {
            self.magnitude /= 10;
            self.exponent += 1;
        }
        self
    }

    /// The number times ten to the power of `exponent`: `shifted(-3)` turns Wh into kWh.
    #[inline]
    pub fn shifted(self, exponent: i8) -> Option<Self> {
        Some(Self { exponent: self.exponent.checked_add(exponent)?, ..self })
    }

    /// The number as a count of steps of ten to the power of `exponent`, if that is whole and fits.
    pub fn to_integer(self, exponent: i8) -> Option<i64> {
        self.rescaled(exponent)?.mantissa().try_into().ok()
    }

    /// The nearest number with at most `decimals` decimals. A half goes away from zero, as in
    /// commerce. A number with fewer decimals stays as it is.
    ///
    /// ```
    /// # use mbus_app::Decimal;
    /// assert_eq!(Decimal::new(-12_565, -3).rounded(2).to_string(), "-12.57");
    /// ```
    #[must_use]
    pub fn rounded(mut self, decimals: u8) -> Self {
        let mut highest_dropped_digit = 0;
        while i16::from(self.exponent) < -i16::from(decimals) {
            highest_dropped_digit = self.magnitude % 10;
            self.magnitude /= 10;
            self.exponent += 1;
        }
        Self::from_parts(self.negative, self.magnitude + u64::from(highest_dropped_digit >= 5), self.exponent)
    }

    /// 1/4096 is exact in twelve decimals. Unlike `checked_mul`, this needs no wide division in firmware.
    pub(crate) fn divided_by_4096(self) -> Option<Self> {
        Self { magnitude: self.magnitude.checked_mul(244_140_625)?, ..self }.shifted(-12)
    }

    /// The same number with another exponent.
    pub(crate) fn rescaled(mut self, exponent: i8) -> Option<Self> {
        while self.exponent > exponent {
            self.magnitude = self.magnitude.checked_mul(10)?;
            self.exponent -= 1;
        }
        while self.exponent < exponent && self.magnitude.is_multiple_of(10) {
            self.magnitude /= 10;
            self.exponent += 1;
        }
        (self.exponent == exponent).then_some(self)
    }

    /// A floating-point number close to it, for charts and statistics.
    pub fn to_f64(self) -> f64 {
        let power = (0..self.exponent.unsigned_abs()).fold(1.0, |power, _| power * 10.0);
        let magnitude =
            if self.exponent < 0 { self.magnitude as f64 / power } else { self.magnitude as f64 * power };
        if self.negative { -magnitude } else { magnitude }
    }

    /// The sum, in the finer resolution of the two.
    pub fn checked_add(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.min(other.exponent);
        let sum = self.widened(exponent)?.checked_add(other.widened(exponent)?)?;
        Self::fit(sum < 0, sum.unsigned_abs(), exponent.into())
    }

    /// The difference, in the finer resolution of the two.
    pub fn checked_sub(self, other: Self) -> Option<Self> {
        self.checked_add(-other)
    }

    /// The product.
    pub fn checked_mul(self, other: Self) -> Option<Self> {
        let magnitude = u128::from(self.magnitude) * u128::from(other.magnitude);
        Self::fit(
            self.negative != other.negative,
            magnitude,
            i32::from(self.exponent) + i32::from(other.exponent),
        )
    }

    /// The mantissa at an exponent that is not above the number's own.
    fn widened(self, exponent: i8) -> Option<i128> {
        (exponent..self.exponent).try_fold(self.mantissa(), |mantissa, _| mantissa.checked_mul(10))
    }
}

impl core::ops::Neg for Decimal {
    type Output = Self;

    fn neg(self) -> Self {
        Self::from_parts(!self.negative, self.magnitude, self.exponent)
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Decimal {
            fn from(number: $integer) -> Self {
                let number = i128::from(number);
                Self::from_parts(number < 0, number.unsigned_abs() as u64, 0)
            }
        }
    )*};
}
from_integers!(u8, u16, u32, u64, i8, i16, i32, i64);

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.rescaled(other.exponent).is_some_and(|own| own.mantissa() == other.mantissa())
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        let exponent = self.exponent.min(other.exponent);
        // At most one of them overflows, and that one is the larger in size.
        let widened =
            |number: &Self| number.widened(exponent).unwrap_or(number.mantissa().signum() * i128::MAX);
        widened(self).cmp(&widened(other))
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl hash::Hash for Decimal {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        let Self { magnitude, negative, exponent } = self.normalized();
        (magnitude, negative, exponent).hash(state);
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Decimal {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=i128}e{=i8}", self.mantissa(), self.exponent);
    }
}
