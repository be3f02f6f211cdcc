//! A simulated AMB8465, whose flash names the bare form with an RSSI byte.

use mbus_app::Link;

use super::{Firmware, Output, Reaction, bare, rssi_byte};
use crate::receiver::{Mode, amb8465::*, input::Split, protocol::level_in_half_decibels};

const IDENTIFY: u8 = 0x0B;
const SERIAL_NUMBER: [u8; 4] = [0x53, 0x00, 0x48, 0x82];
const READ_FIRMWARE: u8 = 0x0C;
const FIRMWARE: [u8; 3] = [2, 6, 0];
/// The modes S1, T1 and C1, in which the stick only transmits.
const TRANSMITTING_MODES: [u8; 3] = [0x01, 0x05, 0x0C];
/// An answer's payload has the first address and the count before the settings.
const MAX_SETTINGS: u8 = u8::MAX - 2;

#[derive(Clone, Debug, Default)]
pub(super) struct Amb8465 {
    is_listening: bool,
}

impl Firmware for Amb8465 {
    fn split(&self, input: &[u8], is_silent: bool) -> Split {
        split_framed(input, is_silent)
    }

    fn obey(&mut self, frame: &[u8]) -> Reaction {
        let &[_start, command, _len, ref payload @ .., _xor] = frame else {
            return Reaction::default();
        };
        let answer = |payload: &[u8]| wrap(command | ANSWER, payload);
        match (command, payload) {
            (IDENTIFY, []) => Reaction::answer(answer(&SERIAL_NUMBER)),
            (READ_FIRMWARE, []) => Reaction::answer(answer(&FIRMWARE)),
            (READ_SETTINGS, &[first, count @ ..=MAX_SETTINGS]) => {
                let values =
                    (first..=u8::MAX).take(count.into()).map(|address| u8::from(address == ATTACHES_RSSI));
                Reaction::answer(answer(&[first, count].into_iter().chain(values).collect::<Output>()))
            }
            (SET_MODE, &[code]) => {
                let listens = Mode::ALL.iter().any(|mode| mode_code(*mode) == code);
                if !listens && !TRANSMITTING_MODES.contains(&code) {
                    return Reaction::answer(answer(&[1]));
                }
                self.is_listening = listens;
                Reaction::end_of_setup(answer(&[0]))
            }
            _ => Reaction::default(),
        }
    }

    fn is_listening(&self) -> bool {
        self.is_listening
    }

    fn report(&self, link: &Link<'_>, level: i16) -> Option<Output> {
        bare(link, rssi_byte(level, level_in_half_decibels))
    }
}
