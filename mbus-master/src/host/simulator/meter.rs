//! One simulated meter: the requests that it hears, and the telegram that is due.

use std::{time::Duration, vec, vec::Vec};

use mbus_app::Telegram;
use mbus_frame::{Ci, Control, Frame, LongFrame, PrimaryAddress, ShortFrame};

use crate::{SecondaryAddress, line::Sender, set_address::ADDRESS_RECORD};

/// This bit of a request's C field says that the frame count bit is to be heeded.
const FRAME_COUNT_VALID: u8 = 0x10;

/// A way in which some real meters make life hard for a master.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Habit {
    /// A selection does not return the meter to its first telegram. SND_NKE does.
    RewindsOnResetOnly,
    /// The meter answers a selection only if the four bytes after the ID are wildcards.
    SelectedByIdOnly,
    /// The meter does not hear a request that starts sooner than this after a reply.
    NeedsPause(Duration),
    /// The meter sends only its header, until it gets an application select with this subcode.
    NeedsApplication(u8),
}

#[derive(Clone, Debug)]
pub(super) struct Meter {
    name: Option<SecondaryAddress>,
    address: PrimaryAddress,
    first_a_field: PrimaryAddress,
    /// The telegrams of a readout, each from its C field to its last data byte.
    pub(super) telegrams: Vec<Vec<u8>>,
    pub(super) habits: Vec<Habit>,
    is_selected: bool,
    /// The subcode of the latest application select.
    application: Option<u8>,
    /// `None` after a reset.
    last_reply: Option<LastReply>,
}

#[derive(Clone, Copy, Debug)]
struct LastReply {
    frame_count_bit: bool,
    telegram: usize,
}

impl Meter {
    pub(super) fn new(first: LongFrame<'_>) -> Self {
        let sender = Sender::of(first);
        Self {
            name: sender.name(),
            address: if sender.tells_address() { sender.address } else { PrimaryAddress::UNCONFIGURED },
            first_a_field: sender.address,
            telegrams: vec![first.body().to_vec()],
            habits: Vec::new(),
            is_selected: false,
            application: None,
            last_reply: None,
        }
    }

    /// Whether a telegram from `sender` is one of this meter's.
    pub(super) fn is(&self, sender: Sender) -> bool {
        match sender.name() {
            Some(name) => self.name == Some(name),
            None => self.first_a_field == sender.address,
        }
    }

    /// The reply to a request that started `pause` after the last reply on the bus.
    pub(super) fn answer(&mut self, pause: Duration, request: Frame<'_>) -> Option<Vec<u8>> {
        if self.habits.iter().any(|habit| matches!(habit, Habit::NeedsPause(least) if pause < *least)) {
            return None;
        }
        let (address, reply) = match request {
            Frame::Short(request) if self.hears(request.address()) => {
                (request.address(), self.reply(request)?)
            }
            Frame::Long(command) if is(command.control(), Control::SND_UD) => {
                (command.address(), self.obey(command).then(|| vec![Frame::ACK])?)
            }
            _ => return None,
        };
        (address != PrimaryAddress::BROADCAST).then_some(reply)
    }

    fn hears(&self, address: PrimaryAddress) -> bool {
        match address {
            PrimaryAddress::SELECTED => self.is_selected,
            PrimaryAddress::BROADCAST | PrimaryAddress::BROADCAST_WITH_REPLY => true,
            _ => address == self.address,
        }
    }

    fn reply(&mut self, request: ShortFrame) -> Option<Vec<u8>> {
        match request.control() {
            Control::SND_NKE => {
                self.last_reply = None;
                self.is_selected &= request.address() != PrimaryAddress::SELECTED;
                Some(vec![Frame::ACK])
            }
            control if is(control, Control::REQ_UD1) => Some(vec![Frame::ACK]),
            control if is(control, Control::REQ_UD2) => self.telegram(request),
            _ => None,
        }
    }

    fn telegram(&mut self, request: ShortFrame) -> Option<Vec<u8>> {
        let frame_count_bit = request.control().frame_count_bit();
        let telegram = match self.last_reply.filter(|_| request.control().0 & FRAME_COUNT_VALID != 0) {
            None => 0,
            Some(last) if last.frame_count_bit == frame_count_bit => last.telegram,
            Some(last) => (last.telegram + 1) % self.telegrams.len(),
        };
        self.last_reply = Some(LastReply { frame_count_bit, telegram });

        let stored = LongFrame::parse_stored(self.telegrams.get(telegram)?).ok()?;
        let mut body = stored.body().to_vec();
        if self.awaits_application() {
            body.truncate(body.len() - Telegram::from_frame(stored).ok()?.payload().len());
        }
        // A meter that was recorded repeating the address of a selection goes on doing so.
        if self.first_a_field != PrimaryAddress::SELECTED || request.address() != PrimaryAddress::SELECTED {
            *body.get_mut(1)? = self.address.0;
        }
        Some(LongFrame::parse_stored(&body).ok()?.wire_bytes().collect())
    }

    fn awaits_application(&self) -> bool {
        let is_unmet =
            |habit: &Habit| matches!(habit, Habit::NeedsApplication(code) if self.application != Some(*code));
        self.habits.iter().any(is_unmet)
    }

    /// Says whether the command was for this meter.
    fn obey(&mut self, command: LongFrame<'_>) -> bool {
        match (command.ci(), command.data()) {
            (Ci::SELECT, data) if command.address() == PrimaryAddress::SELECTED => {
                self.is_selected =
                    data.try_into().is_ok_and(|bytes| self.answers_to(SecondaryAddress(bytes)));
                if self.is_selected && !self.habits.contains(&Habit::RewindsOnResetOnly) {
                    self.last_reply = None;
                }
                return self.is_selected;
            }
            _ if !self.hears(command.address()) => return false,
            (Ci::APPLICATION_RESET, subcode) => {
                self.application = subcode.first().copied();
                self.last_reply = None;
            }
            (Ci::COMMAND, &[dif, vif, new])
                if [dif, vif] == ADDRESS_RECORD && new <= PrimaryAddress::MAX.0 =>
            {
                self.address = PrimaryAddress(new);
            }
            _ => {}
        }
        true
    }

    fn answers_to(&self, selection: SecondaryAddress) -> bool {
        let is_understood =
            selection == selection.id_alone() || !self.habits.contains(&Habit::SelectedByIdOnly);
        is_understood && self.name.is_some_and(|name| selection.covers(name))
    }
}

/// Whether `control` is `request`, whatever its frame count bits.
fn is(control: Control, request: Control) -> bool {
    control.with_frame_count_bit(false).0 | FRAME_COUNT_VALID == request.0
}
