//! The proxy variables, as curl reads them for HTTP.

use std::{env, net::IpAddr};

use ipnet::IpNet;

use super::{
    Endpoint,
    tls::Tls,
    url::{Login, Url},
};
use crate::delivery::{Error, Options, destination::Scheme};

/// `HTTP_PROXY` is missing on purpose: in a CGI program, any client can set it with a `Proxy` header.
const FOR_HTTP: &[&str] = &["http_proxy", "all_proxy", "ALL_PROXY"];
const FOR_HTTPS: &[&str] = &["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"];
const EXCEPTIONS: &[&str] = &["no_proxy", "NO_PROXY"];

pub struct Proxy {
    pub endpoint: Endpoint,
    pub login: Option<Login>,
}

impl Proxy {
    /// The proxy for `host`, if the variables name one. One that cannot be used is an error.
    pub fn choose(scheme: Scheme, host: &str, options: &Options) -> Result<Option<Self>, Error> {
        let names = if scheme.has_tls { FOR_HTTPS } else { FOR_HTTP };
        let Some((name, url)) = first_set(names, options) else { return Ok(None) };
        if first_set(EXCEPTIONS, options).is_some_and(|(_, list)| is_listed(host, &list)) {
            return Ok(None);
        }
        Self::parse(&url, options).map(Some).map_err(|error| Error::setup(format_args!("{name}: {error}")))
    }

    fn parse(url: &str, options: &Options) -> Result<Self, Error> {
        let (scheme, rest) = url.split_once("://").unwrap_or(("http", url));
        let (has_tls, default_port) = match scheme.to_ascii_lowercase().as_str() {
            "http" => (false, 1080),
            "https" => (true, 443),
            other => {
                let kind = if other.starts_with("socks") { "a SOCKS proxy" } else { "this kind of proxy" };
                return Err(Error::setup(format_args!(
                    "{kind} cannot be used; name an http:// or https:// proxy, or list the host in no_proxy"
                )));
            }
        };
        let Url { login, address, tail } = Url::parse(rest, Some(default_port)).map_err(Error::setup)?;
        if tail.contains('@') {
            return Err(Error::setup("in a password, write / as %2F, ? as %3F and # as %23"));
        }
        // The CA file and the client certificate are meant for the server alone.
        let tls = has_tls.then(|| Tls::new(&address.host, &Options::new())).transpose()?;
        Ok(Self { endpoint: Endpoint { address, tls, timeout: options.timeout }, login })
    }
}

/// The name and value of the first variable that is set and not empty.
fn first_set(names: &[&'static str], options: &Options) -> Option<(&'static str, String)> {
    names.iter().find_map(|name| {
        let value = match &options.proxy_variables {
            Some(given) => given.iter().find(|(other, _)| other == name)?.1.clone(),
            None => env::var_os(name)?.to_string_lossy().into_owned(),
        };
        (!value.is_empty()).then_some((*name, value))
    })
}

/// Whether `no_proxy` covers the host. Names are not looked up, so a range covers only a URL with an address.
fn is_listed(host: &str, list: &str) -> bool {
    let mut entries = list.split([',', ' ', '\t']);
    match host.parse::<IpAddr>() {
        _ if list == "*" => true,
        Ok(address) => entries.any(|entry| {
            entry.parse() == Ok(address) || entry.parse::<IpNet>().is_ok_and(|range| range.contains(&address))
        }),
        Err(_) => entries.any(|entry| is_in_domain(host, entry)),
    }
}

fn is_in_domain(host: &str, domain: &str) -> bool {
    let [host, domain] =
        [host, domain].map(|name| format!(".{}", name.trim_matches('.').to_ascii_lowercase()));
    host.ends_with(&domain)
}
