//! `--timezone`, and the times that lines without one get.

use std::{
    io::{BufRead, BufReader, Write},
    thread,
    time::Duration,
};

use crate::*;

fn at(time: &str) -> String {
    format!("{time} {}\n", wired("1", &VOLUME))
}

#[test]
fn a_clock_time_is_shifted_only_with_a_zone_and_else_warned_of_once() {
    let input = at("2026-07-01T12:00:00").repeat(2);
    let unshifted = report("csv-0", &[], &input);
    assert!(unshifted.status == 0 && unshifted.text().starts_with("1782907200;"));
    assert!(unshifted.stderr.lines().count() == 1 && unshifted.stderr.contains("--timezone"));
    let shifted = report("csv-0", &["--timezone", "Europe/Berlin"], &input);
    assert!(shifted.stderr.is_empty() && shifted.text().starts_with("1782900000;"));
}

#[test]
fn a_repeated_time_is_a_warning_and_a_skipped_one_an_error() {
    let berlin = ["--timezone", "Europe/Berlin"];
    let repeated = report("csv-0", &berlin, at("2026-10-25T02:30:00"));
    assert!(repeated.status == 0 && repeated.text().starts_with("1792888200;"));
    assert!(repeated.stderr.lines().count() == 1 && repeated.stderr.contains("twice"), "{}", repeated.stderr);
    let skipped = report("csv-0", &berlin, at("2026-03-29T02:30:00") + &at("2026-03-29T03:30:00"));
    assert_eq!((skipped.status, skipped.text().lines().count()), (1, 1));
    assert_eq!(report("csv-0", &["--timezone", "Europe/Atlantis"], "").status, 2);
}

#[test]
fn the_rows_of_a_log_are_shown_in_the_zone() {
    let run = report("2006", &["--timezone", "Europe/Berlin"], "2026-07-01T10:00:00Z;info;boot");
    assert!(run.text().contains("2026-07-01 12:00:00"), "{}", run.text());
}

#[test]
fn a_live_line_without_a_time_gets_that_of_its_arrival() {
    let mut child = command(&["report", "--template", "csv-10", "--serial", "1"]).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let mut lines = BufReader::new(output).lines();
    input.write_all(at("").as_bytes()).unwrap();
    lines.next().unwrap().unwrap();
    thread::sleep(Duration::from_millis(1100));
    input.write_all(at("").as_bytes()).unwrap();
    drop(input);
    let rows: Vec<_> = lines.map(Result::unwrap).collect();
    assert!(child.wait().unwrap().success() && rows.len() == 2 && rows[0] != rows[1], "{rows:?}");
}
