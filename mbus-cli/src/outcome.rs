//! Messages on standard error, and the exit status that follows from them.

use std::{
    cell::Cell,
    fmt::Display,
    io::{self, Write},
    process::ExitCode,
};

use mbus_host::{Error, Severity, harmless};

use crate::stdout;

/// Why a command cannot go on.
#[derive(Debug)]
pub enum Fatal {
    /// A wrong call, or a file that cannot be read or written.
    Message(String),
    /// Whoever reads the output has had enough.
    ClosedPipe,
}

impl Fatal {
    pub fn new(message: impl Display) -> Self {
        Self::Message(message.to_string())
    }

    /// A failure to write to standard output.
    pub fn output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::new(format_args!("cannot write the output: {error}")),
        }
    }
}

impl From<Error> for Fatal {
    fn from(error: Error) -> Self {
        match error.io_kind() {
            Some(io::ErrorKind::BrokenPipe) => Self::ClosedPipe,
            _ => Self::Message(with_hint(&error)),
        }
    }
}

/// The library's message, and the flag that helps against its cause.
pub fn with_hint(error: &Error) -> String {
    let hint = match error.kind() {
        "missing-key" => " (--key or --meters; --assume-decrypted if a receiver has decrypted it)",
        _ if error.looks_decrypted() => " (--assume-decrypted)",
        "length" => " (--lenient or --framing)",
        "no-serial" => " (--serial)",
        "no-time-zone" => " (--timezone)",
        "unprotected" => " (--require decrypted leaves them out)",
        _ => "",
    };
    format!("{error}{hint}")
}

/// The worst that has happened so far.
#[derive(Default)]
pub struct Outcome(Cell<u8>);

impl Outcome {
    /// Tells the user something that is no failure.
    pub fn warn(&self, message: impl Display) {
        let line = format!("mbus: {}\n", harmless(&message.to_string()));
        // The output comes first. If that fails, so does the next write, which reports it.
        let _ = stdout::flush();
        // There is nowhere left to report a failure of standard error.
        let _ = io::stderr().write_all(line.as_bytes());
    }

    /// Some input or meter failed, and the rest is still processed.
    pub fn fail(&self, message: impl Display) {
        self.warn(message);
        self.0.set(self.0.get().max(1));
    }

    /// A file cannot be read, and the others are still processed.
    pub fn unreadable(&self, message: impl Display) {
        self.warn(message);
        self.0.set(2);
    }

    /// Reports what the library found in some input. Only a closed pipe ends the command.
    pub fn note(&self, error: &Error) -> Result<(), Fatal> {
        match (error.severity(), error.io_kind()) {
            (_, Some(io::ErrorKind::BrokenPipe)) => return Err(Fatal::ClosedPipe),
            (_, Some(_)) => self.unreadable(with_hint(error)),
            (Severity::Warning, _) => self.warn(with_hint(error)),
            _ => self.fail(with_hint(error)),
        }
        Ok(())
    }

    pub fn finish(self, result: Result<(), Fatal>) -> ExitCode {
        if let Err(Fatal::Message(message)) = result {
            self.unreadable(message);
        }
        self.0.get().into()
    }
}
