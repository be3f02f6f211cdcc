//! A simulated nanoCUL, with modes S, T and C and a buffer for the longest telegram.

use mbus_app::{Framing, Link, hex_digits};

use super::{Firmware, Output, Reaction, rssi_byte};
use crate::{
    MAX_FRAME_LEN,
    buffer::Appender,
    formats::write_frame,
    receiver::{
        Mode,
        cul::mode_words,
        input::Split,
        protocol::{collect, level_in_half_decibels},
    },
};

const LINE_END: &[u8] = b"\r\n";
const QUALITY: u8 = 0x80;

#[derive(Clone, Debug, Default)]
pub(super) struct Cul {
    is_listening: bool,
    attaches_level: bool,
}

impl Firmware for Cul {
    fn split(&self, input: &[u8], _is_silent: bool) -> Split {
        Split::up_to(b'\n', input)
    }

    fn obey(&mut self, line: &[u8]) -> Reaction {
        let answer = |text: &[u8]| collect(&[text, LINE_END]);
        match line.trim_ascii() {
            b"" => Reaction::default(),
            b"V" => Reaction::answer(answer(b"V 1.67 nanoCUL868_r568")),
            [b'X', flags @ ..] => {
                self.attaches_level = flags == b"21";
                Reaction::default()
            }
            command @ [b'b', ..] => {
                let mode = Mode::ALL.iter().map(|mode| mode_words(*mode)).find(|(word, _)| *word == command);
                self.is_listening = mode.is_some();
                Reaction::end_of_setup(answer(mode.map_or(b"OFF", |(_, confirmation)| confirmation)))
            }
            _ => Reaction::answer(answer(b"? (the command is unknown) Use one of b V X")),
        }
    }

    fn is_listening(&self) -> bool {
        self.is_listening
    }

    /// A frame whose CRCs were stripped gets those of format A.
    fn report(&self, link: &Link<'_>, level: i16) -> Option<Output> {
        let (framing, start): (_, &[u8]) = match link.framing() {
            Framing::FormatB => (Framing::FormatB, b"bY"),
            _ => (Framing::FormatA, b"b"),
        };
        let mut buffer = [0; MAX_FRAME_LEN + 2];
        let mut bytes = Appender::new(&mut buffer);
        write_frame(framing, link.body(), &mut bytes).ok()?;
        if self.attaches_level {
            bytes.push(&[QUALITY, rssi_byte(level, level_in_half_decibels)]).ok()?;
        }
        let digits: Output = bytes.finish().ok()?.iter().copied().flat_map(hex_digits::upper).collect();
        Some(collect(&[start, &digits, LINE_END]))
    }
}
