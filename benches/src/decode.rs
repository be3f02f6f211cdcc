//! The hot path beside m-bus-parser: frame check, header, and every record to quantity, unit and value.

use std::hint::black_box;

use m_bus_parser::{WiredFrame, user_data::parse_application_layer};
use mbus_app::Telegram;

use crate::{Workload, corpus::record_count};

/// On the frames in which both find the same number of records, and no error.
pub fn workloads(frames: &[Vec<u8>]) -> Vec<Workload> {
    let frames: Vec<_> = frames.iter().filter(|frame| theirs(frame) == ours(frame)).cloned().collect();
    let records = record_count(&frames);
    let workload = |name: &str, decode: fn(&[u8]) -> Option<usize>| {
        let frames = frames.clone();
        Workload::new(format!("decode/{name}"), records, "record", move || {
            for frame in &frames {
                black_box(decode(black_box(frame)));
            }
        })
    };
    vec![workload("mbus-app", ours), workload("m-bus-parser", theirs)]
}

fn ours(frame: &[u8]) -> Option<usize> {
    let telegram = Telegram::parse(frame).ok()?;
    black_box(telegram.header());
    let mut count = 0;
    for record in telegram.records() {
        let record = record.ok()?;
        black_box((record.quantity(), record.unit()));
        black_box(&record.value());
        count += 1;
    }
    Some(count)
}

fn theirs(frame: &[u8]) -> Option<usize> {
    let WiredFrame::LongFrame { data, .. } = WiredFrame::try_from(frame).ok()? else {
        return None;
    };
    let telegram = parse_application_layer(data).ok()?;
    black_box(&telegram);
    let mut count = 0;
    for record in telegram.data_records()? {
        let record = record.ok()?;
        // It gives manufacturer data as a record without a VIF.
        if let Some(meaning) = record.value_information() {
            black_box((meaning.labels().next(), meaning.first_unit(), meaning.decimal_scale_exponent));
            black_box(record.value());
            count += 1;
        }
    }
    Some(count)
}
