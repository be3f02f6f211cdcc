//! The bus commands against `mbus simulate`, and against connections that fail.

#[path = "../common/mod.rs"]
mod common;
mod habits;
mod listen;
mod simulation;

use std::io::{self, Read, Write};

use common::*;
use mbus_app::{Header, PrimaryAddress};
use serde_json::{Value, json};
use simulation::*;

const SAMPLE_IDS: [&str; 5] = ["12345678", "23456789", "24001001", "24001002", "70112233"];

fn values(run: &Run, key: &str) -> Vec<Value> {
    run.objects().iter().map(|object| object[key].clone()).collect()
}

fn assert_reads_as_decode_does(run: &Run, id: &str) {
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    let (mut read, mut decoded) = (run.objects(), mbus(&["decode", "--format", "json"], SAMPLE).objects());
    read.iter_mut().for_each(|telegram| drop(telegram.as_object_mut().unwrap().remove("created").unwrap()));
    decoded.retain(|telegram| telegram["id"] == id);
    assert_eq!(read, decoded);
}

#[test]
fn read_prints_what_decode_does() {
    let bus = Simulation::over_tcp(SAMPLE);
    assert!(bus.port.starts_with("tcp://127.0.0.1:"), "{}", bus.messages);
    for target in ["--address 1", "--id 12345678", "--id 123456783A630104"] {
        assert_reads_as_decode_does(&bus.run(&format!("read --format json {target}")), "12345678");
    }
    with_growing_timeout(|timeout| {
        let run = Simulation::over_tcp(SAMPLE).run(&format!("read --format json --id 1fffffff {timeout}"));
        assert_reads_as_decode_does(&run, "12345678");
    });
    assert!(bus.run("read --address 2").text().contains("412.565"));
    assert_eq!(bus.run("read --address 2 --format csv").text().lines().count(), 3);
}

#[test]
fn hex_has_the_telegrams_as_they_came_under_one_time() {
    let run = Simulation::over_tcp(SAMPLE).run("read --address 1 --format hex --trace");
    let text = run.text();
    let lines: Vec<_> = text.lines().map(|line| line.split_once(' ').unwrap()).collect();
    let sent: Vec<_> = SAMPLE.lines().filter(|line| line.starts_with("68")).collect();
    assert_eq!(lines, [(lines[0].0, sent[0]), (lines[0].0, sent[1])]);
    assert_eq!(values(&mbus(&["decode", "--format", "json"], &text), "created"), [lines[0].0; 2]);
    assert!(run.stderr.contains("> 10 40 01 41 16\n") && run.stderr.contains("< e5\n"), "{}", run.stderr);
}

#[test]
fn hex_makes_a_gateways_report() {
    let lines = Simulation::over_tcp(SAMPLE).run("read --address 2 --format hex").stdout;
    let report = mbus(&["report", "--template", "2112", "--serial", "0016002609"], lines);
    assert!(report.status == 0 && report.text().contains(";412,565"), "{}{}", report.text(), report.stderr);
}

#[test]
fn an_overlap_at_the_factory_address_is_not_read_as_a_meter() {
    let unused = |id| {
        let frame = Header::long(meter(id)).with_access_number(1);
        hex(frame.build_frame(PrimaryAddress(0), &[0x01, 0x13, 0], &mut [0; 261]).unwrap().as_bytes())
    };
    let checksum = |id| u8::from_str_radix(&unused(id)[44..46], 16).unwrap();
    assert_eq!(checksum("1") & checksum("2"), checksum("0"));
    with_growing_timeout(|timeout| {
        let bus = Simulation::over_tcp(&[unused("1"), unused("2")].join("\n"));
        let run = bus.run(&format!("read --address 0 {timeout}"));
        assert!(run.status == 1 && run.stdout.is_empty() && run.stderr.contains("collide"), "{}", run.stderr);
    });
}

#[test]
fn a_primary_scan_lists_meters_and_reports_a_shared_address() {
    with_growing_timeout(|timeout| {
        let run = Simulation::over_tcp(SAMPLE).run(&format!("scan --format json --retries 0 {timeout}"));
        assert_eq!(values(&run, "address"), [1, 2, 5]);
        let first = json!({
            "address": 1, "id": "12345678", "manufacturer": "XYZ", "version": 1, "device_type": 4,
            "secondary_address": "123456783a630104", "device_type_name": "heat (outlet)",
        });
        assert_eq!((run.status, &run.objects()[0]), (1, &first));
        assert!(
            run.stderr.contains("address 0: a collision") && run.stderr.contains("50%"),
            "{}",
            run.stderr
        );
    });
}

#[test]
fn a_search_lists_every_meter() {
    with_growing_timeout(|timeout| {
        let run = Simulation::over_tcp(SAMPLE).run(&format!("scan --secondary --format json {timeout}"));
        assert_eq!((run.status, values(&run, "id")), (0, SAMPLE_IDS.map(Value::from).to_vec()));
    });
}

#[test]
fn an_odd_manufacturer_stays_text() {
    let meter =
        mbus_app::Identity::new("1".parse().unwrap(), "@\\A".parse().unwrap(), 1, meter("1").device_type());
    let telegram =
        hex(Header::long(meter).build_frame(PrimaryAddress(1), &[], &mut [0; 261]).unwrap().as_bytes());
    with_growing_timeout(|timeout| {
        let bus = Simulation::over_tcp(&telegram);
        let list = |format| bus.run(&format!("scan --secondary --effort quick --format {format} {timeout}"));
        assert_eq!(values(&list("json"), "manufacturer"), ["@\\A"]);
        assert_eq!(list("csv").text().lines().nth(1), Some("1,00000001,'@\\A,1,7,0000000181030107,water"));
        assert!(list("table").text().starts_with("address   id        manufacturer"));
    });
}

#[test]
fn set_address_moves_one_meter_to_a_free_address() {
    with_growing_timeout(|timeout| {
        let bus = Simulation::over_tcp(SAMPLE);
        for (args, message) in [
            ("--id 24001001 --to 5", "address 5: this address is already taken"),
            ("--address 0 --to 7", "several meters"),
        ] {
            let run = bus.run(&format!("set-address {args} {timeout}"));
            assert!(
                run.status == 1 && run.stdout.is_empty() && run.stderr.contains(message),
                "{}",
                run.stderr
            );
        }
        let run = bus.run(&format!("set-address --id 24001001 --to 7 --format json {timeout}"));
        assert_eq!((run.status, values(&run, "address")), (0, vec![7.into()]));
        assert_reads_as_decode_does(&bus.run("read --address 7 --format json"), "24001001");
        assert_reads_as_decode_does(
            &bus.run(&format!("read --address 0 --format json {timeout}")),
            "24001002",
        );
    });
}

#[test]
fn an_encrypted_readout_goes_on_with_the_key_and_warns_without() {
    let key = KEY.parse().unwrap();
    let plain = wmbus::Encoder::wired(PrimaryAddress(1));
    for encoder in [plain.with_mode5(&key), plain.with_mode7(&key, 1)] {
        let telegrams = [&[&VOLUME[..], &[0x1F]].concat(), &VOLUME[..]].map(|records| {
            hex(encoder
                .encode(&Header::long(meter("12345678")), records, &mut [0; wmbus::MAX_FRAME_LEN])
                .unwrap())
        });
        let bus = Simulation::over_tcp(&telegrams.join("\n"));
        for (args, status, lines, warns) in [
            (format!("json --key {KEY}"), 0, 2, false),
            (format!("hex --key {KEY}"), 0, 2, false),
            ("hex".into(), 0, 1, true),
            ("json".into(), 1, 1, true),
        ] {
            let run = bus.run(&format!("read --id 12345678 --format {args}"));
            let found =
                (run.status, run.text().lines().count(), run.stderr.contains("cannot tell whether more"));
            assert_eq!(found, (status, lines, warns), "{args}: {}", run.stderr);
        }
    }
}

#[test]
fn an_endless_meter_is_read_up_to_the_limit_with_a_warning() {
    let bus = Simulation::over_tcp(&wired("1", &[0x1F]));
    for (args, count) in [("", 64), ("--max-telegrams 3", 3)] {
        let run = bus.run(&format!("read --address 1 --format json {args}"));
        assert!(run.status == 0 && run.stderr.contains("--max-telegrams"), "{}", run.stderr);
        assert_eq!(run.objects().len(), count);
    }
}

#[test]
fn a_silent_babbling_or_closed_bus_ends_with_what_to_check() {
    let silent = || gateway(|mut stream| drop(io::copy(&mut stream, &mut io::sink())));
    let babbling = || gateway(|mut stream| while stream.write_all(&[0x55; 64]).is_ok() {});
    let closing = || gateway(|mut stream| drop(stream.read(&mut [0; 64])));
    for command in ["read --address 1", "scan --secondary", "set-address --id 1 --to 2"] {
        for (port, timeout, message) in [
            (silent(), "--timeout 15", "the wiring"),
            (babbling(), "", "noise"),
            (closing(), "", "was closed"),
        ] {
            let run = run_at(&port, &format!("{command} {timeout}"));
            assert!(
                run.status == 1 && run.stdout.is_empty() && run.stderr.contains(message),
                "{}",
                run.stderr
            );
        }
    }
}

#[test]
fn wrong_calls_are_refused() {
    let bus = Simulation::over_tcp(SAMPLE);
    for args in [
        "read",
        "read --address 1 --id 1",
        "read --address 12345678",
        "read --address 255",
        "read --id 123456789",
        "read --address 1 --baud 115200",
        "read --address 1 --timeout 0",
        "set-address --address 1 --to 251",
        "scan --effort quick",
        "read --address 1 --application 256",
        "read --address 1 --application 1f",
        "read --address 1 --wake-up 70000",
        "read --address 1 --wake-up optical",
    ] {
        assert_eq!(bus.run(args).status, 2, "{args}");
    }
    let folder = tempfile::tempdir().unwrap();
    for port in [folder.path().join("tty").to_str().unwrap(), "tcp://127.0.0.1"] {
        let run = run_at(port, "scan");
        assert!(run.status == 2 && run.stderr.contains(port), "{}", run.stderr);
    }
    assert_eq!(mbus(&["simulate", "--listen", "0", "-"], "# nothing\n").status, 2);
    assert_eq!(mbus(&["simulate", "--listen", &bus.port, "-"], SAMPLE).status, 2);
}

#[test]
fn simulate_serves_the_good_lines_to_several_clients() {
    let bus = Simulation::over_tcp(&format!("68zz\n1040014116\n{SAMPLE}"));
    assert!(bus.messages.contains("input:1: left out") && bus.messages.contains("input:2: left out"));
    let _idle = std::net::TcpStream::connect(bus.port.strip_prefix("tcp://").unwrap()).unwrap();
    assert_reads_as_decode_does(&bus.run("read --address 5 --format json"), "70112233");
}

#[cfg(target_os = "linux")]
#[test]
fn the_commands_work_over_a_pseudo_terminal_with_an_echo() {
    with_growing_timeout(|timeout| {
        let [meters, master] = cable();
        let _bus = Simulation::start(&["--port", &meters, "--baud", "38400"], SAMPLE);
        let run = |args: &str| run_at(&master, &format!("{args} --baud 38400 --format json"));
        assert_reads_as_decode_does(&run("read --address 1"), "12345678");
        assert_eq!(values(&run(&format!("scan --secondary --effort quick {timeout}")), "id"), SAMPLE_IDS);
        assert_eq!(run(&format!("set-address --address 2 --to 9 {timeout}")).status, 0);
        assert_reads_as_decode_does(&run("read --address 9"), "23456789");
    });
}
