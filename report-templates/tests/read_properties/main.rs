//! Random readouts written in every value template and read back, whole and damaged.
#![cfg(feature = "std")]

mod any_input;
mod cut_and_joined;
mod round_trip;

use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use round_trip::Sample;

/// Bytes that are chained by their extension bits.
fn chain(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.iter_mut().for_each(|byte| *byte |= 0x80);
    *bytes.last_mut().unwrap() &= 0x7F;
    bytes
}

fn record() -> impl Strategy<Value = Vec<u8>> {
    let codings = [
        (0, 0),
        (1, 1),
        (2, 2),
        (3, 3),
        (4, 4),
        (5, 4),
        (6, 6),
        (7, 8),
        (0xA, 2),
        (0xC, 4),
        (0xE, 6),
        (0xD, 5),
    ];
    let code = prop_oneof![
        4 => (0..0x7Bu8).prop_map(|code| vec![code]),
        2 => (select(vec![0x7B, 0x7D]), 0..0x7Du8).prop_map(|(table, code)| vec![table, code]),
        1 => select(vec![vec![0x6C], vec![0x6D], vec![0x7C], vec![0x7F], vec![0x7D, 0x3B], vec![0x7D, 0x7D, 0x10]]),
    ];
    let extensions = || prop_oneof![2 => Just(Vec::new()), 1 => vec(any::<u8>(), 1..3)];
    (select(codings.to_vec()), 0..8u8, extensions(), code, extensions(), any::<[u8; 8]>()).prop_map(
        |((coding, len), flags, difes, code, vifes, data)| {
            let mut vif = chain([code, vifes].concat());
            if vif[0] & 0x7F == 0x7C {
                vif = b"\x7C\x03omw".to_vec();
            }
            let data = data[..len].iter().map(|byte| match coding {
                0xA | 0xC | 0xE => byte % 100 / 10 * 16 + byte % 10,
                0xD => b"a1.,;\"=\n<&\xE9 -"[usize::from(*byte) % 13],
                _ => *byte,
            });
            let length_byte = (coding == 0xD).then_some(len as u8);
            let dif = chain([vec![flags << 4 | coding], difes].concat());
            dif.into_iter().chain(vif).chain(length_byte).chain(data).collect()
        },
    )
}

fn sample() -> impl Strategy<Value = Sample> {
    let ending = select(vec![vec![], vec![], vec![0x0F], vec![0x1F], vec![0x0F, 0x00, 0x12]]);
    let payload =
        (vec(record(), 0..10), ending).prop_map(|(records, ending)| [records.concat(), ending].concat());
    let label = vec(select("ab1 ;,\"<&=-'\r\n\t°€".chars().collect::<Vec<_>>()), 0..8);
    (vec((select(vec![0, 7, 0xA4]), payload), 1..5), label, any::<[bool; 2]>()).prop_map(
        |(readouts, label, [has_comma, is_latin1])| Sample {
            readouts,
            label: label.into_iter().collect(),
            has_comma,
            is_latin1,
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_value_template_gives_back_what_it_carries(sample in sample()) {
        round_trip::value_templates().into_iter().for_each(|template| round_trip::check(template, &sample));
    }

    #[test]
    fn a_damaged_report_reads_alike_in_any_pieces_and_encoding(
        template in select(round_trip::value_templates()),
        sample in sample(),
        damage in vec((any::<prop::sample::Index>(), select(b";,\"\r\n#<{0 ".to_vec())), 0..4),
        piece_len in 1..100usize,
    ) {
        let mut report = round_trip::report(template, &sample);
        for (place, byte) in damage {
            report.insert(place.index(report.len() + 1), byte);
        }
        any_input::check(&report, piece_len);
    }
}

#[test]
fn a_repeated_header_line_with_an_open_quote_reads_alike_in_pieces() {
    let header = "Timestamp;DeviceId;Value0;Unit0;\"x\n";
    let report = format!("{header}1;2;3;m^3;\"a\"\n{header}1;2;3;m^3;a\"\n");
    (1..report.len()).for_each(|piece_len| any_input::check(report.as_bytes(), piece_len));
}
