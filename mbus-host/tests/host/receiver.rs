//! The receiver, and what a readout keeps.

use crate::*;

fn volume(readout: &Readout) -> Result<String, String> {
    let volume = readout.current_in(Quantity::Volume, Unit::LITRE);
    volume.map(|litres| litres.to_string()).map_err(|error| error.kind().into())
}

#[test]
fn readouts_and_receivers_move_between_threads() {
    let mut receiver = Receiver::new().with_key(key());
    let bytes = encoded(radio("7", Framing::FormatA).with_mode5(&key()), &VOLUME);
    let readout = std::thread::spawn(move || receiver.decode(&bytes)).join().unwrap().unwrap();
    assert_eq!((volume(&readout), readout.security()), (Ok("12565".into()), Some(Security::Decrypted)));
    let readouts = read_from("nothing", &b""[..]);
    assert_eq!(std::thread::spawn(move || readouts.count()).join().unwrap(), 0);
}

#[test]
fn a_record_that_anyone_could_have_appended_is_never_billed() {
    let bytes =
        encoded(radio("7", Framing::Stripped).with_mode5(&key()).with_plain_tail(&VOLUME), &[0x01, 0x5B, 20]);
    let readout = Receiver::new().with_key(key()).decode(&bytes).unwrap();
    let again: Readout = serde_json::from_str(&serde_json::to_string(&readout).unwrap()).unwrap();
    for readout in [readout, again] {
        assert!(readout.records()[1].is_unprotected());
        assert_eq!(volume(&readout), Err("no-such-value".into()));
    }
}

#[test]
fn energy_is_converted_exactly_or_says_that_it_rounds() {
    let one_megajoule = Receiver::new().decode(&wired("7", &[0x01, 0x0E, 1])).unwrap();
    assert_eq!(one_megajoule.current_in(Quantity::Energy, Unit::GIGAJOULE).unwrap().to_string(), "0.001");
    assert_eq!(
        one_megajoule.current_in(Quantity::Energy, Unit::KILOWATT_HOUR).unwrap_err().kind(),
        "inexact"
    );
    assert_eq!(
        one_megajoule.current_rounded(Quantity::Energy, Unit::KILOWATT_HOUR, 3).unwrap().to_string(),
        "0.278"
    );
}

#[test]
fn an_error_keeps_the_records_before_the_bad_one() {
    let error = Receiver::new().decode(&wired("7", &[&VOLUME[..], &[0x04, 0x13]].concat())).unwrap_err();
    assert_eq!((error.kind(), error.meter()), ("truncated-record", "7".parse().ok()));
    assert_eq!(volume(error.readout().unwrap()), Ok("12565".into()));
}

#[test]
fn containers_meet_a_demand_that_their_carrier_fails() {
    let sealed = encoded(radio("2", Framing::Stripped).with_mode5(&key()), &VOLUME);
    let plain = encoded(radio("3", Framing::Stripped), &VOLUME);
    let line = hex(&wired("1", &[container(&sealed), container(&plain)].concat()));
    let unpacked = |required| {
        let receiver = Receiver::new().with_key(key()).with_required_security(required);
        summary(read_from("input", line.as_bytes()).with_receiver(receiver).with_containers_unpacked(true))
    };
    assert_eq!(unpacked(Security::None), ["1 no-such-value", "2 12.565", "3 12.565"]);
    assert_eq!(unpacked(Security::Decrypted), ["insufficient-security", "2 12.565", "insufficient-security"]);
}

#[test]
fn counters_outlive_a_restart_and_damaged_state_is_refused() {
    let new = || Receiver::new().with_key(key()).with_reject_replays(true);
    let bytes = encoded(radio("7", Framing::FormatA).with_mode7(&key(), 5), &VOLUME);
    let mut first = new();
    first.decode(&bytes).unwrap();
    let saved = first.save();

    let mut second = new();
    assert!((0..saved.len()).all(|len| second.restore(&saved[..len]).is_err()));
    second.clone().decode(&bytes).unwrap();
    second.restore(&saved).unwrap();
    assert_eq!(second.decode(&bytes).unwrap_err().kind(), "replayed");
}

#[test]
fn a_meters_own_key_wins_and_no_key_is_printed() {
    let own = Meter::new().with_key(key()).with_label("Kitchen");
    let meters = Meters::from_iter([("7".parse().unwrap(), own)]);
    let mut receiver = Receiver::new().with_key(Key::new([1; 16])).with_meters(meters);
    let readout =
        receiver.decode(&encoded(radio("7", Framing::FormatB).with_mode5(&key()), &VOLUME)).unwrap();
    assert_eq!(readout.label(), Some("Kitchen"));
    let shown = format!("{receiver:?}{:?}", receiver.meters());
    assert!(!shown.contains("7, 7") && !shown.contains("0707"), "{shown}");
}

#[test]
fn bare_records_are_read_and_explained_behind_the_bytes_to_skip() {
    let mut receiver = Receiver::new().with_framing(Framing::Records).with_skip(2);
    let error = receiver.decode(&[&[0xAA, 0xBB][..], &VOLUME, &[0x3F]].concat()).unwrap_err();
    assert_eq!(error.fault().offset(), Some(7));
    let readout = error.readout().unwrap();
    assert_eq!((volume(readout), readout.id(), readout.link()), (Ok("12565".into()), None, None));
    let explanation = receiver.explain(readout).unwrap();
    let value = explanation.spans().iter().find(|span| span.meaning().contains("12.565")).unwrap();
    assert_eq!((explanation.spans()[0].range(), value.range()), (0..2, 4..7));
    assert_eq!(receiver.decode(&[0xAA]).unwrap_err().kind(), "truncated");
}

#[test]
fn the_records_of_an_echoed_request_are_no_readings() {
    let body = [&[0x53, 0x01, 0x51][..], &VOLUME].concat();
    let sum = body.iter().fold(0u8, |sum, byte| sum.wrapping_add(*byte));
    let request = [&[0x68, 8, 8, 0x68][..], &body, &[sum, 0x16]].concat();
    let readout = Receiver::new().decode(&request).unwrap();
    assert!(readout.is_request() && volume(&readout).is_err());
    let mut report = Report::new("2108".parse().unwrap()).with_serial("1");
    report.add(readout).unwrap();
    assert!(report.is_empty());
}

#[test]
fn a_stripped_frame_whose_ciphertext_ends_like_a_crc_is_not_lost() {
    let line =
        "2e443a630100000001077a01002005310fe00097df24901221a5a8b71a548bc17db476a97d90fd61d185e72a6dc4ae";
    let mut receiver = Receiver::new().with_key(Key::new(1u128.to_be_bytes()));
    let readout = receiver.receive(line.parse().unwrap()).unwrap();
    assert_eq!(readout.current_in(Quantity::Volume, Unit::LITRE).unwrap(), 32_283.into());
    let stated = receiver.with_framing(Framing::FormatB).receive(line.parse().unwrap());
    assert_eq!(stated.unwrap_err().kind(), "truncated");
}
