//! The listening end of `tcp://`, behind which simulated meters and receivers stand.

use std::{
    io,
    net::{Ipv4Addr, TcpListener},
};

use super::{Connection, PortName, name::TCP};

/// Takes connections as a transparent gateway does.
#[derive(Debug)]
pub struct Server {
    listener: TcpListener,
    name: PortName,
}

impl Server {
    /// Listens at `HOST:PORT`, or at `PORT` on loopback. Port 0 is any free one.
    pub fn bind(address: &str) -> io::Result<Self> {
        let address = address.strip_prefix(TCP).unwrap_or(address);
        let listener = match address.strip_prefix(':').unwrap_or(address).parse::<u16>() {
            Ok(port) => TcpListener::bind((Ipv4Addr::LOCALHOST, port))?,
            Err(_) => TcpListener::bind(address)?,
        };
        let name = PortName(format!("{TCP}{}", listener.local_addr()?));
        Ok(Self { listener, name })
    }

    /// What a client opens to get here.
    pub fn name(&self) -> &PortName {
        &self.name
    }

    /// Waits for the next client.
    pub fn accept(&self) -> io::Result<Connection> {
        let (stream, _) = self.listener.accept()?;
        stream.set_nodelay(true)?;
        Ok(Connection::new(stream))
    }
}
