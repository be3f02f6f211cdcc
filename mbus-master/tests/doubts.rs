//! When the master doubts a reply and asks again, and when it spends no time on that.

mod common;

use common::{Fault::*, *};
use mbus_master::*;

const ID: MeterId = MeterId::from_bcd(0x1234_5678);

fn meter(address: u8) -> Meter {
    Meter::new(identity(ID.to_bcd()), address, &[1, 2, 3])
}

/// The C fields of a readout that has to give the meter's telegrams, each once.
#[track_caller]
fn controls(address: u8, faults: &[(usize, Fault)]) -> Vec<u8> {
    let mut wire = Wire::new(&[meter(address)]).with_faults(faults);
    assert_eq!(wire.read(PrimaryAddress(address)), (meter(address).telegrams, Ok(())));
    wire.controls()
}

#[test]
fn after_a_retry_an_earlier_telegram_is_not_taken_for_the_next() {
    let stale = Instead(meter(5).telegrams.remove(0));
    assert_eq!(controls(5, &[(1, ReplyLost), (3, stale.clone())]), [0x40, 0x7B, 0x7B, 0x5B, 0x5B, 0x7B]);
    assert_eq!(controls(5, &[(1, ReplyLost), (4, stale)]), [0x40, 0x7B, 0x7B, 0x5B, 0x7B, 0x7B]);
}

#[test]
fn equal_telegrams_are_checked_once_and_only_after_a_retry() {
    let equal = [Meter::new(identity(1), 5, &[7, 7, 8])];
    for (faults, requests) in [(&[][..], 4), (&[(1, ReplyLost)], 6)] {
        let mut wire = Wire::new(&equal).with_faults(faults);
        assert_eq!(wire.read(PrimaryAddress(5)), (equal[0].telegrams.clone(), Ok(())));
        assert_eq!(wire.requests.len(), requests);
    }
}

#[test]
fn after_a_retry_two_replies_to_one_request_are_both_doubted() {
    let unknown = Stray(Meter::new(meter(5).identity, 5, &[99]).telegrams.remove(0));
    assert_eq!(controls(5, &[(1, ReplyLost), (3, unknown)]), [0x40, 0x7B, 0x7B, 0x5B, 0x5B, 0x7B]);
}

#[test]
fn damage_before_a_good_reply_counts_only_for_the_first_telegram_of_a_shared_address() {
    assert_eq!(controls(5, &[(1, Corrupted)]), [0x40, 0x7B, 0x7B, 0x5B, 0x7B]);
    assert_eq!(controls(0, &[(1, Corrupted)]), [0x40, 0x7B, 0x7B, 0x7B, 0x5B, 0x7B]);
    assert_eq!(controls(0, &[(2, Corrupted)]), [0x40, 0x7B, 0x5B, 0x5B, 0x7B]);
}

#[test]
fn a_second_meter_is_a_collision_only_if_it_answers_three_times() {
    let rival = Stray(Meter::unused(1, 0).telegrams.remove(0));
    assert_eq!(controls(0, &[(1, rival.clone())]), [0x40, 0x7B, 0x7B, 0x5B, 0x7B]);
    let mut wire = Wire::new(&[meter(0)]).with_script(move |_, _| Some(rival.clone()));
    assert_eq!(wire.read(PrimaryAddress(0)), (vec![], Err(ErrorKind::Collision)));
    assert_eq!(wire.controls(), [0x40, 0x7B, 0x7B, 0x7B]);
}

#[test]
fn a_reply_behind_a_false_start_needs_no_retry() {
    assert_eq!(controls(5, &[(2, Stray(vec![0x68, 0xFF, 0xFF, 0x68]))]), [0x40, 0x7B, 0x5B, 0x7B]);
}

#[test]
fn a_clean_readout_waits_out_silence_only_where_meters_often_share_the_address() {
    const TIMEOUT_MS: u32 = 100_000;
    let wildcard: SecondaryAddress = "1234567f".parse().unwrap();
    for (address, target, timeouts) in [
        (5, Target::from(PrimaryAddress(5)), 0),
        (250, PrimaryAddress(250).into(), 0),
        (5, ID.into(), 0),
        (0, PrimaryAddress(0).into(), 1),
        (5, PrimaryAddress(254).into(), 1),
        (5, wildcard.into(), 1),
    ] {
        let mut wire = Wire::new(&[meter(address)]);
        let (frames, _) = wire.collect(Readout::new(target, Config::default().with_timeout_ms(TIMEOUT_MS)));
        assert_eq!((frames.len(), wire.elapsed_ms() / u64::from(TIMEOUT_MS)), (3, timeouts), "{target}");
        assert_eq!(target.is_often_shared(), timeouts == 1);
    }
}

#[test]
fn a_meter_that_ignores_the_reset_of_the_selected_one_is_reset_with_all() {
    let mut wire = Wire::new(&[meter(5)])
        .with_habits(&[Habit::RewindsOnResetOnly])
        .with_script(|request, _| request.starts_with(&[0x10, 0x40, 0xFD]).then_some(RequestLost));
    for _ in 0..2 {
        assert_eq!(wire.read(ID), (meter(5).telegrams, Ok(())));
    }
}

#[test]
fn nothing_is_read_or_commanded_after_a_selection_that_failed() {
    let readout = || Readout::new(ID, Config::default()).with_application(1);
    for (first_lost, controls) in [(0, &[0x73; 3][..]), (2, &[0x73, 0x40, 0x73, 0x73, 0x73])] {
        let mut wire = Wire::new(&[meter(5)])
            .with_script(move |_, number| (number >= first_lost).then_some(RequestLost));
        assert_eq!(wire.collect(readout()), (vec![], Err(ErrorKind::NoAnswer)));
        assert_eq!(wire.controls(), controls);
    }
    let mut babbling = Wire::new(&[]);
    babbling.inject(0, 1, [0x55; 20_000]);
    assert_eq!(babbling.collect(readout()), (vec![], Err(ErrorKind::Noise)));
    assert_eq!(babbling.controls(), [0x73; 3]);
}

#[test]
fn a_meter_that_has_sent_a_telegram_is_there_though_it_ignored_the_reset() {
    let mut wire =
        Wire::new(&[meter(5)]).with_script(|request, _| (request[1] != 0x7B).then_some(RequestLost));
    assert_eq!(wire.read(PrimaryAddress(5)).1, Err(ErrorKind::NoTelegram));
}

#[test]
fn a_command_goes_to_a_meter_that_ignores_the_reset_but_not_into_noise() {
    let reset = |address| Command::application_reset(PrimaryAddress(address), None, Config::default());
    let mut wire =
        Wire::new(&[meter(5)]).with_script(|request, _| (request[1] == 0x40).then_some(RequestLost));
    assert_eq!(wire.run(&mut reset(5), drop), Ok(()));
    assert_eq!(wire.run(&mut reset(253), drop), Err(ErrorKind::InvalidAddress));
    assert_eq!(wire.controls(), [0x40, 0x40, 0x40, 0x73]);
    wire.inject(0, 1, [0x55; 20_000]);
    assert_eq!(wire.run(&mut reset(255), drop), Err(ErrorKind::Noise));
}

#[test]
fn an_error_names_its_target_and_has_a_stable_name() {
    let mut ping = Command::ping(PrimaryAddress(253), Config::default());
    let Step::Done(Err(error)) = ping.poll(0) else { panic!() };
    assert_eq!(error.to_string(), "address 253: a meter cannot have this address; use 0 to 250");
    assert_eq!(error.kind().name(), "invalid-address");
}

#[test]
fn another_meter_that_fits_the_selection_does_not_continue_a_readout() {
    let wildcard: SecondaryAddress = "1234567f".parse().unwrap();
    let mut clean = Wire::new(&[meter(5)]);
    assert_eq!(clean.read(wildcard).1, Ok(()));
    let second_request = clean.controls().iter().rposition(|control| *control == 0x5B).unwrap();
    let other = Instead(Meter::new(identity(0x1234_5679), 5, &[7, 8, 9]).telegrams.remove(1));
    let mut wire = Wire::new(&[meter(5)]).with_faults(&[(second_request, other)]);
    assert_eq!(wire.read(wildcard), (meter(5).telegrams, Ok(())));
}
