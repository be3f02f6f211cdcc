//! The demo's meters. Their values follow from the time, so history and present fit together.

use std::f64::consts::TAU;

use chrono::DateTime;
use mbus_host::{
    Decimal, Framing, Key, MeterId, Quantity, Received, Register, Time, Unit,
    mbus_app::{Coding, DeviceType, Header, Identity, PrimaryAddress, RecordWriter, Status},
    wmbus::{Encoder, MAX_FRAME_LEN},
};

use crate::clock::Seconds;

const KEY: &str = "000102030405060708090a0b0c0d0e0f";
const HOUR: Seconds = 3600;
/// The meters were installed at the start of 2024.
const INSTALLED: Seconds = 1_704_067_200;

#[derive(Clone, Copy)]
pub enum Place {
    Bus(u8),
    /// With its signal level.
    Radio(i16),
}

#[derive(Clone, Copy, PartialEq)]
enum Quirk {
    None,
    FellSilent,
    LowBattery,
    KeyUnknown,
    Neighbours,
}

pub struct Meter {
    id: u32,
    kind: DeviceType,
    pub place: Place,
    label: &'static str,
    position: &'static str,
    /// Its consumption on an average day, in kWh or litres.
    daily: f64,
    quirk: Quirk,
}

const fn meter(
    id: u32,
    kind: DeviceType,
    place: Place,
    names: [&'static str; 2],
    daily: f64,
    quirk: Quirk,
) -> Meter {
    Meter { id, kind, place, label: names[0], position: names[1], daily, quirk }
}

#[rustfmt::skip]
pub const HOUSE: [Meter; 12] = [
    meter(0x6120_4417, DeviceType::HEAT_OUTLET, Place::Bus(1), ["District heating", "Boiler room"], 310.0, Quirk::None),
    meter(0x2390_1152, DeviceType::WATER, Place::Bus(2), ["Main water", "Cellar"], 1450.0, Quirk::None),
    meter(0x7011_2233, DeviceType::ELECTRICITY, Place::Bus(3), ["Lift and stairwell", "Cellar"], 14.0, Quirk::None),
    meter(0x4455_1001, DeviceType::COLD_WATER, Place::Radio(-58), ["Flat 1, cold water", "Ground floor left"], 210.0, Quirk::None),
    meter(0x4455_1002, DeviceType::WARM_WATER, Place::Radio(-61), ["Flat 1, warm water", "Ground floor left"], 85.0, Quirk::None),
    meter(0x4455_1003, DeviceType::COLD_WATER, Place::Radio(-72), ["Flat 2, cold water", "First floor right"], 320.0, Quirk::LowBattery),
    meter(0x4455_1004, DeviceType::WARM_WATER, Place::Radio(-75), ["Flat 2, warm water", "First floor right"], 130.0, Quirk::None),
    meter(0x4455_1005, DeviceType::COLD_WATER, Place::Radio(-96), ["Flat 3, cold water", "Attic"], 150.0, Quirk::FellSilent),
    meter(0x4455_1006, DeviceType::WARM_WATER, Place::Radio(-88), ["Flat 3, warm water", "Attic"], 60.0, Quirk::KeyUnknown),
    meter(0x3300_7810, DeviceType::ROOM_SENSOR, Place::Radio(-66), ["Laundry climate", "Cellar"], 0.0, Quirk::None),
    meter(0x9081_7263, DeviceType::WATER, Place::Radio(-93), ["", ""], 240.0, Quirk::Neighbours),
    meter(0x5577_0194, DeviceType::HEAT_OUTLET, Place::Radio(-99), ["", ""], 40.0, Quirk::Neighbours),
];

pub fn meters_file() -> String {
    let rows = HOUSE.iter().filter(|meter| meter.quirk != Quirk::Neighbours).map(|meter| {
        let has_key = meter.place.address().is_none() && meter.quirk != Quirk::KeyUnknown;
        let key = if has_key { KEY } else { "" };
        format!("{};{key};{};{}\n", MeterId::from_bcd(meter.id), meter.label, meter.position)
    });
    format!("id;key;label;position\n{}", rows.collect::<String>())
}

impl Place {
    pub fn address(self) -> Option<u8> {
        if let Self::Bus(address) = self { Some(address) } else { None }
    }
}

impl Meter {
    /// What it sends at `time`, which is `age` seconds ago.
    pub fn telegram(&self, time: Seconds, age: Seconds) -> Option<Received> {
        if self.quirk == Quirk::FellSilent && age < 52 * HOUR {
            return None;
        }
        let mut payload = [0; 96];
        let mut records = RecordWriter::new(&mut payload);
        for (quantity, unit, value, exponent) in self.values(time) {
            let number = Decimal::new((value / 10f64.powi(exponent.into())) as i64, exponent);
            records.push(Register::new(quantity, unit), Coding::Int32, number).ok()?;
        }
        let identity = Identity::new(MeterId::from_bcd(self.id), "XYZ".parse().ok()?, 1, self.kind);
        let key: Key = KEY.parse().ok()?;
        let (encoder, header, framing, rssi) = match self.place {
            Place::Bus(address) => {
                (Encoder::wired(PrimaryAddress(address)), Header::long(identity), Framing::Wired, None)
            }
            Place::Radio(level) => {
                let encoder = Encoder::wireless(identity, Framing::FormatA).with_mode5(&key);
                (encoder, Header::short(), Framing::FormatA, Some(level + (time / 7 % 3) as i16))
            }
        };
        let status =
            if self.quirk == Quirk::LowBattery && age < 20 * HOUR { Status::POWER_LOW } else { Status::OK };
        let header = header.with_access_number((time / 8) as u8).with_status(status);
        let mut frame = [0; MAX_FRAME_LEN];
        let bytes = encoder.encode(&header, records.as_bytes(), &mut frame).ok()?;
        let time = Time::from(DateTime::from_timestamp(time, 0)?);
        Some(Received::new(bytes).with_time(time).with_framing(framing).with_rssi(rssi))
    }

    /// Each value in its base unit, with the power of ten of its last digit.
    fn values(&self, time: Seconds) -> Vec<(Quantity, Unit, f64, i8)> {
        let days = (time - INSTALLED) as f64 / 86_400.0;
        // The load swings with the day and with the weather. `total` is its integral.
        let swings = [(0.6, 1.0), (0.3, 4.3)];
        let phase = |period: f64| TAU * days / period + f64::from(self.id % 7) / 4.0;
        let load = 1.0 - swings.iter().map(|(size, period)| size * phase(*period).cos()).sum::<f64>();
        let total = days
            - swings.iter().map(|(size, period)| size * period / TAU * phase(*period).sin()).sum::<f64>();
        let energy = |exponent| (Quantity::Energy, Unit::WATT_HOUR, 1000.0 * self.daily * total, exponent);
        let power = (Quantity::Power, Unit::WATT, 1000.0 * self.daily / 24.0 * load, 0);
        match self.kind {
            DeviceType::HEAT_OUTLET => vec![
                energy(3),
                (Quantity::Volume, Unit::CUBIC_METRE, self.daily * total / 33.0, -2),
                power,
                (Quantity::FlowTemperature, Unit::CELSIUS, 62.0 + 6.0 * load, -1),
                (Quantity::ReturnTemperature, Unit::CELSIUS, 38.0 + 2.0 * load, -1),
            ],
            DeviceType::ELECTRICITY => {
                vec![energy(0), power, (Quantity::Voltage, Unit::VOLT, 232.0 - 2.0 * load, -1)]
            }
            DeviceType::ROOM_SENSOR => vec![
                (Quantity::ExternalTemperature, Unit::CELSIUS, 16.5 + 2.0 * load, -1),
                (Quantity::RelativeHumidity, Unit::PERCENT, 68.0 - 7.0 * load, -1),
            ],
            _ => vec![
                (Quantity::Volume, Unit::CUBIC_METRE, self.daily * total / 1000.0, -3),
                (Quantity::VolumeFlow, Unit::CUBIC_METRE_PER_HOUR, self.daily * load / 24_000.0, -3),
            ],
        }
    }
}
