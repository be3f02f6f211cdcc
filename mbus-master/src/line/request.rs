//! The requests of a master, and which replies belong to them.

use mbus_app::Telegram;
use mbus_frame::{Ci, Control, Frame, Identity, LongFrame, MeterId, PrimaryAddress, ShortFrame};

use crate::{SecondaryAddress, Target};

/// The longest request is a selection.
const MAX_LEN: usize = 17;

/// Whom a telegram says it is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sender {
    pub(crate) address: PrimaryAddress,
    pub(crate) id: Option<MeterId>,
    pub(crate) identity: Option<Identity>,
}

impl Sender {
    pub(crate) fn of(frame: LongFrame<'_>) -> Self {
        let header = Telegram::from_frame(frame).map(|telegram| *telegram.header()).unwrap_or_default();
        Self { address: frame.address(), id: header.id(), identity: header.identity() }
    }

    /// The narrowest selection of it.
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
            (Target::Secondary(selection), None, Some(id)) => {
                SecondaryAddress::from(selection.id_with_wildcards()).covers(id.into())
            }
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
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    bytes: [u8; MAX_LEN],
    len: usize,
    pub(super) target: Target,
    pub(super) wants_telegram: bool,
    earlier: Option<Sender>,
    pub(super) is_retried: bool,
    pub(super) lingers: bool,
    pub(super) pause_ms: u32,
    pub(super) reply_len: usize,
}

impl Request {
    /// The link reset or selection that every conversation opens with.
    pub(crate) fn open(target: Target) -> Self {
        match target {
            Target::Primary(_) => Self::short(target, Control::SND_NKE),
            Target::Secondary(address) => Self::command(target, Ci::SELECT, &address.0),
        }
    }

    /// The first SND_UD after an opening. `data` is at most eight bytes.
    pub(crate) fn command(target: Target, ci: Ci, data: &[u8]) -> Self {
        let (control, mut bytes) = (Control::SND_UD.with_frame_count_bit(true), [0; MAX_LEN]);
        let len = LongFrame::build(control, target.link_address(), ci, data.iter().copied(), &mut bytes)
            .map_or(0, |frame| frame.as_bytes().len());
        Self::new(target, bytes, len)
    }

    /// REQ_UD2. `earlier` sent the telegrams before this one.
    pub(crate) fn telegram(target: Target, frame_count_bit: bool, earlier: Option<Sender>) -> Self {
        let request = Self::short(target, Control::REQ_UD2.with_frame_count_bit(frame_count_bit));
        Self { wants_telegram: true, reply_len: Frame::MAX_LEN, earlier, ..request }
    }

    fn short(target: Target, control: Control) -> Self {
        let frame = ShortFrame::new(control, target.link_address()).to_bytes();
        Self::new(target, core::array::from_fn(|place| frame.get(place).copied().unwrap_or(0)), frame.len())
    }

    fn new(target: Target, bytes: [u8; MAX_LEN], len: usize) -> Self {
        Self {
            bytes,
            len,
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
        Self { pause_ms: 500, ..self }
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        self.bytes.get(..self.len).unwrap_or_default()
    }

    pub(super) fn is_answered_by(&self, sender: Sender) -> bool {
        // At its own address, one device may send the telegrams of several meters.
        let is_own_address = self.target.link_address() <= PrimaryAddress::MAX;
        self.wants_telegram
            && sender.answers_to(self.target)
            && (is_own_address || self.earlier.is_none_or(|earlier| sender.is_same_meter_as(earlier)))
    }
}
