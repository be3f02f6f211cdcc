//! Each stick's set-up and telegrams, byte for byte. A test lists all that is sent, so none of it
//! writes a flash or transmits.

use mbus_app::Framing;
use wmbus::receiver::*;

use crate::{bench::*, common::*};

const MODES: [Mode; 4] = [Mode::TAndC, Mode::T, Mode::C, Mode::S];

fn im871a_identity(role: u8, firmware: u8) -> Vec<u8> {
    im871a(&[&[0x81, 0x10, 8, 0x33, role, firmware, 1, 1, 2, 3, 4]])
}

#[test]
fn an_im871a_is_set_until_power_is_lost() {
    for (mode, code) in MODES.into_iter().zip([0x0A, 0x03, 0x07, 0x00]) {
        let mut bench = Bench::new(Model::Im871a, mode);
        bench.exchange(&bytes("A5 01 0F 00"), &im871a_identity(0, 0x14));
        bench.exchange(&[0xA5, 1, 3, 6, 0, 2, code, 0x30, 1, 0], &im871a(&[&[0x81, 4, 0]]));
        assert_eq!((bench.sent.len(), bench.end), (2, Some(Ok(()))));
    }
    let mut left_as_meter = Bench::new(Model::Im871a, Mode::T);
    left_as_meter.feed(&im871a_identity(1, 0x13));
    assert_eq!(left_as_meter.sent[1], bytes("A5 01 03 08 00 03 00 03 38 00 01 00"));

    let mut old = Bench::new(Model::Im871a, Mode::TAndC);
    old.feed(&im871a_identity(0, 0x13));
    assert_eq!((old.sent.len(), old.end), (1, Some(Err(SetupError::UnsupportedMode))));
}

#[test]
fn an_im871a_may_attach_a_time_and_a_level() {
    let (mut bench, _) = Bench::set_up(Model::Im871a, |_| vec![]);
    let time = [1, 2, 3, 4];
    for (control, attached) in [(0x82, &[][..]), (0xC2, &[0x56]), (0xA2, &time), (0xE2, &[1, 2, 3, 4, 0x7D])]
    {
        bench.feed(&im871a(&[&[control, 3], &telegram(1), attached]));
    }
    // A frame without a CRC proves nothing, and another endpoint's message 3 is no telegram.
    bench
        .feed(&[&[0xA5, 0x02, 3], &telegram(2)[..]].concat())
        .feed(&im871a(&[&[0x83, 3], &telegram(2)]))
        .pass(400);
    assert_eq!(bench.heard, [None, Some(-81), None, Some(-60)].map(|level| (telegram(1), level)));
}

#[test]
fn an_iu891a_gets_its_settings_back_with_the_mode_and_two_options_changed() {
    let read = [vec![0xC0; 30], slip(&[&[9, 1]])].concat();
    let rest = [0x80, 0xC0, 0xDB, 3, 4, 5, 6, 7, 8];
    for (mode, code) in MODES.into_iter().zip([3, 2, 5, 1]) {
        let mut bench = Bench::new(Model::Iu891a, mode);
        // Another endpoint's message of the same number is no answer.
        bench.exchange(&read, &slip(&[&[1, 2, 0]])).exchange(&read, &slip(&[&[9, 2, 0, 0, 0x0D], &rest]));
        bench.exchange(&slip(&[&[9, 3, code, 0x0E], &rest]), &slip(&[&[9, 4, 0]]));
        assert_eq!((bench.sent.len(), bench.end), (2, Some(Ok(()))));
    }
    let mut bench = Bench::new(Model::Iu891a, Mode::T);
    bench.feed(&slip(&[&[9, 2, 6]])).pass(1000).feed(&slip(&[&[9, 2, 4]]));
    assert_eq!((bench.sent.len(), bench.end), (2, Some(Err(SetupError::Refused(4)))));
}

#[test]
fn an_iu891a_is_trusted_for_the_count_of_bytes_and_needs_no_opening_mark() {
    let (mut bench, _) = Bench::set_up(Model::Iu891a, |_| vec![]);
    let frame = |l_field| slip(&[&[9, 0x20, 0xDB, 0, 0, 0, 0, 0, 0x14, 0xC0, l_field], &telegram(1)[1..]]);
    let mut wrongly_escaped = frame(24);
    wrongly_escaped[4] = 0xDE;
    bench.feed(&wrongly_escaped).feed(&frame(24)).feed(&frame(26)[1..]);
    assert_eq!(bench.heard, [(telegram(1), Some(-64)), (telegram(1), Some(-64))]);
}

fn amber_setting(address: u8, value: u8) -> Vec<u8> {
    amber(&[&[0x8A, 3, address, 1, value]])
}

#[test]
fn an_amber_stick_is_read_in_all_four_forms_from_before_they_are_known() {
    for (form, (mode, code)) in MODES.into_iter().zip([0x09, 0x08, 0x0E, 0x03]).enumerate() {
        let (is_framed, has_rssi) = (form & 1 == 1, form & 2 == 2);
        let sent = |id| {
            let bare = if has_rssi { counted(&telegram(id), 0xF0) } else { telegram(id) };
            if is_framed { amber(&[&[3], &bare]) } else { bare }
        };
        let mut bench = Bench::new(Model::Amb8465, mode);
        bench.exchange(
            &bytes("FF 0A 02 05 01 F3"),
            &[sent(1), amber_setting(0x05, is_framed.into())].concat(),
        );
        bench
            .exchange(&bytes("FF 0A 02 45 01 B3"), &[sent(2), amber_setting(0x45, has_rssi.into())].concat());
        bench.exchange(&bytes("FF 0A 02 3F 01 C9"), &[sent(3), amber_setting(0x3F, 0)].concat());
        bench.exchange(&amber(&[&[4, 1, code]]), &[sent(4), amber(&[&[0x84, 1, 0]]), sent(5)].concat());
        assert_eq!(bench.heard, [1, 2, 3, 4, 5].map(|id| (telegram(id), has_rssi.then_some(-82))));
        assert_eq!((bench.sent.len(), bench.end, bench.warnings), (4, Some(Ok(())), vec![]));
    }
}

#[test]
fn the_inside_of_a_damaged_amber_frame_is_no_bare_telegram() {
    let mut damaged = amber(&[&[3], &telegram(1)]);
    damaged[18] ^= 1;
    let mut bench = Bench::new(Model::Amb8465, Mode::T);
    bench.feed(&damaged).pass(400).feed(&amber_setting(0x05, 1)).feed(&amber_setting(0x45, 0));
    bench.feed(&damaged).feed(&amber(&[&[3], &telegram(2)])).pass(400);
    assert_eq!(bench.heard, [(telegram(2), None)]);
}

#[test]
fn an_amber_stick_may_sleep_ignore_that_question_or_refuse_the_mode() {
    let form = [amber_setting(0x05, 0), amber_setting(0x45, 0)].concat();
    let mut bench = Bench::new(Model::Amb8465, Mode::T);
    bench.feed(&form).feed(&amber_setting(0x3F, 1)).feed(&amber(&[&[0x84, 1, 2]]));
    assert_eq!((bench.warnings, bench.end), (vec![Warning::Sleeps], Some(Err(SetupError::Refused(2)))));

    let mut bench = Bench::new(Model::Amb8465, Mode::T);
    bench.feed(&form).pass(1000).exchange(&amber(&[&[4, 1, 8]]), &amber(&[&[0x84, 1, 0]]));
    assert_eq!(bench.end, Some(Ok(())));
}

#[test]
fn a_full_backlog_is_reported_and_keeps_what_it_has() {
    let mut bench = Bench::new(Model::Amb8465, Mode::T);
    bench.feed(&telegram(1).repeat(40)).feed(&amber_setting(0x05, 0)).feed(&amber_setting(0x45, 0));
    assert_eq!((bench.heard, bench.warnings), (vec![(telegram(1), None); 37], vec![Warning::Overflow; 3]));
}

/// The settings are full of the prompt's byte.
fn rc1180_settings(has_rssi: bool, role: u8, form: u8) -> Vec<u8> {
    let mut settings = vec![b'>'; 257];
    settings[0x05] = has_rssi.into();
    settings[0x12] = role;
    settings[0x36] = form;
    settings
}

#[test]
fn an_rc1180_gets_each_byte_only_after_its_prompt() {
    let starts_like_a_prompt = telegram_as(Framing::Stripped, 1, &[0x2F; 47]);
    for (place, (mode, code)) in MODES.into_iter().zip([0x0A, 0x01, 0x09, 0x03]).enumerate() {
        let has_rssi = place % 2 == 0;
        let sent = if has_rssi { counted(&starts_like_a_prompt, 0x8C) } else { starts_like_a_prompt.clone() };
        let mut bench = Bench::new(Model::Rc1180, mode);
        bench.feed(&sent[..1]).pass(100).feed(&sent[1..]).pass(400).exchange(&[0], b">").pass(400);
        let settings = rc1180_settings(has_rssi, 1, 0);
        bench.exchange(b"0", &settings[..256]).pass(400).exchange(b"0", b">").exchange(b"G", b">");
        assert!(!bench.receiver.may_close() && bench.heard.is_empty());
        bench.exchange(&[code], b">").exchange(b"X", &sent);
        assert_eq!(bench.heard, vec![(starts_like_a_prompt.clone(), has_rssi.then_some(-70)); 2]);
        assert!(bench.receiver.may_close() && bench.warnings.is_empty());
        assert_eq!((bench.sent.len(), bench.end), (5, Some(Ok(()))));
    }
}

#[test]
fn an_rc1180_is_left_listening_after_a_failure_but_gets_nothing_without_a_prompt() {
    let good = rc1180_settings(false, 1, 0);
    for (answers, sent, error) in [
        (vec![], &b"\0"[..], SetupError::NoPrompt),
        (vec![&b">"[..]], b"\x000X", SetupError::NoAnswer),
        (vec![b">", &[0; 257]], b"\x000X", SetupError::NoAnswer),
        (vec![b">", &rc1180_settings(false, 1, 4)], b"\x000X", SetupError::UnsupportedForm(4)),
        (vec![b">", &good], b"\x000GX", SetupError::NoAnswer),
        (vec![b">", &good, b">"], b"\x000G\x01X", SetupError::NoAnswer),
    ] {
        let mut bench = Bench::new(Model::Rc1180, Mode::T);
        for answer in answers {
            bench.feed(answer).pass(400);
        }
        bench.pass(10_000);
        assert_eq!((&bench.sent.concat()[..], bench.end), (sent, Some(Err(error))));
        assert!(bench.receiver.may_close());
    }
    let mut repeater = Bench::new(Model::Rc1180, Mode::T);
    repeater.feed(b">").pass(400).feed(&rc1180_settings(false, 2, 0));
    assert_eq!(repeater.warnings, [Warning::WrongRole]);
}

#[test]
fn a_cul_is_asked_until_it_has_started_and_gets_the_level_before_the_mode() {
    for (mode, letter) in MODES.into_iter().zip(["c", "t", "c", "s"]) {
        let mut bench = Bench::new(Model::Cul, mode);
        bench
            .pass(3500)
            .exchange(b"\r\nV\r\n", b"? (\xFF is unknown) Use one of A V\r\nV 1.26 a-culfw CUL868\n");
        let command = format!("X21\r\nbr{letter}\r\n");
        bench.exchange(command.as_bytes(), b"? (x is unknown) Use one of A b V\r\n");
        bench.exchange(command.as_bytes(), format!("{}MODE\r\n", letter.to_uppercase()).as_bytes());
        assert_eq!((bench.sent.len(), bench.end), (5, Some(Ok(()))));
    }
    for (answer, error) in [
        ("OFF\r\n", SetupError::UnsupportedMode),
        ("? (brc is unknown) Use one of A B V X\r\n", SetupError::NoMbus),
        ("TMODE\r\n", SetupError::NoAnswer),
    ] {
        let mut bench = Bench::new(Model::Cul, Mode::C);
        assert_eq!(bench.feed(b"V 1 CUL\r\n").feed(answer.as_bytes()).pass(5000).end, Some(Err(error)));
    }
}

#[test]
fn a_cul_line_counts_only_if_it_is_whole_and_its_crcs_verify() {
    let (mut bench, _) = Bench::set_up(Model::Cul, |_| vec![]);
    let [a, b] = [Framing::FormatA, Framing::FormatB].map(|framing| telegram_as(framing, 1, &[0x2F; 140]));
    let mut damaged = a.clone();
    damaged[100] ^= 1;
    for line in [
        cul("b", &a, "80F0\r\n"),
        cul("bY", &b, "834F::-34.5\n"),
        cul("b", &a, "\r\n").to_ascii_lowercase(),
        cul("b", &a[..148], "8\r\n"),
        cul("b", &damaged, "80F0\r\n"),
        [cul("b", &a[..20], ""), cul("bY", &b, "\r\n")].concat(),
        b"b12\r\nbad news\r\n".to_vec(),
    ] {
        bench.feed(&line);
    }
    assert_eq!(bench.heard, [(a.clone(), Some(-82)), (b.clone(), Some(-35)), (a, None), (b, None)]);
    assert_eq!(bench.warnings, [Warning::CutOff, Warning::Damaged]);
}

#[test]
fn a_command_is_sent_three_times_a_second_apart() {
    for model in [Model::Im871a, Model::Iu891a, Model::Amb8465] {
        let mut bench = Bench::new(model, Mode::T);
        assert_eq!(bench.pass(999).sent.len(), 1);
        assert_eq!((bench.pass(2000).sent.len(), bench.end), (3, None));
        assert_eq!(bench.pass(1).end, Some(Err(SetupError::NoAnswer)));
        assert_eq!(bench.pass(5000).sent.clone(), vec![bench.sent[0].clone(); 3]);
    }
}

#[test]
fn models_and_modes_are_read_by_their_names() {
    let names: Vec<_> = Model::ALL.iter().map(|model| (model.to_string(), model.baud_rate())).collect();
    let expected =
        [("im871a", 57600), ("iu891a", 115_200), ("amb8465", 9600), ("rc1180", 19200), ("cul", 38400)];
    assert_eq!(names, expected.map(|(name, rate)| (name.to_string(), rate)));
    assert_eq!(("iM871A".parse(), "t+c".parse()), (Ok(Model::Im871a), Ok(Mode::TAndC)));
    assert!("auto".parse::<Model>().is_err() && "n".parse::<Mode>().is_err());
    #[cfg(feature = "serde")]
    assert_eq!(
        serde_json::to_string(&(Model::Amb8465, Mode::ALL)).unwrap(),
        r#"["amb8465",["t+c","t","c","s"]]"#
    );
}
