//! The shortest decimal that reads back as a given `f32`, in integer arithmetic.
//!
//! `core` takes 12 KB of flash for this and the `ryu` crate 4 KB, because they are built for speed on
//! `f64`. Here the real and the two ends of its rounding interval are scaled exactly, and digits
//! are then dropped for as long as the interval still holds the result.

use super::decimal::Decimal;

pub(super) fn shortest(real: f32) -> Option<Decimal> {
    let bits = real.to_bits();
    let (biased, fraction) = ((bits >> 23 & 0xFF) as i32, bits & 0x7F_FFFF);
    // The real is `mantissa` times two to the power of `twos`, in quarters of its last place.
    let (mantissa, twos) = match (biased, fraction) {
        (0xFF, _) => return None,
        (0, 0) => return Some(Decimal::default()),
        (0, _) => (4 * fraction, -151),
        _ => (4 * (fraction | 1 << 23), biased - 152),
    };
    // Below a power of two the reals lie twice as close.
    let gap_below = if fraction == 0 && biased > 1 { 1 } else { 2 };
    // Reading rounds a tie to even, so an even real owns the ends of its interval.
    let owns_ends = fraction % 2 == 0;

    // 1233 / 4096 is log10(2). A quarter place becomes 1 to 10 steps, so the results fit 32 bits.
    let mut exponent = (twos * 1233) >> 12;
    let (below, below_is_exact) = scaled(mantissa - gap_below, twos, -exponent);
    let (above, above_is_exact) = scaled(mantissa + 2, twos, -exponent);
    let mut low = below + u32::from(!(below_is_exact && owns_ends));
    let mut high = above - u32::from(above_is_exact && !owns_ends);
    // The real itself is counted in halves, so that it can be rounded.
    let (mut halves, _) = scaled(2 * mantissa, twos, -exponent);

    while low.div_ceil(10) <= high / 10 {
        low = low.div_ceil(10);
        high /= 10;
        halves /= 10;
        exponent += 1;
    }
    let nearest = halves.div_ceil(2).max(low).min(high);
    Some(Decimal::from_parts(bits >> 31 == 1, nearest.into(), exponent as i8))
}

/// The whole part of `number` times `2^twos` times `10^tens`, and whether that is all of it.
fn scaled(number: u32, twos: i32, tens: i32) -> (u32, bool) {
    // The number is held in digits of 16 bits, so that no step needs more than 32. Eleven hold the largest product.
    let mut digits = [number as u16, (number >> 16) as u16, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    let mut len = 2;
    let mut is_exact = true;
    // Each step takes as many twos or fives as fit one digit.
    let steps = |base: u32, most: i32, mut count: i32| {
        core::iter::from_fn(move || {
            let taken = Some(count.min(most)).filter(|taken| *taken > 0)?;
            count -= taken;
            Some(base.wrapping_pow(taken as u32))
        })
    };
    for factor in steps(5, 6, tens).chain(steps(2, 15, twos + tens)) {
        len += 1;
        digits.iter_mut().take(len).fold(0, |carry, digit| {
            let product = u32::from(*digit) * factor + carry;
            *digit = product as u16;
            product >> 16
        });
    }
    for divisor in steps(5, 6, -tens).chain(steps(2, 15, -twos - tens)) {
        let remainder = digits.iter_mut().take(len).rfold(0, |remainder, digit| {
            let part = remainder << 16 | u32::from(*digit);
            *digit = part.checked_div(divisor).unwrap_or(0) as u16;
            part - u32::from(*digit) * divisor
        });
        is_exact &= remainder == 0;
    }
    let [low, high, ..] = digits;
    (u32::from(high) << 16 | u32::from(low), is_exact)
}
