//! A sink or a table that is too small is an error at every size.

use report_templates::{ErrorKind, SliceSink};

use crate::*;

fn entries() -> [Entry<'static>; 4] {
    [
        wired(1, &VOLUME.repeat(9)),
        wired(2, &bytes("02 6c 5f31 01 13 01")),
        at(1, wired(1, &VOLUME)),
        fixed_data(),
    ]
}

#[test]
fn a_full_sink_is_an_error() {
    let (entries, mut buffer) = (entries(), [0; 8192]);
    let whole = elvaco_text(&elvaco("2113"), &entries).len();
    for len in 0..=whole {
        let mut writer = elvaco("2113").writer(SliceSink::new(&mut buffer[..len]));
        let result = entries.iter().try_for_each(|entry| writer.write(entry));
        assert_eq!(
            result.map_err(|error| error.kind()),
            if len < whole { Err(ErrorKind::Sink) } else { Ok(()) }
        );
        assert_eq!(writer.finish().is_ok(), len == whole);
    }
    for name in ["csv-6", "csv-10", "json-1"] {
        let whole = solvimus_bytes(&solvimus(name), &entries);
        for len in 0..=whole.len() {
            let mut sink = SliceSink::new(&mut buffer[..len]);
            let result = solvimus(name).write_with_table(&entries, &mut [0; 512], &mut sink);
            assert_eq!(result.is_ok(), len == whole.len());
            assert!(result.err().is_none_or(|error| error.into_sink_error().is_some()));
            assert!(whole.starts_with(sink.as_bytes()));
        }
    }
}

#[test]
fn a_long_report_ends_soon_after_its_sink_has_failed() {
    struct Counted(std::cell::Cell<usize>);
    impl report_templates::Entries for Counted {
        fn entry(&self, index: usize) -> Option<Entry<'_>> {
            self.0.set(self.0.get() + 1);
            (index < 40).then(|| wired(index as u32, &VOLUME))
        }
    }
    for name in ["csv-0", "csv-10", "json-1"] {
        let fetches = [Ok(()), Err(())].map(|outcome| {
            let entries = Counted(0.into());
            let result = solvimus(name).write_with_table(&entries, &mut [0; 2048], FnSink::new(|_| outcome));
            assert_eq!(result.is_ok(), outcome.is_ok());
            entries.0.get()
        });
        assert!(fetches[1] + 30 < fetches[0], "{name}: {fetches:?}");
    }
}

#[test]
fn what_a_sink_took_outlives_it() {
    let mut buffer = [0; 8];
    let mut sink = SliceSink::new(&mut buffer);
    sink.write(b"abc").unwrap();
    assert_eq!(sink.into_bytes(), b"abc");
}

#[test]
fn a_table_is_full_or_gives_the_same_report() {
    let entries = entries();
    for name in ["csv-6", "xml-10"] {
        let outcomes = (0..300).map(|len| {
            let mut written = Vec::new();
            let result = solvimus(name).write_with_table(&entries, &mut vec![0; len], into(&mut written));
            result.map(|_| written).map_err(|error| error.kind())
        });
        let mut outcomes: Vec<_> = outcomes.collect();
        outcomes.dedup();
        assert_eq!(outcomes, [Err(ErrorKind::TableFull), Ok(solvimus_bytes(&solvimus(name), &entries))]);
    }
}

#[test]
fn the_documented_table_holds_ten_values_with_five_storage_numbers() {
    let payload: Vec<u8> = (0..10).flat_map(|value| [0x81, value / 2, 0x10 + value, 1]).collect();
    for name in ["csv-3", "json-1"] {
        let summary =
            solvimus(name).write_with_table(&[wired(1, &payload)], &mut [0; 256], into(&mut Vec::new()));
        assert_eq!(summary.unwrap().values(), 10);
    }
}

#[cfg(feature = "std")]
#[test]
fn a_writer_that_fails_only_when_flushed_is_an_error() {
    let mut disk = [0; 8];
    let sink = report_templates::IoSink::new(std::io::BufWriter::new(&mut disk[..]));
    let mut writer = elvaco("2108").writer(sink);
    writer.write(&wired(1, &VOLUME)).unwrap();
    assert_eq!(writer.finish().unwrap_err().into_sink_error().unwrap().kind(), std::io::ErrorKind::WriteZero);
}

#[cfg(feature = "std")]
#[test]
fn a_batch_keeps_its_entries_whole_and_sorts_them() {
    let entries = [
        at(9, wired(2, &VOLUME)).with_label("two").with_gateway("7"),
        encrypted(&[&VOLUME[..], &[0x3F]].concat(), true).0.with_position("one").with_signal_strength(-70),
        at(3, wired(2, &[0x1F])),
        at(3, wired(2, &VOLUME)),
    ];
    let mut batch = report_templates::Batch::new();
    assert!(batch.is_empty());
    entries.iter().for_each(|entry| batch.push(entry));
    assert_eq!((batch.len(), batch.is_empty()), (4, false));
    assert_eq!(format!("{:?}", batch.iter().collect::<Vec<_>>()), format!("{entries:?}"));

    let mut written = Vec::new();
    solvimus("xml-10").write(&batch, &mut written).unwrap();
    assert_eq!(written, solvimus_bytes(&solvimus("xml-10"), &entries));

    batch.sort_by_meter();
    assert_eq!(
        format!("{:?}", batch.iter().collect::<Vec<_>>()),
        format!("{:?}", [1, 2, 3, 0].map(|at| entries[at]))
    );
}
