//! Splits what follows a URL's `://`, strictly: a slip must not send a report and its password elsewhere.
//!
//! ```text
//! [user[:password]@] host [:port] [/path] [?query] [#fragment]
//! ```
//!
//! No error repeats a part of the URL, since in a mistyped one any part may be the password.

use std::{fmt, net::Ipv6Addr};

use percent_encoding::percent_decode_str;

pub struct Url<'a> {
    pub login: Option<Login>,
    pub address: Address,
    /// The path, query and fragment as they were written.
    pub tail: &'a str,
}

/// A user and password with their escapes undone.
pub struct Login {
    #[cfg_attr(not(any(feature = "ftp", feature = "http", feature = "mqtt")), allow(dead_code))]
    pub user: Vec<u8>,
    pub password: Option<Vec<u8>>,
}

#[derive(Clone)]
pub struct Address {
    /// A name or an IP address, without brackets.
    pub host: String,
    pub port: u16,
}

impl<'a> Url<'a> {
    pub fn parse(text: &'a str, default_port: Option<u16>) -> Result<Self, &'static str> {
        let (authority, tail) = text.split_at(text.find(['/', '?', '#']).unwrap_or(text.len()));
        let (login, address) = match authority.rsplit_once('@') {
            Some((login, address)) => (Some(Login::parse(login)), address),
            None => (None, authority),
        };
        let address = Address::parse(address, default_port).map_err(|fault| match tail.contains('@') {
            true => {
                "the URL has no valid host and port; in a password, write / as %2F, ? as %3F and # as %23"
            }
            false => fault,
        })?;
        Ok(Self { login, address, tail })
    }
}

#[cfg(any(feature = "ftp", feature = "mqtt"))]
impl Url<'_> {
    /// The path without its first slash, for a protocol that has no query.
    pub fn path(&self) -> Result<String, &'static str> {
        // An `@` here is most likely the end of a password that holds a slash.
        if self.tail.contains(['?', '#']) || (self.login.is_none() && self.tail.contains('@')) {
            return Err("in the URL's password and path, write ? as %3F, # as %23 and @ as %40");
        }
        let path = self.tail.strip_prefix('/').unwrap_or(self.tail);
        printable(&decode(path)).ok_or("the URL's path must be UTF-8 without control characters")
    }

    /// The user and the password, for a protocol that takes them as text.
    pub fn login_text(&self) -> Result<Option<(String, String)>, &'static str> {
        let Some(Login { user, password }) = &self.login else { return Ok(None) };
        let user = printable(user).filter(|user| !user.is_empty());
        let login = user.zip(printable(password.as_deref().unwrap_or_default()));
        login.map(Some).ok_or("a login needs a user, and must be UTF-8 without control characters")
    }
}

#[cfg(any(feature = "ftp", feature = "mqtt"))]
fn printable(bytes: &[u8]) -> Option<String> {
    str::from_utf8(bytes).ok().filter(|text| !text.contains(char::is_control)).map(str::to_owned)
}

fn decode(text: &str) -> Vec<u8> {
    percent_decode_str(text).collect()
}

impl Login {
    fn parse(text: &str) -> Self {
        match text.split_once(':') {
            Some((user, password)) => Self { user: decode(user), password: Some(decode(password)) },
            None => Self { user: decode(text), password: None },
        }
    }
}

impl Address {
    fn parse(text: &str, default_port: Option<u16>) -> Result<Self, &'static str> {
        let (host, port) = match text.rsplit_once(':') {
            Some((host, port)) if !text.ends_with(']') => (host, Some(port)),
            _ => (text, None),
        };
        let port = match port {
            Some(digits) => parse_port(digits).ok_or("the URL's port is no number from 1 to 65535")?,
            None => default_port.ok_or("the URL needs a port")?,
        };
        let host = parse_host(host).ok_or("the URL has no valid host name or address")?;
        Ok(Self { host: host.to_owned(), port })
    }
}

fn parse_port(digits: &str) -> Option<u16> {
    // `parse` alone would take a plus sign.
    digits.parse().ok().filter(|port| *port != 0 && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

fn parse_host(host: &str) -> Option<&str> {
    if let Some(bracketed) = host.strip_prefix('[') {
        return bracketed.strip_suffix(']').filter(|address| address.parse::<Ipv6Addr>().is_ok());
    }
    let is_name = host.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte));
    (is_name && !host.is_empty()).then_some(host)
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}
