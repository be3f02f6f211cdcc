//! Any bytes as a file: it reads the same however it arrives, and all that it gives can be printed,
//! explained, read back from its JSON and put into a report.
#![no_main]

use std::io::{self, Read};

use mbus_host::{Error, Meters, Readout, Receiver, Report};

/// A pipe that gives a few bytes at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(7).read(target)
    }
}

fn json(readout: &Readout) -> String {
    serde_json::to_string(readout).unwrap()
}

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let new_report = |template: &str| Report::new(template.parse().unwrap()).with_serial("1");
    let mut reports = ["2102", "2113", "csv-3", "json-1"].map(new_report);
    let mut readouts = mbus_host::read_from("file", file).with_time_zone("Europe/Berlin".parse().ok());
    let mut lines = Vec::new();
    let mut is_refused = false;
    while let Some(item) = readouts.next() {
        is_refused |= item.as_ref().is_err_and(|error| error.severity() == mbus_host::Severity::Fatal);
        let Some(readout) = item.map_or_else(Error::into_readout, Some) else { continue };
        let line = json(&readout);
        assert_eq!(json(&serde_json::from_str(&line).unwrap()), line);
        let mut written = Vec::new();
        readout.write_json(&mut written).unwrap();
        assert_eq!(json(&serde_json::from_slice(&written).unwrap()), line);
        lines.push(line);
        readout.write_table(io::sink()).unwrap();
        readout.write_csv(io::sink()).unwrap();
        drop(readouts.receiver().explain(&readout).map(|explanation| explanation.to_string()));
        reports.iter_mut().for_each(|report| drop(report.add(readout.clone())));
    }
    reports.iter_mut().for_each(|report| drop(report.to_bytes()));

    // A damaged or foreign file may be found out sooner or later, by the size of its pieces.
    if !is_refused {
        let again = mbus_host::read_from("file", Trickle(file)).with_time_zone("Europe/Berlin".parse().ok());
        let again = again.filter_map(|item| item.map_or_else(Error::into_readout, Some));
        assert_eq!(Vec::from_iter(again.map(|readout| json(&readout))), lines);
    }
    drop(Meters::from_reader("file", file));
    drop(new_report("2006").add_rows_from("file", file));
    drop(Receiver::new().restore(file));
    drop(serde_json::from_slice::<Readout>(file));
});
