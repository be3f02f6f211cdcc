//! The published vectors, which are other people's work and so are not in this repository.
//!
//! `MBUS_VECTORS=path/to/vectors.json cargo test -p wmbus --test vectors -- --ignored`

mod common;

use common::*;
use mbus_app::{Decimal, Framing, Identity, Telegram};
use serde_json::Value;
use wmbus::*;

fn vectors(path: &str) -> Vec<Value> {
    let file = std::env::var("MBUS_VECTORS").expect("MBUS_VECTORS must name the vectors' file");
    let all: Value = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    let list = all.pointer(path).unwrap().as_array().unwrap().clone();
    assert!(!list.is_empty());
    list
}

fn field(vector: &Value, name: &str) -> Vec<u8> {
    bytes(vector[name].as_str().unwrap())
}

fn key(vector: &Value) -> Key {
    vector["key"].as_str().unwrap().parse().unwrap()
}

#[test]
#[ignore = "needs MBUS_VECTORS"]
fn mode_5_gives_the_published_ciphertext() {
    for vector in vectors("/mode5") {
        let (iv, key) = (field(&vector, "iv"), key(&vector));
        let encoder =
            Encoder::wireless(Identity::from_link_bytes(*iv.first_chunk().unwrap()), Framing::Stripped)
                .with_mode5(&key);
        let frame = encode(
            encoder,
            mbus_app::Header::short().with_access_number(iv[8]),
            &field(&vector, "plaintext")[2..],
        );
        assert_eq!(frame[15..], field(&vector, "ciphertext"), "{}", vector["case"]);
    }
}

#[test]
#[ignore = "needs MBUS_VECTORS"]
fn mode_7_gives_the_published_ciphertext_and_mac() {
    for vector in vectors("/mode7") {
        let (key, covered, mut plain) =
            (key(&vector), field(&vector, "mac_input"), field(&vector, "plaintext"));
        let id = u32::from_le_bytes(field(&vector, "kdf_input_enc")[5..9].try_into().unwrap());
        let (counter, message) = (u32::from_le_bytes(covered[1..5].try_into().unwrap()), &covered[5..]);
        let header = *Decoder::new(&NoKeys)
            .peek_as(Framing::Stripped, &frame(id, &[message]), &mut [])
            .unwrap()
            .header();
        if header.configuration().unwrap() & 8 != 0 {
            plain.truncate(plain.len() - usize::from(*plain.last().unwrap()));
        }
        let built = encode(
            Encoder::wireless(meter(id), Framing::Stripped).with_mode7(&key, counter),
            header,
            &plain[2..],
        );
        assert!(built.ends_with(&field(&vector, "ciphertext")), "{}", vector["case"]);
        assert_eq!(
            (&built[19..27], &built[27..]),
            (&field(&vector, "mac")[..], message),
            "{}",
            vector["case"]
        );
    }
}

#[test]
#[ignore = "needs MBUS_VECTORS"]
fn line_codings_give_the_published_chips() {
    for (coding, path) in
        [(LineCoding::ThreeOfSix, "/three_of_six/vectors"), (LineCoding::Manchester, "/manchester")]
    {
        for vector in
            vectors(path).iter().filter(|vector| vector["data"].is_string() && vector["encoded"].is_string())
        {
            let (data, chips) = (field(vector, "data"), field(vector, "encoded"));
            assert_eq!(coding.decode(&chips, &mut [0; 600]), Ok(&data[..]));
            // Spare chips at the end are the sender's choice.
            let whole = vector["bits"].as_u64().map_or(chips.len(), |bits| bits as usize / 8);
            assert_eq!(coding.encode(&data, &mut [0; 1200]).unwrap()[..whole], chips[..whole]);
        }
    }
}

#[test]
#[ignore = "needs MBUS_VECTORS"]
fn compact_profiles_give_the_published_series() {
    for vector in vectors("/compact_profiles") {
        let body = [vec![8, 1, 0x78], field(&vector, "records_hex")].concat();
        let telegram = Telegram::from_frame(mbus_frame::LongFrame::parse_stored(&body).unwrap()).unwrap();
        let records: Vec<_> = telegram.records().flatten().filter(|record| record.is_profile()).collect();
        let published = vector["profiles"].as_array().unwrap();
        assert_eq!(records.len(), published.len());
        for (record, published) in records.iter().zip(published) {
            let entries: Vec<_> = telegram.profile(record).unwrap().collect();
            let values = published["values"]
                .as_array()
                .unwrap()
                .iter()
                .map(|value| value.as_str().map(|text| text.parse::<Decimal>().unwrap()));
            assert_eq!(
                entries.iter().map(|entry| entry.value().to_decimal()).collect::<Vec<_>>(),
                values.collect::<Vec<_>>()
            );
            for (entry, time) in entries.iter().zip(published["times"].as_array().into_iter().flatten()) {
                assert_eq!(
                    entry.time().map(|time| time.to_string()).as_deref(),
                    time.as_str(),
                    "{}",
                    vector["name"]
                );
            }
        }
    }
}
