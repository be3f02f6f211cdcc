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

#[test]
fn one_is_kept_for_a_full_frame_and_written_again_for_more_than_can_be_compared() {
    let full = wired(1, &bytes("41 13 01").repeat(80));
    assert_eq!(header_lines("2113", &[full, full]), 1);

    let records = bytes("41 13 01").repeat(200);
    let long = Entry::new(Telegram::from_records(&records, 0).unwrap().with_meter(meter(1)), time(0));
    assert_eq!(header_lines("2113", &[long, long, full, full]), 3);
}

#[test]
fn any_difference_in_a_heading_needs_one() {
    let heads = [
        "01 13",
        "01 03",
        "01 0b",
        "11 13",
        "41 13",
        "81 10 13",
        "81 40 13",
        "01 93 3b",
        "01 93 fc 3b",
        "01 93 ff 01",
        "01 93 ff 02",
        "01 6f",
        "01 fd 7c",
        "01 7c 01 61",
        "01 7c 01 62",
    ];
    let entry = |head: &str| wired(1, &bytes(&format!("{head} 01")));
    for (first, second) in heads.iter().flat_map(|first| heads.iter().map(move |second| (first, second))) {
        let expected = if first == second { 1 } else { 2 };
        assert_eq!(header_lines("2108", &[entry(first), entry(second)]), expected, "{first} and {second}");
    }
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
