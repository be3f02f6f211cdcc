//! The bare form, in which Amber's stick and the RC1180 send a telegram with no marker and no checksum.
//!
//! ```text
//! n | C | manufacturer (2) | ID (4) | version | device type | CI ... | [RSSI]       n counts the RSSI too
//! ```
//!
//! Any byte from 10 up that is followed by a known C field may start a telegram. Noise often passes
//! that test, and would then swallow true telegrams. So a start is trusted at once only if the rest of
//! its header is usual too. Any other has to end where a silence or the next telegram begins.

use heapless::Vec;
use mbus_app::Control;

use super::{Heard, input::Split};
use crate::{
    formats::LINK_HEADER_LEN,
    framing::{is_defined_control, is_likely_radio_frame, is_usual_radio_frame},
};

/// The shortest frame that is taken, and all that the test of a start looks at.
const HEADER_LEN: usize = LINK_HEADER_LEN + 1;
const BACKLOG_LEN: usize = 1024;

pub(super) fn split(input: &[u8], is_silent: bool) -> Split {
    let Some(len) = claimed_len(input) else {
        return if input.len() < 2 { Split::unfinished(is_silent) } else { Split::Noise(1) };
    };
    let Some(rest) = input.get(len..) else {
        // The data of a telegram that broke off is not searched as noise is, lest it yield a false meter.
        return match is_silent && is_trusted_start(input) {
            true => Split::Noise(first_whole_telegram(input).unwrap_or(input.len())),
            false => Split::unfinished(is_silent),
        };
    };
    if is_trusted_start(input) && !is_overrun(input, len) || is_boundary(rest, is_silent) {
        Split::Frame(len)
    } else if rest.len() < HEADER_LEN {
        Split::unfinished(is_silent)
    } else {
        Split::Noise(1)
    }
}

/// The length of the frame, if `input` may be the start of one.
fn claimed_len(input: &[u8]) -> Option<usize> {
    let &[count, control] = input.first_chunk()?;
    let len = usize::from(count) + 1;
    (len >= HEADER_LEN && is_defined_control(control)).then_some(len)
}

fn is_trusted_start(input: &[u8]) -> bool {
    let is_usual = is_usual_radio_frame(input) || is_spontaneous(input) && is_likely_radio_frame(input);
    input.len() >= HEADER_LEN && claimed_len(input).is_some() && is_usual
}

fn is_spontaneous(input: &[u8]) -> bool {
    input.get(1) == Some(&Control::SND_NR.0)
}

/// Whether another telegram starts within the first `len` bytes and ends behind them, as it does when
/// the first one broke off. Data passes this test about once in 50,000 bytes.
fn is_overrun(input: &[u8], len: usize) -> bool {
    suffixes(input).enumerate().take(len).any(|(place, inner)| {
        let ends_behind = claimed_len(inner).is_some_and(|inner_len| place + inner_len > len);
        ends_behind && is_spontaneous(inner) && is_usual_radio_frame(inner)
    })
}

/// Whether a frame may well end where `rest` begins.
fn is_boundary(rest: &[u8], is_silent: bool) -> bool {
    match rest.len() {
        0 => is_silent,
        1..HEADER_LEN => false,
        _ => claimed_len(rest).is_some() && is_likely_radio_frame(rest),
    }
}

/// The place of the first telegram that has come whole, before a silence.
fn first_whole_telegram(input: &[u8]) -> Option<usize> {
    suffixes(input).position(|suffix| {
        let rest = claimed_len(suffix).and_then(|len| suffix.get(len..));
        is_trusted_start(suffix) && rest.is_some_and(|rest| is_boundary(rest, true))
    })
}

fn suffixes(input: &[u8]) -> impl Iterator<Item = &[u8]> {
    core::iter::successors(Some(input), |suffix| suffix.get(1..))
}

/// The telegram in `counted`, which are the bytes after the count. `level` reads an RSSI byte at their end.
pub(super) fn telegram(counted: &[u8], level: Option<fn(u8) -> i16>) -> Option<Heard> {
    match level {
        Some(level) => {
            counted.split_last().and_then(|(rssi, body)| Heard::stripped(body, Some(level(*rssi))))
        }
        None => Heard::stripped(counted, None),
    }
}

/// The frames that came before the stick's settings had been read, and so before it was known whether
/// their last byte is data or the RSSI. Each stands behind its length, in two bytes.
#[derive(Clone, Debug)]
pub(super) struct Backlog(Vec<u8, BACKLOG_LEN>);

impl Backlog {
    pub(super) const fn new() -> Self {
        Self(Vec::new())
    }

    /// Keeps `frame`, and says whether there was room.
    pub(super) fn push(&mut self, frame: &[u8]) -> bool {
        let len = (frame.len() as u16).to_le_bytes();
        self.0.len() + len.len() + frame.len() <= BACKLOG_LEN
            && self.0.extend_from_slice(&len).and(self.0.extend_from_slice(frame)).is_ok()
    }

    /// Takes out the oldest frames, up to the first in which `read` finds a telegram.
    pub(super) fn pop(&mut self, read: impl Fn(&[u8]) -> Option<Heard>) -> Option<Heard> {
        loop {
            let (len, rest) = self.0.split_first_chunk()?;
            let (frame, later) = rest.split_at_checked(u16::from_le_bytes(*len).into())?;
            let heard = read(frame);
            let spent = self.0.len() - later.len();
            self.0.drain(..spent);
            if heard.is_some() {
                return heard;
            }
        }
    }
}
