//! The program on the sample reports, and on reports full of values that must not be billed.

use std::process::Command;

/// Standard output and standard error.
fn import(folder: &str) -> [String; 2] {
    let output = Command::new(env!("CARGO_BIN_EXE_import")).arg(folder).output().unwrap();
    assert!(output.status.success());
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn reports_of_every_kind_agree_on_the_current_values() {
    let [billed, faults] = import("../../samples");
    let expected = [
        "12345678 2026-03-01T00:00:00 30390 kWh",
        "12345678 2026-03-01T00:00:00 938.48 m3",
        "12345678 2026-03-01T00:00:00Z 30390 kWh",
        "12345678 2026-03-01T00:00:00Z 938.48 m3",
        "23456789 2026-03-01T00:00:12 12.565 m3",
        "23456789 2026-03-01T00:00:12Z 12.565 m3",
    ];
    assert_eq!(Vec::from_iter(billed.lines()), expected);
    assert!(faults.contains("csv-3.csv:3: meter 23456789: the report does not say which values are current"));
}

#[test]
fn stored_backward_flagged_and_contradictory_values_are_not_billed() {
    let [billed, faults] = import("tests/traps");
    let expected = ["00000001 2026-03-01T00:00:00 4.001 m3", "00000005 2026-03-01T00:00:00 42 kWh"];
    assert_eq!(Vec::from_iter(billed.lines()), expected);
    for fault in [
        "meter 00000002 needs service",
        "decoded.csv:6: ",
        "meter 00000006 needs service",
        "00000003 2026-03-01T00:00:00: the values in m3 disagree",
    ] {
        assert!(faults.contains(fault), "{faults}");
    }
}
