//! One exchange at a time: a request, its retries and its reply.
//!
//! ```text
//! queued → clearing → [waking] → awaiting → [settling] → free
//!             ↑______ retry _______|
//! ```

mod heard;
mod request;
mod watch;

use heard::{Heard, Tally};
use mbus_frame::LongFrame;
pub(crate) use request::{Request, Sender};
use watch::Watch;

use crate::{Config, ErrorKind, SecondaryAddress, Target};

/// The zeros that wake a meter are handed over in pieces of this size.
static ZEROS: [u8; 64] = [0; 64];

/// How an exchange ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// The acknowledgement or telegram that was asked for.
    Valid,
    Silence,
    /// Only frames of other meters.
    Stranger,
    /// A few odd bytes that may be chance.
    Stray,
    /// A damaged frame, or odd bytes after most sendings.
    Garbled,
    /// Bytes without end.
    Babble,
}

impl Answer {
    /// Whether nothing at all points to a meter.
    pub(crate) fn is_nobody(self) -> bool {
        matches!(self, Self::Silence | Self::Stranger)
    }

    pub(crate) fn into_result(self) -> Result<(), ErrorKind> {
        match self {
            Self::Valid => Ok(()),
            Self::Silence | Self::Stray => Err(ErrorKind::NoAnswer),
            Self::Stranger => Err(ErrorKind::WrongMeter),
            Self::Garbled => Err(ErrorKind::Collision),
            Self::Babble => Err(ErrorKind::Noise),
        }
    }
}

pub(crate) enum Turn {
    Send,
    Wait(u32),
    Free(Answer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// A request waits for the next poll to learn the time.
    Queued {
        idle_ms: u32,
    },
    /// Old bytes are thrown away until the line is idle.
    Clearing,
    /// Zeros are being sent. The count includes the piece that was handed over last.
    Waking {
        zeros: usize,
    },
    Awaiting,
    /// The reply is in, and others may be on their way.
    Settling,
    Free(Answer),
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    config: Config,
    request: Request,
    phase: Phase,
    watch: Watch,
    heard: Heard,
    first_sent: u32,
    last_sent: u32,
    /// How many of the zeros before the request may still come back as an echo.
    echo_zeros: usize,
    is_lossy: bool,
    expects_strays: bool,
}

impl Line {
    pub(crate) fn new(config: Config) -> Self {
        Self {
            config,
            request: Request::open(SecondaryAddress::ANY.into()),
            phase: Phase::Free(Answer::Valid),
            watch: Watch::default(),
            heard: Heard::new(),
            first_sent: 0,
            last_sent: 0,
            echo_zeros: 0,
            is_lossy: false,
            expects_strays: false,
        }
    }

    pub(crate) fn start(&mut self, request: Request) {
        let idle_ms = self.idle_ms(self.phase != Phase::Free(Answer::Valid)) + request.pause_ms;
        self.request = request;
        self.phase = Phase::Queued { idle_ms };
        self.heard.tally = Tally::default();
    }

    pub(crate) fn config(&self) -> &Config {
        &self.config
    }

    /// The bytes that [`Turn::Send`] stands for.
    pub(crate) fn outgoing(&self) -> &[u8] {
        match self.phase {
            Phase::Waking { zeros } => ZEROS.split_at(zeros.min(ZEROS.len())).0,
            _ => self.request.as_bytes(),
        }
    }

    #[cfg(feature = "std")]
    pub(crate) fn target(&self) -> Target {
        self.request.target
    }

    pub(crate) fn reply(&self) -> Option<LongFrame<'_>> {
        self.heard.reply()
    }

    pub(crate) fn tally(&self) -> &Tally {
        &self.heard.tally
    }

    /// Whether a meter has ever answered only when it was asked again.
    pub(crate) fn is_lossy(&self) -> bool {
        self.is_lossy
    }

    /// From now on, a few odd bytes are no sign of a meter, however often they come.
    pub(crate) fn expect_strays(&mut self) {
        self.expects_strays = true;
    }

    pub(crate) fn poll(&mut self, now: u32) -> Turn {
        loop {
            match self.phase {
                Phase::Free(answer) => return Turn::Free(answer),
                Phase::Queued { idle_ms } => self.enter(Phase::Clearing, now, idle_ms),
                Phase::Waking { zeros } => return self.send(now, zeros.saturating_sub(ZEROS.len())),
                phase => match self.watch.remaining(now) {
                    Some(ms) => return Turn::Wait(ms),
                    None if phase == Phase::Clearing => {
                        self.echo_zeros = self.config.wake_up_zeros();
                        return self.send(now, self.config.wake_up_zeros());
                    }
                    None => self.end_sending(now),
                },
            }
        }
    }

    pub(crate) fn receive(&mut self, now: u32, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        match self.phase {
            Phase::Queued { .. } | Phase::Waking { .. } | Phase::Free(_) => {}
            Phase::Clearing => {
                let silence_ms = self.timeout_ms().max(self.config.gap_ms(true));
                self.watch.extend(now, bytes.len(), silence_ms, false);
            }
            Phase::Awaiting | Phase::Settling => {
                let bytes = self.without_echoed_zeros(bytes);
                let is_within_frame = self.heard.take(&self.request, bytes);
                self.watch.extend(now, bytes.len(), self.timeout_ms(), is_within_frame);
            }
        }
        if self.phase == Phase::Awaiting && self.tally().replies > 0 {
            self.accept(now);
        }
    }

    /// The echo of a wake-up ends at the first other byte. It must not count as a damaged frame.
    fn without_echoed_zeros<'b>(&mut self, mut bytes: &'b [u8]) -> &'b [u8] {
        while let (1.., [0, rest @ ..]) = (self.echo_zeros, bytes) {
            self.echo_zeros -= 1;
            bytes = rest;
        }
        if !bytes.is_empty() {
            self.echo_zeros = 0;
        }
        bytes
    }

    fn timeout_ms(&self) -> u32 {
        self.config.timeout_ms(self.request.reply_len)
    }

    /// A failure ends in a timeout, which counts as idle time.
    fn idle_ms(&self, after_failure: bool) -> u32 {
        self.config.gap_ms(after_failure).saturating_sub(if after_failure { self.timeout_ms() } else { 0 })
    }

    fn enter(&mut self, phase: Phase, now: u32, wait_ms: u32) {
        self.phase = phase;
        self.watch = Watch::new(now, wait_ms, self.timeout_ms() + self.config.noise_ms());
    }

    /// Sends the next piece of the `zeros` that are left, or else the request.
    fn send(&mut self, now: u32, zeros: usize) -> Turn {
        if zeros > 0 {
            self.phase = Phase::Waking { zeros };
            return Turn::Send;
        }
        if self.tally().sendings == 0 {
            self.first_sent = now;
        }
        self.last_sent = now;
        self.heard.begin_sending();
        let sending_ms = self.config.sending_ms(self.request.as_bytes().len());
        self.enter(Phase::Awaiting, now, sending_ms + self.timeout_ms());
        Turn::Send
    }

    fn accept(&mut self, now: u32) {
        let Tally { sendings, noisy_sendings, sender, .. } = *self.tally();
        self.is_lossy |= sendings > noisy_sendings + 1;
        let is_doubtful = match sender {
            Some(sender) => sender.id.is_none() && matches!(self.request.target, Target::Secondary(_)),
            None => self.heard.was_noisy(),
        };
        if sendings > 1 || self.request.lingers || is_doubtful {
            // If this answers the first sending, the last one's reply is as far behind as it was sent.
            let behind = self.last_sent.wrapping_sub(self.first_sent);
            self.enter(Phase::Settling, now, behind.saturating_add(self.timeout_ms()));
        } else {
            self.phase = Phase::Free(Answer::Valid);
        }
    }

    fn end_sending(&mut self, now: u32) {
        self.heard.end_sending(&self.request);
        let tally = *self.tally();
        self.phase = Phase::Free(match self.phase {
            Phase::Settling => Answer::Valid,
            _ if tally.replies > 0 => return self.accept(now),
            _ if self.request.is_retried && tally.sendings <= self.config.retries().into() => {
                return self.enter(Phase::Clearing, now, self.idle_ms(true));
            }
            _ if self.watch.is_babbling() => Answer::Babble,
            _ if tally.has_damage || tally.is_mostly_noisy() && !self.expects_strays => Answer::Garbled,
            _ if tally.has_stranger => Answer::Stranger,
            _ if tally.noisy_sendings > 0 => Answer::Stray,
            _ => Answer::Silence,
        });
    }
}
