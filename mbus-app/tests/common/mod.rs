//! Records and telegrams from hex.
#![allow(dead_code, reason = "each test file uses a part")]

use mbus_app::{mbus_frame::LongFrame, *};

pub fn bytes(hex: &str) -> &'static [u8] {
    let digits: Vec<_> = hex.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect::<Vec<_>>().leak()
}

/// The one record that `hex` holds.
pub fn record(hex: &str) -> Record<'static> {
    let records: Vec<_> = Records::new(bytes(hex)).map(Result::unwrap).collect();
    assert_eq!(records.len(), 1, "{hex}");
    records[0]
}

/// The wired frame of `hex`, which starts at the CI.
pub fn frame(hex: &str) -> &'static [u8] {
    LongFrame::parse_stored(bytes(&format!("08 01 {hex}"))).unwrap().wire_bytes().collect::<Vec<_>>().leak()
}

pub fn telegram(hex: &str) -> Telegram<'static> {
    Telegram::parse(frame(hex)).unwrap()
}

pub fn shown(telegram: &Telegram<'_>) -> Vec<String> {
    telegram.records().map(|record| record.unwrap().to_string()).collect()
}

pub fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
