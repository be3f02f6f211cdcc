//! What a delivery needs besides its URL.

use std::{fmt, path::PathBuf, time::Duration};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// A longer timeout could overflow the clock.
const MAX_TIMEOUT: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// The timeout, certificates and secrets of a [`Destination`](super::Destination). `Debug` shows no secret.
#[derive(Clone)]
pub struct Options {
    pub(super) timeout: Duration,
    pub(super) ca_file: Option<PathBuf>,
    pub(super) client_certificate: Option<(PathBuf, PathBuf)>,
    pub(super) password: Option<String>,
    pub(super) authorization: Option<String>,
    pub(super) proxy_variables: Option<Vec<(String, String)>>,
}

impl Options {
    /// A timeout of 30 s, the system's roots, and the proxy variables of the environment.
    pub fn new() -> Self {
        Self {
            timeout: DEFAULT_TIMEOUT,
            ca_file: None,
            client_certificate: None,
            password: None,
            authorization: None,
            proxy_variables: None,
        }
    }

    /// How long a step may take, from a millisecond to a year. A whole HTTP post is one step, and so is an
    /// MQTT message. Over FTP and TCP, each 64 KiB of the file is one.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.clamp(Duration::from_millis(1), MAX_TIMEOUT), ..self }
    }

    /// Trusts the certificates of this PEM file in place of the system's.
    #[must_use]
    pub fn with_ca_file(self, path: impl Into<PathBuf>) -> Self {
        Self { ca_file: Some(path.into()), ..self }
    }

    /// Shows this certificate, with any chain after it, to a server that asks. Both files are PEM, and they
    /// may be the same. The key must not be encrypted.
    #[must_use]
    pub fn with_client_certificate(self, certificate: impl Into<PathBuf>, key: impl Into<PathBuf>) -> Self {
        Self { client_certificate: Some((certificate.into(), key.into())), ..self }
    }

    /// The password of a URL that names a user and no password. Other URLs do not use it.
    #[must_use]
    pub fn with_password(self, password: impl Into<String>) -> Self {
        Self { password: Some(password.into()), ..self }
    }

    /// The whole value of HTTP's `Authorization` header, such as `Bearer abc`, in place of a login.
    #[must_use]
    pub fn with_authorization(self, token: impl Into<String>) -> Self {
        Self { authorization: Some(token.into()), ..self }
    }

    /// Takes `http_proxy`, `no_proxy` and their like from these names and values, and not from the
    /// environment. With none, no proxy is used.
    #[must_use]
    pub fn with_proxy_variables(self, variables: &[(&str, &str)]) -> Self {
        let variables = variables.iter().map(|&(name, value)| (name.into(), value.into()));
        Self { proxy_variables: Some(variables.collect()), ..self }
    }

    pub(super) fn has_certificates(&self) -> bool {
        self.ca_file.is_some() || self.client_certificate.is_some()
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("timeout", &self.timeout)
            .field("ca_file", &self.ca_file)
            .field("client_certificate", &self.client_certificate)
            .field("has_password", &self.password.is_some())
            .field("has_authorization", &self.authorization.is_some())
            .field("has_proxy_variables", &self.proxy_variables.is_some())
            .finish()
    }
}
