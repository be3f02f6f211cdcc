//! The state machine that all sticks share: it sends a protocol's commands, repeats those that are not
//! answered, and notices the silence that ends an unfinished frame.

use super::{
    Heard, Mode, Model, SetupError, Warning,
    amb8465::Amb8465,
    cul::Cul,
    im871a::Im871a,
    input::Input,
    iu891a::Iu891a,
    protocol::{Command, Event, Protocol},
    rc1180::Rc1180,
};

/// A frame comes without gaps beyond a USB chip's 16 ms, so a silence this long ends it.
const SILENCE_MS: u32 = 300;
/// With nothing to time, the caller may wait this long.
const IDLE_MS: u32 = 60_000;

/// What a [`Receiver`] wants next. Every loop has to handle all six, so no more will be added.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
#[expect(clippy::large_enum_variant, reason = "there is no heap to put the telegram on")]
pub enum Step<'a> {
    /// Write these bytes, and flush a writer that buffers.
    Send(&'a [u8]),
    /// All input is taken. Wait up to this many milliseconds, at least 1, for more. Polling sooner does no harm.
    Wait(u32),
    /// The stick is set up. This comes once, and telegrams may come before it.
    Listening,
    /// The stick has heard this.
    Telegram(Heard),
    /// Telegrams are being lost.
    Warning(Warning),
    /// The stick cannot be set up. Later polls say the same.
    Failed(SetupError),
}

/// Sets a stick to listen, and finds the telegrams in what it sends.
///
/// A stick loses its settings with the power, so make a new `Receiver` whenever its port is opened.
#[derive(Clone, Debug)]
pub struct Receiver {
    stick: Stick,
    input: Input,
    /// The command that was sent last, with the sendings that it has left.
    command: Option<Command>,
    state: State,
    /// When the caller was first told to wait after the latest bytes. A caller that was busy before
    /// that may have had more bytes waiting, so silence counts only from here.
    waiting_since: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
enum State {
    CommandDue,
    Awaiting { sent_ms: u32 },
    Listening,
    Failed(SetupError),
}

#[derive(Clone, Debug)]
enum Stick {
    Im871a(Im871a),
    Iu891a(Iu891a),
    Amb8465(Amb8465),
    Rc1180(Rc1180),
    Cul(Cul),
}

impl Stick {
    fn protocol(&mut self) -> &mut dyn Protocol {
        match self {
            Self::Im871a(protocol) => protocol,
            Self::Iu891a(protocol) => protocol,
            Self::Amb8465(protocol) => protocol,
            Self::Rc1180(protocol) => protocol,
            Self::Cul(protocol) => protocol,
        }
    }
}

impl Receiver {
    /// For a stick whose port has just been opened, and emptied of what waited in it.
    pub fn new(model: Model, mode: Mode) -> Self {
        let stick = match model {
            Model::Im871a => Stick::Im871a(Im871a::new(mode)),
            Model::Iu891a => Stick::Iu891a(Iu891a::new(mode)),
            Model::Amb8465 => Stick::Amb8465(Amb8465::new(mode)),
            Model::Rc1180 => Stick::Rc1180(Rc1180::new(mode)),
            Model::Cul => Stick::Cul(Cul::new(mode)),
        };
        Self { stick, input: Input::new(), command: None, state: State::CommandDue, waiting_since: None }
    }

    /// Whether the port can be closed now without leaving the stick deaf.
    ///
    /// It cannot during an RC1180's set-up, which ends within seconds. Go on polling until then.
    pub fn may_close(&self) -> bool {
        !matches!(&self.stick, Stick::Rc1180(module) if module.is_in_command_state() && self.command.is_some())
    }

    /// Takes bytes off the front of `input`, however they are split, and says what to do next.
    ///
    /// Call it again with what is left of `input`, until it says to wait. `now_ms` is any clock in
    /// milliseconds that does not run backwards. It may wrap around.
    pub fn poll(&mut self, now_ms: u32, input: &mut &[u8]) -> Step<'_> {
        if !input.is_empty() {
            self.waiting_since = None;
        }
        loop {
            if let State::Failed(error) = self.state {
                return Step::Failed(error);
            }
            if let Some(heard) = self.stick.protocol().release() {
                return Step::Telegram(heard);
            }
            if let State::CommandDue = self.state {
                self.command = self.stick.protocol().command();
                return self.send(now_ms);
            }
            match self.next_event(now_ms, input) {
                Some(Event::Telegram(heard)) => return Step::Telegram(heard),
                Some(Event::Warning(warning)) => return Step::Warning(warning),
                Some(Event::Failed(error)) => self.state = State::Failed(error),
                Some(Event::Answered(warning)) => {
                    self.state = State::CommandDue;
                    if let Some(warning) = warning {
                        return Step::Warning(warning);
                    }
                }
                None => match self.answer_due_in(now_ms) {
                    Some(0) if self.command.as_ref().is_some_and(|command| command.sendings > 0) => {
                        return self.send(now_ms);
                    }
                    Some(0) => self.skip_answer(),
                    answer_ms => return self.wait(now_ms, answer_ms),
                },
            }
        }
    }

    fn next_event(&mut self, now_ms: u32, input: &mut &[u8]) -> Option<Event> {
        let is_silent = self.waiting_since.is_some_and(|since| now_ms.wrapping_sub(since) >= SILENCE_MS);
        let protocol = self.stick.protocol();
        while let Some(frame) = self.input.next_frame(input, |bytes| protocol.split(bytes, is_silent)) {
            if let Some(event) = protocol.take(frame) {
                return Some(event);
            }
        }
        None
    }

    /// Sends the present command. When there is none, the set-up is over.
    fn send(&mut self, now_ms: u32) -> Step<'_> {
        self.state = State::Awaiting { sent_ms: now_ms };
        if self.command.as_ref().is_some_and(|command| command.wait_ms == 0) {
            self.skip_answer();
        }
        let Some(command) = &mut self.command else {
            self.state = State::Listening;
            return Step::Listening;
        };
        command.sendings -= 1;
        Step::Send(&command.bytes)
    }

    fn skip_answer(&mut self) {
        self.state = self.stick.protocol().skip_answer().map_or_else(State::Failed, |()| State::CommandDue);
    }

    /// How much longer the answer to a command may take, if one is awaited.
    fn answer_due_in(&self, now_ms: u32) -> Option<u32> {
        let State::Awaiting { sent_ms } = self.state else {
            return None;
        };
        Some(self.command.as_ref()?.wait_ms.saturating_sub(now_ms.wrapping_sub(sent_ms)))
    }

    fn wait(&mut self, now_ms: u32, answer_ms: Option<u32>) -> Step<'static> {
        let waited_ms = now_ms.wrapping_sub(*self.waiting_since.get_or_insert(now_ms));
        let silence_ms = SILENCE_MS.checked_sub(waited_ms).filter(|ms| *ms > 0 && !self.input.is_empty());
        Step::Wait([answer_ms, silence_ms].into_iter().flatten().fold(IDLE_MS, u32::min))
    }
}
