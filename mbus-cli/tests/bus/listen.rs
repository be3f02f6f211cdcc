//! `mbus listen` against `mbus simulate --receiver`.

use mbus_app::Framing;
use serde_json::json;
use wmbus::Encoder;

use crate::{common::*, simulation::*, values};

fn radio(id: &str) -> Encoder<'static> {
    Encoder::wireless(meter(id), Framing::FormatA)
}

fn stick(model: &str, telegrams: &[String]) -> Simulation {
    Simulation::start(&["--listen", "0", "--receiver", model], &telegrams.join("\n"))
}

fn listen(port: &str, args: &str) -> Run {
    mbus(&format!("listen --port {port} {args}").split_whitespace().collect::<Vec<_>>(), "")
}

#[test]
fn every_receiver_gives_the_values_with_their_time_and_level() {
    let key = KEY.parse().unwrap();
    let telegrams =
        [encoded(radio("1"), &VOLUME) + " rssi=-60", encoded(radio("2").with_mode5(&key), &VOLUME)];
    for model in ["im871a", "iu891a", "amb8465", "rc1180", "cul"] {
        let stick = stick(model, &telegrams);
        let run = listen(&stick.port, &format!("--receiver {model} --key {KEY} --format json --count 2"));
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{model}");
        assert_eq!(values(&run, "rssi"), [-60, -70]);
        for object in run.objects() {
            assert!(object["created"].is_string());
            assert_eq!(object["records"][0]["value"], json!(12.565));
        }
    }
}

#[test]
fn a_meter_without_a_key_is_named_once_and_is_no_failure() {
    let key = KEY.parse().unwrap();
    let neighbour = |volume| encoded(radio("7").with_mode5(&key), &[0x01, 0x13, volume]);
    let stick = stick("im871a", &[neighbour(1), neighbour(2), encoded(radio("1"), &VOLUME)]);
    let run = listen(&stick.port, "--receiver im871a --count 3");
    assert_eq!((run.status, run.stderr.matches("00000007").count()), (0, 1), "{}", run.stderr);
    assert!(run.text().contains("12.565 m3") && !run.text().contains("00000007"));

    let run = listen(&stick.port, &format!("--receiver im871a --count 3 --key {}", "0".repeat(32)));
    assert_eq!((run.status, run.stderr.matches("00000007").count()), (1, 1), "{}", run.stderr);
}

#[test]
fn the_level_goes_through_hex_into_csv_and_a_report() {
    let stick = stick("cul", &[encoded(radio("1"), &VOLUME) + " rssi=-61"]);
    let lines = listen(&stick.port, "--receiver cul --format hex --count 1").text();
    assert!(lines.ends_with(" rssi=-61\n"), "{lines}");
    assert!(mbus(&["decode", "--format", "csv"], &lines).text().contains(",-61,"));
    // solvimus counts in steps of -0.5 dBm.
    let report = mbus(&["report", "--template", "csv-5", "--serial", "1"], &lines);
    assert!(report.status == 0 && report.text().contains(";122;"), "{}{}", report.text(), report.stderr);
}

#[test]
fn a_port_that_does_not_open_or_answer_ends_the_command() {
    let folder = tempfile::tempdir().unwrap();
    let run = listen(&folder.path().join("stick").display().to_string(), "--receiver cul");
    assert!(run.status == 2 && run.stderr.contains("stick"), "{}", run.stderr);
    let run = listen(&gateway(drop), "--receiver cul");
    assert!(run.status == 1 && run.stderr.contains("127.0.0.1"), "{}", run.stderr);
}

#[test]
fn hex_lines_cannot_meet_a_demand() {
    let run = listen("no-such-port", "--receiver cul --format hex --require decrypted");
    assert!(run.status == 2 && run.stderr.contains("--format hex opens no telegram"), "{}", run.stderr);
}

#[test]
fn a_key_without_its_flag_is_not_repeated() {
    for slip in [KEY, &format!("--mode {KEY}"), &format!("--count={KEY}")] {
        let run = listen("no-such-port", &format!("--receiver cul {slip}"));
        assert!(run.status == 2 && !run.stderr.contains(KEY), "{}", run.stderr);
    }
}
