//! The one floating-point type of the protocol.

use core::fmt;

use super::{decimal::Decimal, shortest::shortest};

/// A 32-bit real as the meter sent it, and the power of ten that scales it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Real {
    unscaled: f32,
    exponent: i8,
}

impl Real {
    /// `unscaled` times ten to the power of `exponent`.
    #[inline]
    pub const fn new(unscaled: f32, exponent: i8) -> Self {
        Self { unscaled, exponent }
    }

    /// The number on the wire, which is not yet in the record's unit.
    pub const fn unscaled(self) -> f32 {
        self.unscaled
    }

    /// The power of ten.
    pub const fn exponent(self) -> i8 {
        self.exponent
    }

    /// The shortest decimal that reads back as the same `f32`, scaled.
    /// Every real that comes from a record has one.
    pub fn to_decimal(self) -> Option<Decimal> {
        let number = shortest(self.unscaled)?;
        if number.magnitude == 0 { Some(number) } else { number.shifted(self.exponent) }
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_decimal() {
            Some(decimal) => decimal.fmt(f),
            None => f.pad("invalid"),
        }
    }
}
