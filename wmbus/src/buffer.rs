//! Taking bytes from slices and putting them into the caller's buffers, without a panic.

use crate::ErrorKind;

/// The length of a work buffer that serves any single frame.
///
/// A plain frame without CRCs needs none, and one in mode 5 or 7 twice its own length.
/// For fragmented messages, add three times the longest.
pub const BUFFER_LEN: usize = 1280;

/// What is left of the work buffer.
pub(crate) struct Space<'a>(pub(crate) &'a mut [u8]);

impl<'a> Space<'a> {
    #[inline]
    pub(crate) fn take(&mut self, len: usize) -> Result<&'a mut [u8], ErrorKind> {
        self.0.split_off_mut(..len).ok_or(ErrorKind::BufferTooSmall)
    }

    #[inline]
    pub(crate) fn copy(&mut self, bytes: &[u8]) -> Result<&'a mut [u8], ErrorKind> {
        let copy = self.take(bytes.len())?;
        overwrite(copy, bytes);
        Ok(copy)
    }
}

/// Unlike `copy_from_slice`, it links no panic.
#[inline]
pub(crate) fn overwrite(to: &mut [u8], from: &[u8]) {
    to.iter_mut().zip(from).for_each(|(slot, byte)| *slot = *byte);
}

/// Appends to a buffer.
pub(crate) struct Appender<'b> {
    buffer: &'b mut [u8],
    len: usize,
}

impl<'b> Appender<'b> {
    pub(crate) const fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, len: 0 }
    }

    pub(crate) const fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) -> Result<(), ErrorKind> {
        let end = self.len + bytes.len();
        overwrite(self.buffer.get_mut(self.len..end).ok_or(ErrorKind::BufferTooSmall)?, bytes);
        self.len = end;
        Ok(())
    }

    pub(crate) fn extend(&mut self, bytes: impl IntoIterator<Item = u8>) -> Result<(), ErrorKind> {
        bytes.into_iter().try_for_each(|byte| self.push(&[byte]))
    }

    /// What has been written from `start` on.
    pub(crate) fn since(&mut self, start: usize) -> &mut [u8] {
        self.buffer.get_mut(start..self.len).unwrap_or_default()
    }

    pub(crate) fn finish(self) -> &'b mut [u8] {
        self.buffer.get_mut(..self.len).unwrap_or_default()
    }
}

/// Takes `N` bytes off the front of `bytes`.
#[inline]
pub(crate) fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (taken, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*taken)
}

/// Takes an optional field. The outer `None` says that the bytes end too soon.
#[inline]
pub(crate) fn take_if<const N: usize>(is_present: bool, bytes: &mut &[u8]) -> Option<Option<[u8; N]>> {
    if is_present { take(bytes).map(Some) } else { Some(None) }
}
