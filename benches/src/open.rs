//! Opening a telegram of two blocks, beside the bare RustCrypto calls that it needs.

use std::hint::black_box;

use aes::{
    Aes128Dec, Aes128Enc, Block,
    cipher::{BlockModeDecrypt, KeyInit, KeyIvInit},
};
use cmac::{Cmac, Mac};
use mbus_app::{Framing, Header, Identity};
use wmbus::{Decoder, Encoder, Key};

use crate::{Workload, corpus::meter};

const KEY: [u8; 16] = *b"a benchmark key!";
const RECORDS: [u8; 18] = [4, 6, 1, 2, 3, 0, 4, 0x13, 4, 5, 6, 0, 4, 0x6D, 0x0B, 0x0B, 0xCD, 0x13];
const TELEGRAMS: usize = 100;

pub fn workloads(_: &[Vec<u8>]) -> Vec<Workload> {
    let key = Key::new(KEY);
    let encoder = Encoder::wireless(meter(1), Framing::Stripped);
    let [plain, mode5, mode7] = [encoder, encoder.with_mode5(&key), encoder.with_mode7(&key, 1)]
        .map(|encoder| encoder.encode(&Header::short(), &RECORDS, &mut [0; 128]).unwrap().to_vec());
    // Apator has the most families, each of which is asked about its standard telegrams too.
    let apator = Identity::new(meter(1).id(), "APA".parse().unwrap(), 1, meter(1).device_type());
    let encoder = Encoder::wireless(apator, Framing::Stripped).with_mode5(&key);
    let of_apator = encoder.encode(&Header::short(), &RECORDS, &mut [0; 128]).unwrap().to_vec();
    vec![
        opening("plain/wmbus", plain.clone(), Some(Framing::Stripped)),
        with_families("plain/all-families", plain),
        with_families("mode5/all-families", mode5.clone()),
        with_families("mode5/all-families-apator", of_apator),
        with_families("mode7/all-families", mode7.clone()),
        opening("mode5/wmbus", mode5.clone(), Some(Framing::Stripped)),
        opening("mode5/wmbus-guessing", mode5.clone(), None),
        repeated("mode5/rustcrypto", move || bare_mode5(black_box(&KEY), black_box(&mode5))),
        opening("mode7/wmbus", mode7.clone(), Some(Framing::Stripped)),
        opening("mode7/wmbus-guessing", mode7.clone(), None),
        repeated("mode7/rustcrypto", move || bare_mode7(black_box(&KEY), black_box(&mode7))),
    ]
}

fn repeated(name: &str, mut once: impl FnMut() + 'static) -> Workload {
    Workload::new(format!("open/{name}"), TELEGRAMS, "telegram", move || (0..TELEGRAMS).for_each(|_| once()))
}

fn opening(name: &str, frame: Vec<u8>, framing: Option<Framing>) -> Workload {
    let (key, mut buffer) = (Key::new(KEY), [0; wmbus::BUFFER_LEN]);
    repeated(name, move || {
        let telegram =
            Decoder::new(black_box(&key)).with_framing(framing).decode(black_box(&frame), &mut buffer);
        assert!(black_box(&telegram).is_ok());
    })
}

fn with_families(name: &str, frame: Vec<u8>) -> Workload {
    let (key, mut buffer) = (Key::new(KEY), [0; wmbus::BUFFER_LEN]);
    repeated(name, move || {
        let decoder = Decoder::new(black_box(&key)).with_families(&mbus_vendors::ALL);
        let telegram = decoder.with_framing(Framing::Stripped).decode(black_box(&frame), &mut buffer);
        assert!(black_box(&telegram).is_ok());
    })
}

/// Decrypts the last two blocks of `frame`.
fn decrypt(key: &[u8; 16], iv: &[u8; 16], frame: &[u8]) {
    let mut plain: [u8; 32] = *frame.last_chunk().unwrap();
    cbc::Decryptor::<Aes128Dec>::new(key.into(), iv.into())
        .decrypt_blocks(Block::slice_as_chunks_mut(&mut plain).0);
    assert!(black_box(&plain).starts_with(&[0x2F; 2]));
}

fn bare_mode5(key: &[u8; 16], frame: &[u8]) {
    let mut iv = [frame[11]; 16];
    iv[..8].copy_from_slice(&frame[2..10]);
    decrypt(key, &iv, frame);
}

fn bare_mode7(key: &[u8; 16], frame: &[u8]) {
    let (id, control_and_counter, mac, message) =
        (&frame[4..8], &frame[14..19], &frame[19..27], &frame[27..]);
    let mut input = [7; 16];
    input[1..5].copy_from_slice(&control_and_counter[1..]);
    input[5..9].copy_from_slice(id);
    let mut derivation = Cmac::<Aes128Enc>::new(key.into());
    let [encryption_key, mac_key] = [0, 1].map(|purpose| {
        input[0] = purpose;
        derivation.update(&input);
        derivation.finalize_reset().into_bytes()
    });
    let mut check = Cmac::<Aes128Enc>::new(&mac_key);
    check.update(control_and_counter);
    check.update(message);
    check.verify_truncated_left(mac).unwrap();
    decrypt(&encryption_key.0, &[0; 16], frame);
}
