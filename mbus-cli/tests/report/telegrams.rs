//! From telegram lines and raw reports to standard output.

use std::io::{Read, Write};

use mbus_app::Framing;
use wmbus::{Encoder, Key};

use crate::*;

fn rows(run: &Run) -> Vec<String> {
    run.text().lines().filter(|line| !line.starts_with('#')).map(String::from).collect()
}

fn encrypted(tail: &[u8]) -> String {
    let key: Key = KEY.parse().unwrap();
    encoded(Encoder::wireless(meter("7"), Framing::FormatA).with_mode5(&key).with_plain_tail(tail), &VOLUME)
}

#[test]
fn every_listed_template_writes_a_report() {
    let list = mbus(&["report", "--list"], "").text();
    assert_eq!(list.lines().count(), 51);
    for line in list.lines() {
        let input = match () {
            () if line.contains("logreport") => "2026-01-01T00:00:00;0;boot".into(),
            () if line.contains("eventreport") || line.contains("statusreport") => "event;boot".into(),
            () => two_meters(),
        };
        let run = report(line.split(' ').next().unwrap(), &[], input);
        assert!(run.status == 0 && run.stderr.is_empty() && !run.stdout.is_empty(), "{line}: {}", run.stderr);
    }
}

#[test]
fn elvaco_sorts_and_keeps_the_clock_and_solvimus_keeps_the_order_and_the_instant() {
    let (two, one) = (wired("2", &VOLUME), wired("1", &VOLUME));
    let input = format!("2026-01-01T02:00:00+01:00 {two}\n{two}\n{one}\n");
    assert_eq!(
        rows(&report("2108", &[], &input)),
        [
            "0016002609;00000001;2026-01-01 00:00:00;00;12,565",
            "0016002609;00000002;2026-01-01 00:00:00;00;12,565",
            "0016002609;00000002;2026-01-01 02:00:00;00;12,565",
        ]
    );
    let starts: Vec<_> = rows(&report("csv-0", &[], &input)).iter().map(|row| row[..24].to_owned()).collect();
    assert_eq!(
        starts,
        ["1767229200;\"XYZ-00000002", "1767225600;\"XYZ-00000002", "1767225600;\"XYZ-00000001"]
    );
}

#[test]
fn a_raw_report_converts_with_its_own_serial_and_times() {
    let input = format!("{0}\n{0}\n{1}\n", wired("1", &[0x01, 0x13, 0x07, 0x1F]), wired("2", &VOLUME));
    let raw = report("3106", &[], &input).stdout;
    for template in ["2102", "2111", "csv-9", "csv-10"] {
        let converted = mbus(&["report", "--template", template], &raw);
        assert_eq!((converted.status, converted.text()), (0, report(template, &[], &input).text()));
    }
    let raw = report("csv-10", &[], &input).stdout;
    assert_eq!(report("2112", &[], raw).text(), report("2112", &[], &input).text());
}

#[test]
fn a_wrong_call_is_status_2() {
    let decoded = report("2108", &[], two_meters()).stdout;
    for (run, cause) in [
        (mbus(&["report", "--template", "2108"], two_meters()), "--serial"),
        (mbus(&["report", "--template", "2106"], ""), "--list"),
        (report("2102", &[], decoded), "a decoded report has no telegrams"),
    ] {
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn a_meter_whose_values_are_missing_is_named_and_the_rest_is_written() {
    let input = format!(
        "{}\n{}\nnonsense\n{}\n",
        encrypted(&[]),
        wired("8", &[0x01, 0x16, 0x05, 0x04]),
        wired("9", &VOLUME)
    );
    for template in ["2108", "csv-0"] {
        let run = report(template, &[], &input);
        assert_eq!((run.status, rows(&run).len()), (1, 3));
        for place in [":1: meter 00000007:", ":2: meter 00000008:", ":3:"] {
            assert!(run.stderr.contains(place), "{}", run.stderr);
        }
    }
}

#[test]
fn a_raw_report_needs_no_key_but_a_wrong_one_is_named() {
    for template in ["2102", "csv-10"] {
        let run = report(template, &[], encrypted(&[]));
        assert_eq!((run.status, run.stderr.as_str()), (0, ""));
        let wrong = report(template, &["--key", &KEY.replace('0', "1")], encrypted(&[]));
        assert_eq!((wrong.status, wrong.stdout), (1, run.stdout));
    }
}

#[test]
fn records_that_anyone_could_have_appended_are_named_or_left_out() {
    let input = encrypted(&[0x01, 0x16, 0x63]);
    let run = report("2108", &["--key", KEY], &input);
    assert!(
        run.status == 0 && run.text().ends_with(";12,565;99\r\n") && run.stderr.contains("not protected")
    );

    let run = report(
        "2108",
        &["--key", KEY, "--require", "decrypted"],
        format!("{input}\n{}", wired("1", &VOLUME)),
    );
    assert_eq!(
        (run.status, rows(&run)),
        (1, vec!["0016002609;00000007;2026-01-01 00:00:00;00;12,565".into()])
    );
}

#[test]
fn requests_and_acknowledgements_in_a_bus_log_give_no_rows() {
    let run = report("2102", &[], format!("105b015c16\ne5\n{}\n", wired("1", &VOLUME)));
    assert_eq!((run.status, rows(&run).len()), (0, 1));
}

#[test]
fn the_flags_reach_the_report() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("meters.csv");
    std::fs::write(&path, "id;label;position;Max readout values\n1;Kök;Källare;1\n").unwrap();
    let (meters, input) = (["--meters", path.to_str().unwrap()], wired("1", &VOLUME.repeat(2)));

    assert!(report("2112", &meters, &input).stdout.windows(9).any(|text| text == b";K\xE4llare;"));
    let run = report(
        "2112",
        &[&meters[..], &["--encoding", "utf-8", "--decimal-separator", "point"]].concat(),
        &input,
    );
    assert!(run.text().contains(";Källare;") && run.text().ends_with(";12.565;12.565\r\n"));

    assert!(
        report("csv-5", &meters, &input).text().ends_with("\"Kök\";\"12565\";1e-3;\"m^3\";\"Volume\";;0;")
    );
    assert!(report("csv-5", &["--obis"], &input).text().ends_with(";\"8-0:1.0.0*255\""));
    assert!(report("2112", &["--obis"], &input).stderr.contains("no place for OBIS"));
}

#[test]
fn csv_10_follows_a_live_receiver() {
    let mut child = command(&arguments("csv-10", &[])).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    writeln!(input, "{}", wired("1", &VOLUME)).unwrap();
    let expected = report("csv-10", &[], wired("1", &VOLUME)).stdout;
    let mut written = vec![0; expected.len()];
    child.stdout.as_mut().unwrap().read_exact(&mut written).unwrap();
    drop(input);
    assert!(child.wait().unwrap().success());
    assert_eq!(written, expected);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = command(&arguments("xml-10", &[])).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(two_meters().as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

/// A radio frame of meter 7 with an AFL of these two control bytes.
fn fragment(control: [u8; 2], bytes: &[u8]) -> String {
    let body = [&[0x44][..], &meter("7").to_link_bytes(), &[0x90, 2], &control, bytes].concat();
    format!("{:02x}{}", body.len(), hex(&body))
}

#[test]
fn fragments_make_one_row_and_those_of_an_unfinished_message_are_not_lost() {
    let first = fragment([1, 0x40], &[0x7A, 0, 0, 0, 0, 0x03, 0x13]);
    let both = format!("{first}\n{}\n", fragment([2, 0], &[0x15, 0x31, 0x00]));
    assert_eq!(rows(&report("2108", &[], &both)), ["0016002609;00000007;2026-01-01 00:00:00;00;12,565"]);
    assert_eq!(rows(&report("csv-10", &[], &both)).len(), 1 + 2);

    let run = report("2108", &[], &first);
    assert!(run.status == 1 && run.stderr.contains(":1: meter 00000007: the input ends"), "{}", run.stderr);
    assert!(report("2102", &[], &first).text().contains(&first));
}
