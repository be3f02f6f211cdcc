//! Records of one kind share what is known of them. That must never show.

use std::thread;

use mbus_host::{mbus_app::DeviceType, *};
use proptest::{prelude::*, test_runner::RngSeed};

use crate::*;

/// Every output of every readout in `text`.
fn outputs(text: &str) -> Vec<u8> {
    let mut out = Vec::new();
    let readouts = read_from("test", text.as_bytes()).with_receiver(Receiver::new().with_key(key()));
    for readout in readouts.filter_map(|item| item.map_or_else(Error::into_readout, Some)) {
        readout.write_json(&mut out).unwrap();
        readout.write_csv(&mut out).unwrap();
        readout.write_table(&mut out).unwrap();
    }
    out
}

/// A new thread knows no heading.
fn assert_same_as_alone(texts: &[String]) {
    for text in texts {
        let alone = thread::scope(|scope| scope.spawn(|| outputs(text)).join().unwrap());
        assert_eq!(String::from_utf8(outputs(text)), String::from_utf8(alone), "{text}");
    }
}

fn line(bytes: Vec<u8>) -> String {
    Received::new(bytes).to_string()
}

#[test]
fn the_same_codes_differ_by_medium_protection_and_family() {
    let of_meter = |maker: &str, device_type| {
        let meter = Identity::new("1".parse().unwrap(), maker.parse().unwrap(), 0x1B, device_type);
        let records = [&VOLUME[..], &[0x02, 0xFF, 0x20, 1, 0]].concat();
        line(encoded(Encoder::wireless(meter, Framing::Stripped), &records))
    };
    let mut with_plain_tail = encoded(radio("1", Framing::Stripped).with_mode5(&key()), &VOLUME);
    with_plain_tail.extend(VOLUME);
    with_plain_tail[0] += VOLUME.len() as u8;
    assert_same_as_alone(&[
        of_meter("XYZ", DeviceType(0x16)),
        of_meter("KAM", DeviceType(0x16)),
        of_meter("XYZ", DeviceType::GAS),
        line(with_plain_tail.clone()),
    ]);
    let readout = Receiver::new().with_key(key()).decode(&with_plain_tail).unwrap();
    assert_eq!(readout.records().iter().map(Record::is_unprotected).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn headings_of_a_report_that_differ_in_one_word_stay_apart() {
    let changes = [
        ("m3", "l"),
        ("m3", "pieces"),
        ("inst-value", "max-value"),
        ("0,0,0", "0,1,0"),
        ("volume", "Volume"),
    ];
    let reports = changes.map(|(old, new)| HEADER.replace(old, new) + ROW);
    assert_same_as_alone(&[&[HEADER.to_owned() + ROW], &reports[..]].concat());
}

#[test]
fn more_kinds_of_record_than_are_kept_still_read_right() {
    let mut receiver = Receiver::new();
    for storage in (0..5000u16).chain(0..100) {
        let difes = [storage & 15 | 0x80, storage >> 4 & 15 | 0x80, storage >> 8 & 15 | 0x80, storage >> 12];
        let record = [&[0x81][..], &difes.map(|dife| dife as u8), &[0x13, 7]].concat();
        let readout = receiver.decode(&wired("1", &record)).unwrap();
        assert_eq!(readout.records()[0].storage(), Some(2 * u64::from(storage)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_record_with_one_other_bit_gets_its_own_heading(vif in any::<[u8; 2]>(), bit in 0..32usize) {
        let mut record = [0x81, 0x01, vif[0] | 0x80, vif[1] & 0x7F, 7, 0x2F, 0x2F];
        let first = line(wired("1", &record));
        record[bit / 8] ^= 1 << (bit % 8);
        assert_same_as_alone(&[first, line(wired("1", &record))]);
    }
}
