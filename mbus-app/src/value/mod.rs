//! What a record holds.

mod decimal;
mod decimal_text;
mod month_length;
mod real;
mod shortest;
mod text;
mod time;
mod time_coding;
mod time_text;

use core::fmt;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
pub use decimal::Decimal;
pub use real::Real;
pub use text::Text;
pub use time::TimePoint;
pub(crate) use time_coding::{decode_time, encode_time};

/// The value of a record, in the record's [`Unit`](crate::Unit).
///
/// A meter may send any quantity as a [`Number`](Self::Number) or as a [`Real`](Self::Real);
/// [`to_decimal`](Self::to_decimal) takes both.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Value<'a> {
    /// An exact number.
    Number(Decimal),
    /// A 32-bit floating-point number.
    Real(Real),
    /// Text.
    Text(Text<'a>),
    /// A date, a time of day, or both.
    Time(TimePoint),
    /// A date or time with fields that mean "every", such as 1 January of every year.
    Recurring(TimePoint),
    /// Bytes in wire order: a container, a compact profile, a key, a number of more than 64 bits,
    /// or binary data under the length byte of a text, as in a manufacturer's field with control characters.
    Bytes(&'a [u8]),
    /// The record has no data.
    Missing,
    /// The meter marked the value as invalid, or its bytes make none.
    Invalid,
}

impl Value<'_> {
    /// The number, whether it was sent as an integer, in BCD or as a real.
    #[inline]
    pub fn to_decimal(&self) -> Option<Decimal> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Real(real) => real.to_decimal(),
            _ => None,
        }
    }
}

impl From<Decimal> for Value<'_> {
    fn from(number: Decimal) -> Self {
        Self::Number(number)
    }
}

impl From<Real> for Value<'_> {
    fn from(real: Real) -> Self {
        Self::Real(real)
    }
}

impl<'a> From<&'a str> for Value<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.into())
    }
}

impl From<TimePoint> for Value<'_> {
    fn from(time: TimePoint) -> Self {
        if time.is_recurring() { Self::Recurring(time) } else { Self::Time(time) }
    }
}

/// Implements `From` for types that `$middle` already converts from.
macro_rules! from_by_way_of {
    ($middle:ty: $($source:ty),*) => {$(
        impl From<$source> for Value<'_> {
            fn from(source: $source) -> Self {
                <$middle>::from(source).into()
            }
        }
    )*};
}
from_by_way_of!(Decimal: u8, u16, u32, u64, i8, i16, i32, i64);
from_by_way_of!(TimePoint: NaiveDate, NaiveTime, NaiveDateTime);

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Real(real) => real.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Time(time) | Self::Recurring(time) => time.fmt(f),
            Self::Bytes(bytes) => bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}")),
            Self::Missing => f.pad("no data"),
            Self::Invalid => f.pad("invalid"),
        }
    }
}
