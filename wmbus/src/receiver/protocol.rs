//! What each stick's protocol has to say to the machine that runs it.

use heapless::Vec;

use super::{Heard, SetupError, Warning, input::Split};

/// The longest command is the iU891A's settings, with every byte escaped.
pub(super) const MAX_COMMAND_LEN: usize = 80;
/// Answers take less than 200 ms.
const ANSWER_MS: u32 = 1000;

/// The steps that set a stick to listen, and the meaning of its frames.
pub(super) trait Protocol {
    /// The command of the present step, or `None` once the stick listens.
    fn command(&self) -> Option<Command>;

    /// Finds the frame at the start of `input`. With `is_silent`, no more of it will come.
    fn split(&self, input: &[u8], is_silent: bool) -> Split;

    /// Takes a frame that [`split`](Self::split) has found. Most of what is no telegram means nothing.
    fn take(&mut self, frame: &[u8]) -> Option<Event>;

    /// Goes on to the next step after a command that drew no answer, if that can be done.
    fn skip_answer(&mut self) -> Result<(), SetupError> {
        Err(SetupError::NoAnswer)
    }

    /// The next telegram that came during the set-up, once its form is known.
    fn release(&mut self) -> Option<Heard> {
        None
    }
}

#[expect(clippy::large_enum_variant, reason = "there is no heap to put the telegram on")]
pub(super) enum Event {
    /// The command was answered, and the protocol is at its next step.
    Answered(Option<Warning>),
    Telegram(Heard),
    Warning(Warning),
    Failed(SetupError),
}

#[derive(Clone, Debug)]
pub(super) struct Command {
    pub(super) bytes: Vec<u8, MAX_COMMAND_LEN>,
    /// How often it is sent at most.
    pub(super) sendings: u8,
    /// How long each sending waits for the answer. It is 0 for a command that has none.
    pub(super) wait_ms: u32,
}

impl Command {
    pub(super) fn new(parts: &[&[u8]]) -> Self {
        Self { bytes: collect(parts), sendings: 3, wait_ms: ANSWER_MS }
    }

    pub(super) fn with_sendings(self, sendings: u8) -> Self {
        Self { sendings, ..self }
    }

    pub(super) fn with_wait_ms(self, wait_ms: u32) -> Self {
        Self { wait_ms, ..self }
    }
}

/// Puts `parts` one behind the other. Each caller's capacity is that of its format's longest frame.
pub(super) fn collect<const CAPACITY: usize>(parts: &[&[u8]]) -> Vec<u8, CAPACITY> {
    parts.iter().copied().flatten().copied().take(CAPACITY).collect()
}

/// The level in dBm from the RSSI byte of the radio chips in Amber's stick and the CUL: signed half
/// decibels above -74 dBm.
pub(super) fn level_in_half_decibels(rssi: u8) -> i16 {
    i16::from(rssi.cast_signed() >> 1) - 74
}
