//! A simulated iU891A-XL.

use mbus_app::Link;

use super::{Firmware, Output, Reaction};
use crate::receiver::{input::Split, iu891a::*, protocol::collect};

const MANAGEMENT: u8 = 0x01;
const PING: u8 = 0x01;
const IDENTIFY: u8 = 0x03;
/// The module and the serial number.
const IDENTITY: [u8; 5] = [0x6E, 0x2A, 0x19, 0, 0];
const STATUS_UNKNOWN_COMMAND: u8 = 2;
const STATUS_BAD_LENGTH: u8 = 7;
const MODE_OFF: u8 = 0;
const MODE_T: u8 = 2;
/// The stick's clock stands at its start, the first second of the year 2000.
const CLOCK: u32 = 946_684_800;

#[derive(Clone, Debug)]
pub(super) struct Iu891a {
    settings: [u8; 11],
    is_set_up: bool,
}

impl Default for Iu891a {
    fn default() -> Self {
        Self { settings: [MODE_T, 0x0E, 0, 0, 0, 0x32, 0, 0xA0, 0xBB, 0x0D, 0], is_set_up: false }
    }
}

fn frame(parts: &[&[u8]]) -> Output {
    wrap(&collect::<MAX_CONTENT_LEN>(parts))
}

impl Firmware for Iu891a {
    fn split(&self, input: &[u8], _is_silent: bool) -> Split {
        Split::up_to(END, input)
    }

    fn obey(&mut self, command: &[u8]) -> Reaction {
        let content = unwrap(command);
        let Some(&[endpoint, message, ref payload @ ..]) = content.as_deref() else {
            return Reaction::default();
        };
        let answer = |status, data: &[u8]| frame(&[&[endpoint, message.wrapping_add(1), status], data]);
        Reaction::answer(match (endpoint, message, payload.try_into()) {
            (MANAGEMENT, PING, _) => answer(STATUS_DONE, &[]),
            (MANAGEMENT, IDENTIFY, _) => answer(STATUS_DONE, &IDENTITY),
            (RADIO, READ_SETTINGS, _) => answer(STATUS_DONE, &self.settings),
            (RADIO, SET_SETTINGS, Ok(settings)) => {
                *self = Self { settings, is_set_up: true };
                return Reaction::end_of_setup(answer(STATUS_DONE, &[]));
            }
            (RADIO, SET_SETTINGS, Err(_)) => answer(STATUS_BAD_LENGTH, &[]),
            _ => answer(STATUS_UNKNOWN_COMMAND, &[]),
        })
    }

    /// The stick's list of meters is empty, so with that filter nothing passes.
    fn is_listening(&self) -> bool {
        let [mode, options, ..] = self.settings;
        self.is_set_up
            && mode != MODE_OFF
            && options & (ONLY_LISTED_METERS | REPORT_TELEGRAMS) == REPORT_TELEGRAMS
    }

    fn report(&self, link: &Link<'_>, level: i16) -> Option<Output> {
        let not_decrypted = [0, 0];
        let level = level.clamp(i8::MIN.into(), i8::MAX.into()) as u8;
        let l_field = u8::try_from(link.body().len()).ok()?;
        Some(frame(&[
            &[RADIO, TELEGRAM],
            &CLOCK.to_le_bytes(),
            &not_decrypted,
            &[MODE_T, level, l_field],
            link.body(),
        ]))
    }
}
