//! A connection, plain or with TLS, that has a deadline. A socket's own timeouts start anew with each byte, so
//! a server that trickles would hold a delivery for ever.

use std::{
    io::{self, Read, Write},
    net::{SocketAddr, TcpStream, ToSocketAddrs},
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use rustls::ClientConnection;

use super::{tls::Tls, url::Address};

/// A transfer gets the timeout anew for each block of this size, so that a slow line can take a large file.
pub const BLOCK_LEN: usize = 64 << 10;

pub enum Connection {
    Plain {
        socket: TcpStream,
        deadline: Instant,
    },
    /// The carrier has TLS itself when it is a tunnel through an HTTPS proxy.
    Tls {
        session: Box<ClientConnection>,
        carrier: Box<Connection>,
    },
}

impl Connection {
    /// Connects, and leaves the rest of `timeout` for what follows.
    pub fn open(address: &Address, timeout: Duration) -> io::Result<Self> {
        let deadline = Instant::now() + timeout;
        Ok(Self::Plain { socket: connect(address, deadline)?, deadline })
    }

    pub fn into_tls(mut self, tls: &Tls) -> io::Result<Self> {
        let mut session =
            ClientConnection::new(tls.config.clone(), tls.name.clone()).map_err(io::Error::other)?;
        while session.is_handshaking() {
            session.complete_io(&mut self)?;
        }
        Ok(Self::Tls { session: Box::new(session), carrier: Box::new(self) })
    }

    /// Moves the deadline to `time` from now.
    pub fn allow(&mut self, time: Duration) {
        match self {
            Self::Plain { deadline, .. } => *deadline = Instant::now() + time,
            Self::Tls { carrier, .. } => carrier.allow(time),
        }
    }

    #[cfg(feature = "http")]
    pub fn time_left(&self) -> io::Result<Duration> {
        match self {
            Self::Plain { deadline, .. } => time_until(*deadline),
            Self::Tls { carrier, .. } => carrier.time_left(),
        }
    }

    pub fn socket(&self) -> &TcpStream {
        match self {
            Self::Plain { socket, .. } => socket,
            Self::Tls { carrier, .. } => carrier.socket(),
        }
    }

    /// Tells the peer that nothing more will come.
    pub fn close_output(&mut self) -> io::Result<()> {
        if let Self::Tls { session, .. } = self {
            session.send_close_notify();
        }
        self.flush()?;
        self.socket().shutdown(std::net::Shutdown::Write)
    }
}

impl Read for Connection {
    /// Unlike `rustls::Stream`, this writes nothing first, so a server's last words can be read after a
    /// write has failed.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self {
                Self::Plain { socket, deadline } => {
                    socket.set_read_timeout(Some(time_until(*deadline)?)).or_else(ignore_if_closed)?;
                    match socket.read(buffer) {
                        Err(error) if is_to_repeat(&error) => {}
                        result => return result,
                    }
                }
                Self::Tls { session, carrier } => match session.reader().read(buffer) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                        session.read_tls(carrier)?;
                        session.process_new_packets().map_err(io::Error::other)?;
                    }
                    result => return result,
                },
            }
        }
    }
}

impl Write for Connection {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Plain { socket, deadline } => loop {
                socket.set_write_timeout(Some(time_until(*deadline)?))?;
                match socket.write(bytes) {
                    Err(error) if is_to_repeat(&error) => {}
                    result => return result,
                }
            },
            Self::Tls { session, .. } => {
                let count = session.writer().write(bytes)?;
                self.flush()?;
                Ok(count)
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        if let Self::Tls { session, carrier } = self {
            while session.wants_write() {
                session.write_tls(carrier)?;
            }
        }
        Ok(())
    }
}

/// A signal or the socket's timeout ended the call. The deadline decides whether there is another.
fn is_to_repeat(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::WouldBlock)
}

/// macOS sets no timeout on a socket that is closed, where a read does not wait anyway.
fn ignore_if_closed(error: io::Error) -> io::Result<()> {
    if error.kind() == io::ErrorKind::InvalidInput { Ok(()) } else { Err(error) }
}

fn time_until(deadline: Instant) -> io::Result<Duration> {
    let time = deadline.saturating_duration_since(Instant::now());
    if time.is_zero() { Err(io::ErrorKind::TimedOut.into()) } else { Ok(time) }
}

/// Tries each of the host's addresses with a share of the time, so that a dead one does not use it all.
pub fn connect(address: &Address, deadline: Instant) -> io::Result<TcpStream> {
    let candidates = look_up(address, deadline)?;
    let mut failure = io::Error::other("the host has no address");
    for (candidate, left) in candidates.iter().zip((1..=candidates.len() as u32).rev()) {
        match TcpStream::connect_timeout(candidate, time_until(deadline)? / left) {
            Ok(socket) => return socket.set_nodelay(true).map(|()| socket),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

/// The system's resolver has no timeout, so it gets a thread that can be left behind.
fn look_up(address: &Address, deadline: Instant) -> io::Result<Vec<SocketAddr>> {
    let Address { host, port } = address.clone();
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send((host, port).to_socket_addrs().map(Vec::from_iter)))?;
    receiver.recv_timeout(time_until(deadline)?).map_err(|_| io::ErrorKind::TimedOut)?
}
