//! Framings and line codings, and the whole way there and back.

mod common;

use common::*;
use mbus_app::{
    Coding, Content, Decimal,
    Framing::{self, *},
    Function, Header, PrimaryAddress, Quantity, RecordWriter, Register, Security, Unit,
};
use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use wmbus::*;

fn framed(framing: Framing, payload: &[u8]) -> Vec<u8> {
    let encoder = if framing.is_wireless() {
        Encoder::wireless(meter(1), framing)
    } else {
        Encoder::wired(PrimaryAddress(1))
    };
    short(encoder, payload)
}

#[test]
fn every_length_is_told_apart_and_has_its_offsets() {
    for (framing, longest) in [(Wired, 248), (FormatA, 241), (FormatB, 237), (Stripped, 241)] {
        for len in 1..=longest {
            let frame = framed(framing, &[vec![0x2F; len - 1], vec![0x3F]].concat());
            let mut buffer = [0; BUFFER_LEN];
            let telegram = decode(&frame, &NoKeys, &mut buffer).unwrap();
            assert_eq!((telegram.link().framing(), telegram.payload().len()), (framing, len));
            let offset = telegram.records().find_map(Result::err).unwrap().offset();
            assert_eq!(offset + if framing == Stripped { 1 } else { 3 }, frame.len());
        }
        if framing.is_wireless() {
            let error = Encoder::wireless(meter(1), framing)
                .encode(&Header::short(), &vec![0; longest + 1], &mut [0; 400])
                .unwrap_err();
            assert_eq!(error.kind(), ErrorKind::TooLong);
        }
    }
}

#[test]
fn a_plain_frame_without_inner_crcs_is_not_copied() {
    for framing in [Wired, FormatB, Stripped] {
        assert!(decode(&framed(framing, &VOLUME), &NoKeys, &mut []).is_ok());
    }
    assert_eq!(
        decode(&framed(FormatA, &VOLUME), &NoKeys, &mut []).unwrap_err().kind(),
        ErrorKind::BufferTooSmall
    );
    for frame in [&[0xE5][..], &[0x10, 0x5B, 5, 0x60, 0x16]] {
        assert_eq!(decode(frame, &NoKeys, &mut []).unwrap().content(), Content::Empty);
    }
}

#[test]
fn damage_is_found_at_its_crc() {
    for (framing, place, crc_offset, names_meter) in
        [(FormatA, 5, 10, false), (FormatA, 20, 28, true), (FormatB, 200, 217, true)]
    {
        let mut frame = framed(framing, &[0x2F; 200]);
        frame[place] ^= 1;
        let error = decode(&frame, &NoKeys, &mut [0; BUFFER_LEN]).unwrap_err();
        assert_eq!(
            (error.kind().name(), error.offset(), error.header().id().is_some()),
            ("crc", crc_offset, names_meter)
        );
    }
    let mut frame = framed(FormatB, &VOLUME);
    frame[17] ^= 1;
    assert_eq!(open(&mut Decoder::new(&NoKeys).with_framing(FormatB), &frame).unwrap_err().name(), "crc");
}

#[test]
fn a_wrong_length_needs_leniency() {
    let with_l = |change: i8, mut frame: Vec<u8>| {
        frame[0] = frame[0].wrapping_add_signed(change);
        frame
    };
    let two = [VOLUME, ENERGY].concat();
    for (frame, values) in [
        ([framed(FormatA, &VOLUME), vec![9; 7]].concat(), "7"),
        ([framed(FormatB, &VOLUME), vec![9; 7]].concat(), "7"),
        ([framed(Stripped, &VOLUME), ENERGY.to_vec()].concat(), "7"),
        ([framed(Stripped, &VOLUME), vec![0x3F; 9]].concat(), "7"),
        (with_l(2, framed(Stripped, &two)), "7 8"),
        (with_l(-1, framed(Stripped, &two)), "7 8"),
        (with_l(-6, framed(Stripped, &two)), "7 8"),
    ] {
        assert_eq!(open(&mut Decoder::new(&NoKeys), &frame).unwrap_err().name(), "length");
        assert_eq!(
            open(&mut Decoder::new(&NoKeys).with_lenient_length(true), &frame),
            opened(Security::None, values)
        );
    }
}

#[test]
fn a_trial_reading_leaves_no_trace() {
    let mut counters = Counters::<1>::new();
    let frame = [short(radio().with_mode7(&KEY, 1), &VOLUME), vec![0x55]].concat();
    let mut decoder = Decoder::new(&KEY).with_lenient_length(true).with_counters(&mut counters);
    assert_eq!(open(&mut decoder, &frame), opened(Security::Authenticated, "7"));
}

#[test]
fn a_look_needs_no_key() {
    let (frame, mut buffer) =
        (short(radio().with_extended_link(0x20, 1).with_mode7(&KEY, 1), &VOLUME), [0; BUFFER_LEN]);
    let telegram = Decoder::new(&NoKeys).peek(&frame, &mut buffer).unwrap();
    assert_eq!(
        (telegram.identity(), telegram.content(), telegram.link().body()),
        (Some(meter(1)), Content::Encrypted, &frame[1..])
    );
    assert!(telegram.records().all(|record| record.is_err()));
}

#[test]
fn line_codings_have_their_words() {
    assert_eq!(LineCoding::Manchester.encode(&[0x0F], &mut [0; 2]), Ok(&[0xAA, 0x55][..]));
    assert_eq!(
        LineCoding::ThreeOfSix.encode(&[0x01, 0xEF, 0x23], &mut [0; 5]),
        Ok(&[0x58, 0xDC, 0xA9, 0x38, 0xB5][..])
    );
    for (coding, chips) in [
        (LineCoding::Manchester, [0xAA, 0x55, 0xAB, 0x55]),
        (LineCoding::ThreeOfSix, [0x58, 0xDC, 0xBF, 0x00]),
    ] {
        let error = coding.decode(&chips, &mut [0; 4]).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::LineCoding, 2));
    }
    assert_eq!(LineCoding::Nrz.remaining(FormatA, &[255]), Ok(289));
    assert_eq!(LineCoding::Nrz.remaining(FormatB, &[128]).unwrap_err().kind(), ErrorKind::TooShort);
}

fn readings() -> impl Strategy<Value = Vec<(Register<'static>, Coding, Decimal)>> {
    let quantities = [
        (Quantity::Volume, Unit::CUBIC_METRE),
        (Quantity::Energy, Unit::JOULE),
        (Quantity::Voltage, Unit::VOLT),
    ];
    let register = (
        select(quantities.to_vec()),
        select(vec![Function::Instantaneous, Function::Minimum]),
        0..600u64,
        0..9u32,
        0..3u16,
    )
        .prop_map(|((quantity, unit), function, storage, tariff, subunit)| {
            Register::new(quantity, unit)
                .with_function(function)
                .with_storage(storage)
                .with_tariff(tariff)
                .with_subunit(subunit)
        });
    let number =
        (-99_999..99_999i64, -3..=1i8).prop_map(|(mantissa, exponent)| Decimal::new(mantissa, exponent));
    vec((register, select(vec![Coding::Int24, Coding::Int64, Coding::Bcd6, Coding::Bcd12]), number), 0..12)
}

fn payload_of(readings: &[(Register<'_>, Coding, Decimal)]) -> Vec<u8> {
    let mut buffer = [0; 255];
    let mut writer = RecordWriter::new(&mut buffer);
    readings.iter().for_each(|(register, coding, number)| writer.push(*register, *coding, *number).unwrap());
    writer.into_bytes().to_vec()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn records_come_back_in_every_mode_and_format(readings in readings(), key: [u8; 16], counter: u32, access_number: u8) {
        let (key, payload) = (Key::new(key), [payload_of(&readings), vec![0x0F, 0x2F]].concat());
        for (framing, coding) in [(Wired, None), (Stripped, None), (FormatA, Some(LineCoding::ThreeOfSix)), (FormatA, Some(LineCoding::Manchester)), (FormatB, Some(LineCoding::Nrz))] {
            let plain = if framing == Wired { Encoder::wired(PrimaryAddress(1)) } else { Encoder::wireless(meter(2), framing) };
            for (encoder, security) in [(plain, Security::None), (plain.with_mode5(&key), Security::Decrypted), (plain.with_mode7(&key, counter), Security::Authenticated)] {
                let mut frame = encode(encoder, Header::long(meter(1)).with_access_number(access_number), &payload);
                if let Some(coding) = coding {
                    let chips = coding.encode(&frame, &mut [0; 600]).unwrap().to_vec();
                    prop_assert_eq!(coding.remaining(framing, &chips[..5]), Ok(chips.len() - 5));
                    frame = coding.decode_frame(framing, &[chips, vec![0xFF; 4]].concat(), &mut [0; MAX_FRAME_LEN]).unwrap().to_vec();
                }
                let mut buffer = [0; BUFFER_LEN];
                let telegram = decode(&frame, &key, &mut buffer).unwrap();
                prop_assert_eq!((telegram.identity(), telegram.security(), telegram.records().count()), (Some(meter(1)), security, readings.len()));
                prop_assert_eq!(telegram.manufacturer_data(), Some(&[0x2F][..]));
                for (record, (register, _, number)) in telegram.records().flatten().zip(&readings) {
                    prop_assert!(register.matches(&record) && record.value() == (*number).into());
                }
            }
        }
    }

    #[test]
    fn one_flipped_bit_under_a_mode_7_mac_gives_no_records(
        readings in readings(),
        counter: u32,
        (framing, header) in select(vec![(Stripped, Header::short()), (Stripped, Header::long(meter(1))), (Stored, Header::long(meter(1)))]),
        bits in vec(any::<prop::sample::Index>(), 16),
    ) {
        let encoder = if framing == Stored { Encoder::wired(PrimaryAddress(1)) } else { radio() };
        let frame = encode(encoder.with_mode7(&KEY, counter).with_plain_tail(&ENERGY), header, &payload_of(&readings));
        let (frame, covered) = if framing == Stored { (&frame[4..frame.len() - 2], 6) } else { (&frame[..], 14) };
        // Every bit from the AFL's message control to the end of a long header, and some of the rest.
        let headers_end = 8 * (covered + 27);
        for bit in (8 * covered..headers_end).chain(bits.iter().map(|index| headers_end + index.index(8 * frame.len() - headers_end))) {
            let mut changed = frame.to_vec();
            changed[bit / 8] ^= 1 << (bit % 8);
            let result = open(&mut Decoder::new(&KEY).with_framing(framing), &changed);
            prop_assert!(!result.as_ref().is_ok_and(|(_, values)| !values.is_empty()), "bit {}: {:?}", bit, result);
        }
    }
}
