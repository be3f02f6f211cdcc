//! The firmware logic against a simulated meter, in virtual time.

use std::collections::VecDeque;

use heat_meter::{Board, Error, Heat, read_heat};
use mbus_app::{Decimal, DeviceType, Header, Identity, MeterId, PrimaryAddress, Status, Unit};
use mbus_master::{ErrorKind, Frame, Simulator};

const METER: MeterId = MeterId::from_bcd(0x1234_5678);
const STORED_100_KWH: [u8; 3] = [0x41, 0x06, 100];
const CURRENT_123_KWH: [u8; 3] = [0x01, 0x06, 123];
const MORE_FOLLOW: [u8; 1] = [0x1F];

#[derive(Default)]
struct Bench {
    meters: Simulator,
    received: VecDeque<u8>,
    now: u32,
}

impl Board for Bench {
    fn write(&mut self, bytes: &[u8]) {
        self.received.extend(self.meters.answer(Frame::parse(bytes).unwrap()));
    }

    fn read_within(&mut self, ms: u32) -> Option<u8> {
        self.now += if self.received.is_empty() { ms } else { ms.min(5) };
        self.received.pop_front()
    }

    fn millis(&self) -> u32 {
        self.now
    }
}

fn read(status: Status, telegrams: &[&[u8]]) -> Result<Heat, Error> {
    let meter = Identity::new(METER, "XYZ".parse().unwrap(), 1, DeviceType::HEAT_OUTLET);
    let (header, mut bench) = (Header::long(meter).with_status(status), Bench::default());
    for records in telegrams {
        bench.meters.add(header.build_frame(PrimaryAddress(1), records, &mut [0; Frame::MAX_LEN]).unwrap());
    }
    read_heat(&mut bench, METER)
}

#[test]
fn the_current_energy_is_found_in_a_later_telegram() {
    let first = [&STORED_100_KWH[..], &MORE_FOLLOW].concat();
    let heat = Heat { energy: 123_000.into(), unit: Unit::WATT_HOUR };
    assert_eq!(read(Status::default(), &[&first, &CURRENT_123_KWH]), Ok(heat));
}

#[test]
fn a_meter_may_count_in_joules() {
    let heat = Heat { energy: Decimal::new(42, 6), unit: Unit::JOULE };
    assert_eq!(read(Status::default(), &[&[0x01, 0x0E, 42]]), Ok(heat));
}

#[test]
fn forward_energy_is_heat_and_backward_energy_is_not() {
    let heat = Heat { energy: 9000.into(), unit: Unit::WATT_HOUR };
    assert_eq!(read(Status::default(), &[&[0x01, 0x86, 0x3C, 2, 0x01, 0x86, 0x3B, 9]]), Ok(heat));
}

#[test]
fn a_stored_value_a_faulty_meter_and_silence_give_no_heat() {
    assert_eq!(read(Status::default(), &[&STORED_100_KWH]), Err(Error::NoEnergy));
    let broken = Status::from_code(0x08);
    assert_eq!(read(broken, &[&CURRENT_123_KWH]), Err(Error::Faulty(broken)));
    let silence = read(Status::default(), &[]);
    assert!(matches!(silence, Err(Error::Bus(error)) if error.kind() == ErrorKind::NoAnswer));
}
