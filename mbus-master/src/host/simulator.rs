//! Meters that play back telegrams.

use std::{
    io,
    sync::{Mutex, MutexGuard, PoisonError},
    vec,
    vec::Vec,
};

use mbus_frame::{Ci, Control, Frame, Framer, LongFrame, PrimaryAddress, ShortFrame};

use super::port::{self, Port};
use crate::{SecondaryAddress, line::Sender, set_address::ADDRESS_RECORD};

/// In the C field of a request: the frame count bit is to be heeded.
const FRAME_COUNT_VALID: u8 = 0x10;
/// A request that pauses this long has been cut off.
const REQUEST_GAP_MS: u32 = 500;

/// Meters that play back telegrams, to try a master without hardware.
///
/// They follow link resets, selections, the frame count bit, application resets and address
/// changes, and acknowledge every other command. Replies of several overlap as a bitwise AND.
///
/// ```
/// # use mbus_master::{*, mbus_app::mbus_frame::Frame};
/// let mut meters = Simulator::new();
/// meters.add(LongFrame::parse(&[0x68, 6, 6, 0x68, 0x08, 5, 0x78, 0x01, 0x16, 42, 0xC6, 0x16])?);
/// let reset_of_address_5 = Frame::parse(&[0x10, 0x40, 5, 0x45, 0x16])?;
/// assert_eq!(meters.answer(reset_of_address_5), [Frame::ACK]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Simulator {
    meters: Mutex<Vec<Meter>>,
}

impl Simulator {
    /// A bus without meters.
    pub const fn new() -> Self {
        Self { meters: Mutex::new(Vec::new()) }
    }

    /// Adds the next telegram of the meter that it names; or, if it names none, of the latest meter
    /// with its A field. A new meter's primary address is that field, or 0 if it is above 250.
    pub fn add(&mut self, frame: LongFrame<'_>) {
        let sender = Sender::of(frame);
        let name = sender.name();
        let is_its_meter = |meter: &&mut Meter| {
            if name.is_some() { meter.name == name } else { meter.first_a_field == sender.address }
        };
        let mut meters = self.meters();
        match meters.iter_mut().rfind(is_its_meter) {
            Some(meter) => meter.telegrams.push(frame.body().to_vec()),
            None => meters.push(Meter {
                name,
                address: if sender.tells_address() { sender.address } else { PrimaryAddress::UNCONFIGURED },
                first_a_field: sender.address,
                telegrams: vec![frame.body().to_vec()],
                is_selected: false,
                last_reply: None,
            }),
        }
    }

    fn meters(&self) -> MutexGuard<'_, Vec<Meter>> {
        self.meters.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How many meters there are.
    pub fn meter_count(&self) -> usize {
        self.meters().len()
    }

    /// What the master hears in reply to `request`, which may be nothing.
    pub fn answer(&self, request: Frame<'_>) -> Vec<u8> {
        let mut line = Vec::new();
        for reply in self.meters().iter_mut().filter_map(|meter| meter.answer(request)) {
            line.resize(line.len().max(reply.len()), 0xFF);
            line.iter_mut().zip(reply).for_each(|(heard, sent)| *heard &= sent);
        }
        line
    }

    /// Answers the requests that come through `port`, until the other end closes it.
    /// Several threads can serve the same meters.
    pub fn serve(&self, port: &mut impl Port) -> io::Result<()> {
        let (mut framer, mut buffer) = (Framer::new(), [0; 512]);
        let mut serve_next = || -> io::Result<()> {
            let mut bytes = port::receive(port, &mut buffer, REQUEST_GAP_MS)?;
            let is_silent = bytes.is_empty();
            while let Some(request) = if is_silent { framer.flush() } else { framer.next_frame(&mut bytes) } {
                let reply = self.answer(request);
                if !reply.is_empty() {
                    port.send(&reply)?;
                }
            }
            Ok(())
        };
        loop {
            if let Err(error) = serve_next() {
                return if port::is_closed(&error) { Ok(()) } else { Err(error) };
            }
        }
    }
}

#[derive(Clone, Debug)]
struct Meter {
    name: Option<SecondaryAddress>,
    address: PrimaryAddress,
    first_a_field: PrimaryAddress,
    /// Each from its C field.
    telegrams: Vec<Vec<u8>>,
    is_selected: bool,
    /// The frame count bit of the last request since a reset, and the telegram that it got.
    last_reply: Option<(bool, usize)>,
}

impl Meter {
    fn answer(&mut self, request: Frame<'_>) -> Option<Vec<u8>> {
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
        let bit = request.control().frame_count_bit();
        let index = match self.last_reply.filter(|_| request.control().0 & FRAME_COUNT_VALID != 0) {
            None => 0,
            Some((last_bit, index)) if last_bit == bit => index,
            Some((_, index)) => (index + 1) % self.telegrams.len(),
        };
        self.last_reply = Some((bit, index));
        let mut body = self.telegrams.get(index)?.clone();
        // A meter that was recorded repeating the address of a selection goes on doing so.
        if self.first_a_field != PrimaryAddress::SELECTED || request.address() != PrimaryAddress::SELECTED {
            *body.get_mut(1)? = self.address.0;
        }
        Some(LongFrame::parse_stored(&body).ok()?.wire_bytes().collect())
    }

    /// Says whether the command was for this meter.
    fn obey(&mut self, command: LongFrame<'_>) -> bool {
        match (command.ci(), command.data()) {
            (Ci::SELECT, data) if command.address() == PrimaryAddress::SELECTED => {
                let selection = data.try_into().ok().map(SecondaryAddress);
                self.is_selected =
                    selection.zip(self.name).is_some_and(|(selection, name)| selection.covers(name));
                self.last_reply = self.last_reply.filter(|_| !self.is_selected);
                return self.is_selected;
            }
            _ if !self.hears(command.address()) => return false,
            (Ci::APPLICATION_RESET, _) => self.last_reply = None,
            (Ci::COMMAND, &[dif, vif, new])
                if [dif, vif] == ADDRESS_RECORD && new <= PrimaryAddress::MAX.0 =>
            {
                self.address = PrimaryAddress(new);
            }
            _ => {}
        }
        true
    }
}

/// Whether `control` is `request`, whatever its frame count bits.
fn is(control: Control, request: Control) -> bool {
    control.with_frame_count_bit(false).0 | FRAME_COUNT_VALID == request.0
}
