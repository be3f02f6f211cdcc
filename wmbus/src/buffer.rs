//! Writing into the caller's buffers.
//!
//! The crate has no heap, so all that is decrypted, put together or built goes into a slice that the
//! caller lends. A slice that is too short is an error here, and never a panic.

use crate::ErrorKind;

/// The length of a work buffer that serves any single frame.
///
/// A plain frame without CRCs needs none, and one in mode 5 or 7 twice its own length.
/// For fragmented messages, add three times the longest.
pub const BUFFER_LEN: usize = 1280;

/// The unused part of the work buffer. What is taken from it lives as long as the telegram.
pub(crate) struct Workspace<'a> {
    unused: &'a mut [u8],
}

impl<'a> Workspace<'a> {
    pub(crate) const fn new(buffer: &'a mut [u8]) -> Self {
        Self { unused: buffer }
    }

    /// Lends all unused bytes, for a result of unknown length. [`take`](Self::take) then keeps it.
    pub(crate) const fn scratch(&mut self) -> &mut [u8] {
        self.unused
    }

    pub(crate) fn take(&mut self, len: usize) -> Result<&'a mut [u8], ErrorKind> {
        self.unused.split_off_mut(..len).ok_or(ErrorKind::BufferTooSmall)
    }

    pub(crate) fn copy(&mut self, bytes: &[u8]) -> Result<&'a mut [u8], ErrorKind> {
        let copy = self.take(bytes.len())?;
        overwrite(copy, bytes);
        Ok(copy)
    }

    /// Copies `parts`, one behind the other.
    pub(crate) fn join<'p>(
        &mut self,
        parts: impl IntoIterator<Item = &'p [u8]>,
    ) -> Result<&'a mut [u8], ErrorKind> {
        let mut joined = Appender::new(self.scratch());
        for part in parts {
            joined.push(part)?;
        }
        let len = joined.len();
        self.take(len)
    }
}

/// Fills a buffer from its start.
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
    pub(crate) fn since(&mut self, start: usize) -> Result<&mut [u8], ErrorKind> {
        self.buffer.get_mut(start..self.len).ok_or(ErrorKind::BufferTooSmall)
    }

    /// All that has been written.
    pub(crate) fn finish(self) -> Result<&'b [u8], ErrorKind> {
        self.buffer.get(..self.len).ok_or(ErrorKind::BufferTooSmall)
    }
}

/// Copies as many bytes as both slices have. Unlike `copy_from_slice`, it links no panic.
#[inline]
pub(crate) fn overwrite(to: &mut [u8], from: &[u8]) {
    to.iter_mut().zip(from).for_each(|(slot, byte)| *slot = *byte);
}

/// An array that starts with `parts`, one behind the other, and is filled up with `padding`.
#[inline]
pub(crate) fn padded<const N: usize>(parts: &[&[u8]], padding: u8) -> [u8; N] {
    let mut array = [padding; N];
    let mut slots = array.iter_mut();
    for part in parts {
        part.iter().zip(&mut slots).for_each(|(byte, slot)| *slot = *byte);
    }
    array
}
