//! Fragments, layouts and counters: what they remember, and what they drop.

mod common;

use std::time::Duration;

use common::*;
use mbus_app::{Ci, Framing, Header, Security::*};
use wmbus::{ErrorKind::*, *};

fn fragment(sender: u32, id: u8, more: bool, part: &[u8]) -> Vec<u8> {
    frame(sender, &[&[0x90, 2, id, u8::from(more) << 6], part])
}

/// Three fragments of the value `sender`.
fn fragments(sender: u32) -> [Vec<u8>; 3] {
    [
        fragment(sender, 1, true, &[0x78, 1]),
        fragment(sender, 2, true, &[0x16]),
        fragment(sender, 3, false, &[sender as u8]),
    ]
}

fn received(frames: &[&Vec<u8>]) -> Vec<String> {
    let mut store = Fragments::<2, 40>::new();
    let mut decoder = Decoder::new(&KEY).with_fragments(&mut store);
    frames
        .iter()
        .map(|frame| open(&mut decoder, frame).map_or_else(|kind| kind.name().into(), |(_, values)| values))
        .collect()
}

const OUT_OF_ORDER: &str = "fragment-out-of-order";

#[test]
fn fragments_of_several_meters_interleave() {
    let ([a1, a2, a3], [b1, b2, b3], [c1, c2, c3]) = (fragments(1), fragments(2), fragments(3));
    assert_eq!(received(&[&a1, &b1, &b2, &a2, &a3, &b3]), ["", "", "", "", "1", "2"]);
    // A third sender takes the place of the one that has waited longest.
    assert_eq!(
        received(&[&a1, &b1, &a2, &c1, &b2, &c2, &c3, &a3]),
        ["", "", "", "", OUT_OF_ORDER, "", "3", "1"]
    );
    assert_eq!(open(&mut Decoder::new(&KEY), &a1), Err(Fragmented));
}

#[test]
fn a_lost_repeated_or_late_fragment_gives_no_wrong_message() {
    let [one, two, three] = fragments(1);
    assert_eq!(received(&[&one, &three, &two, &three]), ["", OUT_OF_ORDER, OUT_OF_ORDER, OUT_OF_ORDER]);
    assert_eq!(received(&[&one, &one, &two, &two, &three, &three]), ["", "", "", "", "1", OUT_OF_ORDER]);
    assert_eq!(received(&[&one, &two, &fragment(1, 2, true, &[0x13]), &three])[2..], [OUT_OF_ORDER; 2]);
    assert_eq!(
        received(&[&one, &two, &fragment(1, 0, false, &[0x78, 1, 0x16, 9]), &three])[2..],
        ["9", OUT_OF_ORDER]
    );
    assert_eq!(received(&[&one, &fragment(1, 2, false, &[0x2F; 39])])[1], "message-too-long");
    assert_eq!(received(&[&frame(1, &[&bytes("90 04 01 50 0500 78 01")]), &two, &three])[2], "afl-length");
    let with_counter = |id_and_flags: &str, counter: u8| {
        frame(1, &[&bytes(&format!("90 06 {id_and_flags} {counter:02x}000000 78"))])
    };
    assert_eq!(received(&[&with_counter("01 48", 1), &with_counter("02 08", 2)])[1], OUT_OF_ORDER);

    let with_ell =
        |access_number: u8, fragment: &[u8]| frame(1, &[&[0x8C, 0, access_number], &fragment[10..]]);
    assert_eq!(received(&[&with_ell(255, &one), &with_ell(0, &two), &with_ell(0, &three)])[2], "1");
    assert_eq!(received(&[&with_ell(1, &one), &with_ell(5, &two), &with_ell(6, &three)])[2], OUT_OF_ORDER);

    let mut store = Fragments::<1, 40>::new();
    store.set_timeout(Duration::from_secs(10));
    let mut decoder = Decoder::new(&KEY).with_fragments(&mut store);
    for (seconds, frame, is_accepted) in [(100, &one, true), (110, &two, true), (121, &three, false)] {
        decoder.set_time(Duration::from_secs(seconds));
        assert_eq!(open(&mut decoder, frame).is_ok(), is_accepted);
    }
}

#[test]
fn a_mac_proves_that_fragments_belong_together() {
    let split = |records: &[u8]| {
        let whole = short(radio().with_mode7(&KEY, 1), records);
        let first = frame(1, &[&[0x8C, 0, 1, 0x90, 7, 1, 0x68], &whole[14..19], &whole[27..40]]);
        (first, frame(1, &[&[0x8C, 0, 9, 0x90, 10, 2, 0x04], &whole[19..27], &whole[40..]]))
    };
    let ((first, last), (_, other_last)) = (split(&VOLUME), split(&ENERGY));
    assert_eq!(received(&[&first, &last, &first, &other_last]), ["", "7", "", "authentication-failed"]);
}

/// The payload of the compact frame for one record of one byte.
fn compact(record: [u8; 3]) -> Vec<u8> {
    [&crc(&record[..2])[..], &crc(&record), &record[2..]].concat()
}

fn compact_frame(encoder: Encoder<'_>, payload: &[u8]) -> Vec<u8> {
    encode(encoder, Header::short().with_ci(Ci(0x7B)), payload)
}

#[test]
fn a_compact_frame_needs_a_layout_and_must_match_it() {
    let mut layouts = Layouts::<4>::new();
    let decoder = &mut Decoder::new(&KEY).with_layouts(&mut layouts);
    let nine = compact([1, 0x16, 9]);
    assert_eq!(open(&mut Decoder::new(&KEY), &compact_frame(radio(), &nine)), Err(UnknownLayout));
    assert_eq!(open(decoder, &compact_frame(radio(), &nine)), Err(UnknownLayout));
    open(decoder, &short(radio(), &VOLUME)).unwrap();
    assert_eq!(open(decoder, &compact_frame(radio(), &nine)), opened(None, "9"));
    for wrong in [[&nine[..4], &[8]].concat(), nine[..4].to_vec(), [&nine[..], &[0]].concat()] {
        assert_eq!(open(decoder, &compact_frame(radio(), &wrong)), Err(LayoutMismatch));
    }

    let format_frame = |signature: &[u8]| frame(2, &[&[0x69, 4], signature, &ENERGY[..2]]);
    assert_eq!(open(decoder, &format_frame(&[0, 0])), Err(LayoutMismatch));
    open(decoder, &format_frame(&crc(&ENERGY[..2]))).unwrap();
    assert_eq!(open(decoder, &compact_frame(radio(), &compact(ENERGY))), opened(None, "8"));
}

#[test]
fn fillers_text_and_manufacturer_data_are_expanded() {
    let (mut layouts, mut buffer) = (Layouts::<1>::new(), [0; BUFFER_LEN]);
    let mut decoder = Decoder::new(&KEY).with_layouts(&mut layouts);
    let encoder = radio().with_mode5(&KEY);
    open(&mut decoder, &short(encoder, &bytes("01 16 07 2F 0D FD 11 01 61 0F 01"))).unwrap();
    let (layout, full) = (bytes("01 16 2F 0D FD 11 0F"), bytes("01 16 09 2F 0D FD 11 02 62 63 0F 02 2F"));
    let frame =
        compact_frame(encoder, &[&crc(&layout)[..], &crc(&full), &bytes("09 02 62 63 02 2F")].concat());
    assert_eq!(decoder.decode(&frame, &mut buffer).unwrap().payload(), full);
}

#[test]
fn only_decrypted_blocks_have_fillers_and_only_todays_records_have_layouts() {
    let mut layouts = Layouts::<1>::new();
    let decoder = &mut Decoder::new(&KEY).with_layouts(&mut layouts);
    let high_byte_first =
        mbus_frame::LongFrame::parse_stored(&[&[8, 1, 0x76][..], &[0; 12], &VOLUME].concat())
            .unwrap()
            .wire_bytes()
            .collect::<Vec<_>>();
    assert_eq!(open(decoder, &high_byte_first), opened(None, "7"));
    assert_eq!(open(decoder, &compact_frame(radio(), &compact(VOLUME))), Err(UnknownLayout));

    open(decoder, &short(radio(), &VOLUME)).unwrap();
    let without_blocks = |fillers: &[u8]| frame(1, &[&bytes("7B 00 00 00 05"), fillers, &compact(VOLUME)]);
    assert_eq!(open(decoder, &without_blocks(&[])), opened(None, "7"));
    assert_eq!(open(decoder, &without_blocks(&[0x2F; 2])), Err(UnknownLayout));
}

#[test]
fn a_plain_layout_never_serves_or_displaces_a_protected_one() {
    let mut layouts = Layouts::<2>::new();
    let decoder = &mut Decoder::new(&KEY).with_layouts(&mut layouts);
    let protected = radio().with_mode5(&KEY);
    open(decoder, &short(radio(), &VOLUME)).unwrap();
    open(decoder, &short(protected.with_plain_tail(&VOLUME), &[])).unwrap();
    assert_eq!(open(decoder, &compact_frame(protected, &compact(VOLUME))), Err(UnknownLayout));
    open(decoder, &short(protected, &VOLUME)).unwrap();
    for vif in 0x20..0x30 {
        open(decoder, &short(radio(), &[1, vif, 0])).unwrap();
    }
    assert_eq!(open(decoder, &compact_frame(protected, &compact(VOLUME))), opened(Decrypted, "7"));
    assert_eq!(open(decoder, &compact_frame(radio(), &compact([1, 0x2E, 1]))), Err(UnknownLayout));
    assert_eq!(open(decoder, &compact_frame(radio(), &compact([1, 0x2F, 1]))), opened(None, "10000"));

    // Among protected ones, that which was used longest ago goes.
    open(decoder, &short(protected, &ENERGY)).unwrap();
    open(decoder, &short(radio(), &[1, 0x20, 0])).unwrap();
    open(decoder, &compact_frame(radio(), &compact(VOLUME))).unwrap();
    open(decoder, &short(protected, &[1, 0x21, 0])).unwrap();
    assert_eq!(
        [VOLUME, ENERGY].map(|record| open(decoder, &compact_frame(radio(), &compact(record))).is_ok()),
        [true, false]
    );
}

#[test]
fn a_counter_must_advance_and_only_a_good_telegram_moves_it() {
    let mut counters = Counters::<4>::new();
    let decoder = &mut Decoder::new(&KEY).with_counters(&mut counters);
    let sent = |key, counter| short(radio().with_mode7(key, counter), &VOLUME);
    let mut disguised = sent(&KEY, 6);
    // The MAC does not cover a short header's manufacturer, version or device type.
    disguised[8] ^= 1;
    for (frame, error) in [
        (sent(&KEY, 5), Option::None),
        (sent(&KEY, 5), Some(Replayed)),
        (sent(&KEY, 4), Some(Replayed)),
        (sent(&OTHER_KEY, 100), Some(AuthenticationFailed)),
        (sent(&KEY, 6), Option::None),
        (disguised, Some(Replayed)),
        (encode(radio().with_mode7(&KEY, 1), Header::short().with_ci(Ci(0x5A)), &[]), Option::None),
        (short(radio().with_mode5(&KEY), &VOLUME), Option::None),
        (short(radio().with_mode5(&KEY), &VOLUME), Option::None),
    ] {
        assert_eq!(open(decoder, &frame).err(), error);
    }
    assert!(open(&mut Decoder::new(&OTHER_KEY).with_counters(&mut counters), &sent(&OTHER_KEY, 1)).is_ok());
}

#[test]
fn full_counters_refuse_a_newcomer_and_forget_nobody() {
    let mut counters = Counters::<2>::new();
    let hear = |counters: &mut Counters<2>, sender| {
        let frame = short(Encoder::wireless(meter(sender), Framing::Stripped).with_mode7(&KEY, 1), &VOLUME);
        open(&mut Decoder::new(&KEY).with_counters(counters), &frame).err()
    };
    assert_eq!(
        [2, 1, 3, 1, 2].map(|sender| hear(&mut counters, sender)),
        [Option::None, Option::None, Some(CountersFull), Some(Replayed), Some(Replayed)]
    );
    counters.forget(meter(1).id());
    assert_eq!([3, 2].map(|sender| hear(&mut counters, sender)), [Option::None, Some(Replayed)]);
}
