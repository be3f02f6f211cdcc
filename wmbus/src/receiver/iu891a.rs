//! The IMST iU891A-XL, whose frames are delimited and escaped as in SLIP.
//!
//! ```text
//! C0 | endpoint | message | payload | CRC (2) | C0      within it, C0 is sent as DB DC, and DB as DB DD
//!
//! answer:    status | ...                               its message number is the request's plus 1
//! settings:  mode | options (2) | eight more bytes
//! telegram:  time (4) | decryption (2) | radio mode | dBm | the frame from L on, without CRCs
//! ```

use heapless::Vec;

use super::{
    Heard, Mode, SetupError,
    im871a::imst_crc,
    input::Split,
    protocol::{Command, Event, MAX_COMMAND_LEN, Protocol, collect},
};

pub(super) const END: u8 = 0xC0;
const ESCAPE: u8 = 0xDB;
const ESCAPED_END: u8 = 0xDC;
const ESCAPED_ESCAPE: u8 = 0xDD;
const WAKE_UP: [u8; 30] = [END; 30];
/// The longest frame is a telegram of 256 bytes.
pub(super) const MAX_CONTENT_LEN: usize = 2 + 8 + 256 + 2;
/// The settings are 11 bytes today. Those that later firmware adds go back as they came.
const MAX_SETTINGS_LEN: usize = 32;

pub(super) const RADIO: u8 = 0x09;
pub(super) const READ_SETTINGS: u8 = 0x01;
const SETTINGS: u8 = READ_SETTINGS + 1;
/// The settings last until the power is lost. Message `07` would write them to the flash.
pub(super) const SET_SETTINGS: u8 = 0x03;
const SETTINGS_SET: u8 = SET_SETTINGS + 1;
pub(super) const TELEGRAM: u8 = 0x20;

pub(super) const STATUS_DONE: u8 = 0;
const STATUS_BUSY: u8 = 6;
pub(super) const ONLY_LISTED_METERS: u8 = 0x01;
pub(super) const REPORT_TELEGRAMS: u8 = 0x02;

/// The frame around `content`, which starts at the endpoint.
pub(super) fn wrap<const CAPACITY: usize>(content: &[u8]) -> Vec<u8, CAPACITY> {
    let crc = imst_crc(content);
    let escaped = content.iter().chain(&crc).flat_map(|byte| match *byte {
        END => &[ESCAPE, ESCAPED_END],
        ESCAPE => &[ESCAPE, ESCAPED_ESCAPE],
        _ => core::slice::from_ref(byte),
    });
    [END].iter().chain(escaped).chain(&[END]).copied().take(CAPACITY).collect()
}

/// The content of the bytes up to a `C0`, if they are rightly escaped and pass the CRC.
pub(super) fn unwrap(frame: &[u8]) -> Option<Vec<u8, MAX_CONTENT_LEN>> {
    let mut content = Vec::new();
    let mut bytes = frame.strip_suffix(&[END])?.iter();
    while let Some(&byte) = bytes.next() {
        let byte = match byte {
            ESCAPE => match *bytes.next()? {
                ESCAPED_END => END,
                ESCAPED_ESCAPE => ESCAPE,
                _ => return None,
            },
            plain => plain,
        };
        content.push(byte).ok()?;
    }
    let (covered, crc) = content.split_last_chunk()?;
    let len = (imst_crc(covered) == *crc).then_some(covered.len())?;
    content.truncate(len);
    Some(content)
}

#[derive(Clone, Debug)]
pub(super) struct Iu891a {
    mode: Mode,
    stage: Stage,
}

#[derive(Clone, Debug)]
enum Stage {
    Reading,
    /// These settings are being sent back.
    Setting(Vec<u8, MAX_SETTINGS_LEN>),
    Listening,
}

impl Iu891a {
    pub(super) const fn new(mode: Mode) -> Self {
        Self { mode, stage: Stage::Reading }
    }

    fn listening_settings(&self, present: &[u8]) -> Option<Vec<u8, MAX_SETTINGS_LEN>> {
        let (&[_mode, options], rest) =
            present.split_first_chunk().filter(|_| present.len() <= MAX_SETTINGS_LEN)?;
        let mode = match self.mode {
            Mode::S => 1,
            Mode::T => 2,
            Mode::TAndC => 3,
            Mode::C => 5,
        };
        Some(collect(&[&[mode, options & !ONLY_LISTED_METERS | REPORT_TELEGRAMS], rest]))
    }
}

impl Protocol for Iu891a {
    fn command(&self) -> Option<Command> {
        match &self.stage {
            Stage::Reading => Some(Command::new(&[&WAKE_UP, &wrap::<16>(&[RADIO, READ_SETTINGS])])),
            Stage::Setting(settings) => {
                let content = collect::<{ 2 + MAX_SETTINGS_LEN }>(&[&[RADIO, SET_SETTINGS], settings]);
                Some(Command::new(&[&wrap::<MAX_COMMAND_LEN>(&content)]))
            }
            Stage::Listening => None,
        }
    }

    fn split(&self, input: &[u8], _is_silent: bool) -> Split {
        Split::up_to(END, input)
    }

    fn take(&mut self, frame: &[u8]) -> Option<Event> {
        let content = unwrap(frame)?;
        let (&[endpoint, message], payload) = content.split_first_chunk()?;
        self.stage = match (&self.stage, message, payload) {
            _ if endpoint != RADIO => return None,
            (_, TELEGRAM, _) => return telegram(payload).map(Event::Telegram),
            (Stage::Reading, SETTINGS, [STATUS_DONE, settings @ ..]) => {
                Stage::Setting(self.listening_settings(settings)?)
            }
            (Stage::Setting(_), SETTINGS_SET, [STATUS_DONE, ..]) => Stage::Listening,
            // A busy stick is asked again, like one that has not answered.
            (Stage::Reading, SETTINGS, &[status, ..]) | (Stage::Setting(_), SETTINGS_SET, &[status, ..])
                if status != STATUS_BUSY =>
            {
                return Some(Event::Failed(SetupError::Refused(status)));
            }
            _ => return None,
        };
        Some(Event::Answered(None))
    }
}

/// The stick may leave the L field of format B too large, so the bytes are counted instead.
fn telegram(payload: &[u8]) -> Option<Heard> {
    let (_time_and_decryption, rest) = payload.split_at_checked(6)?;
    let (&[_radio_mode, level, _l_field], body) = rest.split_first_chunk()?;
    Heard::stripped(body, Some(level.cast_signed().into()))
}
