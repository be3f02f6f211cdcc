//! Any records in any value template: reading gives back all that the format carries.
#![no_main]

#[path = "../../report-templates/tests/read_properties/round_trip.rs"]
mod round_trip;

type Input = (u8, bool, bool, Vec<(u8, Vec<u8>)>, String);

libfuzzer_sys::fuzz_target!(|input: Input| {
    let (template, has_comma, is_latin1, readouts, label) = input;
    let templates = round_trip::value_templates();
    let sample = round_trip::Sample { readouts, label, has_comma, is_latin1 };
    round_trip::check(templates[usize::from(template) % templates.len()], &sample);
});
