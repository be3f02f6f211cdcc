//! Reading one meter, fault by fault.

mod common;

use common::{Fault::*, *};
use mbus_app::{DeviceType, Header};
use mbus_master::*;

const FIVE: PrimaryAddress = PrimaryAddress(5);
const ID: MeterId = MeterId::from_bcd(0x1234_5678);

fn meter() -> Meter {
    Meter::new(identity(ID.to_bcd()), 5, &[1, 2, 3])
}

fn whole() -> (Vec<Vec<u8>>, Result<(), ErrorKind>) {
    (meter().telegrams, Ok(()))
}

fn wire_with(faults: &[(usize, Fault)]) -> Wire {
    Wire::new(&[meter()]).with_faults(faults)
}

#[test]
fn a_retry_keeps_the_frame_count_bit() {
    let mut wire = wire_with(&[(2, ReplyLost)]);
    assert_eq!(wire.read(FIVE), whole());
    assert_eq!(wire.controls(), [0x40, 0x7B, 0x5B, 0x5B, 0x7B]);
    assert_eq!(wire.requests[1], [0x10, 0x7B, 0x05, 0x80, 0x16]);
}

#[test]
fn a_readout_by_id_resets_the_meter_between_two_selections() {
    let mut wire = wire_with(&[]);
    assert_eq!(wire.read(ID), whole());
    let selection =
        [0x68, 11, 11, 0x68, 0x73, 0xFD, 0x52, 0x78, 0x56, 0x34, 0x12, 255, 255, 255, 255, 0xD2, 0x16];
    assert_eq!(wire.requests[..3], [&selection[..], &[0x10, 0x40, 0xFD, 0x3D, 0x16], &selection]);
    assert_eq!(wire.controls(), [0x73, 0x40, 0x73, 0x7B, 0x5B, 0x7B]);
}

#[test]
fn any_two_faults_skip_and_double_nothing() {
    let mut faults = vec![RequestLost, ReplyLost, Corrupted, CutOff];
    faults.extend([&[0x68, 0xFF, 0xFF, 0x68][..], &[0x10], &[0xE5]].map(|bytes| Stray(bytes.to_vec())));
    faults.extend((250..2000).step_by(110).map(LateBy));
    for (first, second) in faults.iter().flat_map(|first| faults.iter().map(move |second| (first, second))) {
        for (at, later) in (0..5).flat_map(|at| (at + 1..8).map(move |later| (at, later))) {
            let faults = [(at, first.clone()), (later, second.clone())];
            let mut wire = wire_with(&faults);
            wire.echoes = later % 2 == 0;
            let target = if at % 2 == 0 { Target::from(FIVE) } else { ID.into() };
            let (frames, result) = wire.read(target);
            // A late reply can also spoil the reply to its retry, and that uses up all three sendings.
            let may_fail = faults.iter().any(|(_, fault)| matches!(fault, LateBy(_)));
            assert!(meter().telegrams.starts_with(&frames), "{faults:?}");
            assert!(if result.is_ok() { frames.len() == 3 } else { may_fail }, "{faults:?}");
        }
    }
}

#[test]
fn a_meter_that_is_always_late_is_read_once() {
    for ms in (200..850).step_by(10) {
        let mut wire = Wire::new(&[meter()]).with_script(move |_, _| Some(LateBy(ms)));
        assert_eq!(wire.read(FIVE), whole(), "{ms} ms");
    }
}

#[test]
fn a_slow_meter_needs_a_longer_timeout() {
    let slow = || Wire::new(&[meter()]).with_script(|_, _| Some(LateBy(2000)));
    assert_eq!(slow().read(ID), (vec![], Err(ErrorKind::NoAnswer)));
    assert_eq!(slow().collect(Readout::new(ID, Config::default().with_timeout_ms(2100))), whole());
}

#[test]
fn the_timeout_limits_silence_and_not_a_frame() {
    let meter = Meter::with_payloads(Header::long(identity(1)), 5, [[0x2F; 240]]);
    let mut wire = Wire::new(&[]).with_faults(&[(0, Instead(vec![0xE5]))]);
    wire.inject(30, 60, meter.telegrams[0].clone());
    assert_eq!(wire.read(FIVE), (meter.telegrams, Ok(())));
}

#[test]
fn every_readout_starts_at_the_first_telegram() {
    let mut wire = wire_with(&[]);
    for target in [Target::from(FIVE), ID.into(), PrimaryAddress::BROADCAST_WITH_REPLY.into()] {
        let (frames, result) = wire.collect(Readout::new(target, Config::default()).with_max_telegrams(2));
        assert_eq!((&frames[..], result), (&meter().telegrams[..2], Err(ErrorKind::TelegramLimit)));
        assert_eq!(wire.collect(Readout::new(target, Config::default()).with_max_telegrams(3)), whole());
    }
}

#[test]
fn a_meter_that_always_has_more_is_read_up_to_the_limit() {
    let endless = Meter::with_payloads(Header::long(identity(1)), 5, [[0x1F]]);
    let (frames, result) = Wire::new(&[endless]).with_faults(&[(3, ReplyLost)]).read(FIVE);
    assert_eq!((frames.len(), result), (64, Err(ErrorKind::TelegramLimit)));
}

#[test]
fn the_mark_for_more_is_found_by_walking_the_records() {
    let payloads: [&[u8]; 3] = [&[0x1F, 0xAA], &[0x01, 0x13, 0x1F], &[0x0F]];
    let meter = Meter::with_payloads(Header::long(identity(1)), 5, payloads);
    assert_eq!(Wire::new(std::slice::from_ref(&meter)).read(FIVE), (meter.telegrams[..2].to_vec(), Ok(())));
}

#[test]
fn the_caller_tells_whether_more_follows_an_encrypted_telegram() {
    let header = Header::long(identity(1)).with_configuration(0x0510);
    let meter = Meter::with_payloads(header, 5, [[1; 16], [2; 16]]);
    let mut wire = Wire::new(std::slice::from_ref(&meter));
    assert_eq!(wire.read(FIVE), (meter.telegrams[..1].to_vec(), Err(ErrorKind::MoreUnknown)));

    let mut readout = Readout::new(FIVE, Config::default());
    for (telegram, sequel) in meter.telegrams.iter().zip([Sequel::MORE, Sequel::END]) {
        assert_eq!(wire.next(&mut readout, |frame| frame.as_bytes() == telegram), Ok(Some(true)));
        readout.set_sequel(sequel);
    }
    assert_eq!(wire.next(&mut readout, |_| ()), Ok(None));
}

#[test]
fn an_opened_telegram_completes_a_readout_only_if_its_end_is_known() {
    let key = wmbus::Key::new([7; 16]);
    let (header, plain) = (Header::long(identity(1)), wmbus::Encoder::wired(FIVE));
    let (encrypted, volume) = (plain.with_mode5(&key), [0x01, 0x13, 1]);
    for (encoder, header, payload, end) in [
        (encrypted, header, &volume[..], Ok(None)),
        (encrypted, header, &[0x1F], Ok(Some(()))),
        (encrypted, header, &[0x3F], Err(ErrorKind::MoreUnknown)),
        (encrypted, header.with_ci(mbus_app::Ci(0x6F)), &[1], Err(ErrorKind::ApplicationError)),
        (encrypted.with_plain_tail(&[0x1F]), header, &volume, Err(ErrorKind::MoreUnknown)),
    ] {
        let mut meter = Meter::with_payloads(header, 5, [volume]);
        meter.telegrams = vec![encoder.encode(&header, payload, &mut [0; 261]).unwrap().to_vec()];
        let (mut wire, mut readout) = (Wire::new(&[meter]), Readout::new(FIVE, Config::default()));
        let frame = wire.next(&mut readout, |frame| frame.as_bytes().to_vec()).unwrap().unwrap();
        let mut decoder = wmbus::Decoder::new(&key).with_required_security(mbus_app::Security::Decrypted);
        readout.set_sequel(Sequel::of(&decoder.decode(&frame, &mut [0; wmbus::BUFFER_LEN]).unwrap()));
        assert_eq!(wire.next(&mut readout, |_| ()), end, "{payload:02x?}");
    }
}

#[test]
fn a_broken_record_hides_whether_more_follows() {
    let meter = Meter::with_payloads(Header::long(identity(1)), 5, [[0x04, 0x13, 0x1F]]);
    assert_eq!(Wire::new(&[meter]).read(FIVE).1, Err(ErrorKind::MoreUnknown));
}

#[test]
fn a_strangers_reply_is_dropped() {
    let stranger = Meter::new(identity(0x8765_4321), 6, &[9]).telegrams.remove(0);
    for target in [Target::from(FIVE), ID.into()] {
        for at in 0..4 {
            assert_eq!(wire_with(&[(at, Stray(stranger.clone()))]).read(target), whole());
        }
        let stranger = stranger.clone();
        let mut wire =
            wire_with(&[]).with_script(move |_, number| (number > 0).then(|| Instead(stranger.clone())));
        assert_eq!(wire.read(target), (vec![], Err(ErrorKind::WrongMeter)));
    }
}

#[test]
fn a_strangers_reply_without_a_header_is_dropped_too() {
    for at in 1..4 {
        assert_eq!(wire_with(&[(at, Stray(reply(6, 0x78, &[0x01, 0x13, 9])))]).read(ID), whole());
    }
}

#[test]
fn a_reply_that_a_late_one_ran_into_is_asked_for_again() {
    let altered = Meter::new(meter().identity, 5, &[0, 0]).telegrams.remove(0);
    let with_tail = [&altered, &meter().telegrams[0][9..]].concat();
    assert_eq!(wire_with(&[(1, ReplyLost), (2, Instead(with_tail))]).read(FIVE), whole());
}

#[test]
fn old_bytes_are_thrown_away() {
    let mut wire = wire_with(&[]);
    wire.inject(0, 1, meter().telegrams[2].clone());
    assert_eq!(wire.read(FIVE), whole());
}

#[test]
fn a_meter_that_ignores_the_reset_is_read() {
    let mut wire = wire_with(&[]).with_script(|request, _| (request[1] == 0x40).then_some(RequestLost));
    assert_eq!(wire.read(FIVE), whole());
}

#[test]
fn a_busy_meter_is_asked_again() {
    let busy = reply(5, 0x70, &[8]);
    for at in 1..4 {
        assert_eq!(wire_with(&[(at, Instead(busy.clone()))]).read(ID), whole());
    }
    let expected = (vec![busy.clone()], Err(ErrorKind::ApplicationError));
    let mut wire =
        wire_with(&[]).with_script(move |request, _| (request[1] == 0x7B).then(|| Instead(busy.clone())));
    assert_eq!(wire.read(FIVE), expected);
    assert_eq!(wire.controls(), [0x40, 0x7B].repeat(3));
}

#[test]
fn meters_that_share_an_address_collide() {
    let twin = Identity::new(ID, "ABC".parse().unwrap(), 1, DeviceType::GAS);
    let mut wire = Wire::new(&[meter(), Meter::new(twin, 5, &[77])]);
    assert_eq!(wire.read(FIVE), (vec![], Err(ErrorKind::Collision)));
    assert_eq!(wire.read(ID), (vec![], Err(ErrorKind::Collision)));
    assert_eq!(wire.read(meter().identity), whole());

    // One after the other, both replies are valid.
    wire.groups = vec![(simulator(&[Meter::unused(1, 0)]), 1), (simulator(&[Meter::unused(2, 0)]), 35)];
    assert_eq!(wire.read(PrimaryAddress(0)), (vec![], Err(ErrorKind::Collision)));
}

#[test]
fn failures_are_told_apart() {
    let mut echo_only = Wire::new(&[]);
    echo_only.echoes = true;
    assert_eq!(echo_only.read(FIVE).1, Err(ErrorKind::NoAnswer));
    assert!(echo_only.elapsed_ms() < 2000);

    let mut wire = wire_with(&[]).with_script(|_, number| (number > 1).then_some(RequestLost));
    assert_eq!(wire.read(FIVE), (meter().telegrams[..1].to_vec(), Err(ErrorKind::NoTelegram)));
    for address in [PrimaryAddress::BROADCAST, PrimaryAddress::SELECTED] {
        assert_eq!(wire_with(&[]).read(address).1, Err(ErrorKind::InvalidAddress));
    }
}

#[test]
fn a_babbling_bus_ends_in_bounded_time() {
    let stranger = reply(6, 0x78, &[]);
    for babble in
        [&[0x00][..], &[0x68], &[0xE5], &[0x68, 0xFF, 0xFF], &[0x10, 0x40, 5, 0x45, 0x16], &stranger]
    {
        for (spacing, most_ms) in [(1, 40_000), (50, 400_000)] {
            let mut wire = Wire::new(&[]);
            wire.inject(0, spacing, babble.iter().copied().cycle().take(20_000));
            assert_eq!(wire.read(FIVE), (vec![], Err(ErrorKind::Noise)), "{babble:02x?}");
            assert!(wire.elapsed_ms() < most_ms, "{babble:02x?}: {} ms", wire.elapsed_ms());
        }
    }
}

#[test]
fn the_timeout_follows_from_the_baud_rate() {
    let first_timeout = |config| {
        let mut readout = Readout::new(FIVE, config);
        let mut now = 0;
        while let Step::Wait(ms) = readout.poll(now) {
            now += ms;
        }
        match readout.poll(now) {
            Step::Wait(ms) => ms,
            step => panic!("{step:?}"),
        }
    };
    // The request's 55 bits, 330 bits and 50 ms, a character, and the adapter or network.
    assert_eq!(first_timeout(Config::new(Baud::B300)), 184 + 1187 + 100);
    assert_eq!(first_timeout(Config::new(Baud::B38400)), 2 + 59 + 100);
    assert_eq!(first_timeout(Config::gateway(Baud::B2400)), 23 + 193 + 500);
    assert_eq!(first_timeout(Config::new(Baud::B2400).with_timeout_ms(40)), 23 + 40);
    assert_eq!(first_timeout(Config::gateway(Baud::B2400).with_timeout_ms(u32::MAX)), 3_600_000);
}
