//! Exact numbers.

use core::{ffi::c_char, mem::MaybeUninit};

use mbus_app::Decimal;

use crate::{
    pointer::{given, valid},
    status::{Outcome, mbus_status, mbus_status::MBUS_ERROR_INEXACT, run},
    text,
};

/// An exact number: `digits` times ten to the power of `exponent`, with a sign.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct mbus_decimal {
    pub digits: u64,
    pub exponent: i8,
    pub is_negative: bool,
}

impl From<Decimal> for mbus_decimal {
    fn from(number: Decimal) -> Self {
        let mantissa = number.mantissa();
        // A mantissa has 64 bits and a sign, so the cast loses nothing.
        Self {
            digits: mantissa.unsigned_abs() as u64,
            exponent: number.exponent(),
            is_negative: mantissa < 0,
        }
    }
}

fn decimal(number: Option<&mbus_decimal>) -> Outcome<Decimal> {
    let number = given(number)?;
    let magnitude = valid(Decimal::from(number.digits).shifted(number.exponent))?;
    Ok(if number.is_negative { -magnitude } else { magnitude })
}

/// Writes the number with a decimal point and all of the meter's digits, such as "12.560".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mbus_decimal_text(
    number: Option<&mbus_decimal>,
    text: *mut c_char,
    size: usize,
) -> i32 {
    // SAFETY: the rule for pointers covers `text`.
    unsafe { text::Buffer::new(text, size) }
        .fill(|out| decimal(number)?.write_ascii(b'.', |piece| out.push(piece)))
}

/// Gives the number as a count of steps of ten to the power of `exponent`: 12.565 is 12565 steps of -3.
/// It is `MBUS_ERROR_INEXACT` if that count is not whole or does not fit.
#[must_use]
#[unsafe(no_mangle)]
pub extern "C" fn mbus_decimal_to_integer(
    number: Option<&mbus_decimal>,
    exponent: i8,
    steps: Option<&mut MaybeUninit<i64>>,
) -> mbus_status {
    run(|| {
        given(steps)?.write(decimal(number)?.to_integer(exponent).ok_or(MBUS_ERROR_INEXACT)?);
        Ok(())
    })
}

/// Gives a floating-point number close to it, for charts and statistics.
#[unsafe(no_mangle)]
pub extern "C" fn mbus_decimal_to_double(
    number: Option<&mbus_decimal>,
    approximation: Option<&mut MaybeUninit<f64>>,
) -> mbus_status {
    run(|| {
        given(approximation)?.write(decimal(number)?.to_f64());
        Ok(())
    })
}
