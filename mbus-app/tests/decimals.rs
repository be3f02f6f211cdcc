//! Exact numbers: text, comparison and arithmetic.

mod common;

use std::collections::HashSet;

use mbus_app::{Decimal, Real};
use proptest::prelude::*;

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

#[test]
fn text_keeps_the_resolution() {
    for (mantissa, exponent, text) in [
        (0, 3, "0"),
        (0, -2, "0.00"),
        (5, -3, "0.005"),
        (-120, -3, "-0.120"),
        (120, -2, "1.20"),
        (-7, 2, "-700"),
    ] {
        assert_eq!(Decimal::new(mantissa, exponent).to_string(), text);
    }
    assert_eq!(format!("{0:>7.1}|{0:+}|{0:?}", Decimal::new(125, -2)), "   1.25|+1.25|1.25");
    assert_eq!(Decimal::new(i64::MIN, 127).to_string().len(), 1 + 19 + 127);
    assert_eq!(Real::new(f32::NAN, 0).to_string(), "invalid");
}

#[test]
fn parsing_is_exact_or_fails() {
    assert_eq!(Decimal::from_ascii(b"+1,50E+02", b','), Ok(Decimal::from(150)));
    assert_eq!(number("-.5e-1"), Decimal::new(-5, -2));
    assert_eq!(number("184467440737095516150000.000"), Decimal::from(u64::MAX).shifted(4).unwrap());
    for text in [
        "",
        "-",
        ".",
        "1,5",
        "1.2.3",
        "1e",
        "1e+",
        "e5",
        " 1",
        "0x10",
        "18446744073709551616",
        "1844674407370955162005",
        "1e128",
        "1e99999",
    ] {
        assert!(text.parse::<Decimal>().is_err(), "{text}");
    }
}

#[test]
fn equal_numbers_are_equal_in_any_resolution() {
    assert_eq!(
        HashSet::from(["1.50", "1.5", "15e-1", "0", "-0.00", "0e5", "-1.5", "15"].map(number)).len(),
        4
    );
    assert!(number("1e100") > Decimal::from(u64::MAX) && number("-1e100") < number("-1e-100"));
    assert_eq!((number("1200").normalized().mantissa(), number("1200").normalized().exponent()), (12, 2));
    assert_eq!(Decimal::new(10, 127).normalized().mantissa(), 10);
}

#[test]
fn nothing_is_rounded() {
    assert_eq!(
        [-4, -3, -2, -1].map(|exponent| number("-1.250").to_integer(exponent)),
        [Some(-12_500), Some(-1250), Some(-125), None]
    );
    assert_eq!(number("1e19").to_integer(0), None);
    assert_eq!(number("1e30").checked_add(number("1")), None);
    assert_eq!(number("1e19").checked_mul(number("10000000000000000000")), Some(number("1e38")));
    assert_eq!(Decimal::from(u64::MAX).checked_mul(Decimal::from(10)), Decimal::from(u64::MAX).shifted(1));
    assert_eq!(Decimal::from(u64::MAX).checked_mul(Decimal::from(1)), Some(u64::MAX.into()));
    assert_eq!(number("100e-100").checked_mul(number("1e-30")), Some(number("1e-128")));
    assert_eq!((number("1e-100").checked_mul(number("1e-29")), number("1e127").shifted(1)), (None, None));
    assert_eq!(["-12.5", "3e2", "7"].map(|text| number(text).to_f64()), [-12.5, 300.0, 7.0]);
}

proptest! {
    #![proptest_config(common::seeded())]

    #[test]
    fn text_reads_back(mantissa: i64, exponent: i8) {
        prop_assert_eq!(number(&Decimal::new(mantissa, exponent).to_string()), Decimal::new(mantissa, exponent));
    }

    #[test]
    fn arithmetic_agrees_with_integers(a in -999_999i64..999_999, b in -999_999i64..999_999, shifts in [0u32..4, 0..4]) {
        let [x, y] = [(a, shifts[0]), (b, shifts[1])].map(|(mantissa, shift)| Decimal::new(mantissa, shift as i8 - 3));
        let [a, b] = [a * 10i64.pow(shifts[0]), b * 10i64.pow(shifts[1])];
        prop_assert_eq!(x.checked_add(y).unwrap().to_integer(-3), Some(a + b));
        prop_assert_eq!(x.checked_sub(y).unwrap().to_integer(-3), Some(a - b));
        prop_assert_eq!(x.checked_mul(y).unwrap().to_integer(-6), Some(a * b));
        prop_assert_eq!((x.cmp(&y), x == y), (a.cmp(&b), a == b));
    }

    #[test]
    fn a_real_is_its_shortest_decimal(real in prop::num::f32::NORMAL | prop::num::f32::SUBNORMAL | prop::num::f32::NEGATIVE | prop::num::f32::POSITIVE) {
        let text = Real::new(real, 0).to_string();
        prop_assert_eq!((text.parse::<f32>(), text.len()), (Ok(real), real.to_string().len()));
        prop_assert_eq!((Real::new(real, -2).unscaled(), Real::new(real, -2).to_decimal()), (real, number(&text).shifted(-2)));
    }
}

/// `MBUS_REAL_STEP=1 cargo test --release -p mbus-app --test decimals` tries every positive one.
#[test]
fn reals_print_as_core_prints_them() {
    let step = std::env::var("MBUS_REAL_STEP").map_or(49_999, |step| step.parse().unwrap());
    let around_powers_of_two = (1..255).flat_map(|exponent| [(exponent << 23) - 1, exponent << 23]);
    for bits in (0..f32::INFINITY.to_bits()).step_by(step).chain(1..99).chain(around_powers_of_two) {
        let real = f32::from_bits(bits);
        assert_eq!(Real::new(real, 0).to_decimal(), Some(number(&format!("{real:e}"))), "{bits:08x}");
    }
}
