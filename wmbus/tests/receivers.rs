//! Frames as receivers hand them on, and bytes that only look like frames.

mod common;

use common::*;
use mbus_app::{
    Ci, Control,
    Framing::{self, *},
    Header, PrimaryAddress, Security,
};
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use wmbus::*;

/// A frame with `count` records of 7 m3 behind `fillers` fillers.
fn framed(framing: Framing, fillers: usize, count: usize) -> Vec<u8> {
    short(Encoder::wireless(meter(1), framing), &[vec![0x2F; fillers], VOLUME.repeat(count)].concat())
}

fn sevens(count: usize) -> Opened {
    opened(Security::None, &vec!["7"; count].join(" "))
}

fn failure(frame: &[u8], lenient: bool) -> Error {
    Decoder::new(&KEY).with_lenient_length(lenient).decode(frame, &mut [0; BUFFER_LEN]).unwrap_err()
}

#[test]
fn the_older_lines_of_rtl_433_keep_their_records_and_gain_none() {
    for len in 3..=241 {
        let [stripped, whole] = [Stripped, FormatA].map(|framing| framed(framing, len % 3, len / 3));
        let line = [&[stripped[0] - 2], &stripped[1..], &whole[whole.len() - 2..]].concat();
        for (framing, lenient) in
            [(None, false), (None, true), (Some(Stripped), false), (Some(Stripped), true)]
        {
            let decoder = &mut Decoder::new(&NoKeys).with_framing(framing).with_lenient_length(lenient);
            assert_eq!(open(decoder, &line), sevens(len / 3), "{len} bytes");
            assert_eq!(decoder.peek(&line, &mut []).unwrap().link().body(), &stripped[1..]);
        }
        let mut damaged = line;
        *damaged.last_mut().unwrap() ^= 1;
        assert!(open(&mut Decoder::new(&NoKeys), &damaged).is_err());
    }
}

#[test]
fn a_frame_of_format_a_is_an_error_wherever_it_is_cut() {
    for len in 3..=241 {
        let whole = framed(FormatA, len % 3, len / 3);
        for kept in 12..whole.len() {
            for lenient in [false, true] {
                let error = failure(&whole[..kept], lenient);
                let name = if kept == usize::from(whole[0]) + 1 { "truncated" } else { "length" };
                let is_bad_crc = !lenient && error.kind().name() == "crc";
                assert!(error.kind().name() == name || is_bad_crc, "{kept} of {len}: {error}");
                assert_eq!(error.header().identity(), Some(meter(1)));
            }
            assert!(Decoder::new(&NoKeys).peek(&whole[..kept], &mut [0; BUFFER_LEN]).is_err());
        }
    }
}

#[test]
fn a_stripped_frame_may_have_the_first_crc_of_format_a_by_chance() {
    let has_that_crc = |frame: &Vec<u8>| crc(&frame[..10]) == [frame[11], frame[10]];
    let frame = (0..).map(|sender| frame(sender, &[&[0x78], &VOLUME])).find(has_that_crc).unwrap();
    assert_eq!(open(&mut Decoder::new(&NoKeys), &frame), sevens(1));
    assert!(Decoder::new(&NoKeys).peek(&frame, &mut []).is_ok());
}

#[test]
fn a_sync_word_is_dropped_where_a_crc_proves_it() {
    for (word, framing) in [
        ("54CD", FormatA),
        ("543D", FormatB),
        ("543D", FormatA),
        ("543D54CD", FormatA),
        ("543D543D", FormatB),
    ] {
        for count in 1..=79 {
            let frame = framed(framing, 0, count);
            let heard = [bytes(word), frame.clone()].concat();
            assert_eq!(without_sync_word(&heard), frame);
            for stated in [None, Some(framing)] {
                assert_eq!(open(&mut Decoder::new(&NoKeys).with_framing(stated), &heard), sevens(count));
            }
            let mut damaged = heard;
            damaged[word.len() / 2 + 5] ^= 1;
            assert_eq!(without_sync_word(&damaged), damaged);
            assert_eq!(failure(&damaged, false).header().id(), None, "{word} {count}");
        }
    }
    let odd = short(radio().with_control(Control(0x3D)), &[vec![0x2F; 67], VOLUME.to_vec()].concat());
    assert_eq!((&odd[..2], open(&mut Decoder::new(&NoKeys), &odd)), (&[0x54, 0x3D][..], sevens(1)));
}

#[test]
fn dlms_is_named_and_has_no_meter() {
    let hdlc = |len: usize| {
        [&bytes("7E A0 00 03 21 13 11 22 E6 E7 00 0F"), &vec![0x11; len - 13][..], &[0x7E]].concat()
    };
    // 127 and 145 are the lengths of radio frames with an L field of 7E.
    let mut inputs: Vec<_> = [20, 127, 145, 300].map(hdlc).into();
    inputs.push(hdlc(300)[..6].to_vec());
    inputs.push([&[0x7E], &hdlc(40)[..]].concat());
    inputs.push([&bytes("68 02 02 68 53 FF 00 01 67 DB"), &[0x11; 252][..], &[0, 0x16]].concat());
    for input in &inputs {
        for lenient in [false, true] {
            let error = failure(input, lenient);
            assert_eq!((error.kind().name(), error.header().id()), ("dlms", None), "{input:02x?}");
            assert!(error.to_string().contains("DLMS"));
        }
    }
    let on_the_radio = failure(&frame(1, &[&bytes("10 01 67 DB")]), false);
    assert!(on_the_radio.to_string().contains("DLMS") && on_the_radio.header().identity() == Some(meter(1)));
}

#[test]
fn only_what_is_like_a_radio_frame_has_a_sender() {
    let cut = failure(&framed(Stripped, 0, 5)[..20], false);
    assert_eq!((cut.kind().name(), cut.header().identity()), ("length", Some(meter(1))));

    let sml = bytes("1B1B1B1B 01010101 7605 00AABBCC 6200 6200 7263 0101 7601");
    for foreign in
        [&sml[..], b"/XYZ5 meter 1-0:1.8.0(000123.456*kWh)", &bytes("68 1F 1E 68 08 01 72 78 56 34 12 3A 63")]
    {
        for lenient in [false, true] {
            assert_eq!(failure(foreign, lenient).header().id(), None, "{foreign:02x?}");
        }
    }
    let of_the_right_length = failure(&bytes("0C FF FF FF FF FF FF FF FF FF A0 FF FF"), false);
    assert_eq!((of_the_right_length.kind(), of_the_right_length.header().id()), (ErrorKind::NotMbus, None));
}

#[test]
fn an_error_says_whether_the_bytes_look_decrypted() {
    let records = [&[0x78], &VOLUME[..]].concat();
    let filled = b"//\x01\x16\x07///////////";
    for frame in [
        frame(1, &[&bytes("7A 00 00 10 05"), filled]),
        frame(1, &[&bytes("7A 00 00 10 07 10"), filled]),
        frame(1, &[&bytes("8D 20 01 01020324"), &crc(&records), &records]),
    ] {
        assert!(failure(&frame, false).looks_decrypted());
        assert!(decode(&frame, &NoKeys, &mut [0; BUFFER_LEN]).unwrap_err().looks_decrypted());
    }
    for encoder in [radio().with_mode5(&OTHER_KEY), radio().with_mode7(&OTHER_KEY, 1)] {
        assert!(!failure(&short(encoder, &VOLUME), false).looks_decrypted());
    }
}

#[test]
fn pushed_records_open_and_are_withheld_like_others() {
    let push = Encoder::wired(PrimaryAddress(0xF0)).with_control(Control::SND_UD);
    let header = Header::long(meter(1)).with_ci(Ci(0x5B));
    for (encoder, security) in
        [(push.with_mode5(&KEY), Security::Decrypted), (push.with_mode7(&KEY, 1), Security::Authenticated)]
    {
        assert_eq!(open(&mut Decoder::new(&KEY), &encode(encoder, header, &VOLUME)), opened(security, "7"));
    }
    let straddling =
        encode(push.with_mode5(&KEY).with_plain_tail(&[0]), header, b"////////\x01\x16\x07\x02\x03\x08");
    let demanding = &mut Decoder::new(&KEY).with_required_security(Security::Decrypted);
    assert_eq!(open(demanding, &straddling), opened(Security::Decrypted, "7"));
}

#[test]
fn a_refused_frame_still_gives_its_containers_and_a_broken_one_does_not() {
    let heard = short(radio().with_mode5(&KEY), &VOLUME);
    let records = [&VOLUME[..], &[0x0D, 0xFD, 0x3B, heard.len() as u8], &heard].concat();
    let mut outer = encode(Encoder::wired(PrimaryAddress(1)), Header::long(meter(9)), &records);
    let mut buffer = [0; BUFFER_LEN];
    for (required, refusal) in
        [(Security::None, None), (Security::Decrypted, Some(ErrorKind::InsufficientSecurity))]
    {
        let reception =
            Decoder::new(&KEY).with_required_security(required).receive(None, &outer, &mut buffer);
        assert_eq!(reception.telegram().err().map(|error| error.kind()), refusal);
        assert_eq!(reception.containers().collect::<Vec<_>>(), [&heard]);
    }
    outer[20] ^= 1;
    assert_eq!(Decoder::new(&KEY).receive(None, &outer, &mut buffer).containers().count(), 0);
}

#[test]
fn bare_records_are_read_as_they_are_and_meet_no_demand() {
    let bare = || Decoder::new(&KEY).with_framing(Records);
    assert_eq!(open(&mut bare(), &VOLUME), sevens(1));
    let demanding = &mut bare().with_required_security(Security::Decrypted);
    assert_eq!(open(demanding, &VOLUME), Err(ErrorKind::InsufficientSecurity));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn noise_of_the_wrong_length_names_no_meter(noise in vec(any::<u8>(), 10..200)) {
        prop_assume!(noise.len() != usize::from(noise[0]) + 1);
        prop_assert_eq!(failure(&noise, false).header().id(), None);
    }
}
