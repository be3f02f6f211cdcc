//! A simulated RC1180-MBUS, whose flash names mode T1 and an RSSI byte.

use mbus_app::Link;

use super::{Firmware, Output, Reaction, bare};
use crate::{
    buffer::overwrite,
    receiver::{input::Split, protocol::collect, rc1180::*},
};

const MODE: usize = 0x03;
const MODE_T1: u8 = 0x01;
const BAUD_RATE: usize = 0x30;
const BAUD_19200: u8 = 0x05;
const NAME: usize = 0x61;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Rc1180 {
    #[default]
    Listening,
    AwaitingCommand,
    AwaitingMode,
}

fn settings() -> [u8; SETTINGS_LEN] {
    let mut settings = [0; SETTINGS_LEN];
    settings[MODE] = MODE_T1;
    settings[ATTACHES_RSSI] = 1;
    settings[ROLE] = ROLE_RECEIVER;
    settings[BAUD_RATE] = BAUD_19200;
    overwrite(settings.split_at_mut(NAME).1, b"RC1180-MBUS3,2.00,3.15");
    settings
}

impl Firmware for Rc1180 {
    /// While the module listens, any byte but `00` is the length of a packet that it would transmit.
    fn split(&self, input: &[u8], is_silent: bool) -> Split {
        match (self, input) {
            (Self::Listening, &[len @ 1..=u8::MAX, ref packet @ ..]) if packet.len() >= len.into() => {
                Split::Noise(usize::from(len) + 1)
            }
            (Self::Listening, [1..=u8::MAX, ..]) if is_silent => Split::Noise(input.len()),
            (Self::Listening, [1..=u8::MAX, ..]) => Split::Incomplete,
            _ => Split::Frame(1),
        }
    }

    fn obey(&mut self, command: &[u8]) -> Reaction {
        let prompt = Reaction::answer(collect(&[&[PROMPT]]));
        let (next, reaction) = match (*self, command) {
            (Self::Listening, [ENTER]) | (Self::AwaitingMode, _) => (Self::AwaitingCommand, prompt),
            (Self::AwaitingCommand, [READ_SETTINGS]) => {
                (*self, Reaction::answer(collect(&[&settings(), &[PROMPT]])))
            }
            (Self::AwaitingCommand, [SET_MODE]) => (Self::AwaitingMode, prompt),
            (Self::AwaitingCommand, [LEAVE]) => (Self::Listening, Reaction::end_of_setup(Output::new())),
            _ => (*self, Reaction::default()),
        };
        *self = next;
        reaction
    }

    fn is_listening(&self) -> bool {
        *self == Self::Listening
    }

    fn report(&self, link: &Link<'_>, level: i16) -> Option<Output> {
        let half_decibels_below_zero = level.clamp(-127, 0).unsigned_abs() as u8 * 2;
        bare(link, half_decibels_below_zero)
    }
}
