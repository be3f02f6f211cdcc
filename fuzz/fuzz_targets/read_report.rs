//! Any bytes as a report: both readers agree, however the input is cut or encoded.
#![no_main]

#[path = "../../report-templates/tests/read_properties/any_input.rs"]
mod any_input;

libfuzzer_sys::fuzz_target!(|report: &[u8]| any_input::check(report, 1 + report.len() % 61));
