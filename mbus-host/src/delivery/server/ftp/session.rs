//! suppaftp's commands, each with a deadline and an error that names its step.

use std::{
    fmt,
    io::{self, Read, Write},
    net::{Shutdown, SocketAddr, TcpStream},
    sync::{
        Arc,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::{Duration, Instant},
};

use rustls::{ClientConfig, client::Resumption};
use suppaftp::{Encoding, FtpError, FtpResult, Mode, RustlsConnector, RustlsFtpStream, types::FileType};

use super::super::{
    Endpoint,
    connection::{self, BLOCK_LEN},
    failure::{self, At},
};
use crate::delivery::{Error, Step, error::Cause};

pub struct Session {
    ftp: RustlsFtpStream,
    watch: Watch,
}

/// How an upload ended that did not break off.
pub enum Stored {
    Whole,
    /// The server did not take the name, and got no byte.
    Refused(Error),
}

impl Session {
    pub fn open(endpoint: &Endpoint) -> Result<Self, Error> {
        let timeout = endpoint.timeout;
        let socket = connection::connect(&endpoint.address, Instant::now() + timeout).at(Step::Connect)?;
        let server = socket.peer_addr().at(Step::Connect)?;
        let watch = Watch { socket: socket.try_clone().at(Step::Connect)?, timeout };
        let mut ftp = watch.run(Step::Connect, || RustlsFtpStream::connect_with_stream(socket))?;
        if let Some(tls) = &endpoint.tls {
            // Servers demand that a data connection resumes the TLS session of its own control connection.
            let mut config = ClientConfig::clone(&tls.config);
            config.resumption = Resumption::default();
            let connector = RustlsConnector::from(Arc::new(config));
            ftp = watch.run(Step::Tls, || ftp.into_secure(connector, &endpoint.address.host))?;
        }
        ftp.set_mode(if server.is_ipv6() { Mode::ExtendedPassive } else { Mode::Passive });
        // Only the offered port counts: behind NAT the address is wrong, and elsewhere it is not the server.
        let ftp = ftp.passive_stream_builder(move |offered| {
            open_data(SocketAddr::new(server.ip(), offered.port()), timeout)
                .map_err(FtpError::ConnectionError)
        });
        Ok(Self { ftp, watch })
    }

    pub fn log_in(&mut self, user: &str, password: &str) -> Result<(), Error> {
        self.ftp.set_encoding(WithPassword(password.to_owned()));
        self.watch.run(Step::Login, || self.ftp.login(user, PASSWORD_MASK))
    }

    pub fn change_folder(&mut self, folder: &str) -> Result<(), Error> {
        if folder.is_empty() { Ok(()) } else { self.watch.run(Step::ChangeFolder, || self.ftp.cwd(folder)) }
    }

    /// Uploads a file. What a broken upload leaves is deleted, if the server still listens.
    pub fn store(&mut self, name: &str, bytes: &[u8]) -> Result<Stored, Error> {
        self.watch.run(Step::Transfer, || self.ftp.transfer_type(FileType::Binary))?;
        let mut data = match self.watch.run(Step::Transfer, || self.ftp.put_with_stream(name)) {
            Err(error) if error.reply().is_some() => return Ok(Stored::Refused(error)),
            result => result?,
        };
        let sent = data.get_ref().get_ref().try_clone().at(Step::Transfer).and_then(|socket| {
            let watch = Watch { socket, timeout: self.watch.timeout };
            // An empty file gets a write too, which makes the TLS handshake.
            bytes.chunks(BLOCK_LEN).chain([&[][..]]).try_for_each(|block| {
                let mut write = || data.write_all(block).and_then(|()| data.flush());
                watch.run(Step::Transfer, || write().map_err(FtpError::ConnectionError))
            })
        });
        let confirmed = self.watch.run(Step::Confirm, || data.finish());
        let result = match (sent, confirmed) {
            (Ok(()), Ok(())) => self.check_size(name, bytes.len()),
            (Err(error), _) if error.is_timeout() => Err(error),
            // The server's reply says why it broke the transfer off.
            (_, Err(error)) if error.reply().is_some() => Err(Error { step: Step::Transfer, ..error }),
            (Err(error), _) | (_, Err(error)) => Err(error),
        };
        if result.is_err() {
            // The next attempt overwrites a part that stays.
            let _ = self.delete(name);
        }
        result.map(|()| Stored::Whole)
    }

    /// FTP ends a file by closing the connection, so a server may confirm one that was cut on the way.
    fn check_size(&mut self, name: &str, len: usize) -> Result<(), Error> {
        match self.size(name) {
            Ok(Some(size)) if size != len => {
                let cause = Cause::Reply(format!("that it has {size} of {len} bytes"));
                Err(Error { step: Step::Transfer, cause })
            }
            _ => Ok(()),
        }
    }

    /// `None` if there is no such file, or the server does not tell.
    pub fn size(&mut self, name: &str) -> Result<Option<usize>, Error> {
        self.watch.run(Step::Confirm, || match self.ftp.size(name) {
            Err(FtpError::UnexpectedResponse(_) | FtpError::BadResponse) => Ok(None),
            result => result.map(Some),
        })
    }

    /// Whether the server shows a file of this name with just these bytes.
    pub fn holds(&mut self, name: &str, bytes: &[u8]) -> bool {
        let compare = |data: &mut dyn Read| {
            let mut content = Vec::new();
            data.take(bytes.len() as u64 + 1).read_to_end(&mut content).map_err(FtpError::ConnectionError)?;
            Ok(content == bytes)
        };
        self.size(name) == Ok(Some(bytes.len()))
            && self.watch.run(Step::Confirm, || self.ftp.retr(name, compare)) == Ok(true)
    }

    pub fn rename(&mut self, from: &str, to: &str) -> Result<(), Error> {
        self.watch.run(Step::Rename, || self.ftp.rename(from, to))
    }

    pub fn delete(&mut self, name: &str) -> Result<(), Error> {
        self.watch.run(Step::Rename, || self.ftp.rm(name))
    }

    pub fn quit(mut self) {
        // The outcome of the delivery is settled, however the connection ends.
        let _ = self.watch.run(Step::Confirm, || self.ftp.quit());
    }
}

fn open_data(address: SocketAddr, timeout: Duration) -> io::Result<TcpStream> {
    let socket = TcpStream::connect_timeout(&address, timeout)?;
    socket.set_read_timeout(Some(timeout))?;
    socket.set_write_timeout(Some(timeout))?;
    Ok(socket)
}

/// Gives calls on a socket a deadline. suppaftp takes only a bare socket, whose own timeouts start anew with
/// each byte, so a thread shuts the socket down when the time is up. All later calls then fail at once.
struct Watch {
    socket: TcpStream,
    timeout: Duration,
}

impl Watch {
    fn run<T>(&self, step: Step, call: impl FnOnce() -> FtpResult<T>) -> Result<T, Error> {
        let (done, wait) = mpsc::channel::<()>();
        let watch = move || {
            let is_late = wait.recv_timeout(self.timeout) == Err(RecvTimeoutError::Timeout);
            if is_late {
                // A socket that cannot be shut down is closed already.
                let _ = self.socket.shutdown(Shutdown::Both);
            }
            is_late
        };
        thread::scope(|scope| {
            let watcher = thread::Builder::new().spawn_scoped(scope, watch).at(step)?;
            let result = call();
            drop(done);
            match watcher.join() {
                Ok(false) => result.map_err(|error| explain(step, error)),
                _ => Err(Error { step, cause: Cause::Timeout }),
            }
        })
    }
}

fn explain(step: Step, error: FtpError) -> Error {
    match error {
        FtpError::UnexpectedResponse(reply) => {
            Error { step, cause: Cause::Reply(String::from_utf8_lossy(&reply.body).into_owned()) }
        }
        FtpError::ConnectionError(error) => failure::of_io(step, &error),
        FtpError::BadResponse => Error::new(step, "the reply is not FTP"),
        other => Error::new(step, other),
    }
}

const PASSWORD_MASK: &str = "***";

/// UTF-8 that puts the password in place of its mask, because suppaftp logs each command before it encodes it.
struct WithPassword(String);

impl Encoding for WithPassword {
    fn decode(&self, bytes: &[u8]) -> String {
        String::from_utf8_lossy(bytes).into_owned()
    }

    fn encode(&self, line: &str) -> io::Result<Vec<u8>> {
        let is_login = line.starts_with("PASS ");
        Ok(if is_login { line.replacen(PASSWORD_MASK, &self.0, 1).into() } else { line.into() })
    }
}

impl fmt::Debug for WithPassword {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(PASSWORD_MASK)
    }
}
