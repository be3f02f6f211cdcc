//! What can go wrong, and where.

use std::{borrow::Cow, fmt, io, sync::Arc};

use mbus_app::MeterId;
use serde::{Deserialize, Serialize};

use crate::Readout;

const LOOKS_DECRYPTED: &str = "; the bytes look decrypted already";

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

/// The cause of an error. Its serde form is the `error` of the tool's JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    kind: Cow<'static, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
    message: String,
}

/// A file or another source, and a line in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    source: Arc<str>,
    line: Option<u64>,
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
        self.0.fault.message.ends_with(LOOKS_DECRYPTED)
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

impl Fault {
    /// A name that stays the same in every release, such as `missing-key`.
    pub fn kind(&self) -> &str {
        &self.kind
    }

    /// The byte of the telegram at which it was found.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// The cause in words, which may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn new(kind: &'static str, message: impl fmt::Display) -> Self {
        Self { kind: kind.into(), offset: None, message: message.to_string() }
    }

    /// The same with `lead` in front of its message.
    pub(crate) fn after(self, lead: impl fmt::Display) -> Self {
        Self { message: format!("{lead}: {}", self.message), ..self }
    }

    /// The same where `count` more bytes stand before those that its offset counts.
    pub(crate) fn behind(self, count: usize) -> Self {
        Self { offset: self.offset.map(|offset| offset + count), ..self }
    }

    pub(crate) fn at_byte(self, offset: impl Into<Option<usize>>) -> Self {
        Self { offset: offset.into(), ..self }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<wmbus::Error> for Fault {
    fn from(error: wmbus::Error) -> Self {
        let kind = error.kind();
        let note = if error.looks_decrypted() { LOOKS_DECRYPTED } else { "" };
        Self::new(kind.name(), format_args!("{kind}{note}")).at_byte(error.offset())
    }
}

impl From<mbus_app::Error> for Fault {
    fn from(error: mbus_app::Error) -> Self {
        wmbus::Error::from(error).into()
    }
}

/// The line is left out, since a [`Place`] has it.
impl From<report_templates::read::Error> for Fault {
    fn from(error: report_templates::read::Error) -> Self {
        let column = error.column().map(|column| format!("column {column}: ")).unwrap_or_default();
        let excerpt = error.excerpt().map(|text| format!("{text:?}: ")).unwrap_or_default();
        let kind = error.kind();
        Self::new(kind.name(), format_args!("{column}{excerpt}{kind}")).at_byte(error.offset())
    }
}

impl Place {
    /// A whole source, under the name that messages should give it.
    pub fn new(source: impl fmt::Display) -> Self {
        Self { source: source.to_string().into(), line: None }
    }

    /// A line of the same source, from 1.
    #[must_use]
    pub fn in_line(&self, line: u64) -> Self {
        Self { source: self.source.clone(), line: Some(line) }
    }

    /// The file's path, or the name that a stream was given.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The line, from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}
