//! Reading a field at its offset in a payload, and the codings that several manufacturers share.
//!
//! A [`Field`] keeps its place beside its value, so that each record can say which bytes it came from.

use core::ops::Range;

use chrono::NaiveDate;
use mbus_app::{Decimal, Register, TimePoint, Value};
use nom::Parser;

use crate::TranslationWriter;

pub(crate) struct Field<T> {
    pub(crate) value: T,
    pub(crate) place: Range<usize>,
}

/// The field that `parser` finds at `offset`, unless the payload ends too soon or the parser refuses it.
pub(crate) fn at<'a, T>(
    payload: &'a [u8],
    offset: usize,
    mut parser: impl Parser<&'a [u8], Output = T, Error = ()>,
) -> Option<Field<T>> {
    let (rest, value) = parser.parse(payload.get(offset..)?).ok()?;
    Some(Field { value, place: offset..payload.len() - rest.len() })
}

impl<T> Field<T> {
    /// Another value that was made from the same bytes.
    pub(crate) fn with<U>(&self, value: U) -> Field<U> {
        Field { value, place: self.place.clone() }
    }
}

impl<T: Copy + Into<i64>> Field<T> {
    /// Writes the number, which counts steps of ten to the power of `exponent`.
    pub(crate) fn write(&self, register: Register<'_>, exponent: i8, out: &mut TranslationWriter<'_>) {
        out.push(self.place.clone(), register, Decimal::new(self.value.into(), exponent));
    }
}

impl<T: Copy + Into<TimePoint>> Field<Option<T>> {
    /// Writes the date or time, if the bytes are one that the calendar has.
    pub(crate) fn write_time(&self, register: Register<'_>, out: &mut TranslationWriter<'_>) {
        if let Some(time) = self.value {
            out.push(self.place.clone(), register, Value::Time(time.into()));
        }
    }
}

/// A packed date, which is not the standard's type G.
///
/// ```text
/// bit  14..9            8..5   4..0
///      year after 2000  month  day
/// ```
pub(crate) fn packed_date(bits: u16) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(
        2000 + i32::from(bits >> 9 & 0x3F),
        (bits >> 5 & 0xF).into(),
        (bits & 0x1F).into(),
    )
}

/// A date of the standard's type G, if it is one calendar day.
pub(crate) fn type_g_date(bits: u16) -> Option<NaiveDate> {
    TimePoint::from_type_g(bits)?.to_date()
}

/// A date from three bytes in BCD, whose year counts from 2000.
pub(crate) fn bcd_date(year: u8, month: u8, day: u8) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(2000 + bcd(year.into())? as i32, bcd(month.into())?, bcd(day.into())?)
}

/// The number in up to eight BCD digits, unless one of them is above 9.
pub(crate) fn bcd(digits: u32) -> Option<u32> {
    (0..8)
        .rev()
        .map(|place| digits >> (4 * place) & 0xF)
        .try_fold(0, |number, digit| (digit <= 9).then_some(10 * number + digit))
}
