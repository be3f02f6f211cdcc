//! Finding frames in a stream of bytes.

use core::cell::Cell;

use crate::{ErrorKind, Frame};

/// Finds frames in bytes as a UART delivers them, however they are split.
///
/// When what looked like a frame fails a check, the search resumes one byte after its start, so
/// noise never costs the frame behind it. An `E5` within noise or a damaged frame cannot be told
/// from an acknowledgement: believe [`Frame::Ack`] only when you expect one.
#[derive(Clone, Debug)]
pub struct Framer {
    buffer: [u8; Frame::MAX_LEN],
    /// The bytes from `start` to `end` are still to be judged.
    start: usize,
    end: usize,
    skipped: u32,
}

impl Framer {
    /// A framer that has seen nothing.
    pub const fn new() -> Self {
        Self { buffer: [0; Frame::MAX_LEN], start: 0, end: 0, skipped: 0 }
    }

    /// Takes bytes from the front of `input` until a frame is complete.
    ///
    /// Call it until it returns `None`. By then `input` is empty, and an unfinished frame is kept
    /// for the next call.
    pub fn next_frame(&mut self, input: &mut &[u8]) -> Option<Frame<'_>> {
        self.search(input, false)
    }

    /// Gives up on an unfinished frame, and returns the next frame that it was hiding.
    ///
    /// Noise that looks like the start of a long frame makes the framer wait for up to 261 bytes.
    /// When the line has fallen silent, call this until it returns `None`.
    pub fn flush(&mut self) -> Option<Frame<'_>> {
        self.search(&mut &[][..], true)
    }

    /// How many bytes are held and not yet returned as a frame or skipped.
    pub fn pending(&self) -> usize {
        self.end - self.start
    }

    /// How many bytes have belonged to no frame so far. The count wraps around.
    pub const fn skipped(&self) -> u32 {
        self.skipped
    }

    fn search(&mut self, input: &mut &[u8], silent: bool) -> Option<Frame<'_>> {
        let rest_len = loop {
            match Frame::parse_prefix(self.buffer.get(self.start..self.end)?).map_err(|error| error.kind()) {
                Ok((_, rest)) => break rest.len(),
                Err(ErrorKind::Truncated { missing }) if !silent || self.start == self.end => {
                    if input.is_empty() {
                        return None;
                    }
                    self.move_to_front();
                    self.take(input, missing.into());
                }
                Err(_) => {
                    self.start += 1;
                    self.skipped = self.skipped.wrapping_add(1);
                }
            }
        };
        let start = core::mem::replace(&mut self.start, self.end - rest_len);
        let (frame, _) = Frame::parse_prefix(self.buffer.get(start..self.start)?).ok()?;
        Some(frame)
    }

    /// Moves the unfinished frame to the front of the buffer, where the whole of it fits.
    fn move_to_front(&mut self) {
        if self.start == 0 {
            return;
        }
        // `copy_within` would link a panic.
        let cells = Cell::from_mut(self.buffer.as_mut_slice()).as_slice_of_cells();
        for (to, from) in cells.iter().zip(cells.iter().take(self.end).skip(self.start)) {
            to.set(from.get());
        }
        self.end -= self.start;
        self.start = 0;
    }

    /// Adds up to `wanted` bytes from the front of `input` to the unfinished frame.
    fn take(&mut self, input: &mut &[u8], wanted: usize) {
        let (taken, rest) = input.split_at_checked(wanted).unwrap_or((input, &[]));
        for (slot, byte) in self.buffer.iter_mut().skip(self.end).zip(taken) {
            *slot = *byte;
        }
        self.end += taken.len();
        *input = rest;
    }
}

impl Default for Framer {
    fn default() -> Self {
        Self::new()
    }
}
