//! Every family, on payloads that are given its checksum, scrambling or cipher so that they get past its check.
#![no_main]

use aes::{
    Aes128,
    cipher::{BlockCipherEncrypt, KeyInit},
};
use arbitrary::Arbitrary;
use mbus_app::*;
use wmbus::{Decoder, Key, family::link_crc};

const KEY: Key = Key::new([0x5A; 16]);
const DIEHL_CONSTANTS: [u32; 2] = [0xDFD1_09E8, 0xB71F_0AE8];

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    family: Family,
    /// Picks among a family's versions, constants and forms.
    variant: u8,
    lenient: bool,
    assume_decrypted: bool,
    demands_protection: bool,
    /// A byte to change and a length to cut to, after the frame has been made right.
    damage: Option<(u8, u8, u8)>,
    bytes: &'a [u8],
}

#[derive(Arbitrary, Clone, Copy, Debug)]
enum Family {
    TechemAllocator,
    TechemWater,
    TechemHeat,
    Prios,
    DiehlScrambled,
    Apator16,
    ApatorNa1,
    ApatorEitn,
    ApatorPulse,
    Qundis,
    Kamstrup,
    Hydrodigit,
    RfmTx1,
    Bfw,
    Zenner,
    Sanxing,
}

fn meter(maker: &str, version: u8, device_type: u8) -> Identity {
    Identity::new(MeterId::from_bcd(0x1234_5678), maker.parse().unwrap(), version, DeviceType(device_type))
}

fn frame(sender: Identity, parts: &[&[u8]]) -> Vec<u8> {
    let message = parts.concat();
    [&[9 + message.len() as u8, 0x44], &sender.to_link_bytes()[..], &message].concat()
}

/// Whole blocks in mode 5, for the access number 0.
fn encrypted(address: Identity, plain: &[u8]) -> Vec<u8> {
    let mut chain: [u8; 16] = [address.to_link_bytes(), [0; 8]].concat().try_into().unwrap();
    let encrypt = |block: &[u8]| {
        chain = std::array::from_fn(|place| chain[place] ^ block[place]);
        Aes128::new(KEY.expose().into()).encrypt_block((&mut chain).into());
        chain
    };
    plain.chunks(16).flat_map(encrypt).collect()
}

fn mode5(address: Identity, plain: &[u8]) -> Vec<u8> {
    [&[0x7A, 0, 0, plain.len() as u8, 5], &encrypted(address, plain)[..]].concat()
}

fn scrambled(constant: u32, mut frame: Vec<u8>) -> Vec<u8> {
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

fn as_bcd(byte: u8) -> u8 {
    ((byte >> 4) % 10) << 4 | ((byte & 0xF) % 10)
}

impl Input<'_> {
    fn pick<T: Copy>(&self, options: &[T]) -> T {
        options[usize::from(self.variant) % options.len()]
    }

    /// Exactly `len` of the input's bytes, filled up with zeros.
    fn filled(&self, len: usize) -> Vec<u8> {
        self.bytes.iter().copied().chain(std::iter::repeat(0)).take(len).collect()
    }

    /// A frame that passes the family's check, and whether it must then give a translated record.
    fn frame(&self) -> (Vec<u8>, bool) {
        let mut bytes = self.filled(self.bytes.len().clamp(12, 160));
        let frame = match self.family {
            Family::TechemAllocator => {
                frame(meter("TCH", self.pick(&[0x61, 0x69, 0x94]), 0x80), &[&[0xA0], &bytes])
            }
            Family::TechemWater => {
                frame(meter("TCH", 0x74, 0x62), &[&[0xA2, self.pick(&[0, 6, 0x0C])], &bytes])
            }
            Family::TechemHeat => {
                frame(meter("TCH", self.pick(&[0x27, 0x39, 0x45]), 0x43), &[&[0xA1], &bytes])
            }
            Family::Prios => {
                bytes[3] = 0x10 | bytes[3] & 7;
                bytes[4] = 0x4B;
                bytes[8] %= 6;
                let plain = frame(meter(self.pick(&["DME", "SAP", "HYD"]), 1, 7), &[&[0xA2], &bytes]);
                // A date may follow the volumes, and is a check of its own.
                return (scrambled(self.pick(&DIEHL_CONSTANTS), plain), bytes.len() < 15);
            }
            Family::DiehlScrambled => {
                let check = bytes.iter().copied().fold(0, u8::wrapping_add) | 0x10;
                let plain = frame(meter("HYD", 1, 7), &[&[0x7A, 0, 0, 0, check], &bytes]);
                return (scrambled(self.pick(&[DIEHL_CONSTANTS[0], DIEHL_CONSTANTS[1], 0]), plain), false);
            }
            Family::Apator16 => {
                let mut plain = [&[0x2F, 0x2F, 0x0F], &bytes[..]].concat();
                plain.resize((plain.len() + 2).next_multiple_of(16) - 2, 0xFF);
                plain.extend(link_crc(&plain[2..]).to_be_bytes());
                let wrapper = self.pick(&[&[][..], &[0xB6, 1, 0]]);
                let module = meter("APA", 5, 7);
                return (
                    frame(module, &[wrapper, &mode5(module, &plain)]),
                    plain[10] == 0x10 && plain.len() > 16,
                );
            }
            Family::ApatorNa1 => {
                let module = meter("APA", 0x14, 7);
                let block = encrypted(module, &[&[0x2F], &self.filled(15)[..]].concat());
                frame(module, &[&[0xA0, 0, 0], &block, self.pick(&[&[][..], &[1, 2]])])
            }
            Family::ApatorEitn => {
                frame(meter("APT", 4, 8), &[self.pick(&[&[0xA0][..], &[0xB6, 0, 0xA0]]), &self.filled(15)])
            }
            Family::ApatorPulse => {
                frame(self.pick(&[meter("APT", 3, 3), meter("APT", 4, 0x11)]), &[&[0xA0], &bytes])
            }
            Family::Qundis => {
                let mut data = self.filled(53);
                data[1] = 0x82;
                data[3..5].fill(0);
                data[9] = if data[9] == 0x6E { 0x6E } else { data[9] % 0x18 };
                for offset in [12, 18, 24].into_iter().flat_map(|reading| reading..reading + 4) {
                    data[offset] = as_bcd(data[offset]);
                }
                let address = [&[0x07, 0x79], &meter("QDS", 2, 4).to_header_bytes()[..]].concat();
                let parts: [&[u8]; 4] =
                    [&[0x78], self.pick(&[&[][..], &address]), &[0x0D, 0xFF, 0x5F, 53], &data];
                let more = bytes.get(53..).unwrap_or_default();
                return (frame(meter("QDS", 1, 0x37), &[&parts.concat(), more]), more.is_empty());
            }
            Family::Kamstrup => {
                let data = self.filled(10);
                let full = [&[2, 0xFF, 0x20], &data[..2], &[4, 0x13], &data[2..6], &[0x44, 0x13], &data[6..]];
                let compact =
                    [&[0x79, 0x34, 0xDD], &link_crc(&full.concat()).to_le_bytes()[..], &data].concat();
                let any = [&[self.pick(&[0x78, 0x79, 0x78])], &bytes[..]].concat();
                return (frame(meter("KAM", 1, 0x16), &[self.pick(&[&compact, &any])]), false);
            }
            Family::Hydrodigit => {
                let data = self.filled(53);
                let start = [0x7A, 0, 0, 0, 0, 0x04, 0x6D];
                frame(
                    meter("BMT", 0x13, 7),
                    &[&start, &data[..4], &[0x0F, data[4] & 0x97 | 0x04], &data[5..]],
                )
            }
            Family::RfmTx1 => {
                for (byte, mask) in bytes[2..6].iter_mut().zip([0x7A, 0x10, 0x1A, 0x0A]) {
                    *byte = as_bcd(*byte) ^ mask ^ self.variant;
                }
                let frame = frame(meter("BMT", 5, 7), &[&[0x7A, self.variant, 0, 0x06, 0x10], &bytes]);
                // That mask is the one for access numbers that end in 0.
                return (frame, self.variant & 0xF == 0);
            }
            Family::Bfw => frame(meter("BFW", 2, 8), &[&[0x7A, 0, 0, 0, 0, 0x2F, 0x2F], &self.filled(38)]),
            Family::Zenner => {
                let module = meter("ZRI", 0x0B, 0x16);
                frame(module, &[&mode5(module, &[&[0x2F, 0x2F, 0x0F], &self.filled(13)[..]].concat())])
            }
            Family::Sanxing => {
                let meter = meter("KPL", 1, 2);
                return (
                    frame(meter, &[&mode5(meter, &[&[0x60, 0x9B], &self.filled(30)[..]].concat())]),
                    false,
                );
            }
        };
        (frame, true)
    }
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let (mut frame, has_values) = input.frame();
    let must_translate = has_values && input.damage.is_none() && !input.demands_protection;
    if let Some((place, bits, len)) = input.damage {
        let place = usize::from(place) % frame.len();
        frame[place] ^= bits;
        frame.truncate(len.into());
    }
    let required = if input.demands_protection { Security::Decrypted } else { Security::None };
    let key = KEY;
    let mut decoder = Decoder::new(&key)
        .with_families(&mbus_vendors::ALL)
        // One whole frame in 65,536 would be guessed to be in another framing.
        .with_framing(input.damage.is_none().then_some(Framing::Stripped))
        .with_lenient_length(input.lenient)
        .with_assume_decrypted(input.assume_decrypted)
        .with_required_security(required);
    let mut buffer = [0; wmbus::BUFFER_LEN];

    decoder.explain(None, &frame, &mut buffer, |part| {
        assert!(part.offset() + part.as_bytes().len() <= frame.len())
    });
    if let Ok(peeked) = decoder.peek(&frame, &mut buffer) {
        mbus_fuzz::check_telegram(&peeked);
    }
    let telegram = match decoder.decode(&frame, &mut buffer) {
        Ok(telegram) => telegram,
        Err(error) => {
            let is_unwritable =
                matches!(error.kind(), wmbus::ErrorKind::Telegram(ErrorKind::DoesNotFit | ErrorKind::NoCode));
            return assert!(
                !must_translate && !is_unwritable && error.kind() != wmbus::ErrorKind::BufferTooSmall,
                "{error}"
            );
        }
    };
    mbus_fuzz::check_telegram(&telegram);
    assert!(telegram.security() >= required);

    let records: Vec<_> = telegram.records().flatten().collect();
    assert!(!must_translate || records.iter().any(Record::is_translated), "the check was not passed");
    for record in records.iter().filter(|record| record.is_translated()) {
        assert!(record.vendor().is_some() && record.vendor() == telegram.vendor());
        assert!(matches!(record.value(), Value::Number(_) | Value::Time(_)), "{record}");
        assert_eq!(telegram.record_at(record.position()).as_ref(), Some(record));
        let register =
            |of: &Record<'_>| (of.quantity(), of.function(), of.storage(), of.tariff(), of.subunit());
        let is_twin = |other: &&Record<'_>| {
            register(other) == register(record) && other.modifiers().eq(record.modifiers())
        };
        assert_eq!(
            records.iter().filter(|other| !other.is_unprotected()).filter(is_twin).count(),
            1,
            "{record}"
        );
    }
    assert!(
        records
            .iter()
            .all(|record| record.alarms().count() == 0 || record.quantity() == Quantity::ErrorFlags)
    );
});
