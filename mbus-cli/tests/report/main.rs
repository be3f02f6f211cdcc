//! `mbus report`.

#[path = "../common/mod.rs"]
mod common;
mod gateway_rows;
mod out;
mod post;
mod send;
mod telegrams;
mod times;

use common::*;

const SETTINGS: [&str; 4] = ["--serial", "0016002609", "--time", "2026-01-01T00:00:00Z"];

fn arguments<'a>(template: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["report", "--template", template], &SETTINGS[..], more].concat()
}

fn report(template: &str, more: &[&str], input: impl AsRef<[u8]>) -> Run {
    mbus(&arguments(template, more), input)
}

/// Meter 2 before meter 1.
fn two_meters() -> String {
    format!("{}\n{}\n", wired("2", &VOLUME), wired("1", &VOLUME))
}
