//! What can go wrong while a report is written.

use core::{convert::Infallible, fmt};

/// A report that could not be written. `E` is the error of its [`Sink`](crate::Sink).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error<E = Infallible> {
    kind: ErrorKind,
    index: usize,
    sink_error: Option<E>,
}

impl<E> Error<E> {
    pub(crate) const fn of_sink(error: E, index: usize) -> Self {
        Self { kind: ErrorKind::Sink, index, sink_error: Some(error) }
    }

    /// What the fault is.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Which of the entries, rows, words or headers was in hand, counted from 0.
    pub const fn index(&self) -> usize {
        self.index
    }

    /// The sink's own error, if the sink failed in this call.
    pub fn into_sink_error(self) -> Option<E> {
        self.sink_error
    }
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// The sink failed or is full. What it took is not a whole report.
    Sink,
    /// The table of a solvimus report is full. What the sink took is not a whole report.
    TableFull,
    /// A radio telegram does not fit the wired frame that stands for it in an Elvaco report.
    /// Nothing of it was written, and the report can go on.
    TelegramTooLong,
    /// The template has no rows of this kind. Nothing was written.
    WrongTemplate,
    /// A replacement word would break its header cell.
    BadWord,
    /// An HTTP header would hold a character that is not printable ASCII.
    BadHeaderValue,
}

impl ErrorKind {
    pub(crate) const fn at<E>(self, index: usize) -> Error<E> {
        Error { kind: self, index, sink_error: None }
    }

    /// A short name that stays the same in every release, such as `table-full`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Sink => "sink",
            Self::TableFull => "table-full",
            Self::TelegramTooLong => "telegram-too-long",
            Self::WrongTemplate => "wrong-template",
            Self::BadWord => "bad-word",
            Self::BadHeaderValue => "bad-header-value",
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sink => "the report could not be written out",
            Self::TableFull => "the table is full; give a larger one, or write fewer readouts in one report",
            Self::TelegramTooLong => "the radio telegram is too long for an Elvaco row; give its key and use a decoded template, or use csv-10",
            Self::WrongTemplate => "the template has no rows of this kind; check the template's kind",
            Self::BadWord => "a word must not hold a comma, a semicolon, a quote or a control character, or start like a formula",
            Self::BadHeaderValue => "an HTTP header takes printable ASCII only; check the serial number and the user agent",
        })
    }
}

impl<E> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "item {}: {}", self.index, self.kind)
    }
}

impl<E: core::error::Error + 'static> core::error::Error for Error<E> {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.sink_error.as_ref().map(|error| error as _)
    }
}
