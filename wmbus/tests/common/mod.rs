//! Meters, keys and frames to test with.
#![allow(dead_code, reason = "each test file uses a part")]

use mbus_app::{DeviceType, Framing, Header, Identity, MeterId, Security};
use wmbus::*;

pub static KEY: Key = Key::new(*b"sixteen byte key");
pub static OTHER_KEY: Key = Key::new(*b"not the same key");
/// 7 m3 and 8 Wh.
pub const VOLUME: [u8; 3] = [0x01, 0x16, 7];
pub const ENERGY: [u8; 3] = [0x01, 0x03, 8];

pub fn bytes(hex: &str) -> Vec<u8> {
    let digits: Vec<_> = hex.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect()
}

pub fn meter(number: u32) -> Identity {
    Identity::new(MeterId::from_bcd(number), "XYZ".parse().unwrap(), 1, DeviceType::WATER)
}

/// Stripped frames from meter 1.
pub fn radio<'e>() -> Encoder<'e> {
    Encoder::wireless(meter(1), Framing::Stripped)
}

pub fn encode(encoder: Encoder<'_>, header: Header, payload: &[u8]) -> Vec<u8> {
    encoder.encode(&header, payload, &mut [0; MAX_FRAME_LEN]).unwrap().to_vec()
}

pub fn short(encoder: Encoder<'_>, payload: &[u8]) -> Vec<u8> {
    encode(encoder, Header::short(), payload)
}

/// A stripped frame with these layers behind its link header.
pub fn frame(sender: u32, layers: &[&[u8]]) -> Vec<u8> {
    let layers = layers.concat();
    [&[9 + layers.len() as u8, 0x44], &meter(sender).to_link_bytes()[..], &layers].concat()
}

pub fn crc(bytes: &[u8]) -> [u8; 2] {
    crc::Crc::<u16>::new(&crc::CRC_16_EN_13757).checksum(bytes).to_le_bytes()
}

pub type Opened = Result<(Security, String), ErrorKind>;

/// The security and the values, with a `?` behind an unprotected one and a `!` for a bad record.
pub fn open(decoder: &mut Decoder<'_>, frame: &[u8]) -> Opened {
    let mut buffer = [0; 2 * BUFFER_LEN];
    let telegram = decoder.decode(frame, &mut buffer).map_err(|error| error.kind())?;
    let show = |record: mbus_app::Record<'_>| {
        format!("{}{}", record.value(), if record.is_unprotected() { "?" } else { "" })
    };
    let values: Vec<_> = telegram.records().map(|record| record.map_or("!".into(), show)).collect();
    Ok((telegram.security(), values.join(" ")))
}

pub fn opened(security: Security, values: &str) -> Opened {
    Ok((security, values.into()))
}
