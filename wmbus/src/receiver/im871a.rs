//! The IMST iM871A, whose frames have a start byte, a length and a CRC.
//!
//! ```text
//! A5 | control | message | n | payload (n) | [time (4)] | [RSSI] | [CRC (2)]
//!
//! control:  7 CRC follows | 6 RSSI follows | 5 time follows | 4 zero | 3..0 endpoint
//! ```
//!
//! The CRC covers all after `A5`. The host may leave it out, and the stick never does. An answer has
//! the request's message number plus 1. A telegram's payload starts at its C field, and has no CRCs.

use crc::{CRC_16_IBM_SDLC, Crc, NoTable};

use super::{
    Heard, Mode, SetupError,
    input::Split,
    protocol::{Command, Event, Protocol},
};

pub(super) const START: u8 = 0xA5;
pub(super) const HAS_CRC: u8 = 0x80;
pub(super) const HAS_RSSI: u8 = 0x40;
pub(super) const HAS_TIME: u8 = 0x20;
/// These bits of the control byte are the endpoint, and the bit that is always zero.
const ENDPOINT: u8 = 0x1F;

pub(super) const MANAGEMENT: u8 = 1;
pub(super) const CONFIGURE: u8 = 0x03;
const CONFIGURED: u8 = CONFIGURE + 1;
pub(super) const IDENTIFY: u8 = 0x0F;
const IDENTITY: u8 = IDENTIFY + 1;
pub(super) const RADIO: u8 = 2;
pub(super) const TELEGRAM: u8 = 0x03;

/// The first byte of a configuration. `01` in its place would write the flash.
const UNTIL_POWER_IS_LOST: u8 = 0x00;
pub(super) const ROLE_RECEIVER: u8 = 0;
pub(super) const FIRST_FIRMWARE_WITH_T_AND_C: u8 = 0x14;

/// The CRC of both IMST sticks, known as CRC-16/X-25, in the order in which it is sent.
pub(super) fn imst_crc(bytes: &[u8]) -> [u8; 2] {
    const CRC: Crc<u16, NoTable> = Crc::<u16, NoTable>::new(&CRC_16_IBM_SDLC);
    CRC.checksum(bytes).to_le_bytes()
}

/// Finds a frame in either direction.
pub(super) fn split(input: &[u8], is_silent: bool) -> Split {
    let (control, payload_len) = match *input {
        [START, control, ..] if !matches!(control & ENDPOINT, 1..=4) => return Split::Noise(1),
        [START, control, _message, payload_len, ..] => (control, usize::from(payload_len)),
        [START, ..] => return Split::unfinished(is_silent),
        _ => return Split::Noise(1),
    };
    let len_if = |flag: u8, len: usize| if control & flag == 0 { 0 } else { len };
    let len = 4 + payload_len + len_if(HAS_TIME, 4) + len_if(HAS_RSSI, 1) + len_if(HAS_CRC, 2);
    match input.get(1..len).and_then(<[u8]>::split_last_chunk) {
        None => Split::unfinished(is_silent),
        Some((covered, crc)) if control & HAS_CRC != 0 && imst_crc(covered) != *crc => Split::Noise(1),
        Some(_) => Split::Frame(len),
    }
}

pub(super) struct Frame<'a> {
    pub(super) endpoint: u8,
    pub(super) message: u8,
    pub(super) payload: &'a [u8],
    rssi: Option<u8>,
}

impl<'a> Frame<'a> {
    pub(super) fn parse(frame: &'a [u8]) -> Option<Self> {
        let (&[_start, control, message, payload_len], rest) = frame.split_first_chunk()?;
        let (payload, attachments) = rest.split_at_checked(payload_len.into())?;
        let rssi_place = if control & HAS_TIME == 0 { 0 } else { 4 };
        let rssi = attachments.get(rssi_place).copied().filter(|_| control & HAS_RSSI != 0);
        Some(Self { endpoint: control & ENDPOINT, message, payload, rssi })
    }
}

/// The level in dBm is `RSSI * 8 / 15 - 126.7`, which is worked out here in thirtieths and rounded.
pub(super) fn level(rssi: u8) -> i16 {
    (i16::from(rssi) * 16 - 3801 + 15).div_euclid(30)
}

#[derive(Clone, Debug)]
pub(super) struct Im871a {
    mode: Mode,
    stage: Stage,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Identifying,
    Configuring { role: u8 },
    Listening,
}

impl Im871a {
    pub(super) const fn new(mode: Mode) -> Self {
        Self { mode, stage: Stage::Identifying }
    }
}

impl Protocol for Im871a {
    /// ```text
    /// configuration:  00 | mask | its values, from bit 0 up | second mask | its values
    /// mask:           0 role | 1 mode
    /// second mask:    3 power saving | 4 attach the RSSI | 5 attach the time
    /// ```
    fn command(&self) -> Option<Command> {
        let mode = match self.mode {
            Mode::S => 0x00,
            Mode::T => 0x03,
            Mode::C => 0x07,
            Mode::TAndC => 0x0A,
        };
        let (message, payload): (_, &[u8]) = match self.stage {
            Stage::Identifying => (IDENTIFY, &[]),
            Stage::Configuring { role: ROLE_RECEIVER } => {
                (CONFIGURE, &[UNTIL_POWER_IS_LOST, 0x02, mode, 0x30, 1, 0])
            }
            // A stick that was left as a meter also gets its role, and no power saving.
            Stage::Configuring { .. } => {
                (CONFIGURE, &[UNTIL_POWER_IS_LOST, 0x03, ROLE_RECEIVER, mode, 0x38, 0, 1, 0])
            }
            Stage::Listening => return None,
        };
        Some(Command::new(&[&[START, MANAGEMENT, message, payload.len() as u8], payload]))
    }

    fn split(&self, input: &[u8], is_silent: bool) -> Split {
        match input {
            [START, control, ..] if control & HAS_CRC == 0 => Split::Noise(1),
            _ => split(input, is_silent),
        }
    }

    fn take(&mut self, frame: &[u8]) -> Option<Event> {
        let Frame { endpoint, message, payload, rssi } = Frame::parse(frame)?;
        self.stage = match (self.stage, endpoint, message, payload) {
            (_, RADIO, TELEGRAM, body) => return Heard::stripped(body, rssi.map(level)).map(Event::Telegram),
            (Stage::Identifying, MANAGEMENT, IDENTITY, &[_module, role, firmware, ..]) => {
                if self.mode == Mode::TAndC && firmware < FIRST_FIRMWARE_WITH_T_AND_C {
                    return Some(Event::Failed(SetupError::UnsupportedMode));
                }
                Stage::Configuring { role }
            }
            (Stage::Configuring { .. }, MANAGEMENT, CONFIGURED, _) => Stage::Listening,
            _ => return None,
        };
        Some(Event::Answered(None))
    }
}
