//! The error of all that reads or writes: a fault, its place, and what could be read in spite of it.

use std::{fmt, io};

use mbus_app::MeterId;

use crate::{Fault, Place, Readout};

/// A fault with its place, and with what could be read in spite of it.
#[derive(Clone, PartialEq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq)]
struct Details {
    fault: Fault,
    severity: Severity,
    place: Option<Place>,
    meter: Option<MeterId>,
    readout: Option<Readout>,
    io_kind: Option<io::ErrorKind>,
}

/// How much an [`Error`] costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Nothing is lost, but a person should know.
    Warning,
    /// One line, row or value is lost.
    Fault,
    /// A whole file or report is lost, or all that was left of it.
    Fatal,
}

impl Error {
    /// A name for the cause that stays the same in every release, such as `missing-key`.
    pub fn kind(&self) -> &str {
        self.0.fault.kind()
    }

    /// The cause, without the place.
    pub fn fault(&self) -> &Fault {
        &self.0.fault
    }

    /// How much is lost.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// Whether the telegram that could not be opened seems to have been decrypted by a receiver
    /// already: see [`Receiver::with_assume_decrypted`](crate::Receiver::with_assume_decrypted).
    pub fn looks_decrypted(&self) -> bool {
        self.0.fault.looks_decrypted()
    }

    /// What the operating system said, if the kind is `io`.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.0.io_kind
    }

    /// The file and the line, where the input has them.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// The meter that the faulty telegram or row claims to be of.
    pub fn meter(&self) -> Option<MeterId> {
        self.0.meter
    }

    /// What could be read of the faulty line or row: its meter, its good records and its containers.
    /// The readout has this error as its [`fault`](Readout::fault).
    pub fn readout(&self) -> Option<&Readout> {
        self.0.readout.as_ref()
    }

    /// Takes the [`readout`](Self::readout).
    pub fn into_readout(self) -> Option<Readout> {
        self.0.readout
    }

    pub(crate) fn new(severity: Severity, fault: Fault) -> Self {
        Self(Box::new(Details { fault, severity, place: None, meter: None, readout: None, io_kind: None }))
    }

    pub(crate) fn warning(kind: &'static str, message: impl fmt::Display) -> Self {
        Self::new(Severity::Warning, Fault::new(kind, message))
    }

    pub(crate) fn fatal(kind: &'static str, message: impl fmt::Display) -> Self {
        Self::new(Severity::Fatal, Fault::new(kind, message))
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place = Some(place);
        self
    }

    pub(crate) fn of_meter(mut self, meter: Option<MeterId>) -> Self {
        self.0.meter = meter;
        self
    }

    pub(crate) fn into_fatal(mut self) -> Self {
        self.0.severity = Severity::Fatal;
        self
    }

    /// The same with the place and the meter of `readout`.
    pub(crate) fn about(mut self, readout: &Readout) -> Self {
        self.0.place = readout.place().cloned();
        self.0.meter = readout.id();
        self
    }

    /// The same with the readout that it spoils.
    pub(crate) fn spoiling(self, readout: Readout) -> Self {
        let mut error = self.about(&readout);
        error.0.readout = Some(readout);
        error
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        Self::new(Severity::Fault, fault)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let mut own = Self::fatal("io", &error);
        own.0.io_kind = Some(error.kind());
        own
    }
}

/// For people: `telegrams.hex:8: meter 12345678: byte 15: the key is missing`.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        if let Some(meter) = self.meter() {
            write!(f, "meter {meter}: ")?;
        }
        if let Some(offset) = self.fault().offset() {
            write!(f, "byte {offset}: ")?;
        }
        f.write_str(self.fault().message())
    }
}

/// It is short, because this is what a `main` that returns the error prints.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Error").field(&self.kind()).field(&self.to_string()).finish()
    }
}

impl std::error::Error for Error {}
