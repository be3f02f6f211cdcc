//! What a writer or a reader keeps of the layouts that it has met must never change a result.

use mbus_app::Telegram;
use proptest::{collection::vec, prelude::*, sample::Index};
use report_templates::{
    Entry,
    read::{Content, CsvReader, Error, Reader, Row},
};

use super::{bytes, config, elvaco, elvaco_text, solvimus, wired};

/// Records with DIFEs, VIFEs, a plain-text unit, a manufacturer's VIF, a text and a date, and then DIF `0F`.
const RECORDS: &str = "0313153100 8c10863c09040000 027c036162631234 01ff0705 0dfd1103414243 426c5f2c 0f01";

/// The report of one writer, which must be what a new writer for each meter gives.
fn checked_report(template: &str, entries: &[Entry<'_>]) -> Vec<u8> {
    let report = elvaco(template);
    let apart: String = entries.iter().map(|entry| elvaco_text(&report, &[*entry])).collect();
    assert!(elvaco_text(&report, entries) == apart);
    apart.chars().map(|character| character as u8).collect()
}

fn describe(row: Result<Row<'_>, Error>) -> String {
    let describe_reading = |reading: report_templates::read::Reading<'_>| {
        let codes = (reading.dif().to_vec(), reading.vif().collect::<Vec<_>>());
        format!("{reading} {codes:?} {:?}", reading.description())
    };
    let parts = row.map(|row| {
        let Content::Readings(readings) = row.content() else { return format!("{:?}", row.content()) };
        let readings: Vec<_> = readings.map(|reading| reading.map(describe_reading)).collect();
        let marks = (row.line(), row.has_doubtful_encoding(), row.more_records_follow());
        format!("{marks:?} {:?} {:?} {readings:?}", row.meter(), row.manufacturer_data())
    });
    format!("{parts:?}")
}

/// The number of rows and faults, on which the reader that keeps header lines agrees with the one that cannot.
fn checked_rows(report: &[u8]) -> usize {
    let mut expected = Vec::new();
    let mut without_heap = Box::new(CsvReader::<8192, 128>::new());
    let mut input = report;
    while let Some(row) = without_heap.next_row(&mut input) {
        expected.push(describe(row));
    }
    while let Some(row) = without_heap.finish() {
        expected.push(describe(row));
    }
    let mut reader = Reader::new(report);
    for row in &expected {
        assert_eq!(reader.next_row().map(describe).as_ref(), Some(row));
    }
    assert!(reader.next_row().is_none());
    expected.len()
}

#[test]
fn layouts_that_differ_in_one_bit_keep_their_own_headings() {
    let usual = bytes(RECORDS);
    let mut entries = Vec::new();
    for bit in 0..8 * usual.len() {
        let mut other = usual.clone();
        other[bit / 8] ^= 1 << (bit % 8);
        entries.extend([wired(2 * bit as u32, &usual), wired(2 * bit as u32 + 1, &other)]);
    }
    for template in ["2108", "2110", "2112", "2115"] {
        assert!(checked_rows(&checked_report(template, &entries)) >= entries.len());
    }
}

#[test]
fn values_that_differ_in_one_bit_keep_their_own_attributes() {
    // The first is a date or a number, as its data has it.
    let usual = bytes(&format!("02 93 39 5f2c {RECORDS}"));
    let mut entries = Vec::new();
    for bit in 0..8 * usual.len() {
        let mut other = usual.clone();
        other[bit / 8] ^= 1 << (bit % 8);
        entries.push(wired(bit as u32, &other));
    }
    let frames = ["72 78563412 3a63 01 04", "76 12345678 3a63 01 07"]
        .map(|header| bytes(&format!("08 05 {header} 00 00 0000 027c036162631234")));
    for frame in &frames {
        let frame = mbus_frame::LongFrame::parse_stored(frame).unwrap();
        entries.push(Entry::new(Telegram::from_frame(frame).unwrap(), entries[0].created()));
    }
    for template in ["xml-8", "xml-10", "json-1"] {
        let write = |report: report_templates::solvimus::Report<'_>| {
            let mut text = Vec::new();
            report.write(&entries, &mut text).unwrap();
            text
        };
        // A writer that must ask its caller keeps nothing.
        let no_label = |_: &Entry<'_>, _: &mbus_app::Record<'_>| None::<&str>;
        assert!(
            write(solvimus(template)) == write(solvimus(template).with_value_labels(&no_label)),
            "{template}"
        );
    }
}

#[test]
fn the_byte_order_is_part_of_a_layout() {
    let low_first = wired(1, &bytes("027c036162631234"));
    let frame = bytes("08 05 76 12345678 3a63 01 07 00 00 0000 027c036162631234");
    let frame = mbus_frame::LongFrame::parse_stored(&frame).unwrap();
    let high_first = Entry::new(Telegram::from_frame(frame).unwrap(), low_first.created());
    let report = String::from_utf8(checked_report("2108", &[low_first, high_first])).unwrap();
    assert!(report.contains(";cba,") && report.contains(";abc,"), "{report}");
}

#[test]
fn more_layouts_than_are_kept_change_nothing() {
    let layout = |number: u32| {
        let name = format!("{number:0200}");
        [&[0x01, 0x7C, 200], name.as_bytes(), &[7]].concat()
    };
    // Each of these takes more than 512 bytes of the 4 MiB, and a few keep coming back.
    let numbers =
        (0..9000).flat_map(|number| [Some(number), (number % 50 == 0).then_some(number % 7)]).flatten();
    let entries: Vec<_> = (0..).zip(numbers).map(|(id, number)| wired(id, &layout(number))).collect();
    assert_eq!(checked_rows(&checked_report("2108", &entries)), entries.len());
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_damaged_report_is_read_alike_with_and_without_a_heap(
        layouts in vec(0..3usize, 2..8),
        damage in vec((any::<Index>(), prop::sample::select(&b";,\t\"\n\r #1e\xB0"[..])), 0..4),
    ) {
        let payloads = [bytes(RECORDS), bytes("0313153100"), bytes("0314153100 1f")];
        let entries: Vec<_> = (0..).zip(layouts).map(|(id, layout)| wired(id, &payloads[layout])).collect();
        let mut report = checked_report("2108", &entries);
        for (place, byte) in damage {
            *place.get_mut(&mut report) = byte;
        }
        // The second half meets the same damage with all its header lines known.
        prop_assert!(checked_rows(&report.repeat(2)) > 0);
    }
}
