//! Each limit just below, just above and far above.

use std::io::{self, Read};

use report_templates::read::{CsvReader, ErrorKind, Reader};

use crate::{
    START, VOLUME,
    documents::{ENTRY, json, xml},
    elvaco, read,
};

/// The fault that ends a source which never ends by itself.
fn refusal(start: &str, filler: u8) -> ErrorKind {
    let mut reader = Reader::new(start.as_bytes().chain(io::repeat(filler)));
    let kind = reader.next_row().unwrap().unwrap_err().kind();
    assert!(kind.ends_report() && reader.next_row().is_none());
    kind
}

#[test]
fn line_length() {
    let report = |len: usize| elvaco(VOLUME, &(" ".repeat(len - START.len() - 2) + "1"));
    assert_eq!(read(report(1 << 20)), ["volume: 1 m3"]);
    assert_eq!(read(report((1 << 20) + 1)), ["line-too-long at 2"]);
    for (start, filler) in [("", b'1'), ("", b' '), ("\"", b'a'), ("", b'"'), ("", b';')] {
        assert_eq!(refusal(start, filler), ErrorKind::LineTooLong);
    }
}

#[test]
fn values_in_a_row() {
    let report = |count| elvaco(&vec![VOLUME; count].join(";"), &vec!["1"; count].join(";"));
    assert_eq!(read(report(4096)), ["volume: 1 m3"; 4096]);
    assert_eq!(read(report(4097)), ["too-many-values at 1"]);
    assert_eq!(read(report(40_000).replace(VOLUME, "x")), ["too-many-values at 1"]);
}

#[test]
fn title_lines() {
    let report = |count| "Readings\n".repeat(count) + &elvaco(VOLUME, "1");
    assert_eq!(read(report(100)), ["volume: 1 m3"]);
    assert_eq!(read(report(101)), ["not-a-report at 1"]);
}

#[test]
fn nesting() {
    let in_json =
        |depth: usize| json(&format!(r#""SCALE":1,"x":{}{}"#, "[".repeat(depth - 6), "]".repeat(depth - 6)));
    let in_xml = |depth: usize| xml(r#"SCALE="1""#, &("<x>".repeat(depth - 4) + &"</x>".repeat(depth - 4)));
    assert!(read(in_json(32)).is_empty() && read(in_xml(32)).is_empty());
    for depth in [33, 1_000_000] {
        assert_eq!([read(in_json(depth)), read(in_xml(depth))], [["too-deep at 1"], ["too-deep at 5"]]);
    }
}

#[test]
fn document_size() {
    let of_len = |len: u64| {
        Reader::new(b"{?".chain(io::repeat(b' ')).take(len)).next_row().unwrap().unwrap_err().kind()
    };
    assert_eq!(refusal("{", b' '), ErrorKind::DocumentTooLarge);
    assert_eq!(refusal("<", b'a'), ErrorKind::DocumentTooLarge);
    assert_eq!(of_len((256 << 20) + 1), ErrorKind::DocumentTooLarge);
}

#[test]
#[ignore = "takes long without optimisation"]
fn document_size_just_below() {
    let report = json(r#""SCALE":1,"entry":[{"T_MUC":1,"VAL":"5"}]"#);
    assert!(
        Reader::new(report.as_bytes().chain(io::repeat(b' ')).take(256 << 20)).next_row().unwrap().is_ok()
    );
}

#[test]
fn entities() {
    let report = xml(r#"SCALE="1""#, ENTRY);
    assert_eq!(
        read(format!("<!DOCTYPE interface [<!ENTITY a \"aa\"><!ENTITY b \"&a;&a;\">]>{report}")),
        ["entity at 1"]
    );
    assert_eq!(read(report.replace(">5<", ">&a;<")), ["entity at 5"]);
    assert_eq!(read(report.replace("Volume", "&a;")), ["entity at 4"]);
}

#[test]
fn a_reader_without_a_heap_has_the_capacity_that_it_is_given() {
    fn first<const LINE_LEN: usize, const VALUES: usize>(report: &str) -> Result<(), ErrorKind> {
        let mut reader = CsvReader::<LINE_LEN, VALUES>::new();
        reader.next_row(&mut report.as_bytes()).unwrap().map(drop).map_err(|error| error.kind())
    }
    let report = elvaco(&[VOLUME; 3].join(";"), "1;2;3");
    assert_eq!(report.find('\r'), Some(142));
    assert_eq!(first::<143, 4>(&report), Ok(()));
    assert_eq!(first::<142, 4>(&report), Err(ErrorKind::LineTooLong));
    assert_eq!(first::<143, 2>(&report), Err(ErrorKind::TooManyValues));
    assert_eq!(first::<0, 0>(&report), Err(ErrorKind::LineTooLong));
    assert!(size_of::<CsvReader<2048, 32>>() <= 2 * 2048 + 32 * 250 + 256);
}
