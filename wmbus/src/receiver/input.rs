//! Collecting the bytes from a serial port until they make a frame, however the reads split them.

use heapless::Vec;

/// The longest frame is a CUL's line: 290 bytes and the level, in hex.
pub(super) const MAX_SERIAL_FRAME_LEN: usize = 600;

/// What stands at the start of the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Split {
    /// This many bytes are a frame.
    Frame(usize),
    /// This many bytes are no frame.
    Noise(usize),
    /// More bytes have to come.
    Incomplete,
}

impl Split {
    /// A start whose frame is not whole. After a silence it is a false one, which may hide true ones.
    pub(super) const fn unfinished(is_silent: bool) -> Self {
        if is_silent { Self::Noise(1) } else { Self::Incomplete }
    }

    /// The bytes up to and including the first `end`.
    pub(super) fn up_to(end: u8, input: &[u8]) -> Self {
        input.iter().position(|byte| *byte == end).map_or(Self::Incomplete, |place| Self::Frame(place + 1))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Input {
    bytes: Vec<u8, MAX_SERIAL_FRAME_LEN>,
    /// The length of the frame that was lent last, which is dropped at the next call.
    lent: usize,
}

impl Input {
    pub(super) const fn new() -> Self {
        Self { bytes: Vec::new(), lent: 0 }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bytes.len() == self.lent
    }

    /// The next frame by `split`. Without one, all of `more` has been taken.
    pub(super) fn next_frame(&mut self, more: &mut &[u8], split: impl Fn(&[u8]) -> Split) -> Option<&[u8]> {
        let mut spent = core::mem::take(&mut self.lent);
        loop {
            self.bytes.drain(..spent.min(self.bytes.len()));
            while let Some((byte, rest)) = more.split_first()
                && self.bytes.push(*byte).is_ok()
            {
                *more = rest;
            }
            if self.bytes.is_empty() {
                return None;
            }
            spent = match split(&self.bytes) {
                Split::Frame(len) => {
                    self.lent = len;
                    return self.bytes.get(..len);
                }
                Split::Noise(len) => len,
                // No frame is this long, but one may start further on.
                Split::Incomplete if self.bytes.is_full() => 1,
                Split::Incomplete => return None,
            };
        }
    }
}
