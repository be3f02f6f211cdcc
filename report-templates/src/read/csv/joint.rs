//! Where one report runs into the next within a line. solvimus ends no file with a line end, so `cat` does that:
//!
//! ```text
//! 1772323200;"XYZ-12345678-01-07";"12565";1e-3;"m^3";"Volume";;0;"Timestamp";"DeviceId";"Value0";…
//!                                                                ^ the joint
//! ```

use memchr::{memchr_iter, memmem};

use crate::read::text;

/// How the reports start that have a header line, or are XML or JSON.
const STARTS: [&str; 13] = [
    "#serial-number;",
    "serial-number;device-",
    "#key;value",
    "\"Index\";\"Timestamp\";\"DeviceId\"",
    "\"Timestamp\";\"DeviceId\"",
    "Index;Timestamp;DeviceId",
    "Timestamp;DeviceId",
    "METER_ADDRESS,",
    "<?xml ",
    "<interface ",
    "[{\"muc\"",
    "{\"muc\"",
    "{ \"muc\"",
];
/// Words of those starts that remain when a line is changed too much for the joint to be found.
const TRACES: [&str; 8] = [
    "device-identification",
    "#key;value",
    ";level;message",
    "DeviceId",
    "METER_ADDRESS",
    "<?xml ",
    "<interface",
    "\"muc\"",
];

/// Where a report starts behind a row in this line. `usual_count` is the number of cells that a row has.
pub(super) fn find(line: &[u8], separator: u8, usual_count: usize) -> Option<usize> {
    // A report that is joined on adds cells, or else it lies wholly in the last one.
    let is_usual = memchr_iter(separator, line).count() + 1 == usual_count;
    let searched =
        text::rsplit_once(line, separator).filter(|_| is_usual).map_or(line, |(_, last_cell)| last_cell);
    let joint = line.len() - searched.len() + first_of(&STARTS, searched)?;

    let row = line.get(..joint)?.trim_ascii_end();
    let separators = memchr_iter(separator, row).count();
    let is_row = match row {
        // Row numbers and added columns stand before a header line's own names in the same way.
        [b'0'..=b'9', ..] | [b'"', b'0'..=b'9', ..] if row.ends_with(&[separator]) => separators >= 3,
        _ => separators >= 1 && !row.ends_with(&[separator]),
    };
    let is_inside_text = memchr_iter(b'"', row).count() % 2 == 1;
    (is_row && !is_inside_text).then_some(joint)
}

/// Whether this text holds a trace of a report's first line.
pub(super) fn hides_report(text: &[u8]) -> bool {
    first_of(&TRACES, text).is_some()
}

fn first_of(phrases: &[&str], text: &[u8]) -> Option<usize> {
    // Most texts that are asked about are numbers or hex.
    text.iter().find(|byte| byte.is_ascii_alphabetic() && !byte.is_ascii_hexdigit())?;
    phrases.iter().filter_map(|phrase| memmem::find(text, phrase.as_bytes())).min()
}
