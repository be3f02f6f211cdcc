//! The bus commands against awkward meters, and the flags that such meters need.

use crate::{assert_reads_as_decode_does, common::*, simulation::*, values};

fn with_habits(habits: &str) -> Simulation {
    Simulation::start(&["--listen", "0", "--habit", habits], SAMPLE)
}

#[test]
fn a_meter_that_rewinds_on_a_reset_alone_and_needs_a_pause_is_read_whole_twice() {
    let bus = with_habits("rewinds-on-reset-only,needs-pause");
    for _ in 0..2 {
        assert_reads_as_decode_does(&bus.run("read --id 12345678 --retries 0 --format json"), "12345678");
    }
    let bus = with_habits("needs-pause=150");
    assert_reads_as_decode_does(
        &bus.run("read --id 12345678 --retries 0 --pause 150 --format json"),
        "12345678",
    );
}

#[test]
fn a_meter_that_only_its_id_selects_is_listed_and_read_by_what_the_list_says() {
    let telegram = wired("12345678", &VOLUME);
    with_growing_timeout(|timeout| {
        let bus = Simulation::start(&["--listen", "0", "--habit", "selected-by-id-only"], &telegram);
        let scan = bus.run(&format!("scan --secondary --effort quick --format json {timeout}"));
        assert_eq!((scan.status, values(&scan, "secondary_address")), (0, vec!["123456783a630107".into()]));
        let read = bus.run(&format!("read --id 123456783a630107 {timeout}"));
        assert!(read.status == 0 && read.text().contains("12.565"), "{}", read.stderr);
    });
}

#[test]
fn an_application_select_brings_the_values() {
    for subcode in ["0x10", "16"] {
        let bus = with_habits("needs-application=0x10");
        assert!(!bus.run("read --address 2").text().contains("412.565"));
        let run = bus.run(&format!("read --address 2 --application {subcode} --format json"));
        assert_reads_as_decode_does(&run, "23456789");
    }
}

#[test]
fn a_manufacturers_format_within_a_readout_gets_a_warning() {
    let bus = Simulation::over_tcp(&format!("{}\n680404680801a007b016", wired("1", &[0x1F])));
    let run = bus.run("read --address 1 --format json");
    assert_eq!((run.status, run.objects().len()), (0, 2));
    assert!(run.stderr.contains("cannot tell whether more"), "{}", run.stderr);
}

#[test]
fn zeros_lead_each_request() {
    let run = Simulation::over_tcp(SAMPLE).run("read --address 2 --wake-up 3 --trace");
    let sent: Vec<_> = run.stderr.lines().filter_map(|line| Some(line.split_once("> ")?.1)).collect();
    assert_eq!((run.status, sent), (0, vec!["00 00 00", "10 40 02 42 16", "00 00 00", "10 7b 02 7d 16"]));
}

#[cfg(target_os = "linux")]
#[test]
fn an_optical_head_sends_its_pattern_and_ignores_the_echo() {
    let [meters, master] = cable();
    let _bus = Simulation::start(&["--port", &meters], SAMPLE);
    let run = run_at(&master, "read --address 2 --wake-up optical --trace");
    let sent =
        run.stderr.lines().filter_map(|line| Some(line.split_once("> ")?.1)).flat_map(str::split_whitespace);
    assert_eq!(sent.take_while(|byte| *byte == "55").count(), 528);
    assert!(run.status == 0 && run.text().contains("412.565"), "{}", run.stderr);
}

#[cfg(target_os = "linux")]
#[test]
fn a_pseudo_terminal_serves_one_simulator_at_a_time_and_is_free_after_a_kill() {
    use std::os::unix::{fs::MetadataExt, process::CommandExt};

    let [meters, _] = cable();
    let first = Simulation::start(&["--port", &meters], SAMPLE);
    assert_eq!(mbus(&["simulate", "--port", &meters, "-"], SAMPLE).status, 2);
    drop(first);
    drop(Simulation::start(&["--port", &meters], SAMPLE));

    // Root may open a terminal that was left in exclusive mode, so another user has to try.
    let mut shell = std::process::Command::new("sh");
    if std::fs::metadata(&meters).unwrap().uid() == 0 {
        const NOBODY: u32 = 65534;
        std::os::unix::fs::chown(&meters, Some(NOBODY), None).unwrap();
        shell.uid(NOBODY);
    }
    assert!(shell.args(["-c", "exec 3<\"$0\"", &meters]).status().unwrap().success());
}
