//! Tells a folder's path from a URL, and hands each file to the protocol that the URL names.

use std::{fmt, net::Ipv4Addr, path::PathBuf};

#[cfg(feature = "tcp")]
use super::server::Server;
use super::{Error, Folder, Message, Options, ReportFile, folder};

/// How a [`Destination`] is reached, with TLS or without.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    /// A folder's path.
    Folder,
    /// `ftp://` and `ftps://`.
    Ftp,
    /// `http://` and `https://`.
    Http,
    /// `tcp://` and `tls://`.
    Tcp,
    /// `mqtt://` and `mqtts://`.
    Mqtt,
}

impl Protocol {
    /// The protocol that [`Destination::new`] would use for this text, whatever else is wrong with it.
    /// `None` is a URL of an unknown kind.
    pub fn of(url_or_path: &str) -> Option<Self> {
        if is_path(url_or_path) {
            Some(Self::Folder)
        } else {
            Scheme::split(url_or_path).map(|(scheme, _)| scheme.protocol)
        }
    }
}

/// The start of a URL.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "tcp"), allow(dead_code))]
pub(super) struct Scheme {
    pub name: &'static str,
    pub protocol: Protocol,
    pub has_tls: bool,
    pub default_port: Option<u16>,
}

const SCHEMES: [Scheme; 8] = [
    Scheme { name: "ftp", protocol: Protocol::Ftp, has_tls: false, default_port: Some(21) },
    Scheme { name: "ftps", protocol: Protocol::Ftp, has_tls: true, default_port: Some(21) },
    Scheme { name: "http", protocol: Protocol::Http, has_tls: false, default_port: Some(80) },
    Scheme { name: "https", protocol: Protocol::Http, has_tls: true, default_port: Some(443) },
    Scheme { name: "tcp", protocol: Protocol::Tcp, has_tls: false, default_port: None },
    Scheme { name: "tls", protocol: Protocol::Tcp, has_tls: true, default_port: None },
    Scheme { name: "mqtt", protocol: Protocol::Mqtt, has_tls: false, default_port: Some(1883) },
    Scheme { name: "mqtts", protocol: Protocol::Mqtt, has_tls: true, default_port: Some(8883) },
];

impl Scheme {
    /// The scheme of `url`, and what follows its `://`.
    pub fn split(url: &str) -> Option<(Self, &str)> {
        let (name, rest) = url.split_once("://")?;
        SCHEMES.into_iter().find(|scheme| scheme.name.eq_ignore_ascii_case(name)).map(|scheme| (scheme, rest))
    }

    pub fn not_built(self) -> Error {
        Error::setup(format_args!("this program was built without the feature for {}://", self.name))
    }
}

/// A mistyped URL such as `ftp:/host` or `ftp.example.com/in` must not become a folder, where files would count as delivered.
fn is_path(text: &str) -> bool {
    let first_part = text.split(['/', '\\']).next().unwrap_or(text);
    let is_drive = matches!(first_part.as_bytes(), [_, b':']);
    !text.is_empty()
        && !text.contains("://")
        && (is_drive || !first_part.contains(':'))
        && !is_host(first_part)
}

fn is_host(name: &str) -> bool {
    let is_top_level = |label: &str| label.bytes().all(|byte| byte.is_ascii_alphabetic());
    let labels: Vec<_> = name.split('.').collect();
    let is_name = !labels.contains(&"") && matches!(labels[..], [_, _, .., last] if is_top_level(last));
    is_name || name.parse::<Ipv4Addr>().is_ok()
}

/// A folder or a server that takes reports.
///
/// Each delivery has a connection of its own, and blocks until it is done. `Display` and `Debug` show a
/// server's scheme, host and port, and never its login or path, where secrets stand.
pub struct Destination(Place);

enum Place {
    Folder(PathBuf),
    #[cfg(feature = "tcp")]
    Server(Box<Server>),
}

impl Destination {
    /// Checks the URL and the options, and reads the certificates and the proxy variables. It opens no
    /// connection and creates no folder: a delivery does.
    pub fn new(url_or_path: &str, options: &Options) -> Result<Self, Error> {
        let url = Scheme::split(url_or_path);
        if url.is_none() && !is_path(url_or_path) {
            let starts = SCHEMES.map(|scheme| format!("{}://", scheme.name)).join(", ");
            return Err(Error::setup(format_args!(
                "a URL starts with one of {starts}; a folder that looks like a URL or a host starts with ./"
            )));
        }
        // Whoever gives a certificate believes that the line is encrypted.
        if options.has_certificates() && !url.is_some_and(|(scheme, _)| scheme.has_tls) {
            return Err(Error::setup("certificates need TLS: ftps://, https://, tls:// or mqtts://"));
        }
        if options.authorization.is_some() && Protocol::of(url_or_path) != Some(Protocol::Http) {
            return Err(Error::setup("an authorization token needs http:// or https://"));
        }
        match url {
            None => Ok(Self(Place::Folder(url_or_path.into()))),
            #[cfg(feature = "tcp")]
            Some((scheme, rest)) => Ok(Self(Place::Server(Box::new(Server::new(scheme, rest, options)?)))),
            #[cfg(not(feature = "tcp"))]
            Some((scheme, _)) => Err(scheme.not_built()),
        }
    }

    /// How files get there.
    pub fn protocol(&self) -> Protocol {
        match &self.0 {
            Place::Folder(_) => Protocol::Folder,
            #[cfg(feature = "tcp")]
            Place::Server(server) => server.protocol(),
        }
    }

    /// Makes one attempt. After an error the file may have arrived or not, and can be delivered again.
    ///
    /// A folder that has the name with the same bytes has accepted the file, and one that has it with other
    /// bytes refuses it. On an FTP server the file replaces one of its name.
    pub fn deliver(&self, file: &ReportFile) -> Result<(), Error> {
        match &self.0 {
            Place::Folder(path) => folder::deliver(path, file),
            #[cfg(feature = "tcp")]
            Place::Server(server) => server.deliver(file),
        }
    }

    /// The topic in the path of an MQTT URL. Other destinations have none.
    pub fn topic(&self) -> Option<&str> {
        match &self.0 {
            Place::Folder(_) => None,
            #[cfg(feature = "tcp")]
            Place::Server(server) => server.topic(),
        }
    }

    /// Sends messages to an MQTT broker in their order, over one connection and each with QoS 1. After an
    /// error any of them may have arrived. It is an error for a destination that has no [`topic`](Self::topic).
    #[cfg_attr(not(feature = "tcp"), allow(unused_variables))]
    pub fn publish(&self, messages: &[Message]) -> Result<(), Error> {
        match &self.0 {
            Place::Folder(_) => Err(needs_mqtt()),
            #[cfg(feature = "tcp")]
            Place::Server(server) => server.publish(messages),
        }
    }
}

pub(super) fn needs_mqtt() -> Error {
    Error::setup("messages with topics need mqtt:// or mqtts://")
}

impl From<Folder> for Destination {
    fn from(folder: Folder) -> Self {
        Self(Place::Folder(folder.path().into()))
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Place::Folder(path) => path.display().fmt(f),
            #[cfg(feature = "tcp")]
            Place::Server(server) => server.fmt(f),
        }
    }
}

impl fmt::Debug for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Destination").field(&self.to_string()).finish()
    }
}
