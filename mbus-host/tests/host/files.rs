//! Folders, gzip, stored HTTP requests, and files that are something else.

use std::{fs, io::Write};

use crate::*;

const SEVEN: &str = "7 12.565";

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

fn request(headers: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("POST /upload HTTP/1.1\r\nHost: example.org\r\n{headers}\r\n\r\n").as_bytes(), body.as_ref()]
        .concat()
}

fn with_length(body: impl AsRef<[u8]>) -> Vec<u8> {
    request(&format!("Content-Length: {}", body.as_ref().len()), body)
}

#[test]
fn a_folder_is_read_in_the_order_of_its_names_and_a_bad_file_costs_only_itself() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    fs::create_dir(folder.path().join("b")).unwrap();
    write("e.hex", hex(&wired("5", &VOLUME)).as_bytes());
    write("d.csv", b"");
    write("c.xlsx", b"PK\x03\x04\x14\x00");
    write("b/report.csv.gz", &gzip(format!("{HEADER}{ROW}")));
    write("a.txt", b"Dear all,\nhere are\nthe readings.\n");
    write(".report.part", hex(&wired("9", &VOLUME)).as_bytes());
    assert_eq!(
        summary(read(folder.path()).unwrap()),
        ["not-a-report", SEVEN, "not-text", "empty", "5 12.565"]
    );
    assert_eq!(read(folder.path()).unwrap().filter(Result::is_err).count(), 2);
    assert_eq!(read(folder.path().join("f")).unwrap_err().kind(), "io");
}

#[cfg(unix)]
#[test]
fn a_link_to_a_folder_leads_into_no_circle() {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(folder.path(), folder.path().join("again")).unwrap();
    assert_eq!(summary(read(folder.path()).unwrap()), ["not-read"]);
}

#[test]
fn a_gzip_file_that_is_cut_anywhere_says_so_and_gives_no_wrong_value() {
    for text in [format!("{HEADER}{}", ROW.repeat(3)), format!("{}\n", hex(&wired("7", &VOLUME))).repeat(3)] {
        let packed = gzip(text);
        assert_eq!(summary_of([&packed[..], &packed].concat()), [SEVEN; 6]);
        for len in 1..packed.len() {
            let mut items = summary_of(&packed[..len]);
            assert_eq!(items.pop().unwrap(), "truncated", "{len}");
            assert!(items.iter().all(|item| item == SEVEN), "{len}: {items:?}");
        }
    }
}

#[test]
fn what_gzip_unpacks_to_is_bounded_where_it_is_kept() {
    let megabyte = gzip(format!("#{}\n", " ".repeat(1022)).repeat(1024));
    let line = gzip(hex(&wired("7", &VOLUME)) + "\n");
    let bomb = [line.clone(), megabyte.repeat(129), line].concat();
    assert_eq!(summary(read_from("bomb", &bomb[..]).with_unpacking_limited(true)), [SEVEN, "too-large"]);
}

#[test]
fn stored_requests_give_the_reports_in_their_bodies() {
    let report = format!("{HEADER}{ROW}");
    let solvimus = r#"1772323200;"XYZ-00000007-01-07";"12565";1e-3;"m^3";"Volume""#;
    let (first, second) = report.split_at(report.len() - 4);
    let chunks = format!("{:x}\r\n{first}\r\n4\r\n{second}\r\n0\r\n\r\n", first.len());
    let stored = [
        with_length(&report),
        with_length(solvimus),
        with_length(gzip(&report)),
        request("Transfer-Encoding: chunked", chunks),
        request("Content-Length: 20", &report),
        String::from_utf8(with_length(&report)).unwrap().replace('\r', "").into(),
    ];
    assert_eq!(summary_of(stored.concat()), [SEVEN, "7 unknown-register", SEVEN, SEVEN, SEVEN, SEVEN]);
    assert_eq!(only(&stored[0]).place().unwrap().to_string(), "input:6");

    let whole = with_length(format!("{report}{ROW}"));
    assert_eq!(summary_of(&whole[..whole.len() - ROW.len()]), [SEVEN, "may-be-cut"]);
    assert_eq!(summary_of(&whole[..30]), ["http"]);
}

#[test]
fn binary_data_gets_one_message() {
    assert_eq!(summary_of(wired("7", &[&VOLUME[..], b"\n\n\n"].concat())), ["not-text"]);
    assert_eq!(summary_of([&[b'a'; 257][..], b"ustar"].concat()), ["not-text"]);
}

#[test]
fn the_last_value_of_a_file_that_may_be_cut_is_not_billed() {
    assert_eq!(
        summary_of(format!("{HEADER}{ROW}{}", &ROW[..ROW.len() - 4])),
        [SEVEN, "7 may-be-cut", "may-be-cut"]
    );
}

#[test]
fn clock_times_get_the_offset_of_the_zone() {
    let line = hex(&wired("7", &VOLUME));
    let times = ["2026-07-01 12:00", "2026-07-01 12:00Z", "2026-10-25 02:30", "2026-03-29 02:30"];
    let input = times.map(|time| format!("{time} {line}\n")).concat();
    let readouts =
        read_from("input", input.as_bytes()).with_time_zone("europe/berlin".parse().ok()).with_warnings(true);
    let found = readouts.map(|item| {
        item.map_or_else(|error| error.kind().into(), |read| read.created().unwrap().to_string())
    });
    let expected = [
        "2026-07-01T12:00:00+02:00",
        "2026-07-01T12:00:00Z",
        "repeated-time",
        "2026-10-25T02:30:00+02:00",
        "time",
    ];
    assert_eq!(Vec::from_iter(found), expected);
}

#[test]
fn a_meters_file_of_endless_cells_is_refused() {
    use std::io::Read;
    let endless = b"id;key\n".chain(std::io::repeat(b';'));
    assert_eq!(Meters::from_reader("meters", endless).unwrap_err().to_string().split(':').nth(1), Some("2"));
    let over_lines = format!("id;key\n{}", ";\"\n\"".repeat(1 << 20));
    assert_eq!(Meters::from_reader("meters", over_lines.as_bytes()).unwrap_err().kind(), "too-large");
}
