//! Reading from a port, where silence is no error and a closed connection is one.

use std::{
    io::{self, ErrorKind},
    time::Duration,
};

use mbus_master::Port;

/// The bytes that come within `timeout`, which may be none.
pub(super) fn receive_within(port: &mut impl Port, timeout: Duration) -> io::Result<Vec<u8>> {
    let mut buffer = [0; 1024];
    match port.receive(&mut buffer, timeout) {
        Ok(0) => Err(io::Error::new(ErrorKind::UnexpectedEof, "the connection was closed")),
        Ok(len) => Ok(buffer[..len].into()),
        Err(error) => match error.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => Ok(Vec::new()),
            _ => Err(error),
        },
    }
}

/// Whether the other end is gone.
pub(super) fn is_closed(error: &io::Error) -> bool {
    use ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    [UnexpectedEof, BrokenPipe, ConnectionReset, ConnectionAborted].contains(&error.kind())
}
