//! The requests of a master, and which replies belong to them.
//!
//! ```text
//! link reset     10 40 A CS 16
//! read           10 7B A CS 16                      5B with the frame count bit clear
//! command        68 L L 68 73 A CI data CS 16
//! selection      68 0B 0B 68 73 FD 52 address (8) CS 16
//! ```

use heapless::Vec;
use mbus_app::Telegram;
use mbus_frame::{Ci, Control, Frame, Identity, LongFrame, MeterId, PrimaryAddress, ShortFrame};

use crate::{SecondaryAddress, Target};

/// The longest request is a selection, whose data is a secondary address.
const MAX_DATA_LEN: usize = 8;
const MAX_LEN: usize = Frame::MAX_LEN - LongFrame::MAX_DATA_LEN + MAX_DATA_LEN;
/// A meter that is busy, or is storing a setting, gets this long before the next request.
const RECOVERY_MS: u32 = 500;

/// Whom a telegram says it is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sender {
    pub(crate) address: PrimaryAddress,
    pub(crate) id: Option<MeterId>,
    pub(crate) identity: Option<Identity>,
}

impl Sender {
    pub(crate) fn of(frame: LongFrame<'_>) -> Self {
        let address = frame.address();
        match Telegram::from_frame(frame) {
            Ok(telegram) => Self { address, id: telegram.id(), identity: telegram.identity() },
            // A frame whose header cannot be read is still a reply, from a meter without a name.
            Err(_) => Self { address, id: None, identity: None },
        }
    }

    /// The narrowest selection of this sender.
    pub(crate) fn name(self) -> Option<SecondaryAddress> {
        self.identity.map(Into::into).or(self.id.map(Into::into))
    }

    /// Some meters repeat the A field of a request that reached them by selection.
    pub(crate) fn tells_address(self) -> bool {
        self.address <= PrimaryAddress::MAX
    }

    /// Whether a request to `target` may have drawn this reply.
    fn answers_to(self, target: Target) -> bool {
        match (target, self.identity, self.id) {
            (Target::Primary(address), ..) => address == self.address || address >= PrimaryAddress::SELECTED,
            (Target::Secondary(selection), Some(identity), _) => selection.matches(identity),
            (Target::Secondary(selection), None, Some(id)) => selection.id_alone().covers(id.into()),
            (Target::Secondary(_), None, None) => true,
        }
    }

    fn is_same_meter_as(self, earlier: Self) -> bool {
        match (self.id, earlier.id) {
            (Some(id), Some(earlier)) => id == earlier,
            _ => self.address == earlier.address,
        }
    }
}

/// One frame to send, and how to wait for its reply.
#[derive(Clone, Debug)]
pub(crate) struct Request {
    bytes: Vec<u8, MAX_LEN>,
    pub(super) target: Target,
    pub(super) wants_telegram: bool,
    /// The sender of the readout's earlier telegrams.
    earlier: Option<Sender>,
    pub(super) is_retried: bool,
    pub(super) lingers: bool,
    pub(super) pause_ms: u32,
    /// The length of the reply, as far as the timeout has to allow for it.
    pub(super) reply_len: usize,
}

impl Request {
    /// The link reset or selection that every conversation opens with.
    pub(crate) fn open(target: Target) -> Self {
        match target {
            Target::Primary(_) => Self::reset(target),
            Target::Secondary(address) => Self::command(target, Ci::SELECT, address.0),
        }
    }

    /// SND_NKE. To a selected meter, it also ends the selection.
    pub(crate) fn reset(target: Target) -> Self {
        Self::short(target, Control::SND_NKE)
    }

    /// The first SND_UD after an opening.
    pub(crate) fn command<const LEN: usize>(target: Target, ci: Ci, data: [u8; LEN]) -> Self {
        // Only data that does not fit can fail to build, and the compiler refuses that here.
        const { assert!(LEN <= MAX_DATA_LEN) };
        let control = Control::SND_UD.with_frame_count_bit(true);
        let mut buffer = [0; MAX_LEN];
        let frame = LongFrame::build(control, target.link_address(), ci, data, &mut buffer);
        Self::new(target, frame.iter().flat_map(LongFrame::as_bytes).copied().take(MAX_LEN).collect())
    }

    /// REQ_UD2. `earlier` sent the telegrams before this one.
    pub(crate) fn telegram(target: Target, frame_count_bit: bool, earlier: Option<Sender>) -> Self {
        let request = Self::short(target, Control::REQ_UD2.with_frame_count_bit(frame_count_bit));
        Self { wants_telegram: true, reply_len: Frame::MAX_LEN, earlier, ..request }
    }

    fn short(target: Target, control: Control) -> Self {
        Self::new(target, Vec::from_array(ShortFrame::new(control, target.link_address()).to_bytes()))
    }

    fn new(target: Target, bytes: Vec<u8, MAX_LEN>) -> Self {
        Self {
            bytes,
            target,
            wants_telegram: false,
            earlier: None,
            is_retried: target != Target::Primary(PrimaryAddress::BROADCAST),
            lingers: false,
            pause_ms: 0,
            reply_len: 0,
        }
    }

    /// For where silence is by far the likeliest answer: one sending, and a short wait.
    pub(crate) fn long_shot(self, is_long_shot: bool) -> Self {
        if is_long_shot { Self { is_retried: false, reply_len: 0, ..self } } else { self }
    }

    /// Listens on after the reply until the line is silent, to hear whether there is another.
    pub(crate) fn lingering(self, lingers: bool) -> Self {
        Self { lingers, ..self }
    }

    /// Gives a busy meter time first.
    pub(crate) fn after_pause(self) -> Self {
        Self { pause_ms: RECOVERY_MS, ..self }
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn is_answered_by(&self, sender: Sender) -> bool {
        // At its own address, one device may send the telegrams of several meters.
        let is_own_address = self.target.link_address() <= PrimaryAddress::MAX;
        self.wants_telegram
            && sender.answers_to(self.target)
            && (is_own_address || self.earlier.is_none_or(|earlier| sender.is_same_meter_as(earlier)))
    }
}
