//! The byte stream to a bus.

use std::{boxed::Box, io, net::TcpStream, time::Duration};

use crate::Baud;

/// A connection to a bus whose reads can time out. A [`TcpStream`] is one.
///
/// A serial port from the `serialport` crate, opened with even parity, becomes one like this:
///
/// ```
/// # mod serialport { pub trait SerialPort: std::io::Read + std::io::Write {
/// #     fn set_timeout(&mut self, timeout: std::time::Duration) -> std::io::Result<()>;
/// # } }
/// use std::{io, time::Duration};
///
/// struct Serial(Box<dyn serialport::SerialPort>);
///
/// impl mbus_master::Port for Serial {
///     fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
///         self.0.write_all(bytes)
///     }
///
///     fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
///         self.0.set_timeout(timeout)?;
///         self.0.read(buffer)
///     }
/// }
/// ```
pub trait Port {
    /// Writes all of `bytes`.
    fn send(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Reads the bytes that have come, waiting up to `timeout` for the first.
    ///
    /// As with [`io::Read`], 0 means that the connection is closed. Silence is an error of the kind
    /// [`TimedOut`](io::ErrorKind::TimedOut) or [`WouldBlock`](io::ErrorKind::WouldBlock).
    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize>;

    /// Changes the rate, for [`Bus::set_baud`](crate::Bus::set_baud). By default it is unsupported.
    fn set_baud(&mut self, _baud: Baud) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "this port cannot change its baud rate"))
    }

    /// Changes the parity once the bytes that were sent have left, for
    /// [`Bus::with_optical_wake_up`](crate::Bus::with_optical_wake_up). By default it is unsupported.
    fn set_parity(&mut self, _parity: Parity) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "this port cannot change its parity"))
    }
}

/// The parity of a serial port with eight data bits and one stop bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parity {
    /// 8N1, in which an optical head wakes a meter.
    None,
    /// 8E1, the form of every M-Bus frame.
    Even,
}

impl Port for TcpStream {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        io::Write::write_all(self, bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.set_read_timeout(Some(timeout))?;
        io::Read::read(self, buffer)
    }
}

impl<P: Port + ?Sized> Port for Box<P> {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        (**self).send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        (**self).receive(buffer, timeout)
    }

    fn set_baud(&mut self, baud: Baud) -> io::Result<()> {
        (**self).set_baud(baud)
    }

    fn set_parity(&mut self, parity: Parity) -> io::Result<()> {
        (**self).set_parity(parity)
    }
}

/// The bytes that come within `ms`, which may be none. A closed connection is an error.
pub(super) fn receive<'b>(port: &mut impl Port, buffer: &'b mut [u8], ms: u32) -> io::Result<&'b [u8]> {
    use io::ErrorKind::{Interrupted, TimedOut, UnexpectedEof, WouldBlock};
    match port.receive(buffer, Duration::from_millis(ms.into())) {
        Ok(0) => Err(UnexpectedEof.into()),
        Ok(len) => Ok(buffer.get(..len).unwrap_or(buffer)),
        Err(error) if matches!(error.kind(), TimedOut | WouldBlock | Interrupted) => Ok(&[]),
        Err(error) => Err(error),
    }
}

/// Whether the other end is gone.
pub(super) fn is_closed(error: &io::Error) -> bool {
    use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    matches!(error.kind(), UnexpectedEof | ConnectionReset | ConnectionAborted | BrokenPipe)
}
