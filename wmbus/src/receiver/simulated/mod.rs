//! The sticks' own side of their protocols, for trying a host without hardware.

mod amb8465;
mod cul;
mod im871a;
mod iu891a;
mod rc1180;

use heapless::Vec;
use mbus_app::{Framing, Link};

use super::{
    Model,
    input::{Input, MAX_SERIAL_FRAME_LEN, Split},
};
use crate::{Error, ErrorKind, MAX_FRAME_LEN, buffer::Workspace, framing::find_frame};

type Output = Vec<u8, MAX_SERIAL_FRAME_LEN>;

/// What a stick's firmware does with the host's commands and the meters' telegrams.
trait Firmware {
    /// Finds the command at the start of `input`. With `is_silent`, no more of it will come.
    fn split(&self, input: &[u8], is_silent: bool) -> Split;

    /// Carries out a command that [`split`](Self::split) has found.
    fn obey(&mut self, command: &[u8]) -> Reaction;

    fn is_listening(&self) -> bool;

    /// The bytes that hand a telegram over, at a level in dBm, unless it is too long for the stick's form.
    fn report(&self, link: &Link<'_>, level: i16) -> Option<Output>;
}

#[derive(Default)]
struct Reaction {
    answer: Output,
    /// The command is the one that a host's set-up ends with.
    ends_setup: bool,
}

impl Reaction {
    fn answer(answer: Output) -> Self {
        Self { answer, ends_setup: false }
    }

    fn end_of_setup(answer: Output) -> Self {
        Self { answer, ends_setup: true }
    }
}

/// A stick that answers a host's commands, and hands over the telegrams that it is made to hear.
///
/// It has no flash and no transmitter, so the commands for those do nothing. It hears every telegram in
/// every listening mode.
#[derive(Clone, Debug)]
pub struct SimulatedStick {
    stick: Stick,
    input: Input,
    output: Output,
    setups: u32,
}

#[derive(Clone, Debug)]
enum Stick {
    Im871a(im871a::Im871a),
    Iu891a(iu891a::Iu891a),
    Amb8465(amb8465::Amb8465),
    Rc1180(rc1180::Rc1180),
    Cul(cul::Cul),
}

impl Stick {
    fn firmware(&mut self) -> &mut dyn Firmware {
        match self {
            Self::Im871a(firmware) => firmware,
            Self::Iu891a(firmware) => firmware,
            Self::Amb8465(firmware) => firmware,
            Self::Rc1180(firmware) => firmware,
            Self::Cul(firmware) => firmware,
        }
    }
}

impl SimulatedStick {
    /// A stick that has just been plugged in. Only an RC1180 listens before it has been set up.
    pub fn new(model: Model) -> Self {
        let stick = match model {
            Model::Im871a => Stick::Im871a(Default::default()),
            Model::Iu891a => Stick::Iu891a(Default::default()),
            Model::Amb8465 => Stick::Amb8465(Default::default()),
            Model::Rc1180 => Stick::Rc1180(Default::default()),
            Model::Cul => Stick::Cul(Default::default()),
        };
        Self { stick, input: Input::new(), output: Output::new(), setups: 0 }
    }

    /// Takes the host's bytes off `input` up to the end of a command, and gives the answer, which may be
    /// empty. `None` means that all of `input` is taken.
    pub fn answer(&mut self, input: &mut &[u8]) -> Option<&[u8]> {
        self.next_answer(input, false)
    }

    /// Like [`answer`](Self::answer), once the host has fallen silent: it gives up an unfinished command.
    pub fn flush(&mut self) -> Option<&[u8]> {
        self.next_answer(&mut &[][..], true)
    }

    fn next_answer(&mut self, input: &mut &[u8], is_silent: bool) -> Option<&[u8]> {
        let firmware = self.stick.firmware();
        let command = self.input.next_frame(input, |bytes| firmware.split(bytes, is_silent))?;
        let reaction = firmware.obey(command);
        self.setups = self.setups.wrapping_add(reaction.ends_setup.into());
        self.output = reaction.answer;
        Some(&self.output)
    }

    /// How often a host has set the stick up. A player starts its telegrams over when this changes.
    pub const fn setups(&self) -> u32 {
        self.setups
    }

    /// The bytes in which the stick hands over a radio frame that it hears at `rssi` dBm. There are none
    /// while it does not listen. Without a `framing`, that is guessed.
    ///
    /// It is an error if the frame is no radio frame, fails a CRC, or is too long for the stick's form.
    pub fn hear(&mut self, framing: Option<Framing>, frame: &[u8], rssi: i16) -> Result<&[u8], Error> {
        let mut buffer = [0; MAX_FRAME_LEN];
        let link = find_frame(frame, framing, false)?.likeliest().check(&mut Workspace::new(&mut buffer))?;
        if !link.framing().is_wireless() {
            return Err(ErrorKind::WrongFraming.at(0));
        }
        let firmware = self.stick.firmware();
        self.output = firmware.report(&link, rssi).ok_or_else(|| ErrorKind::TooLong.at(0))?;
        Ok(if firmware.is_listening() { &self.output } else { &[] })
    }
}

/// The RSSI byte that comes nearest to `level`, by a stick's rule for reading one.
fn rssi_byte(level: i16, level_of: fn(u8) -> i16) -> u8 {
    let distance = |rssi| level_of(rssi).abs_diff(level);
    (1..=u8::MAX).fold(0, |best, rssi| if distance(rssi) < distance(best) { rssi } else { best })
}

/// A telegram in the bare form, with its RSSI byte.
fn bare(link: &Link<'_>, rssi: u8) -> Option<Output> {
    let count = u8::try_from(link.body().len() + 1).ok()?;
    Some(super::protocol::collect(&[&[count], link.body(), &[rssi]]))
}
