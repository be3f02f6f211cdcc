//! Turns what sockets, TLS and servers report into errors that people can act on and safely read.

use std::io;

use super::tls;
use crate::delivery::{Error, Step, error::Cause};

/// A message repeats so many characters of a server's reply.
const MAX_REPLY_LEN: usize = 300;

/// Names the step in which an I/O error came.
pub trait At<T> {
    fn at(self, step: Step) -> Result<T, Error>;
}

impl<T> At<T> for io::Result<T> {
    fn at(self, step: Step) -> Result<T, Error> {
        self.map_err(|error| of_io(step, &error))
    }
}

pub fn of_io(step: Step, error: &io::Error) -> Error {
    if let Some(fault) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
        return tls::explain(step, fault);
    }
    match error.kind() {
        io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock => Error { step, cause: Cause::Timeout },
        io::ErrorKind::UnexpectedEof => Error::new(step, "the connection was closed"),
        _ => Error::new(step, error),
    }
}

/// Hides the secrets in a server's reply, and makes it one short line that cannot steer a terminal.
pub fn fit_to_show(mut error: Error, secrets: &[&str]) -> Error {
    if let Cause::Reply(reply) = &mut error.cause {
        for secret in secrets.iter().filter(|secret| !secret.is_empty()) {
            *reply = reply.replace(secret, "***");
        }
        let words = reply.split(|letter: char| letter.is_whitespace() || letter.is_control());
        let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
        *reply = line.chars().take(MAX_REPLY_LEN).collect();
    }
    error
}
