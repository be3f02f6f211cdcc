//! What holds for every radio receiver, whatever its stick sends. Each stick's target calls this.

use arbitrary::Arbitrary;
use mbus_app::{DeviceType, Framing, Header, Identity, Manufacturer, MeterId};
use wmbus::{
    Encoder, MAX_FRAME_LEN,
    receiver::{Heard, Mode, Model, Receiver, SimulatedStick, Step},
};

#[derive(Arbitrary, Debug)]
pub struct Input {
    mode: u8,
    start_ms: u32,
    piece_len: u8,
    events: Vec<Event>,
}

#[derive(Arbitrary, Debug)]
enum Event {
    /// The stick answers the commands that have been sent so far.
    Answer,
    Noise(Vec<u8>),
    Silence(u16),
    /// The stick hands a telegram over, of which the last bytes may be lost and one may be changed.
    Telegram {
        payload: Vec<u8>,
        lost: u8,
        damage: Option<(u8, u8)>,
    },
    /// These bytes reach a second simulated stick as commands.
    Command(Vec<u8>),
}

struct Bench {
    receiver: Receiver,
    now: u32,
    unanswered: Vec<u8>,
    sent: Vec<Vec<u8>>,
    heard: Vec<Heard>,
    is_listening: bool,
}

impl Bench {
    /// Gives the time to wait, unless the receiver has failed.
    fn feed(&mut self, mut input: &[u8]) -> Option<u32> {
        loop {
            match self.receiver.poll(self.now, &mut input) {
                Step::Send(bytes) => {
                    assert!(!self.is_listening && self.sent.len() < 12, "the set-up ends");
                    self.unanswered.extend(bytes);
                    self.sent.push(bytes.to_vec());
                }
                Step::Wait(ms) => {
                    assert!(ms > 0 && input.is_empty());
                    return Some(ms);
                }
                Step::Listening => self.is_listening = true,
                Step::Telegram(heard) => {
                    let bytes = heard.as_bytes();
                    let is_counted = usize::from(bytes[0]) + 1 == bytes.len();
                    assert!(bytes.len() >= 10 && (is_counted || heard.framing() == Framing::FormatA));
                    self.heard.push(heard);
                }
                Step::Warning(_) => {}
                Step::Failed(_) => return None,
            }
        }
    }

    fn pass(&mut self, mut ms: u32) {
        while let Some(wait_ms) = self.feed(&[]).filter(|_| ms > 0) {
            self.now = self.now.wrapping_add(wait_ms.min(ms));
            ms = ms.saturating_sub(wait_ms);
        }
    }
}

fn telegram(model: Model, payload: &[u8]) -> Vec<u8> {
    let meter = Identity::new(MeterId::from_bcd(1), Manufacturer::from_code(0x633A), 1, DeviceType::WATER);
    let framing = if model == Model::Cul { Framing::FormatA } else { Framing::Stripped };
    let payload = &payload[..payload.len().min(240)];
    Encoder::wireless(meter, framing)
        .encode(&Header::short(), payload, &mut [0; MAX_FRAME_LEN])
        .unwrap()
        .to_vec()
}

fn answers(stick: &mut SimulatedStick, mut commands: &[u8]) -> Vec<u8> {
    std::iter::from_fn(|| stick.answer(&mut commands).map(<[u8]>::to_vec)).flatten().collect()
}

/// Whether the command only reads, or sets something until the power is lost.
fn is_harmless(model: Model, command: &[u8], earlier: usize) -> bool {
    match model {
        Model::Im871a => matches!(command, [0xA5, 1, 0x0F, 0] | [0xA5, 1, 3, _, 0, ..]),
        Model::Iu891a => matches!(command, [0xC0, 9, 3, ..] | [.., 0xC0, 9, 1, _, _, 0xC0]),
        Model::Amb8465 => matches!(command, [0xFF, 0x0A, 2, _, 1, _] | [0xFF, 4, 1, 3 | 8 | 9 | 0x0E, _]),
        Model::Rc1180 => matches!(
            (earlier, command),
            (0, [0]) | (1, b"0") | (2, b"G") | (3, [1 | 3 | 9 | 10]) | (2.., b"X")
        ),
        _ => command == b"\r\nV\r\n" || command.starts_with(b"X21\r\nbr"),
    }
}

pub fn check_receiver(model: Model, input: &Input) {
    let receiver = Receiver::new(model, Mode::ALL[usize::from(input.mode) % Mode::ALL.len()]);
    let mut bench = Bench {
        receiver,
        now: input.start_ms,
        unanswered: vec![],
        sent: vec![],
        heard: vec![],
        is_listening: false,
    };
    let mut stick = SimulatedStick::new(model);
    let mut second_stick = SimulatedStick::new(model);
    let mut is_disturbed_in_setup = false;
    bench.feed(&[]);
    for event in &input.events {
        let bytes = match event {
            Event::Answer => answers(&mut stick, &std::mem::take(&mut bench.unanswered)),
            Event::Noise(bytes) => bytes.clone(),
            Event::Silence(ms) => {
                bench.pass((*ms).into());
                continue;
            }
            Event::Telegram { payload, lost, damage } => {
                let mut bytes =
                    stick.hear(None, &telegram(model, payload), -71).map_or(vec![], <[u8]>::to_vec);
                bytes.truncate(bytes.len().saturating_sub((*lost).into()));
                if let Some((byte, flips)) =
                    damage.and_then(|(place, flips)| Some((bytes.get_mut(usize::from(place))?, flips)))
                {
                    *byte ^= flips;
                }
                bytes
            }
            Event::Command(bytes) => answers(&mut second_stick, bytes),
        };
        is_disturbed_in_setup |= !bench.is_listening && !matches!(event, Event::Answer);
        for piece in bytes.chunks(1 + usize::from(input.piece_len)) {
            bench.feed(piece);
        }
    }
    bench.pass(20_000);
    assert!(bench.receiver.may_close());
    assert!(bench.sent.iter().enumerate().all(|(earlier, command)| is_harmless(model, command, earlier)));

    // Whatever came before, the next telegram is heard. Noise in the set-up may have forged the stick's settings.
    answers(&mut stick, &bench.unanswered);
    if bench.is_listening && !is_disturbed_in_setup {
        let frame = telegram(model, &[0x01, 0x13, 42]);
        bench.feed(b"\n");
        bench.pass(1000);
        bench.heard.clear();
        bench.feed(stick.hear(None, &frame, -71).unwrap());
        assert_eq!(
            bench.heard.last().map(|heard| (heard.as_bytes(), heard.rssi())),
            Some((&frame[..], Some(-71)))
        );
    }
}
