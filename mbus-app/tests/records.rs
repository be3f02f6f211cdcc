//! Each rule of the record syntax, the codings and the VIF tables, on constructed records.

mod common;

use common::*;
use mbus_app::*;

fn assert_shown(cases: &[(&str, &str)]) {
    for (hex, expected) in cases {
        assert_eq!(record(hex).to_string(), *expected, "{hex}");
    }
}

#[test]
fn integers_are_signed_unless_the_code_says_otherwise() {
    assert_shown(&[
        ("01 13 FF", "volume: -0.001 m3"),
        ("02 13 39 30", "volume: 12.345 m3"),
        ("03 13 01 00 80", "volume: -8388.607 m3"),
        ("04 06 01 02 03 04", "energy: 67305985000 Wh"),
        ("06 03 FE FF FF FF FF FF", "energy: -2 Wh"),
        ("07 07 FF FF FF FF FF FF FF 7F", "energy: 92233720368547758070000 Wh"),
        ("0D 13 E5 01 00 00 00 01", "volume: 4294967.297 m3"),
        ("0D 03 E8 01 00 00 00 00 00 00 01", "energy: 72057594037927937 Wh"),
        ("01 7A FA", "bus-address: 250"),
        ("07 FD 17 FF FF FF FF FF FF FF FF", "error-flags: 18446744073709551615"),
        ("01 FB 1B C8", "relative-humidity: 200 %"),
        ("01 93 FC 11 FE", "volume (unsigned): 0.254 m3"),
    ]);
}

#[test]
fn what_a_meter_marks_invalid_is_never_a_number() {
    for hex in [
        "01 13 80",
        "02 13 00 80",
        "03 13 00 00 80",
        "07 13 00 00 00 00 00 00 00 80",
        "02 FB 1A FF FF",
        "0A 13 FF FF",
        "0A 13 A1 00",
        "0A 13 0C 00",
        "0A 13 00 E0",
        "0D 13 C9 00 00 00 00 00 00 00 00 0A",
        "05 13 00 00 C0 7F",
        "05 13 00 00 80 FF",
        "02 93 18 05 00",
        "0A 6C 01 01",
        "0D 6D C9 01 00 00 00 00 00 00 00 00",
    ] {
        assert_eq!(record(hex).value(), Value::Invalid, "{hex}");
    }
    let flagged = record("02 93 18 05 00");
    assert_eq!((flagged.unscaled_value(), flagged.exponent()), (Decimal::from(5).into(), -3));
}

#[test]
fn bcd_reals_text_and_bytes() {
    assert_shown(&[
        ("09 03 99", "energy: 99 Wh"),
        ("0B 03 18 00 F0", "energy: -18 Wh"),
        ("0A 03 00 F0", "energy: 0 Wh"),
        ("0C 78 23 15 01 09", "fabrication-number: 9011523"),
        ("0E 03 12 90 78 56 34 12", "energy: 123456789012 Wh"),
        ("0D 03 C9 78 56 34 12 90 78 56 34 12", "energy: 123456789012345678 Wh"),
        ("0D 03 C9 01 00 00 00 00 00 00 00 F2", "energy: -20000000000000001 Wh"),
        ("0D 03 D2 34 12", "energy: -1234 Wh"),
        ("05 13 CD CC CC 3D", "volume: 0.0001 m3"),
        ("05 06 00 00 AC C1", "energy: -21500 Wh"),
        ("05 13 00 00 00 80", "volume: 0 m3"),
        ("0D FD 11 03 E4 62 61", "customer: abä"),
        ("0D FD 76 02 01 02", "manufacturer-container: 0102"),
        ("04 FD 72 01 02 03 04", "daylight-saving: 01020304"),
        ("0D 78 E9 01 02 03 04 05 06 07 08 09", "fabrication-number: 010203040506070809"),
        ("00 13", "volume: no data m3"),
        ("08 78", "fabrication-number: no data"),
        ("0D 78 C0", "fabrication-number: no data"),
    ]);
    for (lvar, len) in [(0xBF, 191), (0xEF, 15), (0xF0, 16), (0xF3, 28), (0xF4, 32), (0xF5, 48), (0xF6, 64)] {
        assert_eq!(record(&format!("0D 78 {lvar:02X} {}", "41".repeat(len))).data().len(), len);
    }
}

#[test]
fn difes_add_up() {
    assert_shown(&[
        ("DA 02 3B 13 01", "volume-flow (maximum, storage 5): 0.113 m3/h"),
        ("8B 60 04 37 18 02", "energy (tariff 2, subunit 1): 218370 Wh"),
        ("A1 90 51 03 01", "energy (minimum, storage 32, tariff 5, subunit 2): 1 Wh"),
        ("31 03 01", "energy (error): 1 Wh"),
        (
            "C1 FF FF FF FF FF FF FF FF FF 7F 03 01",
            "energy (storage 2199023255551, tariff 1048575, subunit 1023): 1 Wh",
        ),
    ]);
}

#[test]
fn modifiers_change_unit_scale_and_type() {
    assert_shown(&[
        ("01 93 3C 07", "volume (backward): 0.007 m3"),
        ("01 93 00 07", "volume: 0.007 m3"),
        ("01 93 28 07", "volume (increment-per-input-pulse-channel-0): 0.007 m3/pulse"),
        ("01 83 AD 38 07", "energy (per-cubic-metre, times-second-per-ampere): 7 Wh/m3*s/A"),
        ("01 EE 22 07", "heat-cost-allocation (per-hour): 7"),
        ("01 93 F4 7D 07", "volume: 0.07 m3"),
        ("01 93 79 07", "volume (additive-constant): 0.00007 m3"),
        ("01 BB A2 F5 59 07", "volume-flow (per-hour, duration-of-first-upper-limit-exceed): 0.7 min"),
        ("01 93 49 C8", "volume (upper-limit-exceed-count): 200"),
        ("01 86 3D FF", "energy (non-metric): -1"),
        ("12 DA 6F BF 15", "flow-temperature (date-of-end-of-last, maximum): 2013-05-31"),
        ("01 FD C9 FC 01 07", "voltage (phase-l1): 7 V"),
        ("01 93 FF F4 15 07", "volume (manufacturer-specific): 0.007 m3"),
        ("01 FF 74 07", "manufacturer-specific: 7"),
        ("01 FF F4 15 07", "manufacturer-specific: 7"),
        ("01 EF F4 15 07", "reserved: 7"),
        ("01 FD 74 07", "remaining-battery-life: 7 d"),
        ("01 FD FD 02 07", "remaining-battery-life: 7 month"),
        ("01 FB FB 3B 07", "cumulative-maximum-power (forward): 7 W"),
        ("01 FD 7C 07", "reserved: 7"),
        ("01 7B 07", "reserved: 7"),
    ]);
    assert_ne!(record("01 93 28 07").unit(), Unit::CUBIC_METRE);
    assert_eq!(record("01 93 28 07").unit().base(), Unit::CUBIC_METRE);
    assert_eq!(record("01 93 FF F4 15 07").manufacturer_vifes(), [0xF4, 0x15]);
    assert!(record("01 FD C9 FC 01 07").quantity_code().eq([0xFD, 0xC9]));
    let ten_factors = record(&format!("01 93 {} 20 07", "A0".repeat(9)));
    assert_eq!(ten_factors.unit().to_string(), format!("m3{}", "/s".repeat(10)));
}

#[test]
fn us_gallons_have_their_unit() {
    assert_shown(&[
        ("01 93 3D FF", "volume (non-metric): -1 USgal"),
        ("01 90 3D 07", "volume (non-metric): 0.007 USgal"),
        ("01 94 F5 3D 07", "volume (non-metric): 7 USgal"),
        ("01 93 A2 3D 07", "volume (per-hour, non-metric): 7 USgal/h"),
        ("01 93 BD 22 07", "volume (non-metric, per-hour): 7 USgal/h"),
        ("01 93 BD 49 07", "volume (non-metric, upper-limit-exceed-count): 7"),
        ("01 BB 3D 07", "volume-flow (non-metric): 7"),
        ("01 FB 22 07", "volume: 0.7 USgal"),
        ("01 FB 23 07", "volume: 7 USgal"),
        ("01 FB 24 07", "volume-flow: 0.007 USgal/min"),
        ("01 FB 25 07", "volume-flow: 7 USgal/min"),
        ("01 FB 26 07", "volume-flow: 7 USgal/h"),
    ]);
}

#[test]
fn a_rating_factor_counts_4096ths() {
    for code in ["68", "6A", "6B", "6C", "6D", "6E"] {
        assert_eq!(record(&format!("02 FB {code} 00 18")).value(), Decimal::new(15, -1).into(), "{code}");
    }
    for (hex, expected) in [
        ("02 FB 68 01 00", Decimal::new(244_140_625, -12)),
        ("02 FB 68 00 80", 8.into()),
        ("0A FB 68 96 40", 1.into()),
        ("05 FB 68 00 00 C0 45", Decimal::new(15, -1)),
        ("02 FB E8 75 00 18", Decimal::new(15, -2)),
        ("02 FB E8 FC 11 00 18", Decimal::new(15, -1)),
        ("02 FB E8 49 00 18", 6144.into()),
        ("02 FB 69 00 18", 6144.into()),
    ] {
        let record = record(hex);
        assert_eq!(record.value().to_decimal(), Some(expected), "{hex}");
        assert_eq!(record.unscaled_value().to_decimal().unwrap().shifted(record.exponent()), Some(expected));
    }
    assert_eq!(record("02 FB 68 FF FF").value(), Value::Invalid);
}

#[test]
fn data_with_control_characters_is_no_text() {
    assert_eq!(record("0D FF 5F 04 00 82 07 41").value(), Value::Bytes(&[0, 0x82, 7, 0x41]));
    for codes in ["7F", "6F", "FD 91 FF 01"] {
        assert_eq!(record(&format!("0D {codes} 02 41 0A")).value(), Value::Bytes(&[0x41, 0x0A]), "{codes}");
    }
    assert_eq!(record("0D FD 16 03 41 00 42").value(), Value::Bytes(&[0x41, 0, 0x42]));
    assert_eq!(record("0D FD 11 03 42 0A 41").value(), "A\nB".into());
    assert_eq!(record("0D 7F 02 42 41").value(), "AB".into());
    assert_eq!(record("0D FD 11 04 00 00 42 41").value(), "AB\0\0".into());
}

#[test]
fn records_are_equal_by_bytes_and_meaning() {
    let records: Vec<_> = Records::new(bytes("01 13 07  01 13 07  01 13 08  09 13 07")).flatten().collect();
    assert_eq!(
        records.iter().map(|other| *other == records[0]).collect::<Vec<_>>(),
        [true, true, false, false]
    );
    assert_ne!(Records::in_command(bytes("01 93 00 07")).next(), Some(Ok(record("01 93 00 07"))));
}

#[test]
fn codes_say_what_kind_of_value_to_expect() {
    for (hex, kind, scale) in [
        ("00 93 74", ValueKind::Number, (Unit::NONE, -2)),
        ("00 6C", ValueKind::Time, (Unit::NONE, 0)),
        ("00 DA 6F", ValueKind::Time, (Unit::NONE, 0)),
        ("00 EC F5 51", ValueKind::Number, (Unit::MINUTE, -1)),
        ("00 93 1F", ValueKind::Bytes, (Unit::NONE, 0)),
        ("00 FD 3B", ValueKind::Bytes, (Unit::NONE, 0)),
    ] {
        let record = record(hex);
        assert_eq!((record.value_kind(), record.scale_of_modifiers()), (kind, scale), "{hex}");
        assert_eq!(ValueKind::of(Some(record.quantity()), record.modifiers()), kind);
    }
    assert_eq!((0..128).filter(|vife| Modifier::from_vife(*vife).gives_date()).count(), 13);
}

#[test]
fn a_plain_text_unit_comes_in_either_order() {
    for hex in ["02 FC 74 03 48 52 25 44 0D", "02 FC 03 48 52 25 74 44 0D"] {
        assert_eq!(record(hex).to_string(), "plain-text-unit: 33.96 %RH");
        assert!(record(hex).vif().eq([0xFC, 0x74]));
    }
    assert_shown(&[
        ("01 7C 01 6C 05", "plain-text-unit: 5 l"),
        ("01 FC 22 01 6C 05", "plain-text-unit (per-hour): 5 l/h"),
    ]);
}

#[test]
fn in_a_command_low_vifes_are_actions() {
    let record = Records::in_command(bytes("01 93 01 07")).next().unwrap().unwrap();
    assert!(record.modifiers().eq([Modifier::ACTION_ADD]));
    assert_eq!(record.value(), Decimal::new(7, -3).into());
}

#[test]
fn a_bad_record_ends_the_walk_and_keeps_the_good_ones() {
    for (bad, kind, offset) in [
        ("04 13 01", ErrorKind::TruncatedRecord, 6),
        ("84", ErrorKind::TruncatedRecord, 4),
        ("04 FC 74 05 41", ErrorKind::TruncatedRecord, 8),
        ("3F 13", ErrorKind::ReservedDif, 3),
        ("7F", ErrorKind::ReservedDif, 3),
        ("0D 13 CA", ErrorKind::ReservedLvar, 5),
        ("0D 13 F7", ErrorKind::ReservedLvar, 5),
        ("80 80 80 80 80 80 80 80 80 80 80 00 13", ErrorKind::TooManyDifes, 14),
        ("00 93 80 80 80 80 80 80 80 80 80 80 00", ErrorKind::TooManyVifes, 15),
    ] {
        let items: Vec<_> = Records::new(bytes(&format!("01 13 07 {bad}"))).collect();
        let [Ok(_), Err(error)] = items[..] else { panic!("{bad}: {items:?}") };
        assert_eq!((error.kind(), error.offset()), (kind, offset), "{bad}");
    }
}

#[test]
fn fillers_and_manufacturer_data_are_no_records() {
    let mut records = Records::new(bytes("2F 01 13 2F 2F 2F 00 0F 1F 2F 01"));
    assert_eq!(records.by_ref().map(|record| record.unwrap().position()).collect::<Vec<_>>(), [1, 6]);
    assert_eq!((records.manufacturer_data(), records.more_records_follow()), (Some(&[0x2F, 1][..]), true));
}

#[test]
fn codes_from_a_report_have_their_meaning() {
    let record = Record::from_codes(&[0xCC, 0x10], &[0x93, 0x3C]).unwrap();
    assert_eq!(
        (record.to_string(), record.exponent()),
        ("volume (backward, storage 1, tariff 1): no data m3".into(), -3)
    );
    assert_eq!(Record::from_codes(&[2], &[0xFC, 0x74]).unwrap().exponent(), -2);
    for (dif, vif) in
        [(&[0x84][..], &[0x13][..]), (&[4], &[0x93]), (&[4], &[0x13, 0]), (&[0x0F], &[0x13]), (&[], &[])]
    {
        assert!(Record::from_codes(dif, vif).is_none());
    }
}

#[test]
fn only_a_sure_obis_code_is_given() {
    for (hex, device_type, expected) in [
        ("01 03 01", DeviceType::ELECTRICITY, Some("1-0:1.8.0*255")),
        ("81 20 83 BC 00 01", DeviceType::ELECTRICITY, Some("1-0:2.8.2*255")),
        ("01 FD C9 FC 02 01", DeviceType::ELECTRICITY, Some("1-0:52.7.0*255")),
        ("41 03 01", DeviceType::HEAT_INLET, Some("6-0:1.2.0*255")),
        ("01 13 01", DeviceType::COLD_WATER, Some("8-0:1.0.0*255")),
        ("01 78 01", DeviceType::OTHER, Some("0-0:96.1.0*255")),
        ("01 03 01", DeviceType::HEAT_AND_COOLING, None),
        ("81 40 03 01", DeviceType::ELECTRICITY, None),
        ("01 93 28 01", DeviceType::WATER, None),
        ("11 13 01", DeviceType::WATER, None),
    ] {
        let obis = record(hex).obis(device_type);
        assert_eq!(obis.map(|obis| obis.to_string()).as_deref(), expected, "{hex}");
        assert_eq!(expected.map(|text| text.parse().unwrap()), obis);
    }
}

#[cfg(feature = "serde")]
#[test]
fn serde_keeps_numbers_exact() {
    let json = serde_json::to_value(record("47 93 3C 01 00 00 00 00 00 20 00")).unwrap();
    let expected = serde_json::json!({
        "quantity": "volume", "modifiers": ["backward"], "function": "instantaneous", "storage": 1, "tariff": 0, "subunit": 0,
        "unit": "m3", "unit_text": null, "value": {"number": "9007199254740.993"}, "unprotected": false,
    });
    assert_eq!(json, expected);
    assert_eq!(
        serde_json::from_str::<(Quantity, Decimal)>(r#"["flow-temperature","-1.5"]"#).unwrap(),
        (Quantity::FlowTemperature, Decimal::new(-15, -1))
    );
}
