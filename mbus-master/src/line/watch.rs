//! Waiting for the line to fall silent, but not for ever.

/// An echo, a reply and several late ones come to fewer bytes than this.
const MAX_BYTES: usize = 2048;

/// Times count from `began`, so that the caller's clock may wrap.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Watch {
    began: u32,
    deadline: u32,
    /// After this time, only a frame that is under way is waited for.
    limit: u32,
    bytes: usize,
    /// Whether the caller has been told to wait since the last bytes. One that was held up may
    /// have more in its buffer.
    has_waited: bool,
    is_babbling: bool,
}

impl Watch {
    pub(super) fn new(now: u32, wait_ms: u32, noise_ms: u32) -> Self {
        Self { began: now, deadline: wait_ms, limit: wait_ms.saturating_add(noise_ms), ..Self::default() }
    }

    /// Notes that bytes came, after which `silence_ms` have to pass.
    pub(super) fn extend(&mut self, now: u32, len: usize, silence_ms: u32, is_within_frame: bool) {
        let elapsed = now.wrapping_sub(self.began);
        self.deadline = self.deadline.max(elapsed.saturating_add(silence_ms));
        self.bytes = self.bytes.saturating_add(len);
        self.has_waited = false;
        self.is_babbling |= self.bytes > MAX_BYTES || (elapsed > self.limit && !is_within_frame);
    }

    /// How much longer to wait, if at all.
    pub(super) fn remaining(&mut self, now: u32) -> Option<u32> {
        let remaining = self.deadline.saturating_sub(now.wrapping_sub(self.began));
        let has_waited = core::mem::replace(&mut self.has_waited, true);
        (!self.is_babbling && (remaining > 0 || !has_waited)).then_some(remaining.max(1))
    }

    pub(super) fn is_babbling(&self) -> bool {
        self.is_babbling
    }
}
