//! What can go wrong while a report is written.

use core::{convert::Infallible, fmt};

use mbus_app::MeterId;

/// A report that could not be written. `E` is the error of its [`Sink`](crate::Sink).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error<E = Infallible> {
    kind: ErrorKind,
    index: usize,
    meter: Option<MeterId>,
    sink_error: Option<E>,
}

impl<E> Error<E> {
    pub(crate) const fn of_sink(error: E, index: usize) -> Self {
        Self { kind: ErrorKind::Sink, index, meter: None, sink_error: Some(error) }
    }

    /// The same error at the entry `index`, which is from `meter`.
    pub(crate) fn placed(self, index: usize, meter: Option<MeterId>) -> Self {
        use ErrorKind::{MissingRegister, NeedsTelegram, TooManyValues};
        let is_the_meters = matches!(self.kind, NeedsTelegram | MissingRegister | TooManyValues);
        Self { index, meter: meter.filter(|_| is_the_meters), ..self }
    }

    /// What the fault is.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Which of the entries, rows, words or headers was in hand, counted from 0.
    pub const fn index(&self) -> usize {
        self.index
    }

    /// The meter whose readings the template cannot take, if that is the fault and it has an ID.
    pub const fn meter(&self) -> Option<MeterId> {
        self.meter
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
    /// A raw template was given an entry without a frame, such as the readings of a decoded report.
    /// Nothing of it was written.
    NeedsTelegram,
    /// A reading lacks the storage number, tariff, subunit or function that an Elvaco heading must
    /// state. Nothing of its entry was written, and the report can go on.
    MissingRegister,
    /// A meter has so many different values that a solvimus CSV report would be little but empty
    /// fields: see [`solvimus::Report::write_with_table`](crate::solvimus::Report::write_with_table).
    /// Nothing was written.
    TooManyValues,
    /// The [`Entries`](crate::Entries) gave something else when they were asked again. What the sink
    /// took is not a whole report.
    EntriesChanged,
}

impl ErrorKind {
    pub(crate) const fn at<E>(self, index: usize) -> Error<E> {
        Error { kind: self, index, meter: None, sink_error: None }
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
            Self::NeedsTelegram => "needs-telegram",
            Self::MissingRegister => "missing-register",
            Self::TooManyValues => "too-many-values",
            Self::EntriesChanged => "entries-changed",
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
            Self::NeedsTelegram => "a raw template needs telegrams, and the source has only decoded values; use a decoded template",
            Self::MissingRegister => "an Elvaco heading needs each value's storage number, tariff, subunit and function, and the source lacks one, as any solvimus CSV does; use a solvimus template",
            Self::TooManyValues => "the meter has too many different values for a solvimus CSV, as when its storage numbers keep changing (the limits are 4096, and 256 empty places for each value written); use XML or JSON, or write fewer readouts in one report",
            Self::EntriesChanged => "the entries changed while the report was written",
        })
    }
}

impl<E> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "item {}", self.index)?;
        if let Some(meter) = self.meter {
            write!(f, ", meter {meter}")?;
        }
        write!(f, ": {}", self.kind)
    }
}

impl<E: core::error::Error + 'static> core::error::Error for Error<E> {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        self.sink_error.as_ref().map(|error| error as _)
    }
}
