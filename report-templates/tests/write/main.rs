//! The writers, on constructed telegrams.

#[cfg(feature = "std")]
mod conversion;
mod elvaco_headers;
mod elvaco_rows;
mod elvaco_values;
mod gateway;
#[cfg(feature = "std")]
mod known_layouts;
mod limits;
mod names;
mod sinks;
mod solvimus_grouping;
mod solvimus_layouts;
mod solvimus_values;
mod telegram_kinds;

use chrono::{DateTime, NaiveDateTime};
use mbus_app::{DeviceType, Framing, Header, Identity, PrimaryAddress, Telegram};
use proptest::test_runner::{Config, RngSeed};
use report_templates::{Entry, FnSink, Sink, elvaco, solvimus};
use wmbus::{Decoder, Encoder, Key};

const SERIAL: &str = "0016002609";
const KEY: [u8; 16] = [7; 16];
/// 12.565 m3.
const VOLUME: [u8; 5] = [0x03, 0x13, 0x15, 0x31, 0x00];

fn config() -> Config {
    Config { rng_seed: RngSeed::Fixed(13757), failure_persistence: None, ..Config::default() }
}

/// So many seconds after 2026-01-01 00:00:00, which is Unix time 1767225600.
fn time(seconds: i64) -> NaiveDateTime {
    DateTime::from_timestamp(1_767_225_600 + seconds, 0).unwrap().naive_utc()
}

fn bytes(hex: &str) -> Vec<u8> {
    let digits = hex.replace(' ', "");
    (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap()).collect()
}

fn meter(number: u32) -> Identity {
    Identity::new(format!("{number}").parse().unwrap(), "XYZ".parse().unwrap(), 1, DeviceType::WATER)
}

fn with_header(header: Header, payload: &[u8]) -> Entry<'static> {
    let frame = header.build_frame(PrimaryAddress(5), payload, vec![0; 261].leak()).unwrap();
    Entry::new(Telegram::from_frame(frame).unwrap(), time(0))
}

fn wired(number: u32, payload: &[u8]) -> Entry<'static> {
    with_header(Header::long(meter(number)), payload)
}

fn at(seconds: i64, entry: Entry<'static>) -> Entry<'static> {
    Entry::new(*entry.telegram(), time(seconds))
}

/// The fixed data structure of meter 12345678: 1 litre now, and 135 litres stored.
fn fixed_data() -> Entry<'static> {
    let frame = bytes("08 05 73 78563412 0a 00 e97e 01000000 35010000").leak();
    Entry::new(Telegram::from_frame(mbus_frame::LongFrame::parse_stored(frame).unwrap()).unwrap(), time(0))
}

/// A mode 5 radio telegram, and its bytes without CRCs. It stays closed without the key.
fn encrypted(payload: &[u8], has_key: bool) -> (Entry<'static>, Vec<u8>) {
    let key = Key::new(KEY);
    let encoder = Encoder::wireless(meter(1), Framing::FormatA).with_mode5(&key);
    let air = encoder.encode(&Header::short(), payload, vec![0; wmbus::MAX_FRAME_LEN].leak()).unwrap();
    let (mut decoder, buffer) = (Decoder::new(&key), vec![0; wmbus::BUFFER_LEN].leak());
    let telegram = if has_key { decoder.decode(air, buffer) } else { decoder.peek(air, buffer) }.unwrap();
    let body = telegram.link().body();
    (Entry::new(telegram, time(0)), [&[body.len() as u8], body].concat())
}

fn into(written: &mut Vec<u8>) -> impl Sink<Error = ()> {
    FnSink::new(|piece| {
        written.extend_from_slice(piece);
        Ok(())
    })
}

fn elvaco(number: &str) -> elvaco::Report<'static> {
    elvaco::Report::new(number.parse().unwrap(), SERIAL, time(0))
}

/// The report, read as Latin-1.
fn elvaco_text(report: &elvaco::Report<'_>, entries: &[Entry<'_>]) -> String {
    let mut written = Vec::new();
    let mut writer = report.writer(into(&mut written));
    entries.iter().for_each(|entry| writer.write(entry).unwrap());
    writer.finish().unwrap();
    written.into_iter().map(char::from).collect()
}

fn solvimus(name: &str) -> solvimus::Report<'static> {
    solvimus::Report::new(name.parse().unwrap(), SERIAL, time(0))
}

fn solvimus_bytes(report: &solvimus::Report<'_>, entries: &[Entry<'_>]) -> Vec<u8> {
    let mut written = Vec::new();
    // What the table holds at first must not matter.
    report.write_with_table(entries, &mut vec![0xA5A5_A5A5; 8192], into(&mut written)).unwrap();
    written
}

fn solvimus_text(report: &solvimus::Report<'_>, entries: &[Entry<'_>]) -> String {
    String::from_utf8(solvimus_bytes(report, entries)).unwrap()
}
