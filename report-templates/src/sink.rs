//! Where a report's bytes go.

use core::fmt;

/// Takes a report piece by piece. The pieces are short, and end anywhere.
///
/// [`SliceSink`] and [`FnSink`] are ready-made, and under `std` so are `IoSink` and `Vec<u8>`.
pub trait Sink {
    /// Why the sink took no more.
    type Error;

    /// Takes all of `bytes`, or fails.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Self::Error>;

    /// Passes on what the sink still holds. It is called at the end of a report.
    fn flush(&mut self) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    type Error = S::Error;

    fn write(&mut self, bytes: &[u8]) -> Result<(), S::Error> {
        S::write(self, bytes)
    }

    fn flush(&mut self) -> Result<(), S::Error> {
        S::flush(self)
    }
}

/// A sink that fills the caller's buffer.
#[derive(Debug)]
pub struct SliceSink<'b> {
    buffer: &'b mut [u8],
    len: usize,
}

impl<'b> SliceSink<'b> {
    /// An empty sink.
    pub const fn new(buffer: &'b mut [u8]) -> Self {
        Self { buffer, len: 0 }
    }

    /// What has been written.
    pub fn as_bytes(&self) -> &[u8] {
        self.buffer.get(..self.len).unwrap_or(self.buffer)
    }

    /// What has been written, for as long as the buffer lives.
    pub fn into_bytes(self) -> &'b [u8] {
        let buffer = &*self.buffer;
        buffer.get(..self.len).unwrap_or(buffer)
    }
}

impl Sink for SliceSink<'_> {
    type Error = SinkFull;

    fn write(&mut self, bytes: &[u8]) -> Result<(), SinkFull> {
        let room = self.buffer.get_mut(self.len..).and_then(|rest| rest.get_mut(..bytes.len()));
        room.ok_or(SinkFull)?.copy_from_slice(bytes);
        self.len += bytes.len();
        Ok(())
    }
}

/// The error of a [`SliceSink`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct SinkFull;

impl fmt::Display for SinkFull {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the buffer is full; give a larger one")
    }
}

impl core::error::Error for SinkFull {}

/// A sink that calls a closure, which may send the bytes to a UART or a socket.
pub struct FnSink<F>(F);

impl<E, F: FnMut(&[u8]) -> Result<(), E>> FnSink<F> {
    /// A sink that hands each piece to `write`.
    pub const fn new(write: F) -> Self {
        Self(write)
    }
}

impl<E, F: FnMut(&[u8]) -> Result<(), E>> Sink for FnSink<F> {
    type Error = E;

    fn write(&mut self, bytes: &[u8]) -> Result<(), E> {
        self.0(bytes)
    }
}

impl<F> fmt::Debug for FnSink<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FnSink").finish_non_exhaustive()
    }
}

/// A sink for any [`std::io::Write`]. Give it a file inside a [`BufWriter`](std::io::BufWriter).
#[cfg(feature = "std")]
#[derive(Debug)]
pub struct IoSink<W>(W);

#[cfg(feature = "std")]
impl<W: std::io::Write> IoSink<W> {
    /// A sink that writes to `writer`, and flushes it at the end of a report.
    pub const fn new(writer: W) -> Self {
        Self(writer)
    }
}

#[cfg(feature = "std")]
impl<W: std::io::Write> Sink for IoSink<W> {
    type Error = std::io::Error;

    fn write(&mut self, bytes: &[u8]) -> std::io::Result<()> {
        self.0.write_all(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.0.flush()
    }
}

#[cfg(feature = "std")]
impl Sink for std::vec::Vec<u8> {
    type Error = core::convert::Infallible;

    fn write(&mut self, bytes: &[u8]) -> Result<(), Self::Error> {
        self.extend_from_slice(bytes);
        Ok(())
    }
}
