//! Meters with awkward habits, and the options that they need.

mod common;

use std::time::Duration;

use common::{Fault::*, *};
use mbus_app::{DeviceType, Header, Telegram};
use mbus_master::{Habit::*, *};

const FIVE: PrimaryAddress = PrimaryAddress(5);
const ID: MeterId = MeterId::from_bcd(0x1234_5678);

fn meter() -> Meter {
    Meter::new(identity(ID.to_bcd()), 5, &[1, 2, 3])
}

fn whole() -> (Vec<Vec<u8>>, Result<(), ErrorKind>) {
    (meter().telegrams, Ok(()))
}

fn wire(habits: &[Habit]) -> Wire {
    Wire::new(&[meter()]).with_habits(habits)
}

fn of_type(device_type: u8) -> Identity {
    Identity::new(ID, meter().identity.manufacturer(), 1, DeviceType(device_type))
}

fn is_application_select(request: &[u8]) -> bool {
    request.get(6) == Some(&0x50)
}

#[test]
fn a_meter_that_no_selection_rewinds_is_read_whole_every_time() {
    let mut wire = wire(&[RewindsOnResetOnly]);
    for target in [Target::from(ID), ID.into(), meter().identity.into(), FIVE.into(), ID.into()] {
        assert_eq!(wire.read(target), whole());
    }
    // Without any reset, this meter would repeat its last telegram.
    let mut wire = wire.with_script(|request, _| (request[1] == 0x40).then_some(RequestLost));
    assert_eq!(wire.read(ID).0, meter().telegrams[2..]);
}

#[test]
fn the_rewind_outlasts_lost_and_unacknowledged_resets() {
    let false_selection = (6, Instead(vec![0xE5]));
    for faults in [&[(7, RequestLost), (8, RequestLost)][..], &[(7, ReplyLost)], &[false_selection]] {
        let mut wire = wire(&[RewindsOnResetOnly]).with_faults(faults);
        assert_eq!([wire.read(ID), wire.read(ID)], [whole(), whole()], "{faults:?}");
    }
}

#[test]
fn a_selection_that_only_seemed_to_be_acknowledged_is_made_once_more() {
    assert_eq!(wire(&[]).with_faults(&[(2, Instead(vec![0xE5]))]).read(ID), whole());

    let mut mute = wire(&[]).with_script(|request, _| (request[1] == 0x7B).then_some(RequestLost));
    assert_eq!(mute.read(ID), (vec![], Err(ErrorKind::NoTelegram)));
    assert_eq!(mute.controls(), [0x73, 0x40, 0x73, 0x7B, 0x7B, 0x7B].repeat(2));
}

#[test]
fn a_search_names_a_meter_that_was_left_at_a_telegram_without_a_name() {
    let mut meter = meter();
    meter.telegrams[2] = reply(5, 0x78, &[0x01, 0x13, 3]);
    let mut wire = Wire::new(&[meter.clone()]).with_habits(&[RewindsOnResetOnly]);
    assert_eq!(wire.read(ID), (meter.telegrams.clone(), Ok(())));
    assert_found(&wire.search(Effort::Normal), &[meter]);
}

#[test]
fn every_request_leaves_the_pause_after_any_byte() {
    let default = Config::default();
    for (config, least) in [
        (default, 20),
        (default.with_pause_ms(700), 700),
        (default.with_pause_ms(700).with_timeout_ms(40), 700),
        (default.with_pause_ms(0), 4),
    ] {
        let mut wire = wire(&[]).with_faults(&[(1, Corrupted), (5, Corrupted)]);
        wire.inject(0, 1, [0xFF]);
        for _ in 0..2 {
            assert_eq!(wire.collect(Readout::new(ID, config)), whole());
        }
        let shortest = *wire.pauses.iter().min().unwrap();
        assert!((least..least + 3).contains(&shortest), "{:?}", wire.pauses);
    }
}

#[test]
fn a_meter_that_is_deaf_after_its_reply_needs_no_retry() {
    let mut wire = wire(&[NeedsPause(Duration::from_millis(20))]);
    let config = Config::default().with_retries(0);
    assert_eq!(wire.collect(Readout::new(FIVE, config)), whole());
    assert_ne!(wire.collect(Readout::new(FIVE, config.with_pause_ms(10))), whole());
}

#[test]
fn a_meter_that_only_its_id_selects_is_found_read_and_moved() {
    let mut wire = wire(&[SelectedByIdOnly, RewindsOnResetOnly]);
    for effort in [Effort::Quick, Effort::Normal, Effort::Thorough] {
        let findings = wire.search(effort);
        assert_found(&findings, &[meter()]);
        assert_eq!(findings[0].target(), ID.into());
    }
    assert_eq!(wire.read(ID), whole());
    assert_eq!(wire.read(meter().identity), whole());
    for (target, to) in [(Target::from(ID), 7), (meter().identity.into(), 8), (PrimaryAddress(8).into(), 9)] {
        let mut change = SetAddress::new(target, PrimaryAddress(to), Config::default());
        assert_eq!(wire.run(&mut change, drop), Ok(()));
        assert_eq!(wire.read(PrimaryAddress(to)).0.len(), 3);
    }
}

#[test]
fn the_id_alone_never_stands_in_for_another_meter_of_that_id() {
    let mut nameless_later = meter();
    nameless_later.telegrams[0] = reply(5, 0x78, &[0x01, 0x13, 1]);
    for script in [None, Some(Instead(nameless_later.telegrams[0].clone()))] {
        let mut wire = wire(&[]).with_script(move |request, _| script.clone().filter(|_| request[1] == 0x7B));
        let readout = Readout::new(of_type(4), Config::default()).with_application(0x10);
        assert_eq!(wire.collect(readout), (vec![], Err(ErrorKind::NoAnswer)));
        let mut change = SetAddress::new(of_type(4), PrimaryAddress(7), Config::default());
        assert_eq!(wire.run(&mut change, drop), Err(ErrorKind::NoAnswer));
        assert!(wire.requests.iter().all(|request| matches!(request.len(), 5 | 17)));
    }
}

#[test]
fn an_overlap_of_meters_with_one_id_does_not_pass_for_one_that_only_its_id_selects() {
    for volume in 0..64 {
        let meters = [3, 5].map(|device_type| Meter::new(of_type(device_type), 0, &[volume]));
        assert_found(&Wire::new(&meters).search(Effort::Quick), &meters);
    }
}

#[test]
fn a_manufacturers_format_leaves_open_whether_more_follows() {
    for (ci, place) in [(0xA0, 1), (0xB7, 2)] {
        let mut meter = meter();
        meter.telegrams[place] = reply(5, ci, &[1, 2, 0x1F]);
        let read = Wire::new(&[meter.clone()]).read(FIVE);
        assert_eq!(read, (meter.telegrams[..=place].to_vec(), Err(ErrorKind::MoreUnknown)));
    }
}

#[test]
fn the_application_select_comes_right_before_the_first_request() {
    for (target, opening) in [(Target::from(FIVE), 1), (ID.into(), 3), (meter().identity.into(), 9)] {
        let mut wire = wire(&[NeedsApplication(0x10), SelectedByIdOnly]);
        let (frames, _) = wire.read(target);
        assert!(Telegram::parse(&frames[0]).unwrap().payload().is_empty());

        wire.requests.clear();
        assert_eq!(wire.collect(Readout::new(target, Config::default()).with_application(0x10)), whole());
        assert_eq!(wire.requests[opening][6..8], [0x50, 0x10]);
        assert_eq!(wire.controls()[opening..], [0x73, 0x7B, 0x5B, 0x7B]);
    }
}

#[test]
fn a_meter_is_not_read_without_the_application_that_was_asked_for() {
    let readout = |address| Readout::new(address, Config::default()).with_application(0x20);
    let mut wire = wire(&[]).with_script(|request, _| is_application_select(request).then_some(RequestLost));
    assert_eq!(wire.collect(readout(FIVE)), (vec![], Err(ErrorKind::ApplicationNotSelected)));
    assert_eq!(wire.collect(readout(PrimaryAddress(6))), (vec![], Err(ErrorKind::NoAnswer)));
}

#[test]
fn zeros_lead_every_request_and_their_echo_is_no_noise() {
    for (zeros, echoes) in [(1, true), (64, false), (210, true), (3000, true)] {
        let config = Config::default().with_wake_up_zeros(zeros);
        let zero_values = Meter::with_payloads(Header::long(identity(1)), 5, [[0x04, 0x13, 0, 0, 0, 0]]);
        let mut wire = Wire::new(std::slice::from_ref(&zero_values)).with_faults(&[(1, ReplyLost)]);
        wire.echoes = echoes;
        assert_eq!(wire.collect(Readout::new(FIVE, config)), (zero_values.telegrams.clone(), Ok(())));
        assert_eq!(wire.wake_ups, [u64::from(zeros); 3]);
        assert_found(&wire.try_scan(Scan::secondary(config).with_effort(Effort::Quick)).0, &[zero_values]);
    }
}

#[test]
fn an_item_is_lent_only_until_the_next_poll() {
    let mut readout = Readout::new(FIVE, Config::default());
    let mut wire = Wire::new(&[Meter::unused(1, 5)]);
    assert_eq!(readout.last_item(), None);
    let frame = wire.next(&mut readout, |frame| frame.as_bytes().to_vec()).unwrap();
    assert_eq!(readout.last_item().map(|frame| frame.as_bytes().to_vec()), frame);
    assert_eq!(readout.poll_ready(0), Step::Done(Ok(())));
    assert_eq!(readout.last_item(), None);
}
