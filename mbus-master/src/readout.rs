//! Reading every telegram of one meter, each exactly once.
//!
//! After the opening, each request toggles the frame count bit, until a telegram says that no more follow.

use mbus_app::{ApplicationError, Content, Telegram};
use mbus_frame::LongFrame;

use crate::{
    Config, ErrorKind, Operation, Sequel, Target,
    line::{Answer, Line, Request, Sender},
    opening::Opening,
    operation::{Machine, Signal},
};

/// How often a reply that may be stale is checked by asking for it again.
const MAX_RECHECKS: u8 = 2;

/// Reads a meter from its first telegram to its last. Each is an item, once.
///
/// An item is a checked frame: give it to [`Telegram::from_frame`], or its bytes to the `wmbus`
/// crate if it may be encrypted. The readout ends without an error only if it is known to be complete.
///
/// Now and then, the replies of meters that share an address overlap into a valid telegram. Where
/// that may be, read the meter that [`Scan::at`](crate::Scan::at) finds.
#[derive(Clone, Debug)]
pub struct Readout {
    line: Line,
    target: Target,
    opening: Opening,
    stage: Stage,
    max_telegrams: u16,
    delivered: u16,
    first_sender: Option<Sender>,
    is_selected_again: bool,
    /// A request was sent twice, so a second reply to it may turn up at any time.
    may_get_stale: bool,
    /// The fingerprints of all delivered telegrams, laid over each other.
    fingerprints: u64,
    rechecks: u8,
    busy_replies: u8,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    New,
    Opening,
    Asking,
    /// Holds whether another telegram follows, or why that is not known.
    Delivered(Result<bool, ErrorKind>),
    Done(Result<(), ErrorKind>),
}

impl Readout {
    /// The limit unless [`with_max_telegrams`](Self::with_max_telegrams) sets another.
    pub const DEFAULT_MAX_TELEGRAMS: u16 = 64;

    /// A readout of the meter with this primary address, ID, identity or secondary address.
    pub fn new(target: impl Into<Target>, config: Config) -> Self {
        let target = target.into();
        Self {
            line: Line::new(config),
            target,
            opening: Opening::new(target),
            stage: Stage::New,
            max_telegrams: Self::DEFAULT_MAX_TELEGRAMS,
            delivered: 0,
            first_sender: None,
            is_selected_again: false,
            may_get_stale: false,
            fingerprints: 0,
            rechecks: 0,
            busy_replies: 0,
        }
    }

    /// The same, ending in [`ErrorKind::TelegramLimit`] if the meter has more telegrams than this.
    /// The first is always read.
    #[must_use]
    pub const fn with_max_telegrams(mut self, max_telegrams: u16) -> Self {
        self.max_telegrams = max_telegrams;
        self
    }

    /// The same, with an application select (CI 50) before the first request. `subcode` picks the
    /// data set, such as `0x10` for user data, and the choice may outlast the readout.
    ///
    /// A meter that does not acknowledge it is not read: [`ErrorKind::ApplicationNotSelected`].
    #[must_use]
    pub const fn with_application(mut self, subcode: u8) -> Self {
        self.opening.application = Some(subcode);
        self
    }

    /// Says whether another telegram follows the item just given. Call it before the next poll.
    ///
    /// The readout sees that for itself in a plain telegram. After an encrypted one, a fragment
    /// or a manufacturer's own format, it ends in [`ErrorKind::MoreUnknown`] unless it gets a [`Sequel`].
    pub fn set_sequel(&mut self, sequel: Sequel) {
        if let Stage::Delivered(_) = self.stage {
            self.stage = Stage::Delivered(sequel.0);
        }
    }

    fn next_stage(&mut self, answer: Answer) -> Result<Stage, ErrorKind> {
        self.may_get_stale |= self.line.tally().sendings > 1;
        match self.stage {
            Stage::New if !self.target.can_answer() => Err(ErrorKind::InvalidAddress),
            Stage::New => {
                let request = self.opening.begin();
                Ok(self.start(Stage::Opening, request))
            }
            Stage::Opening => Ok(match self.opening.resume(&self.line, answer)? {
                Some(request) => self.start(Stage::Opening, request),
                None => self.start(Stage::Asking, self.request()),
            }),
            Stage::Asking => match answer.into_result() {
                // A late or stray E5 may have passed for the acknowledgement of a selection that was lost.
                Err(ErrorKind::NoAnswer) if self.may_select_again() => {
                    self.is_selected_again = true;
                    let request = self.opening.begin();
                    Ok(self.start(Stage::Opening, request))
                }
                Err(ErrorKind::NoAnswer) if self.opening.is_acknowledged() || self.delivered > 0 => {
                    Err(ErrorKind::NoTelegram)
                }
                result => result.and_then(|()| self.judge_reply()),
            },
            Stage::Delivered(more) => match more? {
                false => Ok(Stage::Done(Ok(()))),
                true if self.delivered >= self.max_telegrams => Err(ErrorKind::TelegramLimit),
                true => Ok(self.start(Stage::Asking, self.request())),
            },
            Stage::Done(_) => Ok(self.stage),
        }
    }

    fn start(&mut self, stage: Stage, request: Request) -> Stage {
        self.line.start(request);
        stage
    }

    fn request(&self) -> Request {
        Request::telegram(self.target, self.delivered.is_multiple_of(2), self.first_sender)
            .lingering(self.may_get_stale || self.rechecks > 0 || self.may_meet_several())
    }

    fn may_select_again(&self) -> bool {
        let is_by_selection = matches!(self.target, Target::Secondary(_));
        is_by_selection && self.delivered == 0 && !self.is_selected_again && self.line.config().retries() > 0
    }

    /// Whether the first telegram is due from an address that meters often share.
    fn may_meet_several(&self) -> bool {
        self.delivered == 0 && self.target.is_often_shared()
    }

    fn judge_reply(&mut self) -> Result<Stage, ErrorKind> {
        let tally = *self.line.tally();
        let frame = self.line.reply().ok_or(ErrorKind::NoTelegram)?;
        let telegram = Telegram::from_frame(frame).ok();
        let fingerprint = fingerprint(telegram.map_or(frame.data(), |telegram| telegram.payload()));
        let is_busy =
            telegram.and_then(|telegram| telegram.application_error()) == Some(ApplicationError::BUSY);
        // Only a decoder that puts fragments together knows which one completes a message.
        let sequel = telegram
            .filter(|telegram| telegram.content() != Content::Fragment)
            .map_or(Err(ErrorKind::MoreUnknown), |telegram| Sequel::of(&telegram).0);

        let is_repeat = self.may_get_stale && self.rechecks == 0 && fingerprint & !self.fingerprints == 0;
        // A frame that another ran into passes its checksum once in 256 times.
        let is_one_of_several = tally.has_rival
            || tally.ends_in_damage
            || tally.has_damage && self.may_meet_several()
            || self.may_get_stale && tally.replies > tally.sendings;
        if (is_repeat || is_one_of_several) && self.rechecks < MAX_RECHECKS {
            self.rechecks += 1;
            return Ok(self.start(Stage::Asking, self.request()));
        }
        if tally.has_rival {
            return Err(ErrorKind::Collision);
        }
        if is_busy && self.busy_replies < self.line.config().retries() {
            self.busy_replies += 1;
            // Meters differ in whether "busy" uses up a frame count bit. A new start suits both,
            // and later on the same bit can at worst bring "busy" again.
            return Ok(match self.delivered {
                0 => {
                    let request = self.opening.begin().after_pause();
                    self.start(Stage::Opening, request)
                }
                _ => self.start(Stage::Asking, self.request().after_pause()),
            });
        }
        self.first_sender = self.first_sender.or(tally.sender);
        self.fingerprints |= fingerprint;
        self.delivered = self.delivered.saturating_add(1);
        self.rechecks = 0;
        self.busy_replies = 0;
        Ok(Stage::Delivered(sequel))
    }
}

/// A fingerprint sets two bits, as in a Bloom filter. A false match costs only a request.
fn fingerprint(payload: &[u8]) -> u64 {
    let hash = payload.iter().fold(1, |hash: u32, byte| (hash ^ u32::from(*byte)).wrapping_mul(0x9E37_79B1));
    1 << (hash >> 26) | 1 << (hash >> 20 & 63)
}

impl Machine for Readout {
    fn line(&mut self) -> &mut Line {
        &mut self.line
    }

    fn resume(&mut self, answer: Answer) -> Option<Signal> {
        self.stage = self.next_stage(answer).unwrap_or_else(|kind| Stage::Done(Err(kind)));
        match self.stage {
            Stage::Delivered(_) => Some(Signal::Item),
            Stage::Done(result) => Some(Signal::Done(result.map_err(|kind| kind.at(self.target)))),
            _ => None,
        }
    }
}

impl Operation for Readout {
    type Item<'a> = LongFrame<'a>;

    fn last_item(&self) -> Option<LongFrame<'_>> {
        self.line.reply().filter(|_| matches!(self.stage, Stage::Delivered(_)))
    }
}
