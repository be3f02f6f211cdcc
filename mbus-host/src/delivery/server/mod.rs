//! Destinations on a network: what all protocols share, and the choice among them.

mod connection;
mod failure;
#[cfg(feature = "ftp")]
mod ftp;
#[cfg(feature = "http")]
mod http;
#[cfg(feature = "mqtt")]
mod mqtt;
#[cfg(feature = "http")]
mod proxy;
mod tcp;
mod tls;
mod url;
mod verifier;

use std::{fmt, time::Duration};

use self::{
    connection::Connection,
    failure::At,
    tls::Tls,
    url::{Address, Url},
};
use super::{
    Error, Message, Options, Protocol, ReportFile, Step,
    destination::{Scheme, needs_mqtt},
};

/// Where a protocol's client connects to, and how.
struct Endpoint {
    address: Address,
    tls: Option<Tls>,
    timeout: Duration,
}

impl Endpoint {
    /// Connects, with TLS from the start if the endpoint has it.
    fn connect(&self) -> Result<Connection, Error> {
        self.secure(Connection::open(&self.address, self.timeout).at(Step::Connect)?)
    }

    fn secure(&self, connection: Connection) -> Result<Connection, Error> {
        match &self.tls {
            Some(tls) => connection.into_tls(tls).at(Step::Tls),
            None => Ok(connection),
        }
    }
}

/// One protocol's way to deliver a file.
trait Client: Send + Sync {
    fn deliver(&self, endpoint: &Endpoint, file: &ReportFile) -> Result<(), Error>;

    fn topic(&self) -> Option<&str> {
        None
    }

    fn publish(&self, _endpoint: &Endpoint, _messages: &[Message]) -> Result<(), Error> {
        Err(needs_mqtt())
    }

    /// What a server might repeat in its reply, and no message may show.
    fn secrets(&self) -> Vec<&str>;
}

pub(super) struct Server {
    scheme: Scheme,
    endpoint: Endpoint,
    client: Box<dyn Client>,
}

impl Server {
    /// `rest` is what follows the scheme's `://`.
    pub fn new(scheme: Scheme, rest: &str, options: &Options) -> Result<Self, Error> {
        let mut url = Url::parse(rest, scheme.default_port).map_err(Error::setup)?;
        if let Some(login) = &mut url.login {
            login.password =
                login.password.take().or_else(|| options.password.clone().map(String::into_bytes));
        }
        let client: Box<dyn Client> = match scheme.protocol {
            #[cfg(feature = "ftp")]
            Protocol::Ftp => Box::new(ftp::Ftp::new(&url)?),
            #[cfg(feature = "http")]
            Protocol::Http => Box::new(http::Http::new(scheme, &url, options)?),
            #[cfg(feature = "mqtt")]
            Protocol::Mqtt => Box::new(mqtt::Mqtt::new(&url)?),
            Protocol::Tcp => Box::new(tcp::Tcp::new(&url)?),
            _ => return Err(scheme.not_built()),
        };
        let tls = scheme.has_tls.then(|| Tls::new(&url.address.host, options)).transpose()?;
        Ok(Self {
            scheme,
            endpoint: Endpoint { address: url.address, tls, timeout: options.timeout },
            client,
        })
    }

    pub fn protocol(&self) -> Protocol {
        self.scheme.protocol
    }

    pub fn deliver(&self, file: &ReportFile) -> Result<(), Error> {
        let result = self.client.deliver(&self.endpoint, file);
        result.map_err(|error| failure::fit_to_show(error, &self.client.secrets()))
    }

    pub fn topic(&self) -> Option<&str> {
        self.client.topic()
    }

    pub fn publish(&self, messages: &[Message]) -> Result<(), Error> {
        let result = self.client.publish(&self.endpoint, messages);
        result.map_err(|error| failure::fit_to_show(error, &self.client.secrets()))
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}", self.scheme.name, self.endpoint.address)
    }
}
