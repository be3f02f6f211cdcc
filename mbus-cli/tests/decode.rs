//! `mbus decode` on telegrams, as its users call it.

mod common;

use std::io::{BufRead, BufReader, Write};

use common::*;
use mbus_app::Framing;
use serde_json::json;
use wmbus::{Encoder, Key};

const JSON: [&str; 3] = ["decode", "--format", "json"];

fn radio<'e>(id: &str) -> Encoder<'e> {
    Encoder::wireless(meter(id), Framing::Stripped)
}

fn key() -> Key {
    KEY.parse().unwrap()
}

fn with(flags: &[&str], input: &str) -> Run {
    mbus(&[&JSON, flags].concat(), input)
}

fn error_kinds(run: &Run) -> Vec<String> {
    run.objects().iter().map(|object| object["error"]["kind"].as_str().unwrap_or("").into()).collect()
}

#[test]
fn any_number_of_jobs_gives_the_same_output_and_messages() {
    let key = KEY.parse().unwrap();
    let line = |number: u32| match number % 7 {
        0 => "no hex".to_owned(),
        // Every counter comes twice, and the second time is a replay.
        1 | 2 => {
            let radio = wmbus::Encoder::wireless(meter("1"), mbus_app::Framing::FormatA);
            encoded(radio.with_mode7(&key, number / 7), &VOLUME)
        }
        _ => wired(&number.to_string(), &[0x01, 0x13, number as u8]),
    };
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("fleet.hex");
    std::fs::write(&file, (0..1500).map(line).collect::<Vec<_>>().join("\n")).unwrap();
    for format in ["table", "json", "csv"] {
        let decode = |jobs| {
            let flags = ["decode", "--key", KEY, "--reject-replays", "--format", format, "--jobs", jobs];
            let run = mbus(&[&flags[..], &[file.to_str().unwrap()]].concat(), "");
            (run.status, run.text(), run.stderr)
        };
        let alone = decode("1");
        assert_eq!((alone.0, alone.2.lines().count()), (1, 215 + 214));
        assert!(["2", "5"].into_iter().all(|jobs| decode(jobs) == alone), "{format}");
    }
}

#[test]
fn json_has_the_documented_keys() {
    let run = with(
        &[],
        &format!("2026-01-01T00:00:00+01:00 {}", wired("12345678", &[&VOLUME[..], &[0x1F, 0xAB]].concat())),
    );
    let record = json!({
        "dif": "03", "vif": "13", "data": "153100", "quantity": "volume", "modifiers": [], "function": "instantaneous",
        "storage": 0, "tariff": 0, "subunit": 0, "unit": "m3", "value": 12.565, "obis": "8-0:1.0.0*255",
    });
    let expected = json!({
        "link": "wired", "id": "12345678", "manufacturer": "XYZ", "version": 1, "device_type": 7, "access_number": 0, "status": 0,
        "security": "none", "created": "2026-01-01T00:00:00+01:00", "records": [record], "manufacturer_data": "ab", "more_records_follow": true,
    });
    assert_eq!((run.status, run.objects()), (0, vec![expected]));
}

#[test]
fn a_telegram_may_be_spelled_in_many_ways() {
    let plain = encoded(radio("1"), &VOLUME);
    let pairs: Vec<_> = (0..plain.len()).step_by(2).map(|start| &plain[start..start + 2]).collect();
    let c_array: Vec<_> =
        pairs.iter().map(|pair| format!("{:#x}", u8::from_str_radix(pair, 16).unwrap())).collect();
    let lines = [
        plain.to_uppercase(),
        pairs.join(":"),
        c_array.join(", "),
        format!("\"0x{}\";;", pairs.join(" ")),
        format!("2026-01-01 12:00;{plain}"),
        format!("telegram=|{}_{}|+12", &plain[..20], &plain[20..]),
        format!("T1;1;1;2026-01-01 12:00:00.000;117;102;00000001;0x{plain}"),
    ];
    let run = with(&[], &format!("\u{FEFF}# heard today\r\n\r\n{}\r", lines.join("\r")));
    assert_eq!((run.status, run.objects().len()), (0, lines.len()), "{}", run.stderr);
    assert!(run.objects().iter().all(|object| object["records"][0]["value"] == 12.565));
    assert_eq!(run.objects()[6]["created"], "2026-01-01T12:00:00");
    assert_eq!(mbus(&["decode", &plain], "").text(), mbus(&["decode"], &plain).text());
}

#[test]
fn each_fault_has_its_error_and_the_next_line_is_decoded() {
    let good = wired("1", &VOLUME);
    let lines = [
        good.clone(),
        good.replace("153100", "153101"),
        good[..good.len() - 6].into(),
        format!("{good}0"),
        format!("2026-02-30T00:00:00 {good}"),
        format!("T1;0;1;2026-01-01 12:00:00.000;117;102;00000001;0x{good}"),
        "0".repeat(70_000),
        encoded(radio("1").with_mode5(&key()), &VOLUME),
        wired("1", &[&VOLUME[..], &[4, 0x13]].concat()),
        good,
    ];
    let run = with(&[], &lines.join("\n"));
    assert_eq!(
        error_kinds(&run),
        [
            "",
            "checksum",
            "truncated",
            "hex",
            "time",
            "crc",
            "line-too-long",
            "missing-key",
            "truncated-record",
            ""
        ]
    );
    assert_eq!((run.status, run.stderr.lines().count()), (1, 8));
    assert!(
        run.stderr.contains("standard input:8: meter 00000001: byte 15: ") && run.stderr.contains("--key")
    );
    assert_eq!(run.objects()[8]["records"][0]["value"], 12.565);
}

#[test]
fn a_wrong_call_is_status_2_and_shows_no_key() {
    assert_eq!(mbus(&["decode", "no-such-file.hex"], "").status, 2);
    let run = with(&["--key", &KEY[1..]], "");
    assert!(run.status == 2 && !run.stderr.contains(&KEY[1..]));
    let help = command(&["decode", "--help"]).env("MBUS_KEY", KEY).output().unwrap();
    assert!(!String::from_utf8_lossy(&help.stdout).contains(KEY));
}

#[test]
fn demands_and_replays_hold_across_lines() {
    let key = key();
    let authenticated = encoded(radio("1").with_mode7(&key, 1), &VOLUME);
    let appended = encoded(radio("1").with_mode5(&key).with_plain_tail(&[1, 3, 8]), &VOLUME);
    let input = [encoded(radio("1"), &VOLUME), appended, authenticated.clone(), authenticated].join("\n");

    let run = with(&["--key", KEY], &input);
    assert_eq!((run.status, &run.objects()[1]["records"][1]["unprotected"]), (0, &json!(true)));
    let run = with(&["--key", KEY, "--require", "decrypted", "--reject-replays"], &input);
    assert_eq!(error_kinds(&run), ["insufficient-security", "", "", "replayed"]);
    assert_eq!(
        (run.objects()[1]["records"].as_array().unwrap().len(), &run.objects()[1]["withheld"]),
        (1, &json!(true))
    );
}

#[test]
fn a_container_is_listed_under_its_own_meter() {
    let key = key();
    let inner = radio("2")
        .with_mode5(&key)
        .encode(&mbus_app::Header::short(), &VOLUME, &mut [0; 64])
        .unwrap()
        .to_vec();
    let outer = wired("1", &[&[0x0D, 0xFD, 0x3B, inner.len() as u8], &inner[..]].concat());
    let csv = mbus(&["decode", "--format", "csv", "--key", KEY], &outer).text();
    assert!(
        csv.lines()
            .nth(2)
            .is_some_and(|row| row.starts_with("wireless,00000002,") && row.contains(",m3,12.565,")),
        "{csv}"
    );
    // Enough of them for the output to be flushed on the way.
    assert_eq!(with(&["--key", KEY], &format!("{outer}\n").repeat(300)).objects().len(), 300);
    let run = with(&[], &outer);
    assert_eq!((run.status, &run.objects()[0]["contained"][0]["error"]["kind"]), (0, &json!("missing-key")));
    let run = with(&["--key", KEY, "--require", "decrypted"], &outer);
    assert_eq!(run.objects()[0]["contained"][0]["records"][0]["value"], 12.565);
}

#[test]
fn a_profile_is_shown_as_dated_values() {
    let telegram =
        wired("1", &[0x42, 0x6C, 0x1F, 0x31, 0x41, 0x16, 100, 0x4D, 0x96, 0x1F, 4, 0x71, 0xFE, 5, 1]);
    let expected = json!([{"time": "2024-02-29", "value": 105}, {"time": "2024-03-31", "value": 106}]);
    assert_eq!(with(&[], &telegram).objects()[0]["records"][2]["profile"], expected);
    assert!(mbus(&["decode", "--format", "csv"], &telegram).text().contains(",m3,106,2024-03-31,"));
    assert!(
        mbus(&["decode"], &telegram)
            .text()
            .contains("106 m3  compact profile, stored value 1, at 2024-03-31")
    );
}

#[test]
fn the_table_is_aligned_and_in_words() {
    let run = mbus(&["decode"], wired("1", &[&VOLUME[..], &[0xD1, 0x10, 0xDB, 0x3C, 70]].concat()));
    let expected = "00000001 XYZ: water, wired, plain, status ok\n  volume            12.565 m3\n  flow temperature      70 °C  backward, maximum, stored value 1, tariff 1\n";
    assert_eq!(run.text(), expected);
}

#[test]
fn a_meters_text_stays_text() {
    let text = b"=1+\"a\",\x1b[2J\x9b";
    let telegram = wired(
        "1",
        &[&[0x0D, 0xFD, 0x11, text.len() as u8][..], &text.iter().rev().copied().collect::<Vec<_>>()]
            .concat(),
    );
    assert_eq!(with(&[], &telegram).objects()[0]["records"][0]["value"], "=1+\"a\",\u{1b}[2J\u{9b}");
    assert!(mbus(&["decode", "--format", "csv"], &telegram).text().contains(",\"'=1+\"\"a\"\","));
    for flags in [["--format", "table"], ["--format", "csv"], ["--format", "json"], ["--explain", "-"]] {
        assert!(!mbus(&[&["decode"][..], &flags].concat(), &telegram).text().contains(['\u{1b}', '\u{9b}']));
    }
}

#[test]
fn explain_points_at_the_byte_that_failed() {
    let run = mbus(&["decode", "--explain"], wired("12345678", &[&VOLUME[..], &[0x3F, 0]].concat()));
    let lines: Vec<_> =
        run.text().lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for expected in ["7-10 78 56 34 12 ID: 12345678", "21-23 15 31 00 volume: 12.565 m3"] {
        assert!(lines.contains(&expected.into()), "{lines:#?}");
    }
    let text = run.text();
    let pointer = text.lines().position(|line| line.contains("^^ the DIF is reserved")).unwrap();
    assert_eq!(
        text.lines().nth(pointer).unwrap().find('^'),
        text.lines().nth(pointer - 1).unwrap().find("3f")
    );
    assert_eq!(run.status, 1);
}

#[test]
fn it_follows_a_live_receiver_and_ends_quietly_on_a_closed_pipe() {
    let mut child = command(&JSON).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    writeln!(input, "{}", wired("1", &VOLUME)).unwrap();
    let mut line = String::new();
    output.read_line(&mut line).unwrap();
    assert!(line.contains("12.565"));
    drop(output);
    writeln!(input, "{}", wired("1", &VOLUME)).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn meters_files_are_read_as_people_save_them() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("meters.csv");
    let telegram = encoded(radio("42").with_mode5(&key()), &VOLUME);
    let run = |file: &[u8]| {
        std::fs::write(&path, file).unwrap();
        with(&["--meters", path.to_str().unwrap()], &telegram)
    };
    let plain = format!("id;key;label\n00000042;{KEY};Küche\n");
    for file in [
        plain.clone().into_bytes(),
        plain.replace("00000042", "42.0").into_bytes(),
        plain.chars().map(|character| character as u8).collect(),
        format!("\u{FEFF}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("Our meters,,\r,,\rLabel,ID,Key,,\r\r\"Küche\",42,{KEY},,").into_bytes(),
        format!("Interface; Serial; Encryptionkey; user label; cycle; Max readout values\r\nWMBUS; 00000042 ;{KEY};Küche\r\n").into_bytes(),
    ] {
        let run = run(&file);
        assert_eq!((run.status, &run.objects()[0]["label"]), (0, &json!("Küche")), "{}", run.stderr);
    }
    for (row, cause) in [
        ("6,1E+07;;", "6,1E+07"),
        ("7;1234;", "32 hex digits"),
        ("42;;Bad", "same ID"),
        ("7;;a;b", "more cells"),
        ("7;;\"a\n8;;b", "quote"),
    ] {
        let run = run(format!("{plain}\n{row}").as_bytes());
        assert!(run.stderr.contains("meters.csv:4: ") && run.stderr.contains(cause), "{}", run.stderr);
        assert_eq!((run.status, &run.objects()[0]["security"]), (1, &json!("decrypted")));
    }
    assert_eq!(run(b"42;key\n").status, 2);
}

#[test]
fn completions_name_the_flags() {
    assert!(mbus(&["completions", "bash"], "").text().contains("--reject-replays"));
}

#[test]
fn a_line_may_have_64_kib_and_a_stream_without_lines_is_refused() {
    let padded = |len: usize| {
        let telegram = wired("1", &VOLUME);
        format!("{}{telegram}\n", " ".repeat(len - telegram.len()))
    };
    assert_eq!(
        error_kinds(&with(&[], &[padded(64 << 10), padded((64 << 10) + 1)].concat())),
        ["", "line-too-long"]
    );
    let run = with(&[], &"0".repeat(17 << 20));
    assert!(run.status == 2 && run.stderr.contains("no line end in 16 MiB"), "{}", run.stderr);
}
