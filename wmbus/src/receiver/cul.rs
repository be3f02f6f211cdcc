//! The CUL and nanoCUL, which talk in lines of text. None of these commands writes the flash.
//!
//! ```text
//! host    V                  X21    brt, brs or brc
//! stick   V 1.67 nanoCUL868         TMODE, SMODE, CMODE or OFF
//!
//! b  | a frame of format A in hex | [quality | RSSI] | CR LF
//! bY | a frame of format B in hex | [quality | RSSI] | CR LF
//! ? (brt is unknown) Use one of A B C ...
//! ```
//!
//! `X21` attaches the level. The frames keep their CRCs, and the stick cuts long ones off in silence.

use heapless::Vec;
use mbus_app::{Framing, hex_digits};

use super::{
    Heard, Mode, SetupError, Warning,
    input::Split,
    protocol::{Command, Event, Protocol, collect, level_in_half_decibels},
};
use crate::formats::{MAX_FRAME_LEN, blocks, frame_len};

/// A nanoCUL restarts when its port is opened, and misses what comes in the first seconds.
const VERSION_SENDINGS: u8 = 5;
/// Fewer bytes behind a `b` than L, C and the manufacturer are taken for noise.
const MIN_TELEGRAM_LEN: usize = 4;

/// The command for a mode, and its answer. Mode C also hears T.
pub(super) const fn mode_words(mode: Mode) -> (&'static [u8], &'static [u8]) {
    match mode {
        Mode::T => (b"brt", b"TMODE"),
        Mode::S => (b"brs", b"SMODE"),
        Mode::C | Mode::TAndC => (b"brc", b"CMODE"),
    }
}

#[derive(Clone, Debug)]
pub(super) struct Cul {
    mode: Mode,
    stage: Stage,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Identifying,
    SettingMode,
    Listening,
}

impl Cul {
    pub(super) const fn new(mode: Mode) -> Self {
        Self { mode, stage: Stage::Identifying }
    }
}

impl Protocol for Cul {
    fn command(&self) -> Option<Command> {
        match self.stage {
            // The empty line ends any stray bytes that the stick has collected.
            Stage::Identifying => Some(Command::new(&[b"\r\nV\r\n"]).with_sendings(VERSION_SENDINGS)),
            // `X21` comes first, because it ends the M-Bus mode in some builds.
            Stage::SettingMode => Some(Command::new(&[b"X21\r\n", mode_words(self.mode).0, b"\r\n"])),
            Stage::Listening => None,
        }
    }

    fn split(&self, input: &[u8], _is_silent: bool) -> Split {
        Split::up_to(b'\n', input)
    }

    fn take(&mut self, line: &[u8]) -> Option<Event> {
        let line = line.trim_ascii();
        self.stage = match self.stage {
            Stage::Identifying if line.windows(3).any(|word| word == b"CUL") => Stage::SettingMode,
            Stage::SettingMode if line.ends_with(mode_words(self.mode).1) => Stage::Listening,
            Stage::SettingMode if line.ends_with(b"OFF") => {
                return Some(Event::Failed(SetupError::UnsupportedMode));
            }
            Stage::SettingMode if denies_mbus(line) => return Some(Event::Failed(SetupError::NoMbus)),
            _ => return Some(telegram_in(line)?.map_or_else(Event::Warning, Event::Telegram)),
        };
        Some(Event::Answered(None))
    }
}

/// Whether the line rejects a command, and lists the firmware's letters without a `b`.
fn denies_mbus(line: &[u8]) -> bool {
    let mut letters = line.iter().rev().take_while(|letter| **letter != b')');
    line.starts_with(b"?") && line.contains(&b' ') && !letters.any(|letter| *letter == b'b')
}

/// Noise may stand before a telegram's `b`, and may contain that letter, so each is tried.
fn telegram_in(line: &[u8]) -> Option<Result<Heard, Warning>> {
    let starts = line.iter().enumerate().filter(|(_, letter)| **letter == b'b');
    let mut attempts = starts.filter_map(|(place, _)| telegram(line.get(place + 1..)?));
    let first = attempts.next()?;
    Some(first.or_else(|warning| attempts.find_map(Result::ok).ok_or(warning)))
}

/// The telegram in the text behind a `b`, unless that is noise.
fn telegram(text: &[u8]) -> Option<Result<Heard, Warning>> {
    let (framing, digits) = match text {
        [b'Y', digits @ ..] => (Framing::FormatB, digits),
        digits => (Framing::FormatA, digits),
    };
    let pairs = digits.as_chunks().0.iter().copied();
    let bytes: Vec<u8, { MAX_FRAME_LEN + 2 }> =
        pairs.map_while(hex_digits::decode).take(MAX_FRAME_LEN + 2).collect();
    let len = frame_len(framing, *bytes.first()?).filter(|_| bytes.len() >= MIN_TELEGRAM_LEN)?;
    let Some((frame, attached)) = bytes.split_at_checked(len) else {
        return Some(Err(Warning::CutOff));
    };
    if blocks(framing, frame).any(|block| block.check().is_err()) {
        return Some(Err(Warning::Damaged));
    }
    let level = match *attached {
        [_quality, rssi] => Some(level_in_half_decibels(rssi)),
        _ => None,
    };
    Some(Ok(Heard::new(framing, collect(&[frame]), level)))
}
