//! Why a delivery failed, in a form that is safe to log and to show.

use std::fmt;

/// The part of a delivery that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// Checking the URL, the options, the proxy variables or the file. Nothing was sent, and another attempt
    /// would fail alike.
    Setup,
    /// Writing into a folder.
    Write,
    /// Looking up the server and connecting to it.
    Connect,
    /// Connecting to an HTTP proxy, or through it.
    Proxy,
    /// Starting TLS.
    Tls,
    /// Logging in.
    Login,
    /// Changing to the URL's folder on an FTP server.
    ChangeFolder,
    /// Sending the bytes.
    Transfer,
    /// Giving the file its final name on an FTP server.
    Rename,
    /// Getting the server's word that it has accepted the file.
    Confirm,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Setup => "the setup",
            Self::Write => "writing the file",
            Self::Connect => "connecting",
            Self::Proxy => "connecting through the proxy",
            Self::Tls => "the TLS handshake",
            Self::Login => "the login",
            Self::ChangeFolder => "changing to the folder",
            Self::Transfer => "the transfer",
            Self::Rename => "renaming",
            Self::Confirm => "the confirmation",
        })
    }
}

/// A destination that cannot be used, or a file that does not count as delivered. It holds no password.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(super) step: Step,
    pub(super) cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(not(any(feature = "ftp", feature = "http", feature = "mqtt")), allow(dead_code))]
pub(super) enum Cause {
    Reply(String),
    Timeout,
    Other(String),
}

impl Error {
    pub(super) fn new(step: Step, cause: impl fmt::Display) -> Self {
        Self { step, cause: Cause::Other(cause.to_string()) }
    }

    pub(super) fn setup(cause: impl fmt::Display) -> Self {
        Self::new(Step::Setup, cause)
    }

    /// The step that failed.
    pub fn step(&self) -> Step {
        self.step
    }

    /// What the server or proxy said, such as `530 Login incorrect.`, as one short line of printable text.
    pub fn reply(&self) -> Option<&str> {
        match &self.cause {
            Cause::Reply(reply) => Some(reply),
            Cause::Timeout | Cause::Other(_) => None,
        }
    }

    /// False if the server could not be reached, fell silent or hung up, so that the next file would likely
    /// fare the same. True if this file was refused: by the server, by a folder, or before it was sent.
    pub fn was_answered(&self) -> bool {
        self.reply().is_some() || matches!(self.step, Step::Setup | Step::Write)
    }

    /// Whether the step took longer than the [timeout](super::Options::with_timeout).
    pub fn is_timeout(&self) -> bool {
        self.cause == Cause::Timeout
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let step = self.step;
        let peer = if step == Step::Proxy { "proxy" } else { "server" };
        match &self.cause {
            Cause::Other(cause) if step == Step::Setup => f.write_str(cause),
            Cause::Other(cause) => write!(f, "{step} failed: {cause}"),
            Cause::Reply(reply) => write!(f, "{step} failed: the {peer} answered {reply}"),
            Cause::Timeout => write!(f, "{step} failed: timeout, the {peer} did not answer"),
        }
    }
}

impl std::error::Error for Error {}
