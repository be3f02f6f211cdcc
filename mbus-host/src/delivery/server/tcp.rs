//! `tcp://` and `tls://`: the report as one stream. The orderly close is the only sign that it is whole, in
//! both directions, so every other end has to be a reset.

use std::{
    io::{self, Write},
    net::TcpStream,
    thread,
    time::{Duration, Instant},
};

use socket2::SockRef;

use super::{
    Client, Endpoint,
    connection::{BLOCK_LEN, Connection},
    failure::{self, At},
    url::Url,
};
use crate::delivery::{Error, ReportFile, Step};

pub struct Tcp;

impl Tcp {
    pub fn new(url: &Url<'_>) -> Result<Self, Error> {
        if url.login.is_some() || !matches!(url.tail, "" | "/") {
            return Err(Error::setup("tcp:// and tls:// take a host and a port, and no login or path"));
        }
        Ok(Self)
    }
}

impl Client for Tcp {
    fn deliver(&self, endpoint: &Endpoint, file: &ReportFile) -> Result<(), Error> {
        let mut connection = endpoint.connect()?;
        // Without lingering, the peer gets a reset if the transfer fails or this program is killed.
        SockRef::from(connection.socket()).set_linger(Some(Duration::ZERO)).at(Step::Connect)?;
        if let Err(error) = send(&mut connection, file.bytes(), endpoint.timeout) {
            return Err(refusal(&mut connection).unwrap_or_else(|| failure::of_io(Step::Transfer, &error)));
        }
        await_close(&mut connection, endpoint.timeout).at(Step::Confirm)?;
        // This fails only where the connection is over, and then nothing is left to linger for.
        let _ = SockRef::from(connection.socket()).set_linger(None);
        Ok(())
    }

    fn secrets(&self) -> Vec<&str> {
        Vec::new()
    }
}

fn send(connection: &mut Connection, bytes: &[u8], timeout: Duration) -> io::Result<()> {
    for block in bytes.chunks(BLOCK_LEN) {
        connection.allow(timeout);
        connection.write_all(block)?;
    }
    // The close may time out and still count, so bytes that get no further must fail it before then.
    #[cfg(any(target_os = "linux", target_os = "android"))]
    SockRef::from(connection.socket()).set_tcp_user_timeout(Some((timeout / 2).min(MAX_USER_TIMEOUT)))?;
    connection.close_output()
}

/// The kernel takes no more milliseconds than fit an `i32`.
#[cfg(any(target_os = "linux", target_os = "android"))]
const MAX_USER_TIMEOUT: Duration = Duration::from_millis(i32::MAX as u64);

/// The alert with which a TLS server refused the client, and which broke the transfer.
fn refusal(connection: &mut Connection) -> Option<Error> {
    let error = failure::of_io(Step::Transfer, &io::copy(connection, &mut io::sink()).err()?);
    (error.step() == Step::Tls).then_some(error)
}

fn await_close(connection: &mut Connection, timeout: Duration) -> io::Result<()> {
    let deadline = Instant::now() + timeout;
    connection.allow(timeout);
    match io::copy(connection, &mut io::sink()) {
        Ok(_) => await_acknowledgement(connection.socket(), deadline),
        // Many TLS servers close the socket without a close_notify.
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            await_acknowledgement(connection.socket(), deadline);
        }
        // The peer keeps its side open. A timeout that the kernel reports means lost bytes instead.
        Err(error) if error.kind() == io::ErrorKind::TimedOut && Instant::now() >= deadline => {}
        Err(error) => return Err(error),
    }
    connection.socket().take_error()?.map_or(Ok(()), Err)
}

/// A peer that closed before the report reached it sends its reset a round trip later. On Unix a socket has a
/// peer until that reset comes, or until all that it sent is acknowledged.
fn await_acknowledgement(socket: &TcpStream, deadline: Instant) {
    while cfg!(unix) && socket.peer_addr().is_ok() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(2));
    }
}
