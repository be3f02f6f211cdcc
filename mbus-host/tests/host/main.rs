//! The host library as a back end uses it. The telegrams and reports are constructed.

mod files;
mod headings;
mod json;
mod lines;
mod receiver;
mod reports;
mod vendors;

use mbus_host::{
    mbus_app::{DeviceType, Header, Identity, PrimaryAddress},
    wmbus::{Encoder, MAX_FRAME_LEN},
    *,
};

/// 12.565 m3.
const VOLUME: [u8; 5] = [0x03, 0x13, 0x15, 0x31, 0x00];
const HEADER: &str =
    "#serial-number;device-identification;created;value-data-count;volume,m3,inst-value,0,0,0\r\n";
const ROW: &str = "0016002609;00000007;2026-01-02 03:04:05;00;12,565\r\n";

fn key() -> Key {
    Key::new([7; 16])
}

fn meter(id: &str) -> Identity {
    Identity::new(id.parse().unwrap(), "XYZ".parse().unwrap(), 1, DeviceType::WATER)
}

fn wired(id: &str, records: &[u8]) -> Vec<u8> {
    Header::long(meter(id)).build_frame(PrimaryAddress(1), records, &mut [0; 261]).unwrap().as_bytes().into()
}

fn radio<'e>(id: &str, framing: Framing) -> Encoder<'e> {
    Encoder::wireless(meter(id), framing)
}

fn encoded(encoder: Encoder<'_>, records: &[u8]) -> Vec<u8> {
    encoder.encode(&Header::short(), records, &mut [0; MAX_FRAME_LEN]).unwrap().into()
}

fn container(telegram: &[u8]) -> Vec<u8> {
    [&[0x0D, 0xFD, 0x3B, telegram.len() as u8], telegram].concat()
}

fn hex(bytes: &[u8]) -> String {
    Value::Bytes(bytes).to_string()
}

/// Each item in short: the meter and its volume, or the kind of the error.
fn summary(readouts: Readouts<'_>) -> Vec<String> {
    let short = |readout: Readout| {
        let volume = readout.current_in(Quantity::Volume, Unit::CUBIC_METRE);
        let volume = volume.map_or_else(|error| error.kind().into(), |volume| volume.to_string());
        format!("{} {volume}", readout.id_text().unwrap_or_default().trim_start_matches('0'))
    };
    readouts.with_warnings(true).map(|item| item.map_or_else(|error| error.kind().into(), short)).collect()
}

fn summary_of(input: impl AsRef<[u8]>) -> Vec<String> {
    summary(read_from("input", input.as_ref()))
}

fn only(input: impl AsRef<[u8]>) -> Readout {
    let mut items: Vec<_> = read_from("input", input.as_ref()).collect();
    assert_eq!(items.len(), 1, "{items:?}");
    items.remove(0).unwrap()
}

fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
