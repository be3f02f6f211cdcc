//! Any bytes as the gateway's configuration: a fault has a line of the file, and every cycle moves on.
//!
//! The gateway is a program and no library. Its two modules without I/O are built here alone, without SQLite.
#![no_main]
#![allow(dead_code, unused_imports, reason = "the rest of the gateway uses them")]

#[path = "../../mbus-gateway/src/config/mod.rs"]
mod config;
#[path = "../../mbus-gateway/src/schedule.rs"]
mod schedule;

use std::path::Path;

use chrono::DateTime;

/// 1970, the last second before each change of summer time in Europe, and the same in Chile.
const TIMES: [i64; 5] = [0, 1_774_745_999, 1_792_889_999, 1_775_357_999, 1_788_667_199];

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let config = match config::Config::parse(text, Path::new("/site"), Some(chrono_tz::UTC)) {
        Ok(config) => config,
        Err(fault) => return assert!(!fault.message.is_empty() && fault.line(text) <= text.len() + 1),
    };
    let report_cycles = config.reports.iter().filter_map(|report| report.cycle.as_ref());
    for cycle in config.buses.iter().map(|bus| &bus.cycle).chain(report_cycles) {
        for time in TIMES.map(|seconds| DateTime::from_timestamp(seconds, 0).unwrap()) {
            assert!(cycle.next_after(time, config.zone).is_none_or(|next| next > time), "{cycle} at {time}");
        }
    }
});
