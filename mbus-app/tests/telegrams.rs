//! Header forms, and asking a telegram for one value.

mod common;

use common::*;
use mbus_app::*;

const METER: &str = "78 56 34 12 3A 63 01 07";

#[test]
fn each_header_form_has_its_fields() {
    let long = telegram(&format!("72 {METER} 55 14 FF FF 01 16 07"));
    assert_eq!(long.identity().unwrap().to_string(), "12345678 XYZ (water, version 1)");
    assert_eq!((long.header().access_number(), long.header().configuration()), (Some(0x55), Some(0xFFFF)));
    assert_eq!(long.header().status().unwrap().to_string(), "power low, temporary error");
    assert_eq!((long.link().primary_address(), long.link().sender()), (Some(PrimaryAddress(1)), None));

    let (short, none) = (telegram("7A 55 A3 00 00 01 16 07"), telegram("78 01 16 07"));
    assert_eq!(
        (short.id(), short.header().status().unwrap().to_string()),
        (None, "alarm, manufacturer's flags 101".into())
    );
    assert_eq!((none.header().access_number(), none.header().status()), (None, None));
    for telegram in [long, short, none, telegram("90 02 00 00 78 01 16 07")] {
        assert_eq!(shown(&telegram), ["volume: 7 m3"]);
    }
}

#[test]
fn mode_2_sends_the_high_byte_first() {
    let records = "02 6C 38 1C  0B 16 F0 12 34  0D FD 11 02 61 62  0D 16 C9 12 00 00 00 00 00 00 00 01";
    let telegram = telegram(&format!("76 12 34 56 78 63 3A 01 07 00 00 27 05 {records}"));
    assert_eq!(
        (telegram.identity(), telegram.header().configuration()),
        (common::telegram(&format!("72 {METER} 00 00 00 00")).identity(), Some(0x2705))
    );
    assert_eq!(telegram.content(), Content::Encrypted);
    let telegram = common::telegram(&format!("76 12 34 56 78 63 3A 01 07 00 00 00 00 {records}"));
    assert_eq!(
        shown(&telegram),
        ["date: 2024-08-28", "volume: -1234 m3", "customer: ab", "volume: 120000000000000001 m3"]
    );
}

#[test]
fn the_fixed_data_structure_has_two_counters() {
    for (hex, device_type, expected) in [
        (
            "73 78 56 34 12 0A 00 E9 7E 01 00 00 00 35 01 00 00",
            7,
            ["volume: 0.001 m3", "volume (storage 1): 0.135 m3"],
        ),
        (
            "73 78 56 34 12 0A 03 05 69 FF FF FF FF 10 00 00 00",
            4,
            ["energy (storage 1): -1000 Wh", "volume (storage 1): 0.016 m3"],
        ),
        (
            "77 12 34 56 78 0A 00 E9 78 00 00 00 01 00 00 01 35",
            7,
            ["volume: 0.001 m3", "temperature: 0.135 °C"],
        ),
        ("73 78 56 34 12 0A 00 A9 BF 00 00 00 01 00 00 01 35", 3, ["volume: 0.001 m3", "dimensionless: 135"]),
    ] {
        let telegram = telegram(hex);
        assert_eq!(shown(&telegram), expected);
        assert_eq!((telegram.id(), telegram.identity()), ("12345678".parse().ok(), None));
        assert_eq!(telegram.header().device_type(), Some(DeviceType(device_type)));
        assert!(telegram.header().status().unwrap().is_ok());
    }
}

#[test]
fn other_content_gives_no_records() {
    assert_eq!(telegram("70").application_error(), Some(ApplicationError(0)));
    assert_eq!(telegram("6E 01 00 00 00 08").application_error(), Some(ApplicationError::BUSY));
    assert_eq!((telegram("71 05").alarm(), telegram("71 05").application_error()), (Some(5), None));
    assert_eq!(telegram("A0 01 16 07").manufacturer_data(), Some(bytes("01 16 07")));
    for hex in
        ["70 01 16 07", "A0 01 16 07", "50 01 16 07", "90 02 02 00 78 01 16 07", "90 02 01 40 78 01 16 07"]
    {
        assert_eq!(telegram(hex).records().count(), 0, "{hex}");
    }
}

#[test]
fn encrypted_bytes_are_never_read_as_records() {
    for (configuration, is_encrypted) in [
        ("10 05", true),
        ("00 05", false),
        ("00 07", true),
        ("00 09", true),
        ("00 0A", true),
        ("27 B6", false),
    ] {
        let first = telegram(&format!("72 {METER} 00 00 {configuration} 01 16 07")).records().next().unwrap();
        assert_eq!(
            first.err().map(|error| (error.kind(), error.offset())),
            is_encrypted.then_some((ErrorKind::Encrypted, 19))
        );
    }
}

#[test]
fn errors_count_from_the_first_byte_given() {
    for (hex, kind, offset) in [
        ("72 78 56", ErrorKind::TruncatedHeader, 9),
        ("33", ErrorKind::UnknownCi, 6),
        ("73 00", ErrorKind::FixedDataLength, 8),
    ] {
        let error = Telegram::parse(frame(hex)).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (kind, offset));
    }
    assert_eq!(telegram("78 01 16 07 3F").records().find_map(Result::err).unwrap().offset(), 10);
}

#[test]
fn the_current_value_is_never_another_one() {
    let current = |records: &str| {
        telegram(&format!("78 {records}"))
            .current(Quantity::Volume, Unit::CUBIC_METRE)
            .map_err(|error| error.kind())
    };
    let others = "41 16 01  11 16 02  81 10 16 03  81 40 16 04  01 96 28 05  01 96 3C 06  01 96 FF 01 08  01 FB 20 09  01 06 0A";
    assert_eq!(current(others), Err(ErrorKind::NoSuchValue));
    assert_eq!(current(&format!("{others} 01 95 F7 00 07")), Ok(Decimal::from(7)));
    assert_eq!(current("05 16 00 00 E0 40"), Ok(Decimal::from(7)));
    assert_eq!(current("01 16 07 01 15 46 3F"), Ok(Decimal::from(7)));
    assert_eq!(current("01 16 07 01 16 08"), Err(ErrorKind::AmbiguousValue));
    assert_eq!(current("01 96 18 07"), Err(ErrorKind::NotANumber));
    assert_eq!(current("3F 01 16 07"), Err(ErrorKind::ReservedDif));

    let (telegram, volume) =
        (telegram(&format!("78 {others}")), Register::new(Quantity::Volume, Unit::CUBIC_METRE));
    let per_pulse = volume.with_modifiers(&[Modifier::INCREMENT_PER_INPUT_PULSE_CHANNEL_0]);
    let registers = [
        volume.with_storage(1),
        volume.with_function(Function::Maximum),
        volume.with_tariff(1),
        volume.with_subunit(1),
        per_pulse,
    ];
    assert_eq!(
        registers.map(|register| telegram.number(register).unwrap()),
        [1, 2, 3, 4, 5].map(Decimal::from)
    );
}

fn stored(hex: &str) -> Telegram<'static> {
    Telegram::from_frame(mbus_frame::LongFrame::parse_stored(bytes(hex)).unwrap()).unwrap()
}

#[test]
fn records_are_listed_in_either_direction_but_only_a_meters_are_readings() {
    for (start, is_from_meter) in [
        (format!("53 F0 5B {METER} 01 00 00 00"), true),
        (format!("73 F0 5B {METER} 01 00 00 00"), true),
        ("08 01 5A 01 00 00 00".into(), true),
        (format!("53 05 5B {METER} 01 00 00 00"), false),
        ("53 05 5A 01 00 00 00".into(), false),
        ("73 F0 51".into(), false),
    ] {
        let telegram = stored(&format!("{start} 01 16 07  01 86 01 08"));
        assert!(telegram.header().announces_records());
        assert_eq!(
            (telegram.content(), telegram.is_from_meter()),
            (Content::Command, is_from_meter),
            "{start}"
        );
        let second =
            if is_from_meter { "energy (too-many-difes): invalid Wh" } else { "energy (add): 8000 Wh" };
        assert_eq!(shown(&telegram), ["volume: 7 m3", second]);
        assert_eq!(
            telegram.current(Quantity::Volume, Unit::CUBIC_METRE).ok(),
            is_from_meter.then_some(7.into())
        );
    }
}

#[test]
fn an_echoed_request_is_not_from_a_meter() {
    for hex in ["53 05 50", &format!("73 FD 52 {METER}"), "53 05 BD", "53 05 B1 00"] {
        assert!(!stored(hex).is_from_meter(), "{hex}");
    }
    let encrypted_push = format!("53 F0 5B {METER} 01 00 10 05");
    for hex in ["08 05 78", "08 05 70 08", "08 05 A0 01", "53 FF 00 01", &encrypted_push] {
        assert!(stored(hex).is_from_meter(), "{hex}");
    }
}

#[test]
fn dlms_is_named() {
    for (hex, is_dlms) in
        [("00 01", true), ("1F", true), ("7D 00 00 00 00", true), ("66", false), ("78", false)]
    {
        assert_eq!(telegram(hex).header().announces_dlms(), is_dlms, "{hex}");
    }
    assert!(Header::parse(&[0x1F], Framing::Stripped).unwrap_err().to_string().contains("DLMS"));
    assert_eq!(Header::parse(&[0x20], Framing::Stripped).unwrap_err().kind(), ErrorKind::UnknownCi);
}

#[test]
fn bare_records_are_a_telegram() {
    let payload = bytes("AA BB 01 16 07 3F");
    let bare = Telegram::from_records(payload, 2).unwrap();
    assert_eq!(bare.current(Quantity::Volume, Unit::CUBIC_METRE), Ok(7.into()));
    assert_eq!(bare.records().find_map(Result::err).unwrap().offset(), 5);
    assert_eq!((bare.id(), bare.link().primary_address(), bare.link().as_bytes()), (None, None, payload));
    let meter = telegram(&format!("72 {METER} 00 00 00 00")).identity();
    assert_eq!(bare.with_meter(meter.unwrap()).identity(), meter);
    assert_eq!(Telegram::from_records(payload, 7).unwrap_err().kind(), ErrorKind::TruncatedPrefix);
}

#[test]
fn a_record_is_found_by_its_position() {
    for hex in ["78 2F 01 16 07 2F 02 6C BF 15", "73 78 56 34 12 0A 00 E9 7E 01 00 00 00 35 01 00 00"] {
        let telegram = telegram(hex);
        let second = telegram.records().flatten().nth(1).unwrap();
        assert_eq!((telegram.record_at(second.position()), telegram.record_at(0)), (Some(second), None));
    }
}

#[test]
fn status_flags_combine_and_states_do_not() {
    let status = Status::BUSY | Status::POWER_LOW | Status::APPLICATION_ERROR;
    assert_eq!(status.to_string(), "application error, power low");
    assert!(
        status.contains(Status::POWER_LOW) && !status.contains(Status::POWER_LOW | Status::TEMPORARY_ERROR)
    );
    assert!(!Status::ALARM.contains(Status::BUSY));
}

#[cfg(feature = "alloc")]
#[test]
fn an_owned_telegram_keeps_protection_and_offsets() {
    let (link, header, plain) =
        telegram(&format!("72 {METER} 00 00 00 00 01 16 07 01 16 08 3F")).into_parts();
    let mut decrypted = plain.with_bytes(bytes("01 16 01 01 16 08 3F"));
    decrypted.security = Security::Decrypted;
    decrypted.unprotected_len = 4;
    decrypted.message_counter = Some(9);
    for payload in [plain, decrypted, Payload::new(Content::Records, bytes("01 16 02"))] {
        let owned = OwnedTelegram::from(Telegram::from_parts(link, header, payload));
        assert_eq!(owned.telegram().into_parts(), (link, header, payload));
    }
    let owned = OwnedTelegram::from(Telegram::from_parts(link, header, decrypted));
    let kept = std::thread::spawn(move || owned).join().unwrap();
    assert_eq!(kept.telegram().current(Quantity::Volume, Unit::CUBIC_METRE), Ok(1.into()));
    assert_eq!(kept.telegram().records().find_map(Result::err).unwrap().offset(), 25);
}
