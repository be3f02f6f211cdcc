//! The Radiocrafts RC1180-MBUS, which sends telegrams in the bare form and has a separate command state.
//!
//! ```text
//! host     00       '0'                   'G'       mode       'X'
//! module       '>'      settings (256) '>'     '>'        '>'       telegrams ...
//! ```
//!
//! Outside the command state, **the module transmits any byte but `00`**. So no other byte is sent before
//! its prompt has come, and none is ever repeated. Within that state it hears nothing, so `X` is sent
//! also after a failure. The mode lasts until the power is lost; `M` would write the flash.

use super::{
    Heard, Mode, SetupError, Warning,
    bare::{self, Backlog},
    input::Split,
    protocol::{Command, Event, Protocol},
};

pub(super) const ENTER: u8 = 0x00;
pub(super) const READ_SETTINGS: u8 = b'0';
pub(super) const SET_MODE: u8 = b'G';
pub(super) const LEAVE: u8 = b'X';
pub(super) const PROMPT: u8 = b'>';
/// A prompt that came too late would leave the module deaf, so the first is waited for longer than others.
const FIRST_PROMPT_MS: u32 = 3000;

pub(super) const SETTINGS_LEN: usize = 256;
pub(super) const ATTACHES_RSSI: usize = 0x05;
pub(super) const ROLE: usize = 0x12;
pub(super) const ROLE_RECEIVER: u8 = 1;
const OUTPUT_FORM: usize = 0x36;

/// The RSSI byte counts half decibels below 0 dBm.
fn level(rssi: u8) -> i16 {
    -i16::from(rssi.div_ceil(2))
}

#[derive(Clone, Debug)]
pub(super) struct Rc1180 {
    mode: Mode,
    stage: Stage,
    /// This is what the settings say, once they have been read.
    has_rssi: bool,
    backlog: Backlog,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Entering,
    ReadingSettings,
    AnnouncingMode,
    SendingMode,
    /// The set-up ends with this result once `X` has been sent.
    Leaving(Result<(), SetupError>),
    Listening,
    GivenUp,
}

impl Rc1180 {
    pub(super) const fn new(mode: Mode) -> Self {
        Self { mode, stage: Stage::Entering, has_rssi: false, backlog: Backlog::new() }
    }

    pub(super) const fn is_in_command_state(&self) -> bool {
        !matches!(self.stage, Stage::Listening | Stage::GivenUp)
    }

    fn take_settings(&mut self, answer: &[u8]) -> Option<Warning> {
        let Some((settings, [PROMPT])) = answer.split_first_chunk::<SETTINGS_LEN>() else {
            self.stage = Stage::Leaving(Err(SetupError::NoAnswer));
            return None;
        };
        self.has_rssi = settings[ATTACHES_RSSI] != 0;
        self.stage = match settings[OUTPUT_FORM] {
            0 => Stage::AnnouncingMode,
            form => Stage::Leaving(Err(SetupError::UnsupportedForm(form))),
        };
        (settings[ROLE] != ROLE_RECEIVER).then_some(Warning::WrongRole)
    }
}

fn telegram(frame: &[u8], has_rssi: bool) -> Option<Heard> {
    bare::telegram(frame.get(1..)?, has_rssi.then_some(level))
}

impl Protocol for Rc1180 {
    fn command(&self) -> Option<Command> {
        let once = |byte| Command::new(&[&[byte]]).with_sendings(1);
        Some(match self.stage {
            Stage::Entering => once(ENTER).with_wait_ms(FIRST_PROMPT_MS),
            Stage::ReadingSettings => once(READ_SETTINGS),
            Stage::AnnouncingMode => once(SET_MODE),
            Stage::SendingMode => once(match self.mode {
                Mode::T => 0x01,
                Mode::S => 0x03,
                Mode::C => 0x09,
                Mode::TAndC => 0x0A,
            }),
            Stage::Leaving(_) => once(LEAVE).with_wait_ms(0),
            Stage::Listening | Stage::GivenUp => return None,
        })
    }

    fn split(&self, input: &[u8], is_silent: bool) -> Split {
        match (self.stage, input) {
            // The same byte starts a telegram of 62 bytes. Only the prompt has silence behind it.
            (Stage::Entering, [PROMPT]) if is_silent => Split::Frame(1),
            (Stage::Entering | Stage::Listening, _) => bare::split(input, is_silent),
            // The settings may contain the prompt's byte, so they are counted.
            (Stage::ReadingSettings, _) if input.len() > SETTINGS_LEN => Split::Frame(SETTINGS_LEN + 1),
            (Stage::ReadingSettings, _) => Split::Incomplete,
            (_, [PROMPT, ..]) => Split::Frame(1),
            _ => Split::Noise(1),
        }
    }

    fn take(&mut self, frame: &[u8]) -> Option<Event> {
        self.stage = match self.stage {
            Stage::Entering if frame == [PROMPT] => Stage::ReadingSettings,
            Stage::Entering => {
                return (!self.backlog.push(frame)).then_some(Event::Warning(Warning::Overflow));
            }
            Stage::ReadingSettings => return Some(Event::Answered(self.take_settings(frame))),
            Stage::AnnouncingMode => Stage::SendingMode,
            Stage::SendingMode => Stage::Leaving(Ok(())),
            Stage::Listening => return telegram(frame, self.has_rssi).map(Event::Telegram),
            Stage::Leaving(_) | Stage::GivenUp => return None,
        };
        Some(Event::Answered(None))
    }

    fn skip_answer(&mut self) -> Result<(), SetupError> {
        let (stage, result) = match self.stage {
            Stage::Entering => (Stage::GivenUp, Err(SetupError::NoPrompt)),
            Stage::Leaving(Ok(())) => (Stage::Listening, Ok(())),
            Stage::Leaving(failure) => (Stage::GivenUp, failure),
            _ => (Stage::Leaving(Err(SetupError::NoAnswer)), Ok(())),
        };
        self.stage = stage;
        result
    }

    /// Nothing is given before `X` has been sent, as the caller might stop at the first telegram.
    fn release(&mut self) -> Option<Heard> {
        let Stage::Listening = self.stage else {
            return None;
        };
        self.backlog.pop(|frame| telegram(frame, self.has_rssi))
    }
}
