//! Sorting what comes back into the reply, echoes, strangers and noise.

use mbus_frame::{Frame, Framer, LongFrame};

use super::{Request, Sender};

/// Up to this many bytes of noise are stray ones. More could be a damaged long frame.
const STRAY_LEN: u32 = 8;

/// All that one request has drawn, over all its sendings.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) sendings: u16,
    /// The number of valid replies, of which the first is kept.
    pub(crate) replies: u16,
    /// The sender of the first reply, if that is a telegram.
    pub(crate) sender: Option<Sender>,
    /// A second meter sent a valid reply too.
    pub(crate) has_rival: bool,
    /// There was enough noise for a damaged frame.
    pub(crate) has_damage: bool,
    /// The last sending drew enough noise for a damaged frame.
    pub(crate) ends_in_damage: bool,
    pub(super) has_stranger: bool,
    pub(super) noisy_sendings: u16,
}

impl Tally {
    pub(super) fn is_mostly_noisy(&self) -> bool {
        2 * self.noisy_sendings > self.sendings
    }
}

#[derive(Clone, Debug)]
pub(super) struct Heard {
    framer: Framer,
    reply: [u8; Frame::MAX_LEN],
    pub(super) tally: Tally,
}

impl Heard {
    pub(super) fn new() -> Self {
        Self { framer: Framer::new(), reply: [0; Frame::MAX_LEN], tally: Tally::default() }
    }

    pub(super) fn begin_sending(&mut self) {
        self.framer = Framer::new();
        self.tally.sendings += 1;
    }

    /// Takes `bytes`, and says whether they did no more than begin or continue a frame.
    pub(super) fn take(&mut self, request: &Request, mut bytes: &[u8]) -> bool {
        let expected = self.framer.pending() + bytes.len();
        while self.judge_next(request, Some(&mut bytes)) {}
        self.framer.pending() == expected
    }

    /// Finds what a false start was hiding, once the line is silent, and counts the noise.
    pub(super) fn end_sending(&mut self, request: &Request) {
        while self.judge_next(request, None) {}
        let noise = self.framer.skipped();
        self.tally.ends_in_damage = noise > STRAY_LEN;
        self.tally.has_damage |= self.tally.ends_in_damage;
        self.tally.noisy_sendings += u16::from(noise > 0);
    }

    /// Whether the last sending has drawn any noise.
    pub(super) fn was_noisy(&self) -> bool {
        self.framer.skipped() > 0
    }

    pub(super) fn reply(&self) -> Option<LongFrame<'_>> {
        match (self.tally.sender, Frame::parse_prefix(&self.reply)) {
            (Some(_), Ok((Frame::Long(frame), _))) => Some(frame),
            _ => None,
        }
    }

    /// Says whether there was a frame to judge.
    fn judge_next(&mut self, request: &Request, bytes: Option<&mut &[u8]>) -> bool {
        let frame = match bytes {
            Some(bytes) => self.framer.next_frame(bytes),
            None => self.framer.flush(),
        };
        let is_reply = match frame {
            None => return false,
            // An E5 deep in noise is more likely a byte of a damaged frame.
            Some(Frame::Ack) => !request.wants_telegram && self.framer.skipped() <= 2 * STRAY_LEN,
            Some(Frame::Long(frame)) if !frame.control().starts_exchange() => {
                let sender = Sender::of(frame);
                let is_reply = frame.control().is_data_reply() && request.is_answered_by(sender);
                match self.tally.sender {
                    _ if !is_reply => self.tally.has_stranger = true,
                    Some(first) => self.tally.has_rival |= first != sender,
                    None => {
                        self.tally.sender = Some(sender);
                        self.reply.iter_mut().zip(frame.as_bytes()).for_each(|(to, from)| *to = *from);
                    }
                }
                is_reply
            }
            // A frame from a master is an echo.
            Some(_) => false,
        };
        self.tally.replies = self.tally.replies.saturating_add(is_reply.into());
        true
    }
}
