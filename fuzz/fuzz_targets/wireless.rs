//! The wireless stack with all its state, on a sequence of frames that get past CRCs and encryption.
#![no_main]

use std::{collections::HashMap, time::Duration};

use arbitrary::Arbitrary;
use mbus_app::*;
use wmbus::{Counters, Decoder, Encoder, Fragments, Key, Layouts, LineCoding};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    lenient: bool,
    assume_decrypted: bool,
    required: u8,
    buffer_len: Option<u8>,
    steps: Vec<Step<'a>>,
}

#[derive(Arbitrary, Debug)]
enum Step<'a> {
    Raw(&'a [u8]),
    Chips(bool, &'a [u8]),
    /// Any layers behind a right link header.
    Layers {
        meter: u8,
        bytes: &'a [u8],
    },
    Sent {
        sent: Sent<'a>,
        framing: u8,
        surplus: &'a [u8],
    },
    Fragmented {
        sent: Sent<'a>,
        part_len: u8,
        order: Option<&'a [u8]>,
    },
    /// A full frame, then the compact frame of its records.
    Compact(Sent<'a>),
    Wait(u8),
}

#[derive(Arbitrary, Clone, Copy, Debug)]
struct Sent<'a> {
    meter: u8,
    mode: u8,
    counter: u8,
    ci: Option<u8>,
    configuration: u16,
    payload: &'a [u8],
    tail: &'a [u8],
}

const KEY: Key = Key::new([0x5A; 16]);

fn meter(number: u8) -> Identity {
    Identity::new(
        MeterId::from_bcd((number % 4).into()),
        Manufacturer::from_code(0x633A),
        number / 128,
        DeviceType::WATER,
    )
}

fn stripped(sender: u8, layers: &[u8]) -> Vec<u8> {
    [&[(9 + layers.len()) as u8, 0x44], &meter(sender).to_link_bytes()[..], layers].concat()
}

impl Sent<'_> {
    fn encode(&self, framing: Framing) -> Option<Vec<u8>> {
        let (key, plain) = (KEY, Encoder::wireless(meter(self.meter), framing).with_plain_tail(self.tail));
        let encoder = [plain, plain.with_mode5(&key), plain.with_mode7(&key, self.counter.into())]
            [usize::from(self.mode % 3)];
        let header = Header::long(meter(self.meter))
            .with_ci(Ci(self.ci.unwrap_or(0x7A)))
            .with_configuration(self.configuration);
        encoder.encode(&header, self.payload, &mut [0; wmbus::MAX_FRAME_LEN]).ok().map(<[u8]>::to_vec)
    }

    fn fragments(&self, part_len: u8) -> Option<Vec<Vec<u8>>> {
        let frame = self.encode(Framing::Stripped)?;
        let has_afl = self.mode % 3 == 2;
        let (first, last, message) = if has_afl {
            (&frame[14..19], &frame[19..27], &frame[27..])
        } else {
            (&[][..], &[][..], &frame[10..])
        };
        let parts: Vec<_> = message.chunks(usize::from(part_len % 64) + 8).collect();
        let fragment = |(index, part): (usize, &&[u8])| {
            let (first, last) =
                (if index == 0 { first } else { &[] }, if index + 1 == parts.len() { last } else { &[] });
            let flags = u8::from(index + 1 < parts.len()) << 6
                | (u8::from(!first.is_empty()) * 0x28)
                | u8::from(!last.is_empty()) << 2;
            stripped(
                self.meter,
                &[&[0x90, (2 + first.len() + last.len()) as u8, index as u8 + 1, flags], first, last, part]
                    .concat(),
            )
        };
        Some(parts.iter().enumerate().map(fragment).collect())
    }

    fn full_and_compact(&self) -> Option<Vec<Vec<u8>>> {
        let (mut layout, mut data, mut whole) = (Vec::new(), Vec::new(), Vec::new());
        for record in Records::new(self.payload).flatten() {
            let data_len = record.data().len() + usize::from(record.dif()[0] & 0xF == 0xD);
            let (head, own) = record.as_bytes().split_at(record.as_bytes().len() - data_len);
            layout.extend(head);
            data.extend(own);
            whole.extend(record.as_bytes());
        }
        let crc = |bytes: &[u8]| crc::Crc::<u16>::new(&crc::CRC_16_EN_13757).checksum(bytes).to_le_bytes();
        let compact = [&crc(&layout)[..], &crc(&whole), &data].concat();
        let full = Sent { ci: None, payload: &whole, ..*self }.encode(Framing::Stripped)?;
        let compact =
            Sent { ci: Some(0x7B), payload: &compact, counter: self.counter.wrapping_add(1), ..*self };
        Some(vec![full, compact.encode(Framing::Stripped)?])
    }
}

impl Step<'_> {
    fn frames(&self) -> Option<Vec<Vec<u8>>> {
        Some(match self {
            Self::Raw(bytes) => vec![bytes.to_vec()],
            Self::Chips(is_t, chips) => {
                let coding = if *is_t { LineCoding::ThreeOfSix } else { LineCoding::Manchester };
                let frame = coding
                    .decode_frame(Framing::FormatA, chips, &mut [0; wmbus::MAX_FRAME_LEN])
                    .ok()?
                    .to_vec();
                assert_eq!(coding.remaining(Framing::FormatA, chips), Ok(0));
                vec![frame]
            }
            Self::Layers { meter, bytes } => vec![stripped(*meter, bytes)],
            Self::Sent { sent, framing, surplus } => {
                let framing =
                    [Framing::FormatA, Framing::FormatB, Framing::Stripped][usize::from(framing % 3)];
                vec![[&sent.encode(framing)?[..], surplus].concat()]
            }
            Self::Fragmented { sent, part_len, order } => match (sent.fragments(*part_len)?, order) {
                (frames, Some(order)) => order
                    .iter()
                    .take(16)
                    .map(|index| frames[usize::from(*index) % frames.len()].clone())
                    .collect(),
                (frames, None) => frames,
            },
            Self::Compact(sent) => sent.full_and_compact()?,
            Self::Wait(_) => return None,
        })
    }
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let required =
        [Security::None, Security::Decrypted, Security::Authenticated][usize::from(input.required % 3)];
    let (mut fragments, mut layouts, mut counters) =
        (Fragments::<2, 200>::new(), Layouts::<2>::new(), Counters::<3>::new());
    let key = KEY;
    let mut decoder = Decoder::new(&key)
        .with_lenient_length(input.lenient)
        .with_assume_decrypted(input.assume_decrypted)
        .with_required_security(required)
        .with_fragments(&mut fragments)
        .with_layouts(&mut layouts)
        .with_counters(&mut counters);
    let mut buffer = vec![0; input.buffer_len.map_or(wmbus::BUFFER_LEN + 600, usize::from)];
    let (mut now, mut highest) = (Duration::ZERO, HashMap::new());

    for step in &input.steps {
        if let Step::Wait(seconds) = step {
            now += Duration::from_secs((*seconds).into());
            decoder.set_time(now);
        }
        for frame in step.frames().unwrap_or_default() {
            decoder.explain(None, &frame, &mut buffer, |part| {
                assert!(part.offset() + part.as_bytes().len() <= frame.len(), "{part}")
            });
            if let Ok(peeked) = decoder.peek(&frame, &mut buffer) {
                assert_eq!(peeked.security(), Security::None);
            }
            let telegram = match decoder.decode(&frame, &mut buffer) {
                Ok(telegram) => telegram,
                Err(error) => {
                    assert!(error.offset() <= frame.len().max(200));
                    continue;
                }
            };
            mbus_fuzz::check_telegram(&telegram);
            assert!(telegram.security() >= required || telegram.content() == Content::Fragment);
            assert!(required == Security::None || telegram.unprotected_len() == 0);
            assert!(input.assume_decrypted || telegram.security() != Security::Assumed);
            assert_eq!(telegram.message_counter().is_some(), telegram.security() == Security::Authenticated);
            if let Some(counter) = telegram.message_counter() {
                let before = highest.insert((telegram.id(), telegram.content() == Content::Command), counter);
                assert!(before < Some(counter), "a replay was accepted");
                let was_sent = |step: &Step<'_>| match step {
                    Step::Sent { sent, .. } | Step::Fragmented { sent, .. } => {
                        telegram.payload().ends_with(sent.tail)
                    }
                    step => matches!(step, Step::Compact(_)),
                };
                assert!(telegram.is_rebuilt() || input.steps.iter().any(was_sent), "a forgery was accepted");
            }
        }
    }
});
