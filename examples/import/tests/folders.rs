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
        "12345678 2026-03-01 00:00:00 local 30390000 Wh",
        "12345678 2026-03-01 00:00:00 local 938.48 m3",
        "12345678 2026-03-01 00:00:00 UTC 30390000 Wh",
        "12345678 2026-03-01 00:00:00 UTC 938.48 m3",
        "23456789 2026-03-01 00:00:12 local 12.565 m3",
        "23456789 2026-03-01 00:00:12 UTC 12.565 m3",
    ];
    assert_eq!(Vec::from_iter(billed.lines()), expected);
    assert!(faults.contains("csv-3.csv: line 3: the report does not say that volume: 0.018 m3 is current"));
}

#[test]
fn stored_backward_flagged_and_contradictory_values_are_not_billed() {
    let [billed, faults] = import("tests/traps");
    let expected =
        ["00000001 2026-03-01 00:00:00 local 4.001 m3", "00000005 2026-03-01 00:00:00 local 42000 Wh"];
    assert_eq!(Vec::from_iter(billed.lines()), expected);
    for fault in [
        "decoded.csv: line 3: the meter needs service",
        "decoded.csv: line 6",
        "raw.csv: line 2: the meter needs service",
        "00000003 2026-03-01 00:00:00 local: the values in m3 disagree",
    ] {
        assert!(faults.contains(fault), "{faults}");
    }
}
