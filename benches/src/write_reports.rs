//! Writing reports from checked telegrams, their records included, into memory.

use std::hint::black_box;

use chrono::{DateTime, NaiveDateTime};
use mbus_app::Telegram;
use report_templates::{Entry, Summary, elvaco, solvimus};

use crate::{Workload, corpus};

const SERIAL: &str = "0016002609";
/// With one readout of each meter, every value pays for its own header cell or `data` element.
const READOUTS: [usize; 2] = [1, 10];

type Write = Box<dyn Fn(&[Entry<'_>], &mut Vec<u8>) -> Summary>;

pub fn workloads(frames: &[Vec<u8>]) -> Vec<Workload> {
    let frames: &'static [Vec<u8>] = frames.to_vec().leak();
    let mut workloads = Vec::new();
    for readouts in READOUTS {
        let mut add = |name: &str, write: Write| {
            let (entries, mut report) = (entries(frames, readouts), Vec::new());
            // A raw report decodes no values, so it is counted by the records that it carries.
            let count = readouts
                * match write(&self::entries(frames, 1), &mut report).values() {
                    0 => corpus::record_count(frames),
                    values => values,
                };
            workloads.push(Workload::new(
                format!("write/{name}/{readouts}-readouts"),
                count,
                "value",
                move || {
                    report.clear();
                    black_box(write(black_box(&entries), &mut report));
                },
            ));
        };
        for name in ["2102", "2112", "2111", "2113"] {
            let report = elvaco::Report::new(name.parse().unwrap(), SERIAL, time(0));
            add(
                name,
                Box::new(move |entries, sink| {
                    let mut writer = report.writer(sink);
                    entries.iter().try_for_each(|entry| writer.write(entry)).unwrap();
                    writer.finish().unwrap()
                }),
            );
        }
        for name in ["csv-3", "csv-9", "csv-10", "xml-10", "json-1", "json-2"] {
            let report = solvimus::Report::new(name.parse().unwrap(), SERIAL, time(0));
            add(name, Box::new(move |entries, sink| report.write(entries, sink).unwrap()));
        }
    }
    workloads
}

fn time(readout: usize) -> NaiveDateTime {
    DateTime::from_timestamp(1_767_225_600 + 900 * readout as i64, 0).unwrap().naive_utc()
}

/// The readouts of each frame, one after the other.
fn entries(frames: &[Vec<u8>], readouts: usize) -> Vec<Entry<'_>> {
    let telegrams = frames.iter().map(|frame| Telegram::parse(frame).unwrap());
    telegrams
        .flat_map(|telegram| (0..readouts).map(move |readout| Entry::new(telegram, time(readout))))
        .collect()
}
