//! Constructed frames, and a decoder with all families.
#![allow(dead_code, reason = "each test file uses a part")]

use aes::{
    Aes128,
    cipher::{BlockCipherEncrypt, KeyInit},
};
use mbus_app::{DeviceType, Identity, MeterId, Record, Telegram};
use mbus_vendors::ALL;
use wmbus::{BUFFER_LEN, Decoder, ErrorKind, Key};

pub static KEY: Key = Key::new(*b"sixteen byte key");

pub fn bytes(hex: &str) -> Vec<u8> {
    let digits: Vec<_> = hex.chars().filter_map(|digit| digit.to_digit(16)).collect();
    digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect()
}

/// The meter 12345678.
pub fn meter(maker: &str, version: u8, device_type: u8) -> Identity {
    Identity::new(MeterId::from_bcd(0x1234_5678), maker.parse().unwrap(), version, DeviceType(device_type))
}

/// A stripped frame with these bytes from the CI on.
pub fn frame(sender: Identity, message: &[u8]) -> Vec<u8> {
    [&[9 + message.len() as u8, 0x44], &sender.to_link_bytes()[..], message].concat()
}

pub fn sent(maker: &str, version: u8, device_type: u8, message: &str) -> Vec<u8> {
    frame(meter(maker, version, device_type), &bytes(message))
}

/// Whole blocks, encrypted as in mode 5 with [`KEY`].
pub fn encrypted(address: Identity, access_number: u8, plain: &[u8]) -> Vec<u8> {
    let mut chain: [u8; 16] = [address.to_link_bytes(), [access_number; 8]].concat().try_into().unwrap();
    let mut encrypt = |block: &[u8]| {
        chain = std::array::from_fn(|place| chain[place] ^ block[place]);
        Aes128::new(KEY.expose().into()).encrypt_block((&mut chain).into());
        chain
    };
    plain.chunks(16).flat_map(&mut encrypt).collect()
}

/// A short header in mode 5 and the encrypted blocks.
pub fn mode5(address: Identity, plain: &[u8]) -> Vec<u8> {
    [&[0x7A, 9, 0, plain.len() as u8, 5], &encrypted(address, 9, plain)[..]].concat()
}

/// Bytes from offset 15 on, scrambled or descrambled as Diehl does.
pub fn scrambled(constant: u32, mut frame: Vec<u8>) -> Vec<u8> {
    let word = |offset: usize| u32::from_be_bytes(frame[offset..offset + 4].try_into().unwrap());
    let mut register = constant ^ word(2) ^ word(6) ^ word(10);
    for byte in &mut frame[15..] {
        for _ in 0..8 {
            register = register << 1 | (register & 0x8000_0806).count_ones() & 1;
        }
        *byte ^= register as u8;
    }
    frame
}

pub fn decoder<'s>() -> Decoder<'s> {
    Decoder::new(&KEY).with_families(&ALL)
}

pub fn ask<T>(
    mut decoder: Decoder<'_>,
    frame: &[u8],
    question: impl FnOnce(Telegram<'_>) -> T,
) -> Result<T, ErrorKind> {
    decoder.decode(frame, &mut [0; BUFFER_LEN]).map(question).map_err(|error| error.kind())
}

/// A record as people read it, with its alarms.
pub fn shown(record: Record<'_>) -> String {
    record.alarms().fold(record.to_string(), |text, alarm| format!("{text} {alarm}"))
}

/// All records of a frame that must decode.
pub fn records(frame: &[u8]) -> Vec<String> {
    ask(decoder(), frame, |telegram| telegram.records().map(|record| shown(record.unwrap())).collect())
        .unwrap()
}

/// Those of them that a family has made.
pub fn translated(frame: &[u8]) -> Vec<String> {
    let made = |telegram: Telegram<'_>| {
        telegram.records().flatten().filter(Record::is_translated).map(shown).collect()
    };
    ask(decoder(), frame, made).unwrap()
}

pub const NOTHING: [&str; 0] = [];
