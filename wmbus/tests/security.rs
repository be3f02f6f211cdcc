//! Each security mode: what it opens, what it refuses, and what a demand withholds.

mod common;

use aes::{
    Aes128,
    cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit, KeyIvInit, StreamCipher},
};
use cmac::{Cmac, Mac};
use common::*;
use mbus_app::{Ci, Framing, Header, PrimaryAddress, Quantity, Security::*, Unit};
use wmbus::{ErrorKind::*, *};

fn with_key(frame: &[u8]) -> Opened {
    open(&mut Decoder::new(&KEY), frame)
}

fn assuming(frame: &[u8]) -> Opened {
    open(&mut Decoder::new(&NoKeys).with_assume_decrypted(true), frame)
}

fn cmac(key: &[u8; 16], input: &[u8]) -> [u8; 16] {
    Cmac::<Aes128>::new(key.into()).chain_update(input).finalize().into_bytes().0
}

/// For meter 1 and counter 5.
fn derived(purpose: u8) -> [u8; 16] {
    cmac(KEY.expose(), &[purpose, 5, 0, 0, 0, 1, 0, 0, 0, 7, 7, 7, 7, 7, 7, 7])
}

/// A mode 7 message, made without the encoder, under an AFL with every field.
fn authenticated(
    control: u8,
    mac_len: usize,
    purpose: u8,
    header: &str,
    mut plain: [u8; 16],
    tail: &[u8],
) -> Vec<u8> {
    Aes128::new(&derived(purpose).into()).encrypt_block((&mut plain).into());
    let message = [&bytes(header), &plain[..], tail].concat();
    let (fields, length) = ([control, 0x10, 9, 5, 0, 0, 0], [message.len() as u8, 0]);
    let mac = cmac(&derived(purpose + 1), &[&fields[..], &length, &message].concat());
    frame(1, &[&[0x90, 11 + mac_len as u8, 0, 0x3E], &fields, &mac[..mac_len], &length, &message])
}

const FILLED: [u8; 16] = *b"//\x01\x16\x07///////////";

fn link_encrypted(head: &str, plain: &[u8]) -> Vec<u8> {
    let mut payload = [&crc(plain), plain].concat();
    let counter: [u8; 16] =
        [&meter(1).to_link_bytes()[..], &[0x20, 1, 2, 3, 0x24, 0, 0, 0]].concat().try_into().unwrap();
    ctr::Ctr32BE::<Aes128>::new(KEY.expose().into(), &counter.into()).apply_keystream(&mut payload);
    frame(1, &[&bytes(head), &payload])
}

#[test]
fn a_failure_names_its_cause_and_its_meter() {
    for (encoder, wrong) in
        [(radio().with_mode5(&KEY), WrongKey), (radio().with_mode7(&KEY, 1), AuthenticationFailed)]
    {
        let frame =
            encode(encoder.with_plain_tail(&ENERGY), Header::long(meter(2)).with_access_number(9), &VOLUME);
        for (keys, kind) in [
            (&NoKeys as &dyn Keys, MissingKey),
            (&OTHER_KEY, wrong),
            (&[(meter(1).id(), KEY.clone())], MissingKey),
        ] {
            let error = decode(&frame, keys, &mut [0; BUFFER_LEN]).unwrap_err();
            assert_eq!((error.kind(), error.offset()), (kind, frame.len() - 19));
            assert_eq!(
                (error.header().identity(), error.header().access_number()),
                (Some(meter(2)), Some(9))
            );
        }
    }
}

#[test]
fn blocks_that_are_announced_must_be_there() {
    for encoder in [radio().with_mode5(&KEY), radio().with_mode7(&KEY, 1)] {
        let mut frame = short(encoder, &VOLUME);
        frame.pop();
        frame[0] -= 1;
        assert_eq!(with_key(&frame), Err(Truncated));
    }
    let mut all_blocks = short(radio().with_mode5(&KEY).with_plain_tail(&ENERGY), &[VOLUME; 5].concat());
    all_blocks[13] |= 0xF0;
    assert_eq!(with_key(&all_blocks), opened(Decrypted, "7 7 7 7 7 8?"));
}

#[test]
fn an_unknown_mode_is_an_error_on_the_radio_and_a_signature_on_the_wire() {
    let header = Header::long(meter(1)).with_configuration(0x1000);
    let error = decode(&encode(radio(), header, &VOLUME), &KEY, &mut []).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (UnsupportedSecurity, 22));
    assert_eq!(with_key(&encode(Encoder::wired(PrimaryAddress(1)), header, &VOLUME)), opened(None, "7"));
}

#[test]
fn mode_7_takes_only_a_mac_that_cannot_be_guessed() {
    let with_mac =
        |control, len| with_key(&authenticated(control, len, 0, "7A 00 00 10 07 10", FILLED, &ENERGY));
    for (control, len) in [(0x75, 8), (0x76, 12), (0x77, 16)] {
        assert_eq!(with_mac(control, len), opened(Authenticated, "7 8"));
    }
    for (control, len, kind) in [
        (0x73, 2, UnsupportedSecurity),
        (0x78, 12, UnsupportedSecurity),
        (0x70, 0, AuthenticationFailed),
        (0x75, 4, AuthenticationFailed),
    ] {
        assert_eq!(with_mac(control, len), Err(kind));
    }
    let whole = short(radio().with_mode7(&KEY, 1), &VOLUME);
    assert_eq!(with_key(&frame(1, &[&whole[27..]])), Err(AuthenticationFailed));
    assert_eq!(
        with_key(&authenticated(0x75, 8, 0, "7A 00 00 10 07 20", FILLED, &[])),
        Err(UnsupportedSecurity)
    );
    assert_eq!(with_key(&authenticated(0x75, 8, 0, "7A 00 00 10 07 10", [0; 16], &[])), Err(WrongKey));
}

#[test]
fn mode_5_takes_its_iv_from_the_meter_and_the_access_number() {
    let iv = [meter(2).to_link_bytes(), [9; 8]].concat();
    let mut block: [u8; 16] = std::array::from_fn(|place| FILLED[place] ^ iv[place]);
    Aes128::new(KEY.expose().into()).encrypt_block((&mut block).into());
    let sent = frame(1, &[&[0x72], &meter(2).to_header_bytes(), &bytes("09 00 10 05"), &block]);
    assert_eq!(with_key(&sent), opened(Decrypted, "7"));
}

#[test]
fn an_afl_must_have_what_its_control_field_announces() {
    // Without blocks only the MAC protects it and padding means nothing, and a first fragment may be the last.
    let message = bytes("7A 00 00 08 07 10 01 16 07");
    let with_control = |control: u8| {
        let mac = cmac(&derived(1), &[&[control, 5, 0, 0, 0], &message[..]].concat());
        with_key(&frame(1, &[&[0x90, 15, 1, 0x2C, control, 5, 0, 0, 0], &mac[..8], &message]))
    };
    assert_eq!(
        [0x25, 0x20, 0x65].map(with_control),
        [opened(Authenticated, "7"), Err(AuthenticationFailed), Err(AuthenticationFailed)]
    );
}

#[test]
fn a_mac_in_front_of_another_mode_is_skipped() {
    let afl = bytes("90 0F 00 2C 25 05000000 0102030405060708");
    for (encoder, security) in [(radio(), None), (radio().with_mode5(&KEY), Decrypted)] {
        for access_number in 0..16 {
            let whole =
                encode(encoder, Header::short().with_access_number(access_number), &[VOLUME; 4].concat());
            assert_eq!(with_key(&frame(1, &[&afl, &whole[10..]])), opened(security, "7 7 7 7"));
        }
    }
}

#[test]
fn mode_7_has_padding_a_counter_of_its_own_and_keys_for_each_direction() {
    let padded = |plain: &[u8; 16], tail: &[u8]| {
        with_key(&authenticated(0x75, 8, 0, "7A 00 00 18 07 10", *plain, tail))
    };
    assert_eq!(padded(b"//\x01\x16\x07////////\x03\x03\x03", &ENERGY), opened(Authenticated, "7 8"));
    assert_eq!(padded(b"//\x01\x16\x07/////////\x03\x03", &[]), Err(WrongKey));
    assert_eq!(padded(b"//\x01\x16\x07//////////\x00", &[]), Err(WrongKey));
    for configuration in [0x0008, 0x2000, 0x2008] {
        let frame = encode(
            radio().with_mode7(&KEY, 77),
            Header::short().with_configuration(configuration),
            b"\x01\x16\x07///////////",
        );
        assert_eq!(with_key(&frame), opened(Authenticated, "7"));
        assert_eq!(decode(&frame, &KEY, &mut [0; 64]).unwrap().message_counter(), Some(77));
    }
    assert_eq!(
        with_key(&authenticated(0x75, 8, 0x10, "5A 00 00 10 07 10", FILLED, &[])),
        opened(Authenticated, "7")
    );
    assert_eq!(
        with_key(&authenticated(0x75, 8, 0, "5A 00 00 10 07 10", FILLED, &[])),
        Err(AuthenticationFailed)
    );
    assert_eq!(
        with_key(&encode(radio().with_mode7(&KEY, 1), Header::short().with_ci(Ci(0x5A)), &[])),
        opened(Authenticated, "")
    );
}

#[test]
fn the_lookup_is_told_which_key_is_wanted() {
    let asked = |frame: &[u8]| {
        let request = std::cell::Cell::new(Option::None);
        let lookup = |wanted: &KeyRequest| request.replace(Some(*wanted)).and(Option::None);
        assert_eq!(open(&mut Decoder::new(&lookup), frame), Err(MissingKey));
        request
            .get()
            .map(|request| (request.identity(), request.layer(), request.key_id(), request.key_version()))
            .unwrap()
    };
    assert_eq!(
        asked(&short(radio().with_mode7(&KEY, 1).with_key_id(3), &[])),
        (meter(1), Layer::Transport, 3, Option::None)
    );
    assert_eq!(asked(&authenticated(0x75, 8, 0, "7A 00 00 10 07 10", FILLED, &[])).3, Some(9));
    assert_eq!(asked(&authenticated(0x75, 8, 0, "7A 00 00 10 07 50 04", FILLED, &[])).3, Some(4));
    assert_eq!(asked(&link_encrypted("8D 20 01 01020324", &[])), (meter(1), Layer::Link, 0, Option::None));
    let to_meter_2 = frame(1, &[&[0x8E, 0, 0], &meter(2).to_link_bytes(), &bytes("5A 00 00 10 05"), &FILLED]);
    assert_eq!(asked(&to_meter_2).0, meter(2));
}

#[test]
fn the_link_layer_has_its_own_encryption() {
    let plain = [&[0x78], &[VOLUME; 6].concat()[..]].concat();
    for head in [
        "8D 20 01 01020324",
        "8D 32 01 01020324",
        "8F 20 01 0102030405060708 01020324",
        "86 20 01 96 01020324 0000 00",
    ] {
        assert_eq!(with_key(&link_encrypted(head, &plain)), opened(Decrypted, "7 7 7 7 7 7"), "{head}");
    }
    assert_eq!(
        open(&mut Decoder::new(&OTHER_KEY), &link_encrypted("8D 20 01 01020324", &plain)),
        Err(WrongKey)
    );
    assert_eq!(with_key(&link_encrypted("8D 20 01 01020344", &plain)), Err(UnsupportedSecurity));
    assert_eq!(with_key(&link_encrypted("8D 20 01 01020304", &plain)).unwrap_err().name(), "crc");
    assert_eq!(with_key(&frame(1, &[&bytes("8D 20 01 01020324 00")])), Err(Truncated));
    assert_eq!(
        with_key(&frame(1, &[&bytes("8D 20 01 01020304"), &crc(&plain), &plain])),
        opened(None, "7 7 7 7 7 7")
    );
    // It also covers what mode 5 leaves plain.
    let inner = short(radio().with_mode5(&KEY).with_plain_tail(&ENERGY), &VOLUME);
    assert_eq!(with_key(&link_encrypted("8D 20 01 01020324", &inner[10..])), opened(Decrypted, "7 8"));
}

#[cfg(feature = "mode10")]
#[test]
fn mode_10_covers_its_header_and_its_plain_tail() {
    use ccm::{AeadInOut, Ccm, TagSize, aead::array::ArraySize, consts::*};

    fn sealed<TagLen: ArraySize + TagSize>(address: &[u8], fields: &str, tail: &[u8]) -> Vec<u8> {
        let (ci, fields, mut data) =
            (if address.is_empty() { [0x7A] } else { [0x72] }, bytes(fields), VOLUME);
        let nonce: [u8; 13] = [&meter(1).to_link_bytes()[..], &[0, 0, 0, 0, 5]].concat().try_into().unwrap();
        let mode = Ccm::<Aes128, TagLen, U13>::new(&derived(0).into());
        let tag = mode
            .encrypt_inout_detached(
                &nonce.into(),
                &[&ci, &fields[..], tail].concat(),
                data.as_mut_slice().into(),
            )
            .unwrap();
        frame(1, &[&ci, address, &fields, &[5, 0, 0, 0], &data, tail, &tag])
    }
    assert_eq!(with_key(&sealed::<U4>(&[], "01 00 FF 2A 10 00", &[])), opened(Authenticated, "7"));
    assert_eq!(with_key(&sealed::<U12>(&[], "01 00 03 2A 50 02 09", &[])), opened(Authenticated, "7"));
    assert_eq!(
        with_key(&sealed::<U16>(&meter(1).to_header_bytes(), "01 00 03 2A 10 03", &[])),
        opened(Authenticated, "7")
    );
    let good = sealed::<U8>(&[], "01 00 03 2A 10 01", &ENERGY);
    assert_eq!(with_key(&good), opened(Authenticated, "7 8"));
    assert_eq!(decode(&good, &KEY, &mut [0; 64]).unwrap().message_counter(), Some(5));
    for place in 2..good.len() {
        let mut changed = good.clone();
        changed[place] ^= 1;
        assert!(!with_key(&changed).is_ok_and(|(security, _)| security > None), "byte {place}");
    }
    let decrypted =
        |records: &[u8]| frame(1, &[&bytes("7A 01 00 03 2A 10 00 05000000"), records, &[0xFF; 4]]);
    assert_eq!(
        (assuming(&decrypted(&VOLUME)), assuming(&decrypted(&[0x3F; 3]))),
        (opened(Assumed, "7"), Err(MissingKey))
    );
    assert_eq!(with_key(&decrypted(&VOLUME)), Err(AuthenticationFailed));
}

#[test]
fn plain_bytes_under_an_encrypted_header_need_the_callers_word() {
    let records = [&[0x78], &VOLUME[..]].concat();
    for (frame, with_a_key) in [
        (frame(1, &[&bytes("7A 00 00 10 05"), &FILLED]), WrongKey),
        (frame(1, &[&bytes("7A 00 00 10 07 10"), &FILLED]), AuthenticationFailed),
        (frame(1, &[&bytes("8D 20 01 01020324"), &crc(&records), &records]), WrongKey),
    ] {
        assert_eq!((assuming(&frame), with_key(&frame)), (opened(Assumed, "7"), Err(with_a_key)));
        let demanding = &mut Decoder::new(&KEY).with_assume_decrypted(true).with_required_security(Decrypted);
        assert_eq!(open(demanding, &frame), Err(InsufficientSecurity));
    }
    for encoder in [radio().with_mode5(&KEY), radio().with_mode7(&KEY, 1)] {
        assert_eq!(assuming(&short(encoder, &VOLUME)), Err(MissingKey));
        assert!(
            open(&mut Decoder::new(&KEY).with_assume_decrypted(true), &short(encoder, &VOLUME)).unwrap().0
                >= Decrypted
        );
    }
}

#[test]
fn a_demand_refuses_weaker_telegrams_and_withholds_appended_records() {
    let demanding =
        |security, frame: &[u8]| open(&mut Decoder::new(&KEY).with_required_security(security), frame);
    let appended =
        |records: &[u8], tail: &[u8]| short(radio().with_mode5(&KEY).with_plain_tail(tail), records);
    assert_eq!(demanding(Decrypted, &short(radio(), &VOLUME)), Err(InsufficientSecurity));
    assert_eq!(demanding(Authenticated, &appended(&VOLUME, &[])), Err(InsufficientSecurity));
    assert_eq!(
        demanding(Decrypted, &short(radio().with_mode7(&KEY, 1).with_plain_tail(&ENERGY), &VOLUME)),
        opened(Authenticated, "7 8")
    );
    for (records, tail, without_demand) in [
        (&VOLUME[..], &ENERGY[..], "7 8?"),
        (&VOLUME, &[0x3F], "7 !"),
        (b"////////\x01\x16\x07\x02\x03\x08", &[0], "7 8?"),
        (b"///////////\x01\x16\x07", &ENERGY, "7 8?"),
        (b"//////////\x01\x16\x07\x84", &[0, 0x03, 8, 0, 0, 0], "7 8?"),
    ] {
        assert_eq!(with_key(&appended(records, tail)), opened(Decrypted, without_demand));
        assert_eq!(demanding(Decrypted, &appended(records, tail)), opened(Decrypted, "7"));
    }

    let (frame, mut buffer) = (appended(&VOLUME, &[ENERGY, [1, 0x16, 9]].concat()), [0; 64]);
    let telegram = decode(&frame, &KEY, &mut buffer).unwrap();
    assert_eq!(telegram.current(Quantity::Volume, Unit::CUBIC_METRE), Ok(7.into()));
    assert!(telegram.current(Quantity::Energy, Unit::WATT_HOUR).is_err());
    let telegram = Decoder::new(&KEY).with_required_security(Decrypted).decode(&frame, &mut buffer).unwrap();
    assert_eq!((telegram.withheld_len(), telegram.unprotected_len()), (6, 0));
}

#[test]
fn containers_open_with_the_callers_keys() {
    let container = |inner: Vec<u8>| [&[0x0D, 0xFD, 0x3B, inner.len() as u8], &inner[..]].concat();
    let records = [
        container(short(radio().with_mode5(&KEY), &VOLUME)),
        container(short(radio().with_mode5(&OTHER_KEY), &VOLUME)),
    ]
    .concat();
    let outer = encode(Encoder::wired(PrimaryAddress(1)), Header::long(meter(9)), &records);
    let mut results = Vec::new();
    Decoder::new(&KEY).decode_contained(
        &mbus_app::Telegram::parse(&outer).unwrap(),
        &mut [0; BUFFER_LEN],
        |inner| {
            results.push(
                inner.map(|inner| (inner.identity(), inner.records().count())).map_err(|error| error.kind()),
            );
        },
    );
    assert_eq!(results, [Ok((Some(meter(1)), 1)), Err(WrongKey)]);
}

#[test]
fn hardware_does_the_blocks() {
    /// Its cipher is not AES, so a telegram that opens has gone through it.
    struct Chip;
    impl Aes for Chip {
        fn encrypt_block(&self, key: &Key, block: &mut [u8; 16]) {
            block.reverse();
            Aes128::new(key.expose().into()).encrypt_block(block.into());
        }

        fn decrypt_block(&self, key: &Key, block: &mut [u8; 16]) {
            Aes128::new(key.expose().into()).decrypt_block(block.into());
            block.reverse();
        }
    }
    let frame =
        short(Encoder::wireless(meter(1), Framing::FormatA).with_mode7(&KEY, 1).with_aes(&Chip), &VOLUME);
    assert_eq!(open(&mut Decoder::new_with_aes(&KEY, &Chip), &frame), opened(Authenticated, "7"));
    assert_eq!(with_key(&frame), Err(AuthenticationFailed));
}

#[test]
fn a_key_is_parsed_and_never_printed() {
    let key: Key = " 0x00 01:02-030405060708090A0B0C0D0EfF".parse().unwrap();
    assert_eq!(key.expose(), &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 255]);
    assert!(!format!("{key:?} {:?}", radio().with_mode5(&key)).contains("255"));
    for text in ["0".repeat(31), "0".repeat(33), "g".repeat(32)] {
        assert!(text.parse::<Key>().is_err());
    }
}

#[test]
fn a_key_is_made_of_exactly_16_bytes() {
    assert_eq!(Key::from([7; 16]).expose(), &[7; 16]);
    assert_eq!(Key::try_from(&[7; 16][..]).unwrap().expose(), &[7; 16]);
    assert!(Key::try_from(&[7; 15][..]).is_err() && Key::try_from(&[7; 17][..]).is_err());
}

#[test]
fn a_key_id_has_four_bits() {
    let with_key_id = |key_id| {
        let encoder = radio().with_mode7(&KEY, 1).with_key_id(key_id);
        encoder.encode(&Header::short(), &VOLUME, &mut [0; MAX_FRAME_LEN]).err().map(|error| error.kind())
    };
    assert_eq!([15, 16].map(with_key_id), [Option::None, Some(KeyId)]);
}
