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
    let mut wide = Wide::from(number);
    // Each step takes as many fives or twos as fit one digit.
    let mut fives = tens;
    let mut twos = twos + tens;
    while fives > 0 {
        wide.multiply(take_fives(&mut fives));
    }
    while twos > 0 {
        wide.multiply(take_twos(&mut twos));
    }
    let mut is_exact = true;
    while fives < 0 {
        is_exact &= wide.divide(take_fives(&mut fives)) == 0;
    }
    while twos < 0 {
        is_exact &= wide.divide(take_twos(&mut twos)) == 0;
    }
    let [low, high, ..] = wide.digits;
    (u32::from(high) << 16 | u32::from(low), is_exact)
}

/// Moves `count` up to six towards zero, and gives five to the power of that step.
fn take_fives(count: &mut i32) -> u32 {
    let step = (*count).clamp(-6, 6);
    *count -= step;
    5u32.wrapping_pow(step.unsigned_abs())
}

/// Moves `count` up to fifteen towards zero, and gives two to the power of that step.
fn take_twos(count: &mut i32) -> u32 {
    let step = (*count).clamp(-15, 15);
    *count -= step;
    1 << step.unsigned_abs()
}

/// A number in digits of 16 bits, so that no step needs more than 32. Eleven hold the largest product.
struct Wide {
    /// The lowest comes first.
    digits: [u16; 11],
    len: usize,
}

impl Wide {
    const fn from(number: u32) -> Self {
        Self { digits: [number as u16, (number >> 16) as u16, 0, 0, 0, 0, 0, 0, 0, 0, 0], len: 2 }
    }

    fn multiply(&mut self, factor: u32) {
        self.len += 1;
        let mut carry = 0;
        for digit in self.digits.iter_mut().take(self.len) {
            let product = u32::from(*digit) * factor + carry;
            *digit = product as u16;
            carry = product >> 16;
        }
    }

    /// Gives the remainder.
    fn divide(&mut self, divisor: u32) -> u32 {
        let mut remainder = 0;
        for digit in self.digits.iter_mut().take(self.len).rev() {
            let part = remainder << 16 | u32::from(*digit);
            *digit = part.checked_div(divisor).unwrap_or(0) as u16;
            remainder = part - u32::from(*digit) * divisor;
        }
        remainder
    }
}
