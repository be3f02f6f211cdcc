//! Reading reports from memory to every value, beside a bare pass of the XML and JSON parsers.

use std::{fmt, hint::black_box, sync::OnceLock};

use chrono::DateTime;
use mbus_app::Telegram;
use quick_xml::events::Event;
use report_templates::{
    Entry, elvaco,
    read::{BUFFER_LEN, Reader},
    solvimus,
};

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::Workload;

/// With one readout of each meter, every value pays for its own header cell or `data` element.
const READOUTS: [usize; 2] = [1, 10];
const TEMPLATES: [&str; 11] =
    ["2102", "2112", "2111", "2113", "csv-0", "csv-3", "csv-9", "xml-8", "xml-10", "json-1", "json-2"];

type Pass = fn(&[u8]);

pub fn workloads(frames: &[Vec<u8>]) -> Vec<Workload> {
    let frames: &'static [Vec<u8>] = frames.to_vec().leak();
    let mut workloads = Vec::new();
    for template in TEMPLATES {
        let count = read(&write(template, frames, 1));
        let bare: &[(&str, Pass)] = match template.split('-').next() {
            Some("xml") => &[("/bare-parser", bare_xml)],
            Some("json") => &[("/bare-parser", bare_json), ("/bare-skip", skip_json)],
            _ => &[],
        };
        for readouts in READOUTS {
            let mut add = |suffix: &str, pass: Pass| {
                // Written on the first run, which is not measured.
                let report = OnceLock::new();
                let run = move || pass(black_box(report.get_or_init(|| write(template, frames, readouts))));
                let name = format!("read/{template}/{readouts}-readouts{suffix}");
                workloads.push(Workload::new(name, count * readouts, "value", run));
            };
            add("", |report| _ = black_box(read(report)));
            bare.iter().for_each(|(suffix, pass)| add(suffix, *pass));
        }
    }
    workloads
}

/// Takes the quantity, unit and value of every reading, and gives their number.
fn read(report: &[u8]) -> usize {
    let (mut decoder, mut buffer) = (wmbus::Decoder::new(&wmbus::NoKeys), [0; BUFFER_LEN]);
    let (mut reader, mut count) = (Reader::new(report), 0);
    while let Some(row) = reader.next_row() {
        row.unwrap().decode(&mut decoder, &mut buffer, |_, reading| {
            if let Ok(reading) = &reading {
                black_box((reading.quantity(), reading.unit(), reading.value()));
                count += 1;
            }
        });
    }
    count
}

/// Every event and attribute, of which nothing is unescaped, converted or kept.
fn bare_xml(report: &[u8]) {
    let mut reader = quick_xml::Reader::from_str(str::from_utf8(report).unwrap());
    loop {
        match reader.read_event().unwrap() {
            Event::Eof => break,
            Event::Start(element) | Event::Empty(element) => {
                element
                    .attributes()
                    .with_checks(false)
                    .for_each(|attribute| _ = black_box(attribute.unwrap()));
            }
            event => _ = black_box(event),
        }
    }
}

/// Every key and value, of which nothing is kept.
fn bare_json(report: &[u8]) {
    serde_json::from_str::<Seen>(str::from_utf8(report).unwrap()).unwrap();
}

struct Seen;

impl<'t> Deserialize<'t> for Seen {
    fn deserialize<D: Deserializer<'t>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_any(Self)
    }
}

impl<'t> Visitor<'t> for Seen {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a report")
    }

    fn visit_map<A: MapAccess<'t>>(self, mut map: A) -> Result<Self, A::Error> {
        while map.next_entry::<Self, Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        black_box(text);
        Ok(self)
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self, E> {
        black_box(number);
        Ok(self)
    }

    fn visit_f64<E>(self, number: f64) -> Result<Self, E> {
        black_box(number);
        Ok(self)
    }
}

/// The parser's fastest pass, which checks the syntax and hands nothing on.
fn skip_json(report: &[u8]) {
    black_box(serde_json::from_str::<IgnoredAny>(str::from_utf8(report).unwrap()).unwrap());
}

fn write(template: &str, frames: &[Vec<u8>], readouts: usize) -> Vec<u8> {
    let time =
        |readout| DateTime::from_timestamp(1_767_225_600 + 900 * readout as i64, 0).unwrap().naive_utc();
    let telegrams = frames.iter().map(|frame| Telegram::parse(frame).unwrap());
    let entries: Vec<_> = telegrams
        .flat_map(|telegram| (0..readouts).map(move |readout| Entry::new(telegram, time(readout))))
        .collect();
    let mut report = Vec::new();
    if let Ok(template) = template.parse() {
        let mut writer = elvaco::Report::new(template, "0016002609", time(0)).writer(&mut report);
        entries.iter().try_for_each(|entry| writer.write(entry)).unwrap();
        writer.finish().unwrap();
    } else {
        solvimus::Report::new(template.parse().unwrap(), "1", time(0)).write(&entries, &mut report).unwrap();
    }
    report
}
