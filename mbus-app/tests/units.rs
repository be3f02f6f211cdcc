//! Units as people use them: conversion, rounding, and the current value in them.

mod common;

use common::*;
use mbus_app::*;
use proptest::prelude::*;

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

fn unit(text: &str) -> Unit {
    text.parse().unwrap()
}

#[test]
fn conversions_are_exact_and_keep_the_resolution() {
    for case in [
        "30390e3 Wh 30390 kWh",
        "303900e2 Wh 30390.0 kWh",
        "5e3 Wh 0.005 MWh",
        "2 GWh 2000 MWh",
        "-5 kWh -18.0 MJ",
        "36e6 J 10 kWh",
        "1234e6 J 1.234 GJ",
        "1 MJ 1000 kJ",
        "3e9 cal 3 Gcal",
        "1 Gcal 1000 Mcal",
        "1 kvarh 1000 varh",
        "1 kVAh 1000 VAh",
        "1 kvar 1000 var",
        "1 kVA 1000 VA",
        "1500 W 1.500 kW",
        "1 MW 3.6 GJ/h",
        "1 kW 3.6 MJ/h",
        "1 W 3600 J/h",
        "12.565 m3 12565 l",
        "1 USgal 3.785411784 l",
        "231 ft3 1728 USgal",
        "1 m3/s 60 m3/min",
        "1 m3/min 60 m3/h",
        "1 l/s 60 l/min",
        "1 l/min 60 l/h",
        "1 l/h 0.001 m3/h",
        "1 USgal/min 60 USgal/h",
        "1 USgal/h 3.785411784 l/h",
        "1 t 1000 kg",
        "1 t/h 1000 kg/h",
        "1 bar 100 kPa",
        "1 bar 1000 mbar",
        "1 d 24 h",
        "90 min 1.5 h",
        "1 min 60 s",
        "18 month 1.5 year",
        "0.001 m3/pulse 1 l/pulse",
        "20.5 °C 20.5 °C",
    ] {
        let [value, from, expected, to] = case.split(' ').collect::<Vec<_>>()[..] else { panic!("{case}") };
        assert_eq!(unit(from).convert(number(value), unit(to)).unwrap().to_string(), expected, "{case}");
    }
}

#[test]
fn what_has_no_exact_answer_is_an_error() {
    for (from, to) in [("Wh", "kW"), ("cal", "J"), ("°C", "K"), ("m3/pulse", "l"), ("d", "month"), ("", "l")]
    {
        assert_eq!(unit(from).convert_rounded(1.into(), unit(to), 3), Err(ErrorKind::OtherUnit), "{from}");
    }
    assert_eq!(Unit::MEGAJOULE.convert(1.into(), Unit::KILOWATT_HOUR), Err(ErrorKind::Inexact));
    assert_eq!(Unit::US_GALLON.convert(u64::MAX.into(), Unit::LITRE), Err(ErrorKind::Inexact));
    assert_eq!(Unit::JOULE.convert_rounded(number("1e100"), Unit::WATT_HOUR, 0), Err(ErrorKind::Inexact));
    assert_eq!(Unit::JOULE.convert_rounded(number("1e-100"), Unit::WATT_HOUR, 2), Ok(0.into()));
}

#[test]
fn a_half_is_rounded_away_from_zero() {
    for (text, decimals, expected) in [
        ("2.5", 0, "3"),
        ("-2.5", 0, "-3"),
        ("2.449", 1, "2.4"),
        ("9.995", 2, "10.00"),
        ("-0.004", 2, "0.00"),
        ("1.5", 3, "1.5"),
        ("12e2", 0, "1200"),
        ("9e-128", 1, "0.0"),
        ("9e-2", 255, "0.09"),
    ] {
        assert_eq!(number(text).rounded(decimals).to_string(), expected);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn rounded_kilowatt_hours_are_the_nearest(megajoules in -1_000_000_000i64..1_000_000_000) {
        let rounded = Unit::MEGAJOULE.convert_rounded(megajoules.into(), Unit::KILOWATT_HOUR, 3).unwrap();
        // A thousandth of a kWh is 3600 J.
        prop_assert!((rounded.to_integer(-3).unwrap() * 3600 - megajoules * 1_000_000).abs() <= 1800);
    }
}

#[test]
fn the_current_value_comes_in_the_unit_asked_for() {
    let energy = |records: &str| {
        let found = telegram(&format!("78 {records}")).current_in(Quantity::Energy, Unit::KILOWATT_HOUR);
        found.map(|number| number.to_string()).map_err(|error| error.kind())
    };
    assert_eq!(energy("42 06 01 00  02 06 B6 76"), Ok("30390".into()));
    assert_eq!(energy("01 0E 24"), Ok("10".into()));
    assert_eq!(energy("01 0E 25"), Err(ErrorKind::Inexact));
    assert_eq!(energy("01 0E 25  01 0E 26  01 06 0A  01 0E 27"), Ok("10".into()));
    assert_eq!(energy("01 0E 24  01 06 80"), Err(ErrorKind::NotANumber));
    assert_eq!(energy("01 06 0A  01 06 0B"), Err(ErrorKind::AmbiguousValue));
    assert_eq!(energy("01 FB 0D 01  01 86 28 01  01 86 3D 01"), Err(ErrorKind::NoSuchValue));
    assert_eq!(energy("3F"), Err(ErrorKind::ReservedDif));

    let megajoules = telegram("78 01 0E 25  41 0E 12");
    assert_eq!(megajoules.current_rounded(Quantity::Energy, Unit::KILOWATT_HOUR, 2), Ok(number("10.28")));
    assert!(megajoules.current(Quantity::Energy, Unit::MEGAJOULE).is_err());
    assert_eq!(
        megajoules.number_in(Register::new(Quantity::Energy, Unit::KILOWATT_HOUR).with_storage(1)),
        Ok(5.into())
    );

    let gallons = telegram("78 01 93 3D 02");
    assert_eq!(gallons.current(Quantity::Volume, Unit::US_GALLON), Ok(2.into()));
    assert_eq!(gallons.current_in(Quantity::Volume, Unit::LITRE), Ok(number("7.570823568")));
    assert!(gallons.current(Quantity::Volume, Unit::CUBIC_METRE).is_err());
}

/// An energy from a table, which may not say whether it is a stored one.
struct Cell {
    storage: Option<u64>,
    unit: Unit,
    number: u32,
}

impl Measurement for Cell {
    fn quantity(&self) -> Option<Quantity> {
        Some(Quantity::Energy)
    }
    fn modifiers(&self) -> impl Iterator<Item = Modifier> {
        std::iter::empty()
    }
    fn function(&self) -> Option<Function> {
        Some(Function::Instantaneous)
    }
    fn storage(&self) -> Option<u64> {
        self.storage
    }
    fn tariff(&self) -> Option<u32> {
        Some(0)
    }
    fn subunit(&self) -> Option<u16> {
        Some(0)
    }
    fn unit(&self) -> Unit {
        self.unit
    }
    fn value(&self) -> Value<'_> {
        self.number.into()
    }
    fn is_unprotected(&self) -> bool {
        false
    }
}

#[test]
fn the_same_rule_serves_values_without_a_record() {
    let cells = [
        Cell { storage: None, unit: Unit::WATT_HOUR, number: 1 },
        Cell { storage: Some(0), unit: Unit::WATT_HOUR, number: 7000 },
        Cell { storage: Some(0), unit: Unit::KILOWATT_HOUR, number: 7 },
        Cell { storage: Some(0), unit: Unit::KILOWATT_HOUR, number: 7000 },
    ];
    let register = Register::new(Quantity::Energy, Unit::MEGAWATT_HOUR);
    assert_eq!(register.number_among(&cells[..1]), Err(ErrorKind::NoSuchValue));
    assert_eq!(register.number_among(&cells[..3]), Ok(number("0.007")));
    assert_eq!(register.rounded_among(&cells[..3], 2), Ok(number("0.01")));
    assert_eq!(register.number_among(&cells), Err(ErrorKind::AmbiguousValue));
}
