//! When a decoded report starts a new header line.

use proptest::prelude::*;

use crate::*;

fn header_lines(number: &str, entries: &[Entry<'_>]) -> usize {
    elvaco_text(&elvaco(number), entries).lines().filter(|line| line.starts_with('#')).count()
}

#[test]
fn each_meter_gets_one_and_keeps_it() {
    assert_eq!(
        header_lines("2108", &[wired(1, &VOLUME), wired(1, &bytes("03 13 000001")), wired(2, &VOLUME)]),
        2
    );
    assert_eq!(header_lines("3106", &[wired(1, &VOLUME), wired(2, &[])]), 1);
    assert_eq!(elvaco_text(&elvaco("3106"), &[]), "");
}

#[test]
fn another_coding_needs_one_only_if_the_heading_shows_it() {
    let entries = [wired(1, &VOLUME), wired(1, &bytes("0c 14 01000000"))];
    assert_eq!((header_lines("2108", &entries), header_lines("2111", &entries)), (1, 2));
}

/// Records that differ in one respect each, with data that looks like records.
const RECORDS: [&str; 11] = [
    "02 13 0213",
    "02 13 4213",
    "42 13 0213",
    "02 14 0213",
    "02 93 3c 0f0f",
    "02 93 3b 0f0f",
    "01 7c 01 61 02",
    "01 7c 01 62 02",
    "0d fd11 01 61",
    "0d fd11 02 6161",
    "2f",
];

fn payload() -> impl Strategy<Value = Vec<u8>> {
    let end = prop::sample::select(&["", "", "0f", "1f", "0f 02", "0f 13", "02"][..]);
    (prop::collection::vec(prop::sample::select(&RECORDS[..]), 0..3), end)
        .prop_map(|(records, end)| bytes(&(records.concat() + end)))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_row_stands_under_its_own_header_and_no_header_is_repeated(
        number in prop::sample::select(&["2108", "2111", "2113"][..]),
        payloads in prop::collection::vec(payload(), 1..4),
        order in prop::collection::vec(any::<prop::sample::Index>(), 1..12),
    ) {
        let entries: Vec<_> = (0..).zip(order).map(|(seconds, pick)| at(seconds, wired(1, pick.get::<Vec<u8>>(&payloads)))).collect();
        let (mut expected, mut last) = (String::new(), String::new());
        for entry in &entries {
            let alone = elvaco_text(&elvaco(number), &[*entry]);
            let (header, row) = alone.split_once("\r\n").unwrap();
            expected += if header == last { row } else { &alone };
            last = header.into();
        }
        prop_assert_eq!(elvaco_text(&elvaco(number), &entries), expected);
    }
}
