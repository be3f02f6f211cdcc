//! `mbus decode` on reports.

mod common;

use std::{
    io::{BufRead, BufReader, Write},
    sync::mpsc,
    thread,
    time::Duration,
};

use common::*;
use serde_json::json;

const HEADER: &str =
    "#serial-number;device-identification;created;value-data-count;volume,m3,inst-value,0,0,0\n";
const ROW: &str = "0016002609;12345678;2026-01-02 03:04:05;00;12,565\n";
const JSON: [&str; 3] = ["decode", "--format", "json"];

fn sample(name: &str) -> String {
    format!("{}/../samples/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The meter, unit and number of each record that has a unit.
fn readings(name: &str) -> Vec<String> {
    let run = mbus(&[&JSON[..], &["--meters", &sample("meters.csv"), &sample(name)]].concat(), "");
    assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{name}");
    let of_meter = |object: &serde_json::Value| {
        let records =
            object["records"].as_array().unwrap().iter().filter(|record| record["unit"].is_string());
        records
            .map(|record| format!("{} {} {:?}", object["id"], record["unit"], record["value"].as_f64()))
            .collect::<Vec<_>>()
    };
    run.objects().iter().flat_map(of_meter).collect()
}

#[test]
fn every_sample_report_gives_the_readings_of_its_telegrams() {
    let expected = readings("telegrams.hex");
    assert!(expected.len() > 5);
    for name in [
        "elvaco-2102.csv",
        "elvaco-2112.csv",
        "solvimus-csv-3.csv",
        "solvimus-xml-10.xml",
        "solvimus-json-1.json",
    ] {
        assert_eq!(readings(name), expected, "{name}");
    }
}

#[test]
fn what_a_format_lacks_is_left_out() {
    let run = mbus(&JSON, "60;LUG-68966298-04-04;9842;1e0;h;Operating time (Data error)");
    let record = json!({"quantity": "operating-time", "modifiers": ["data-error"], "unit": "h", "value": 9842, "description": "Operating time (Data error)"});
    let meter = json!({"id": "68966298", "manufacturer": "LUG", "version": 4, "device_type": 4, "created": "1970-01-01T00:01:00Z", "records": [record]});
    assert_eq!(run.objects(), [meter]);
}

#[test]
fn a_destroyed_row_is_named_and_the_others_are_read() {
    let run = mbus(&JSON, format!("Readings 2026\n\n{HEADER}{}{ROW}", ROW.replace("12345678", "6,1E+07")));
    assert_eq!(run.status, 1);
    assert!(
        run.stderr.starts_with("mbus: standard input:4: column 2: \"6,1E+07\": a spreadsheet"),
        "{}",
        run.stderr
    );
    let objects = run.objects();
    assert_eq!(
        (&objects[0]["error"]["kind"], &objects[1]["records"][0]["value"]),
        (&json!("rounded"), &json!(12.565))
    );
    assert_eq!(
        (&objects[1]["created"], &objects[1]["gateway"]),
        (&json!("2026-01-02T03:04:05"), &json!("0016002609"))
    );
}

#[test]
fn comments_and_bad_lines_do_not_turn_telegram_lines_into_a_report() {
    let start = "# created, status\nT1;1;1;2026-01-01 12:00:00.000;117;102;12345678;0xzz\n";
    let run = mbus(&JSON, format!("{start}{}\n", wired("12345678", &VOLUME)));
    let objects = run.objects();
    assert_eq!((&objects[0]["error"]["kind"], &objects[1]["id"]), (&json!("hex"), &json!("12345678")));
    assert_eq!(mbus(&JSON, ROW.replace("12,565", "1;2")).objects()[0]["error"]["kind"], "no-header");
}

#[test]
fn a_container_is_opened_and_alone_can_meet_a_demand() {
    let key = KEY.parse().unwrap();
    let inner =
        encoded(wmbus::Encoder::wireless(meter("99"), mbus_app::Framing::Stripped).with_mode5(&key), &VOLUME);
    let report = format!(
        "{};data-container-wireless-m-bus,,inst-value,0,0,0\n{};{inner}\n",
        HEADER.trim_end(),
        ROW.trim_end()
    );

    let closed = mbus(&JSON, &report);
    assert_eq!(
        (closed.status, &closed.objects()[0]["contained"][0]["error"]["kind"]),
        (0, &json!("missing-key"))
    );
    let demanding = mbus(&[&JSON[..], &["--key", KEY, "--require", "decrypted"]].concat(), &report);
    let object = &demanding.objects()[0];
    assert_eq!((&object["records"], &object["error"]["kind"]), (&json!([]), &json!("insufficient-security")));
    assert_eq!(object["contained"][0]["records"][0]["value"], 12.565);
}

#[test]
fn a_status_report_has_no_readings() {
    let run = mbus(&JSON, "#key;value\r\ntime;2026-01-02 03:04:05\r\nname;\r\n");
    assert_eq!((run.status, run.text(), run.stderr.lines().count()), (0, String::new(), 1));
}

#[test]
fn a_report_is_followed_through_a_live_pipe() {
    let mut child = command(&JSON).spawn().unwrap();
    let (mut stdin, stdout) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || stdout.lines().try_for_each(|line| sender.send(line.unwrap())));
    for piece in [format!("{HEADER}{ROW}"), ROW.into()] {
        stdin.write_all(piece.as_bytes()).unwrap();
        assert!(lines.recv_timeout(Duration::from_secs(30)).unwrap().contains("12.565"));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}
