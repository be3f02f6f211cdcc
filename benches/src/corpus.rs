//! The telegrams that the benchmarks run on.

use std::{env, fs};

use mbus_app::*;

/// Wired frames with plain records that all decode: those among the hex lines of the file that
/// `MBUS_BENCH_TELEGRAMS` names, or else constructed ones.
pub fn wired_frames() -> Vec<Vec<u8>> {
    let Ok(path) = env::var("MBUS_BENCH_TELEGRAMS") else {
        return (0..64).map(constructed).collect();
    };
    let text = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let has_good_records = |frame: &Vec<u8>| {
        Telegram::parse(frame).is_ok_and(|telegram| {
            telegram.identity().is_some()
                && telegram.records().count() > 0
                && telegram.records().all(|record| record.is_ok())
        })
    };
    let frames: Vec<_> = text.lines().filter_map(from_hex).filter(has_good_records).collect();
    assert!(!frames.is_empty(), "{path} has no plain wired frame in bare hex");
    frames
}

pub fn record_count(frames: &[Vec<u8>]) -> usize {
    frames.iter().map(|frame| Telegram::parse(frame).unwrap().records().count()).sum()
}

pub fn meter(number: u32) -> Identity {
    let id = format!("{:08}", 10_000_000 + number).parse().unwrap();
    Identity::new(id, "XYZ".parse().unwrap(), 1, DeviceType::HEAT_OUTLET)
}

fn from_hex(line: &str) -> Option<Vec<u8>> {
    let line = line.trim();
    (0..line.len()).step_by(2).map(|start| u8::from_str_radix(line.get(start..start + 2)?, 16).ok()).collect()
}

/// A heat meter's telegram, with the mix of codings that such meters have.
fn constructed(number: u32) -> Vec<u8> {
    let energy = Register::new(Quantity::Energy, Unit::WATT_HOUR);
    let volume = Register::new(Quantity::Volume, Unit::CUBIC_METRE);
    let power = Register::new(Quantity::Power, Unit::WATT);
    let plain = |quantity| Register::new(quantity, Unit::NONE);
    let reading = |base: i64, exponent| Value::from(Decimal::new(base + 7 * i64::from(number), exponent));
    let date = chrono::NaiveDate::from_ymd_opt(2026, 1 + number % 12, 1 + number % 28).unwrap();

    let mut payload = [0; 200];
    let mut records = RecordWriter::new(&mut payload);
    for (register, coding, value) in [
        (plain(Quantity::FabricationNumber), Coding::Bcd8, reading(68_000_000, 0)),
        (energy, Coding::Int32, reading(30_390, 3)),
        (energy.with_modifiers(&[Modifier::BACKWARD]), Coding::Int32, reading(12, 3)),
        (volume, Coding::Bcd8, reading(93_848, -2)),
        (power, Coding::Int24, reading(118, 2)),
        (power.with_function(Function::Maximum).with_tariff(1), Coding::Int24, reading(412, 2)),
        (Register::new(Quantity::VolumeFlow, Unit::CUBIC_METRE_PER_HOUR), Coding::Bcd6, reading(613, -3)),
        (Register::new(Quantity::FlowTemperature, Unit::CELSIUS), Coding::Int16, reading(7_104, -2)),
        (Register::new(Quantity::ReturnTemperature, Unit::CELSIUS), Coding::Int16, reading(4_350, -2)),
        (
            plain(Quantity::DateTime),
            Coding::Int32,
            TimePoint::from(date.and_hms_opt(11, 30, 0).unwrap()).into(),
        ),
        (plain(Quantity::Date).with_storage(1), Coding::Int16, TimePoint::from(date).into()),
        (energy.with_storage(1), Coding::Int32, reading(28_001, 3)),
        (plain(Quantity::ErrorFlags), Coding::Int16, reading(0, 0)),
    ] {
        records.push(register, coding, value).unwrap();
    }
    let mut frame = [0; 261];
    let header = Header::long(meter(number)).with_access_number(number as u8);
    header.build_frame(PrimaryAddress(1), records.as_bytes(), &mut frame).unwrap().as_bytes().to_vec()
}
