//! The simulated sticks, as a host sees them.

use mbus_app::{Framing, Header, PrimaryAddress};
use wmbus::{Encoder, ErrorKind, receiver::*};

use crate::{bench::*, common::*};

fn answers(stick: &mut SimulatedStick, commands: &[u8]) -> Vec<u8> {
    let mut all = Vec::new();
    for mut byte in commands.chunks(1) {
        while let Some(answer) = stick.answer(&mut byte) {
            all.extend(answer);
        }
    }
    all
}

fn report(stick: &mut SimulatedStick) -> Vec<u8> {
    stick.hear(None, &telegram(1), -82).unwrap().to_vec()
}

#[test]
fn an_im871a_attaches_what_it_is_told_to() {
    let mut stick = SimulatedStick::new(Model::Im871a);
    assert_eq!(answers(&mut stick, &bytes("00 A5 01 01 00")), im871a(&[&[0x81, 2, 0]]));
    assert_eq!(answers(&mut stick, &im871a(&[&[0x81, 0x0F, 0]]))[..7], bytes("A5 81 10 08 33 00 14"));
    assert!(report(&mut stick).is_empty());
    assert_eq!(answers(&mut stick, &bytes("A5 01 03 06 00 02 03 30 00 00")), im871a(&[&[0x81, 4, 0]]));
    assert_eq!(report(&mut stick), im871a(&[&[0x82, 3], &telegram(1)]));
    answers(&mut stick, &bytes("A5 01 03 08 00 03 00 03 38 00 01 01"));
    assert_eq!(report(&mut stick), im871a(&[&[0xE2, 3], &telegram(1), &[0, 0, 0, 0, 83]]));
    assert_eq!(stick.setups(), 2);
}

#[test]
fn a_command_behind_a_false_start_is_answered_after_a_silence() {
    let mut stick = SimulatedStick::new(Model::Im871a);
    assert!(answers(&mut stick, &bytes("A5 01 01 FF A5 01 01 00")).is_empty());
    assert_eq!(stick.flush(), Some(&im871a(&[&[0x81, 2, 0]])[..]));
}

#[test]
fn an_iu891a_keeps_its_settings_and_follows_them() {
    let mut stick = SimulatedStick::new(Model::Iu891a);
    for (command, answer) in [(&[1, 1][..], [1, 2, 0]), (&[9, 7], [9, 8, 2]), (&[9, 3, 1], [9, 4, 7])] {
        assert_eq!(answers(&mut stick, &slip(&[command])), slip(&[&answer]));
    }
    for (mode, options, listens) in [(0, 2, false), (3, 3, false), (3, 0, false), (3, 2, true)] {
        let settings = [&[mode, options][..], &[0xC0; 9]].concat();
        assert_eq!(answers(&mut stick, &slip(&[&[9, 3], &settings])), slip(&[&[9, 4, 0]]));
        assert_eq!(answers(&mut stick, &slip(&[&[9, 1]])), slip(&[&[9, 2, 0], &settings]));
        assert_eq!(!report(&mut stick).is_empty(), listens);
    }
    assert_eq!(report(&mut stick), slip(&[&bytes("09 20 80 43 6D 38 00 00 02 AE"), &telegram(1)]));
}

#[test]
fn an_amber_stick_hears_nothing_in_a_mode_that_transmits() {
    let mut stick = SimulatedStick::new(Model::Amb8465);
    assert_eq!(answers(&mut stick, &amber(&[&[0x0A, 2, 0x44, 2]])), amber(&[&[0x8A, 4, 0x44, 2, 0, 1]]));
    for (mode, status, listens) in [(0x77, 1, false), (0x05, 0, false), (0x08, 0, true)] {
        assert_eq!(answers(&mut stick, &amber(&[&[4, 1, mode]])), amber(&[&[0x84, 1, status]]));
        assert_eq!(!report(&mut stick).is_empty(), listens);
    }
    assert_eq!(report(&mut stick), counted(&telegram(1), 0xF0));
}

#[test]
fn an_rc1180_hears_nothing_in_its_command_state_and_obeys_nothing_outside() {
    let mut stick = SimulatedStick::new(Model::Rc1180);
    assert!(answers(&mut stick, &[2, 0, 0]).is_empty());
    assert_eq!(report(&mut stick), counted(&telegram(1), 164));
    assert_eq!(answers(&mut stick, b"\0\0GX"), b">>>");
    let settings = answers(&mut stick, b"0");
    assert_eq!((settings.len(), settings[0x05], &settings[0x61..0x67]), (257, 1, &b"RC1180"[..]));
    assert!(report(&mut stick).is_empty() && answers(&mut stick, b"X").is_empty());
    assert_eq!(report(&mut stick), counted(&telegram(1), 164));
}

#[test]
fn a_cul_keeps_format_b_and_gives_a_stripped_frame_the_crcs_of_format_a() {
    let mut stick = SimulatedStick::new(Model::Cul);
    assert_eq!(answers(&mut stick, b"\r\nbrx\nbrt\r\n"), b"OFF\r\nTMODE\r\n");
    assert!(answers(&mut stick, b"Q\n").starts_with(b"? "));
    let [a, b] =
        [Framing::FormatA, Framing::FormatB].map(|framing| telegram_as(framing, 1, &telegram(1)[15..]));
    assert_eq!(report(&mut stick), cul("b", &a, "\r\n"));
    answers(&mut stick, b"X21\r\n");
    assert_eq!(stick.hear(None, &b, -82).unwrap(), cul("bY", &b, "80F0\r\n"));
}

#[test]
fn what_no_stick_could_hand_over_is_refused() {
    let mut damaged = telegram_as(Framing::FormatA, 1, &VOLUME);
    damaged[14] ^= 1;
    let wired = encode(Encoder::wired(PrimaryAddress(1)), Header::long(meter(1)), &VOLUME);
    let longest = telegram_as(Framing::Stripped, 1, &[0x2F; 241]);
    let refusal = |frame| SimulatedStick::new(Model::Rc1180).hear(None, frame, -70).unwrap_err().kind();
    assert!(matches!(refusal(&damaged), ErrorKind::Crc { .. }));
    assert_eq!([refusal(&wired), refusal(&longest)], [ErrorKind::WrongFraming, ErrorKind::TooLong]);
}
