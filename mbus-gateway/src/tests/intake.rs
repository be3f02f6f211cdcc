use mbus_host::mbus_app::PrimaryAddress;

use super::*;
use crate::concern::Kind;

const START: &str = "2026-01-01T00:00:00Z";

fn main_reading(gateway: &Gateway, name: &str) -> Option<String> {
    Some(gateway.roster.lock().by_name(name).unwrap().main_figure()?.number.to_string())
}

#[test]
fn counters_and_layouts_outlive_a_restart_with_or_without_a_clean_end() {
    for ends_cleanly in [false, true] {
        let (site, now) = (site(RADIO), at(START));
        let gateway = open(&site, now);
        let mut intake = Intake::new(&gateway).unwrap();
        [authenticated(5), authenticated(5), plain(2, 10)]
            .into_iter()
            .for_each(|bytes| hear(&mut intake, bytes, now));
        assert!(if ends_cleanly { intake.finish(now) } else { intake.flush(now) });
        drop(gateway);

        let gateway = open(&site, now);
        let mut intake = Intake::new(&gateway).unwrap();
        [compact(11), authenticated(5), authenticated(6)]
            .into_iter()
            .for_each(|bytes| hear(&mut intake, bytes, now));
        intake.flush(now);
        assert_eq!(stored_litres(&gateway), [5, 10, 11, 6]);
        assert_eq!(main_reading(&gateway, "00000002").unwrap(), "0.011");
    }
}

#[test]
fn a_period_keeps_one_telegram_of_each_meter_and_layout() {
    let (site, now) = (site(&format!("{RADIO}every = '15m'")), at(START));
    let other_layout = |litres| {
        encoded(
            Encoder::wireless(identity(2), Framing::Stripped),
            &[volume(litres), vec![1, 0x5B, 9]].concat(),
        )
    };
    for telegrams in [
        vec![(0, plain(2, 1)), (1, plain(1, 2)), (2, other_layout(3)), (3, plain(2, 4))],
        vec![(898, other_layout(5)), (899, plain(2, 6)), (900, plain(2, 7))],
    ] {
        let gateway = open(&site, now);
        let mut intake = Intake::new(&gateway).unwrap();
        telegrams.into_iter().for_each(|(seconds, bytes)| hear(&mut intake, bytes, later(now, seconds)));
        intake.flush(now);
    }
    assert_eq!(stored_litres(&open(&site, now)), [1, 2, 3, 7]);
}

#[test]
fn meters_that_are_not_listed_are_only_heard_and_take_bounded_memory() {
    let (site, now) = (site(RADIO), at(START));
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    (2..1100).for_each(|id| hear(&mut intake, plain(id, id), now));
    intake.flush(now);
    assert_eq!(stored_litres(&gateway), [2]);
    assert_eq!(gateway.roster.lock().heard.len(), 1000);
}

#[test]
fn a_transmission_that_two_receivers_hear_is_stored_once() {
    let (site, now) = (site(&RADIO.repeat(2)), at(START));
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    for (source, seconds) in [(0, 0), (1, 1), (1, 60)] {
        let telegram = Received::new(plain(2, 1)).with_time(Time::from(later(now, seconds).wall));
        intake.take(Arrival::Radio { source, telegram }, now);
    }
    intake.flush(now);
    assert_eq!(stored_litres(&gateway), [1, 1]);
}

#[test]
fn fragments_are_one_readout_and_an_unfinished_message_is_stored_too() {
    let (site, now) = (site(RADIO), at(START));
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    let first = frame(&[0x90, 2, 1, 0x40, 0x7A, 0, 0, 0, 0, 0x03, 0x13]);
    for bytes in [first.clone(), plain(1, 5), frame(&[0x90, 2, 2, 0, 9, 0, 0]), first] {
        hear(&mut intake, bytes, now);
        intake.flush(now);
    }
    intake.flush(later(now, 121));
    let stored = gateway.store.lock().readouts(&Filter::between(0, 9), 9, gateway.config.zone).unwrap();
    assert_eq!(stored.iter().map(|readout| readout.telegrams.len()).collect::<Vec<_>>(), [1, 2, 1]);
    assert_eq!(stored_litres(&gateway), [5, 9]);
}

#[test]
fn a_key_that_comes_later_opens_what_is_stored() {
    let (site, now) = (site(RADIO), at(START));
    let meters = site.path().join("meters.csv");
    fs::write(&meters, "id\n1\n").unwrap();
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    hear(&mut intake, authenticated(5), now);
    intake.flush(now);
    assert_eq!(gateway.roster.lock().by_name("00000001").unwrap().concerns[0].kind, Kind::NoKey);

    fs::write(&meters, format!("id;key\n1;{KEY}\n")).unwrap();
    intake.reload_meters();
    fs::remove_file(&meters).unwrap();
    intake.reload_meters();
    assert_eq!(gateway.roster.lock().by_name("00000001").unwrap().concerns, []);
    assert_eq!(main_reading(&gateway, "00000001").unwrap(), "0.005");
}

#[test]
fn a_stored_or_an_earlier_value_never_passes_for_the_reading() {
    let (site, now) = (site(RADIO), at(START));
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    let due_date_value = [0x44, 0x13, 1, 0, 0, 0];
    let invalid = vec![0x0C, 0x13, 0xEE, 0xEE, 0xEE, 0xEE];
    for (current, reading) in [(volume(7), Some("0.007")), (invalid, None)] {
        let records = [&due_date_value[..], &current].concat();
        hear(&mut intake, encoded(Encoder::wireless(identity(2), Framing::Stripped), &records), now);
        intake.flush(now);
        assert_eq!(main_reading(&gateway, "00000002").as_deref(), reading);
    }
}

#[test]
fn meters_that_share_an_id_or_come_in_a_container_are_meters_of_their_own() {
    let (site, now) = (site("[[bus]]\nport = 'none'\naddresses = [1]"), at(START));
    let gateway = open(&site, now);
    let mut intake = Intake::new(&gateway).unwrap();
    let receiver = Identity::new(identity(2).id(), "ABC".parse().unwrap(), 1, DeviceType::GATEWAY);
    let inner = plain(2, 8);
    let records = [&[0x0D, 0xFD, 0x3B, inner.len() as u8][..], &inner].concat();
    let mut buffer = [0; MAX_FRAME_LEN];
    let bytes =
        Encoder::wired(PrimaryAddress(1)).encode(&Header::long(receiver), &records, &mut buffer).unwrap();
    let telegrams = vec![Received::new(bytes).with_time(Time::from(now.wall))];
    intake.take(Arrival::Wired { source: 0, target: "address 1".into(), id: None, telegrams }, now);
    intake.flush(now);
    for _before_and_after_a_reload in 0..2 {
        assert_eq!(main_reading(&gateway, "00000002"), None);
        assert_eq!(main_reading(&gateway, "00000002-XYZ-07").unwrap(), "0.008");
        intake.reload_meters();
    }
}
