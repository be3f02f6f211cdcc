//! How large a report and its table may get.

use std::cell::Cell;

use report_templates::{Entries, Error, ErrorKind, Summary};

use crate::*;

/// A volume with this storage number, in five bytes before its data.
fn stored_volume(storage: u32) -> [u8; 7] {
    let dife = |place: u32| (storage >> (1 + 4 * place)) as u8 & 0xF;
    [0x81 | (storage as u8 & 1) << 6, 0x80 | dife(0), 0x80 | dife(1), 0x80 | dife(2), dife(3), 0x13, 1]
}

/// Readouts of one meter with `values` different values in all, and at most `each` in one.
fn changing(meter: u32, values: u32, each: usize) -> Vec<Entry<'static>> {
    let records: Vec<_> = (0..values).map(stored_volume).collect();
    records.chunks(each).map(|records| wired(meter, records.as_flattened())).collect()
}

/// The outcome, and how many bytes were written.
fn write(name: &str, entries: &(impl Entries + ?Sized), words: usize) -> (Result<Summary, Error<()>>, usize) {
    let mut len = 0;
    let sink = FnSink::new(|piece| {
        len += piece.len();
        Ok(())
    });
    (solvimus(name).write_with_table(entries, &mut vec![0; words], sink), len)
}

/// Only the outcome: a sink that fails at once spares the time for the rows.
fn is_refused(entries: &[Entry<'_>]) -> bool {
    let error = solvimus("csv-0").write_with_table(entries, &mut vec![0; 1 << 17], FnSink::new(|_| Err(())));
    error.unwrap_err().kind() == ErrorKind::TooManyValues
}

#[test]
fn a_csv_that_would_be_little_but_padding_is_refused_before_it_starts() {
    let entries = [vec![wired(1, &VOLUME)], changing(7, 1100, 1), changing(8, 1100, 1)].concat();
    let (result, len) = write("csv-3", &entries[..], 1 << 16);
    let error = result.unwrap_err();
    assert_eq!(
        (error.kind(), error.index(), error.meter(), len),
        (ErrorKind::TooManyValues, 1, Some(meter(7).id()), 0)
    );
    assert!(error.to_string().starts_with("item 1, meter 00000007: the meter has too many different values"));

    let (result, len) = write("json-1", &entries[..], 1 << 16);
    assert_eq!(result.unwrap().values(), 2201);
    assert!(len < 2201 * 150);
}

#[test]
fn the_limits_of_a_csv_are_as_stated() {
    // 4096 values of one meter.
    assert_eq!([4096, 4097].map(|values| is_refused(&changing(1, values, 32))), [false, true]);
    // 1,048,576 empty groups: 1024 rows of 1023, and one of 1024.
    let with_empty_rows = |mut entries: Vec<_>, rows| {
        entries.extend(vec![wired(2, &[]); rows]);
        is_refused(&entries)
    };
    assert_eq!([1, 2].map(|rows| with_empty_rows(changing(1, 1024, 1), rows)), [false, true]);
    // Beyond them, 256 for each value and row: 128 rows with 4096 values, and then empty ones.
    assert_eq!([146, 147].map(|rows| with_empty_rows(changing(1, 4096, 32), rows)), [false, true]);
}

#[test]
fn a_table_of_the_documented_size_is_enough() {
    let same_storage: Vec<u8> = (0..30).flat_map(|value| [0x01, 0x10 + value % 3, 1]).collect();
    let own_storage: Vec<u8> = (0..30).flat_map(stored_volume).collect();
    for (payload, values, per_cell) in [(&same_storage, 30, 7), (&own_storage, 30, 16)] {
        for (meters, readouts) in [(1, 1), (1, 40), (40, 1), (9, 9)] {
            let entries: Vec<_> =
                (0..meters * readouts).map(|count| wired(count as u32 % meters as u32, payload)).collect();
            let fixed = 2 * entries.len() + 12 * meters;
            assert!(write("csv-3", &entries[..], fixed + 10 * values * meters + per_cell * values).0.is_ok());
            assert!(
                write("xml-10", &entries[..], fixed + 10 * values + per_cell * values * readouts).0.is_ok()
            );
        }
    }
}

/// Gives `later` from its `change_at`th call on.
struct Changing {
    calls: Cell<usize>,
    change_at: usize,
    later: Option<Entry<'static>>,
}

impl Entries for Changing {
    fn entry(&self, index: usize) -> Option<Entry<'_>> {
        let calls = self.calls.replace(self.calls.get() + 1);
        if calls < self.change_at { Some(wired(1, &VOLUME)) } else { self.later }.filter(|_| index == 0)
    }
}

#[test]
fn entries_that_change_are_an_error() {
    for (name, change_at, later) in [
        ("csv-10", 2, None),
        ("json-1", 2, None),
        ("json-1", 4, Some(wired(1, &[]))),
        ("csv-0", 4, Some(wired(1, &bytes("01 06 01")))),
    ] {
        let (result, _) = write(name, &Changing { calls: Cell::new(0), change_at, later }, 99);
        assert_eq!(result.unwrap_err().kind(), ErrorKind::EntriesChanged, "{name}");
    }
}
