//! Reading every telegram of one meter.

use mbus_app::{ApplicationError, Content, Telegram};
use mbus_frame::LongFrame;

use crate::{
    Config, ErrorKind, Operation, Sequel, Target,
    line::{Answer, Line, Request, Sender},
    operation::{Machine, Signal, Token},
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
    stage: Stage,
    max_telegrams: u16,
    delivered: u16,
    first_sender: Option<Sender>,
    is_acknowledged: bool,
    /// A request was sent twice, so a second reply to it may turn up at any time.
    may_get_stale: bool,
    /// Those of all delivered telegrams, laid over each other.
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
        Self {
            line: Line::new(config),
            target: target.into(),
            stage: Stage::New,
            max_telegrams: Self::DEFAULT_MAX_TELEGRAMS,
            delivered: 0,
            first_sender: None,
            is_acknowledged: false,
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

    /// Says whether another telegram follows the item just given. Call it before the next poll.
    ///
    /// The readout sees that for itself in a plain telegram. After an encrypted one or a fragment,
    /// it ends in [`ErrorKind::MoreUnknown`] unless it gets the [`Sequel`] of the opened telegram.
    pub fn set_sequel(&mut self, sequel: Sequel) {
        if let Stage::Delivered(_) = self.stage {
            self.stage = Stage::Delivered(sequel.0);
        }
    }

    fn next_stage(&mut self, answer: Answer) -> Result<Stage, ErrorKind> {
        self.may_get_stale |= self.line.tally().sendings > 1;
        match (self.stage, self.target) {
            (Stage::New, target) if !target.can_answer() => Err(ErrorKind::InvalidAddress),
            (Stage::New, _) => Ok(self.start(Stage::Opening, Request::open(self.target))),
            (Stage::Opening, _) if answer == Answer::Babble => Err(ErrorKind::Noise),
            (Stage::Opening, Target::Secondary(_)) if answer.is_nobody() => Err(ErrorKind::NoAnswer),
            // Some meters answer no link reset.
            (Stage::Opening, _) => {
                self.is_acknowledged = answer == Answer::Valid;
                Ok(self.start(Stage::Asking, self.request()))
            }
            (Stage::Asking, _) => match answer.into_result() {
                Err(ErrorKind::NoAnswer) if self.is_acknowledged => Err(ErrorKind::NoTelegram),
                result => result.and_then(|()| self.judge_reply()),
            },
            (Stage::Delivered(more), _) => match more? {
                false => Ok(Stage::Done(Ok(()))),
                true if self.delivered >= self.max_telegrams => Err(ErrorKind::TelegramLimit),
                true => Ok(self.start(Stage::Asking, self.request())),
            },
            (done @ Stage::Done(_), _) => Ok(done),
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

    /// Whether the first telegram is due from an address that meters often share.
    fn may_meet_several(&self) -> bool {
        self.delivered == 0 && self.target.is_often_shared()
    }

    fn judge_reply(&mut self) -> Result<Stage, ErrorKind> {
        let (tally, frame) = (*self.line.tally(), self.line.reply().ok_or(ErrorKind::NoTelegram)?);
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
                0 => self.start(Stage::Opening, Request::open(self.target).after_pause()),
                _ => self.start(Stage::Asking, self.request().after_pause()),
            });
        }
        self.first_sender = self.first_sender.or(tally.sender);
        (self.fingerprints, self.is_acknowledged) = (self.fingerprints | fingerprint, true);
        (self.delivered, self.rechecks, self.busy_replies) = (self.delivered.saturating_add(1), 0, 0);
        Ok(Stage::Delivered(sequel))
    }
}

/// Two bits, as in a Bloom filter. A false match costs only a request.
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

    fn item(&self, _: Token) -> Option<LongFrame<'_>> {
        self.line.reply()
    }
}
