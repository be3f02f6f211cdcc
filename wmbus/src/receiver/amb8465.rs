//! The Amber AMB8465 and Würth Metis, whose flash decides in which of four forms a telegram comes.
//!
//! ```text
//! command, answer:   FF | command | n | payload (n) | XOR of all before it     an answer has bit 7 set
//!
//! setting 05 is 1:   FF | 03 | n | the frame from C on | [RSSI] | XOR
//! setting 05 is 0:             n | the frame from C on | [RSSI]                the bare form
//! ```
//!
//! The RSSI byte is there if setting `45` is 1, and n counts it. The settings are only read: the
//! commands that change them (`09`, `10` and `11`) write the flash.

use heapless::Vec;

use super::{
    Heard, Mode, SetupError, Warning,
    bare::{self, Backlog},
    input::Split,
    protocol::{Command, Event, Protocol, collect, level_in_half_decibels},
};

pub(super) const START: u8 = 0xFF;
pub(super) const ANSWER: u8 = 0x80;
const TELEGRAM: u8 = 0x03;
/// The mode lasts until the power is lost.
pub(super) const SET_MODE: u8 = 0x04;
const MODE_SET: u8 = SET_MODE | ANSWER;
pub(super) const READ_SETTINGS: u8 = 0x0A;
const SETTINGS: u8 = READ_SETTINGS | ANSWER;

const FRAMES_TELEGRAMS: u8 = 0x05;
pub(super) const ATTACHES_RSSI: u8 = 0x45;
const SLEEPS: u8 = 0x3F;

/// The code of the stick's mode that only listens. Those named S1, T1 and C1 only transmit.
pub(super) const fn mode_code(mode: Mode) -> u8 {
    match mode {
        Mode::S => 0x03,
        Mode::T => 0x08,
        Mode::C => 0x0E,
        Mode::TAndC => 0x09,
    }
}

/// The frame around a payload of up to 255 bytes.
pub(super) fn wrap<const CAPACITY: usize>(command: u8, payload: &[u8]) -> Vec<u8, CAPACITY> {
    let head = [START, command, payload.len() as u8];
    collect(&[&head, payload, &[xor(&head) ^ xor(payload)]])
}

/// Finds a frame that starts with `FF`, in either direction.
pub(super) fn split_framed(input: &[u8], is_silent: bool) -> Split {
    let frame = match *input {
        [START, _command, payload_len, ..] => input.get(..usize::from(payload_len) + 4),
        [START, ..] => None,
        _ => return Split::Noise(1),
    };
    match frame {
        None => Split::unfinished(is_silent),
        Some(frame) if xor(frame) == 0 => Split::Frame(frame.len()),
        Some(_) => Split::Noise(1),
    }
}

fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

#[derive(Clone, Debug)]
pub(super) struct Amb8465 {
    mode: Mode,
    stage: Stage,
    backlog: Backlog,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    ReadingFraming,
    ReadingRssi { is_framed: bool },
    ReadingSleep(Form),
    SettingMode(Form),
    Listening(Form),
}

#[derive(Clone, Copy, Debug)]
struct Form {
    is_framed: bool,
    has_rssi: bool,
}

impl Form {
    /// The telegram in `frame`, if it has this form. The inside of a damaged frame looks like a bare one.
    fn telegram(self, frame: &[u8]) -> Option<Heard> {
        let counted = match (frame, self.is_framed) {
            ([START, TELEGRAM, _count, counted @ .., _xor], true) => counted,
            ([START, TELEGRAM, ..], false) | (_, true) => return None,
            (bare, false) => bare.get(1..)?,
        };
        bare::telegram(counted, self.has_rssi.then_some(level_in_half_decibels))
    }
}

impl Amb8465 {
    pub(super) const fn new(mode: Mode) -> Self {
        Self { mode, stage: Stage::ReadingFraming, backlog: Backlog::new() }
    }

    const fn form(&self) -> Option<Form> {
        match self.stage {
            Stage::ReadingFraming | Stage::ReadingRssi { .. } => None,
            Stage::ReadingSleep(form) | Stage::SettingMode(form) | Stage::Listening(form) => Some(form),
        }
    }

    fn take_answer(&mut self, answer: u8, payload: &[u8]) -> Option<Event> {
        let mut warning = None;
        self.stage = match (self.stage, answer, payload) {
            (Stage::ReadingFraming, SETTINGS, &[FRAMES_TELEGRAMS, _count, value, ..]) => {
                Stage::ReadingRssi { is_framed: value != 0 }
            }
            (Stage::ReadingRssi { is_framed }, SETTINGS, &[ATTACHES_RSSI, _count, value, ..]) => {
                Stage::ReadingSleep(Form { is_framed, has_rssi: value != 0 })
            }
            (Stage::ReadingSleep(form), SETTINGS, &[SLEEPS, _count, value, ..]) => {
                warning = (value != 0).then_some(Warning::Sleeps);
                Stage::SettingMode(form)
            }
            (Stage::SettingMode(form), MODE_SET, [0]) => Stage::Listening(form),
            (Stage::SettingMode(_), MODE_SET, &[status, ..]) => {
                return Some(Event::Failed(SetupError::Refused(status)));
            }
            _ => return None,
        };
        Some(Event::Answered(warning))
    }
}

impl Protocol for Amb8465 {
    fn command(&self) -> Option<Command> {
        let read = |setting| Command::new(&[&wrap::<6>(READ_SETTINGS, &[setting, 1])]);
        match self.stage {
            Stage::ReadingFraming => Some(read(FRAMES_TELEGRAMS)),
            Stage::ReadingRssi { .. } => Some(read(ATTACHES_RSSI)),
            Stage::ReadingSleep(_) => Some(read(SLEEPS).with_sendings(1)),
            Stage::SettingMode(_) => Some(Command::new(&[&wrap::<5>(SET_MODE, &[mode_code(self.mode)])])),
            Stage::Listening(_) => None,
        }
    }

    fn split(&self, input: &[u8], is_silent: bool) -> Split {
        let is_framed = self.form().map(|form| form.is_framed);
        match input {
            [START] | [START, SETTINGS | MODE_SET, ..] => split_framed(input, is_silent),
            [START, TELEGRAM, ..] if is_framed != Some(false) => split_framed(input, is_silent),
            _ if is_framed == Some(true) => Split::Noise(1),
            _ => bare::split(input, is_silent),
        }
    }

    fn take(&mut self, frame: &[u8]) -> Option<Event> {
        match (frame, self.form()) {
            ([START, answer @ (SETTINGS | MODE_SET), _len, payload @ .., _xor], _) => {
                self.take_answer(*answer, payload)
            }
            (_, Some(form)) => form.telegram(frame).map(Event::Telegram),
            (_, None) => (!self.backlog.push(frame)).then_some(Event::Warning(Warning::Overflow)),
        }
    }

    /// The setting for sleep serves only a warning, so the set-up does without it.
    fn skip_answer(&mut self) -> Result<(), SetupError> {
        let Stage::ReadingSleep(form) = self.stage else {
            return Err(SetupError::NoAnswer);
        };
        self.stage = Stage::SettingMode(form);
        Ok(())
    }

    fn release(&mut self) -> Option<Heard> {
        let form = self.form()?;
        self.backlog.pop(|frame| form.telegram(frame))
    }
}
