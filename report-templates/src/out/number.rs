//! Numbers in decimal and in hex.

use core::convert::Infallible;

use mbus_app::Decimal;

use super::Out;
use crate::{DecimalSeparator, TAKES_SHORTCUTS};

pub(crate) const LOWER_HEX: &[u8; 16] = b"0123456789abcdef";
pub(crate) const UPPER_HEX: &[u8; 16] = b"0123456789ABCDEF";

const EIGHT_DIGITS: u64 = 100_000_000;
const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

impl Out<'_> {
    #[inline]
    pub(crate) fn hex(&mut self, byte: u8, digits: &[u8; 16]) {
        let digit = |nibble: u8| digits.get(usize::from(nibble)).copied().unwrap_or(0);
        self.put(&[digit(byte >> 4), digit(byte & 0xF)]);
    }

    pub(crate) fn hex_bytes(&mut self, bytes: &[u8], digits: &[u8; 16]) {
        bytes.iter().for_each(|byte| self.hex(*byte, digits));
    }

    /// A number below 100.
    #[inline]
    pub(crate) fn two_digits(&mut self, number: u8) {
        self.put(&pair(number.into()));
    }

    #[inline]
    pub(crate) fn number(&mut self, number: u64) {
        match number {
            _ if !TAKES_SHORTCUTS => self.any_decimal(number.into()),
            ..10 => self.byte(b'0' + number as u8),
            10..100 => self.two_digits(number as u8),
            _ => self.digits(number, 1),
        }
    }

    #[inline]
    pub(crate) fn signed(&mut self, number: i64) {
        if number < 0 {
            self.byte(b'-');
        }
        self.number(number.unsigned_abs());
    }

    /// As [`signed`](Self::signed), and quicker for the ten digits of a Unix time since 2001.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn unix_seconds(&mut self, seconds: i64) {
        if !TAKES_SHORTCUTS || !(1_000_000_000..=u32::MAX.into()).contains(&seconds) {
            return self.signed(seconds);
        }
        let (high, low) = (seconds as u32 / 10_000, seconds as u32 % 10_000);
        let pairs = [high / 10_000, high % 10_000 / 100, high % 100, low / 100, low % 100];
        self.put(pairs.map(pair).as_flattened());
    }

    /// A number with at least `width` digits, from 1 to 8.
    pub(crate) fn padded(&mut self, number: u32, width: u32) {
        if TAKES_SHORTCUTS {
            return self.digits(number.into(), width);
        }
        let mut high = number;
        for _ in 1..width {
            high /= 10;
            if high == 0 {
                self.byte(b'0');
            }
        }
        self.number(number.into());
    }

    /// As many decimals as the number's resolution asks for.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn decimal(&mut self, number: Decimal) {
        match (number.exponent(), number.mantissa().try_into()) {
            (0, Ok(whole)) if TAKES_SHORTCUTS => self.signed(whole),
            _ => self.any_decimal(number),
        }
    }

    #[inline(never)]
    fn any_decimal(&mut self, number: Decimal) {
        let separator = match self.style.separator {
            DecimalSeparator::Point => b'.',
            DecimalSeparator::Comma => b',',
        };
        let Ok(()) = number.write_ascii(separator, |piece| {
            self.put(piece);
            Ok::<(), Infallible>(())
        });
    }

    /// The quick way to write at least `width` digits, from 1 to 8.
    #[inline(never)]
    fn digits(&mut self, mut number: u64, mut width: u32) {
        if number >= EIGHT_DIGITS {
            self.digits(number / EIGHT_DIGITS, 1);
            (number, width) = (number % EIGHT_DIGITS, 8);
        }
        let digits = digits_of(number as u32);
        let zeros = (digits.trailing_zeros() / 8).min(8 - width);
        let text = (digits | ZEROS) >> (8 * zeros);
        self.put_start(&text.to_le_bytes(), 8 - zeros as usize);
    }
}

/// The digits of a number below 100.
#[inline]
fn pair(number: u32) -> [u8; 2] {
    const fn work_out(number: u8) -> [u8; 2] {
        [b'0' + number / 10, b'0' + number % 10]
    }
    #[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
    static PAIRS: [[u8; 2]; 100] = {
        let (mut pairs, mut number) = ([[0; 2]; 100], 0);
        while number < 100 {
            pairs[number as usize] = work_out(number);
            number += 1;
        }
        pairs
    };
    if TAKES_SHORTCUTS {
        PAIRS.get(number as usize).copied().unwrap_or_default()
    } else {
        work_out(number as u8)
    }
}

/// The eight digits of a number, one in each byte and the highest in the lowest. Each step halves
/// all groups of digits at once, and divides by multiplying.
#[inline]
const fn digits_of(number: u32) -> u64 {
    let fours = (number / 10_000) as u64 | ((number % 10_000) as u64) << 32;
    let hundreds = (fours * 10_486) >> 20 & 0x7F_0000_007F;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (twos * 103) >> 10 & 0x000F_000F_000F_000F;
    tens | (twos - 10 * tens) << 8
}
