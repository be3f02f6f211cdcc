//! What holds for the records of every family, and for the hook that they come through.

mod common;

use common::*;
use mbus_app::{Ci, Content, Header, Manufacturer, OwnedTelegram, Quantity, Security, Telegram, Unit};
use mbus_vendors::{ALL, FAMILIES, Families, Family, TechemHeat};
use wmbus::{BUFFER_LEN, Decoder, ErrorKind, NoKeys};

fn techem_water() -> Vec<u8> {
    sent("TCH", 0x74, 0x72, "A2 06 9F33 C801 E004 1700")
}

#[test]
fn a_decoder_translates_only_the_families_that_it_is_given() {
    let others: [&dyn Family; 1] = [&TechemHeat];
    for decoder in [Decoder::new(&NoKeys), Decoder::new(&NoKeys).with_families(&others)] {
        assert_eq!(ask(decoder, &techem_water(), |t| (t.vendor(), t.records().count())), Ok((None, 0)));
    }
}

#[test]
fn translated_records_serve_as_any_other_and_the_bytes_stay() {
    let frame = techem_water();
    let kept = ask(decoder(), &frame, |telegram| OwnedTelegram::from(telegram)).unwrap();
    let telegram = kept.telegram();
    assert_eq!((telegram.vendor(), telegram.content()), (Some("techem-water"), Content::Manufacturer));
    assert_eq!((telegram.manufacturer_data(), telegram.link().as_bytes()), (Some(&frame[11..]), &frame[..]));
    assert_eq!(telegram.current(Quantity::Volume, Unit::CUBIC_METRE).unwrap().to_string(), "47.9");

    let records: Vec<_> = telegram.records().map(Result::unwrap).collect();
    assert_eq!(
        records[0].obis(telegram.header().device_type().unwrap()).unwrap().groups(),
        [8, 0, 1, 0, 0, 255]
    );
    assert_eq!(
        records.iter().map(|record| telegram.source_of(record)).collect::<Vec<_>>(),
        [7..9, 5..7, 3..5, 1..3]
    );
    for record in records {
        assert_eq!((record.vendor(), record.is_translated()), (Some("techem-water"), true));
        assert_eq!(telegram.record_at(record.position()), Some(record));
    }
    assert_ne!(Ok(kept), ask(Decoder::new(&NoKeys), &frame, |telegram| OwnedTelegram::from(telegram)));
}

#[test]
fn an_info_code_keeps_its_codes() {
    let check = |telegram: Telegram<'_>| {
        let records: Vec<_> = telegram.records().flatten().collect();
        let [code, volume] = records[..] else { panic!("{records:?}") };
        assert_eq!((code.vendor(), code.is_translated(), volume.vendor()), (Some("kamstrup"), false, None));
        assert_eq!((code.as_bytes(), telegram.source_of(&code)), (&[2, 0xFF, 0x20, 4, 0][..], 0..5));
        assert_eq!(shown(code.by_its_codes()), "manufacturer-specific: 4");
    };
    ask(decoder(), &sent("KAM", 1, 0x16, "78 02 FF20 0400 01 16 07"), check).unwrap();
}

#[test]
fn no_value_comes_from_a_plain_tail_and_a_demand_holds() {
    let meter = meter("BMT", 0x13, 7);
    let appended = frame(
        meter,
        &[mode5(meter, &bytes("2F2F 2F2F2F2F2F2F 0C13 45230100 0F 04")), vec![5, 0, 0, 0]].concat(),
    );
    assert_eq!(records(&appended), ["volume: 12.345 m3"]);
    let demanding = decoder().with_required_security(Security::Decrypted);
    assert_eq!(ask(demanding, &techem_water(), |_| ()), Err(ErrorKind::InsufficientSecurity));
}

#[test]
fn a_buffer_that_is_too_small_is_an_error_and_loses_no_value() {
    let frame = techem_water();
    let count =
        |len| decoder().decode(&frame, &mut vec![0; len]).map(|t| t.records().count()).map_err(|e| e.kind());
    for len in 0..36 {
        assert_eq!(count(len), Err(ErrorKind::BufferTooSmall), "{len}");
    }
    assert_eq!(count(36), Ok(4));
}

#[test]
fn the_parts_of_a_frame_are_named_as_the_family_sends_them() {
    let parts = |frame: &[u8]| {
        let mut parts = Vec::new();
        decoder().explain(None, frame, &mut [0; BUFFER_LEN], |part| {
            parts.push(format!("{} {part}", part.offset()))
        });
        parts
    };
    assert!(parts(&bytes("0A 44 A511 78 07 78563412 A2"))[3].ends_with("own order, with the ID: 12345678"));
    assert_eq!(parts(&sent("APT", 4, 8, "B6 01 00 A0"))[6..], ["10 manufacturer's wrapper", "13 CI field"]);
}

/// `ALL` is a second list, which is sorted by manufacturer.
#[test]
fn all_has_each_family_under_each_of_its_manufacturers() {
    let models = [
        (0x69, 0x80, 0xA0),
        (0x74, 0x72, 0xA0),
        (0x45, 0x43, 0xA0),
        (0x05, 0x07, 0x7A),
        (0x14, 0x07, 0xA0),
        (0x04, 0x08, 0xA0),
        (0x03, 0x03, 0xA0),
        (0x13, 0x07, 0x7A),
        (0x02, 0x08, 0x7A),
        (0x0B, 0x16, 0x7A),
        (0x01, 0x02, 0x7A),
        (0x01, 0x07, 0x78),
    ];
    let mut found = std::collections::BTreeSet::new();
    // These codes have the top bit set, which must not matter.
    for code in 0x8000..=u16::MAX {
        let manufacturer = Manufacturer::from_code(code);
        for (version, device_type, ci) in models {
            let meter = mbus_app::Identity::new(
                meter("XYZ", 0, 0).id(),
                manufacturer,
                version,
                mbus_app::DeviceType(device_type),
            );
            let header = Header::short().with_ci(Ci(ci)).with_configuration(0x1006).with_meter(meter);
            let name = |families: &[&dyn Family]| {
                families.iter().find_map(|f| f.recognise(&header)).map(|v| v.name())
            };
            assert_eq!(name(ALL.of(manufacturer)), name(FAMILIES), "{meter}");
            found.extend(name(FAMILIES));
        }
    }
    assert_eq!(found.len(), FAMILIES.len());
}
