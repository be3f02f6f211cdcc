//! A receiver on a virtual clock, and each stick's frames, written out apart from the code under test.

use mbus_app::{Framing, Header};
use wmbus::{Encoder, receiver::*};

use crate::common::*;

/// A telegram's bytes and its level.
pub type Telegram = (Vec<u8>, Option<i16>);

pub struct Bench {
    pub receiver: Receiver,
    pub sent: Vec<Vec<u8>>,
    pub heard: Vec<Telegram>,
    pub warnings: Vec<Warning>,
    pub end: Option<Result<(), SetupError>>,
    now: u32,
    wait_ms: u32,
}

impl Bench {
    pub fn new(model: Model, mode: Mode) -> Self {
        let receiver = Receiver::new(model, mode);
        // The clock wraps around during the set-up.
        let now = u32::MAX - 100;
        let mut bench =
            Self { receiver, sent: vec![], heard: vec![], warnings: vec![], end: None, now, wait_ms: 0 };
        bench.feed(&[]);
        bench
    }

    /// A receiver that a simulated stick has set up. Before each answer, the stick sends `interjection`.
    pub fn set_up(model: Model, mut interjection: impl FnMut(&[u8]) -> Vec<u8>) -> (Self, SimulatedStick) {
        let mut bench = Self::new(model, Mode::TAndC);
        let mut stick = SimulatedStick::new(model);
        let mut answered = 0;
        while let Some(command) = bench.sent.get(answered).cloned() {
            answered += 1;
            let mut reply = interjection(&command);
            let mut command = &command[..];
            while let Some(answer) = stick.answer(&mut command) {
                reply.extend(answer);
            }
            bench.feed(&reply).pass(400);
        }
        assert_eq!(bench.end, Some(Ok(())), "{model}");
        (bench, stick)
    }

    pub fn feed(&mut self, mut input: &[u8]) -> &mut Self {
        loop {
            match self.receiver.poll(self.now, &mut input) {
                Step::Send(bytes) => self.sent.push(bytes.to_vec()),
                Step::Listening => assert_eq!(self.end.replace(Ok(())), None),
                Step::Telegram(heard) => self.heard.push((heard.as_bytes().to_vec(), heard.rssi())),
                Step::Warning(warning) => self.warnings.push(warning),
                Step::Failed(error) => {
                    self.end = Some(Err(error));
                    self.wait_ms = u32::MAX;
                    return self;
                }
                Step::Wait(ms) => {
                    assert!(ms > 0 && input.is_empty());
                    self.wait_ms = ms;
                    return self;
                }
            }
        }
    }

    /// Lets `ms` pass in silence.
    pub fn pass(&mut self, mut ms: u32) -> &mut Self {
        while ms > 0 {
            let step = ms.min(self.wait_ms);
            self.now = self.now.wrapping_add(step);
            ms -= step;
            self.feed(&[]);
        }
        self
    }

    /// Checks that the last command was `command`, and gives `answer`.
    #[track_caller]
    pub fn exchange(&mut self, command: &[u8], answer: &[u8]) -> &mut Self {
        assert_eq!(self.sent.last().map(Vec::as_slice), Some(command));
        self.feed(answer)
    }
}

pub fn telegram_as(framing: Framing, id: u32, payload: &[u8]) -> Vec<u8> {
    encode(Encoder::wireless(meter(id), framing), Header::short(), payload)
}

/// A stripped frame of 25 bytes, whose L field is also a C field, and whose data has every stick's markers.
pub fn telegram(id: u32) -> Vec<u8> {
    telegram_as(Framing::Stripped, id, &[0x07, 0x13, 0xA5, 0x82, 0xC0, 0xDB, 0xFF, 0x03, 0x0A, 0x3E])
}

fn with_x25(bytes: &[u8]) -> Vec<u8> {
    [bytes, &crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(bytes).to_le_bytes()].concat()
}

pub fn im871a(parts: &[&[u8]]) -> Vec<u8> {
    [vec![0xA5], with_x25(&parts.concat())].concat()
}

pub fn slip(parts: &[&[u8]]) -> Vec<u8> {
    let escaped = with_x25(&parts.concat()).into_iter().flat_map(|byte| match byte {
        0xC0 => vec![0xDB, 0xDC],
        0xDB => vec![0xDB, 0xDD],
        plain => vec![plain],
    });
    [0xC0].into_iter().chain(escaped).chain([0xC0]).collect()
}

pub fn amber(parts: &[&[u8]]) -> Vec<u8> {
    let frame = [&[0xFF], &parts.concat()[..]].concat();
    [&frame[..], &[frame.iter().fold(0, |sum, byte| sum ^ byte)]].concat()
}

/// A stripped frame with an RSSI byte, which its first byte counts.
pub fn counted(telegram: &[u8], rssi: u8) -> Vec<u8> {
    [&[telegram[0] + 1], &telegram[1..], &[rssi]].concat()
}

pub fn cul(start: &str, frame: &[u8], end: &str) -> Vec<u8> {
    let digits: String = frame.iter().map(|byte| format!("{byte:02X}")).collect();
    format!("{start}{digits}{end}").into()
}
