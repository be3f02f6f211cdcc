//! Messages on standard error, and the exit status that follows from them.

use std::{
    cell::Cell,
    fmt::Display,
    io::{self, Write},
    process::ExitCode,
};

use crate::terminal;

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

/// The worst that has happened so far.
#[derive(Default)]
pub struct Outcome(Cell<u8>);

impl Outcome {
    /// Tells the user something that is no failure.
    pub fn warn(&self, message: impl Display) {
        let line = format!("mbus: {}\n", terminal::harmless(&message.to_string()));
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

    pub fn finish(self, result: Result<(), Fatal>) -> ExitCode {
        if let Err(Fatal::Message(message)) = result {
            self.unreadable(message);
        }
        self.0.get().into()
    }
}
