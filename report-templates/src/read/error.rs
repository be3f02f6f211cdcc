//! What can be wrong with a report, and where.

use core::fmt;

use mbus_app::Text;

use super::text;

const EXCERPT_LEN: usize = 30;

/// A fault in a report. Unless it [ends the report](ErrorKind::ends_report), reading goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error {
    line: u64,
    place: Place,
    fault: Fault,
}

/// Where a fault lies, beyond its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Place {
    Line,
    /// The cell's index, from 0.
    Cell(usize),
    #[cfg(feature = "std")]
    Offset(usize),
}

/// A cause with the start of the text that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Fault {
    pub(super) kind: ErrorKind,
    excerpt: [u8; EXCERPT_LEN],
    excerpt_len: u8,
}

impl Fault {
    pub(super) const fn at(self, line: u64, place: Place) -> Error {
        Error { line, place, fault: self }
    }

    pub(super) const fn with_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }
}

/// A fault that no text is to blame for.
impl From<ErrorKind> for Fault {
    fn from(kind: ErrorKind) -> Self {
        kind.of(&[])
    }
}

impl Error {
    /// What the fault is.
    pub const fn kind(&self) -> ErrorKind {
        self.fault.kind
    }

    /// The line, from 1.
    pub const fn line(&self) -> u64 {
        self.line
    }

    /// The column of a CSV report, from 1, if one cell is at fault.
    pub const fn column(&self) -> Option<usize> {
        match self.place {
            Place::Cell(index) => Some(index.saturating_add(1)),
            _ => None,
        }
    }

    /// Roughly where the fault lies in an XML or JSON report, in bytes of UTF-8.
    pub const fn offset(&self) -> Option<usize> {
        match self.place {
            #[cfg(feature = "std")]
            Place::Offset(offset) => Some(offset),
            _ => None,
        }
    }

    /// The start of the text that is at fault.
    pub fn excerpt(&self) -> Option<Text<'_>> {
        text::optional(self.fault.excerpt.get(..self.fault.excerpt_len.into())?)
    }
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source could not be read, or memory ran out.
    #[cfg(feature = "std")]
    Io(#[cfg_attr(feature = "defmt", defmt(Debug2Format))] std::io::ErrorKind),
    /// The text is no report of a known format.
    NotAReport,
    /// A CSV row is longer than the reader holds.
    LineTooLong,
    /// A CSV row has more values than the reader holds.
    TooManyValues,
    /// An XML or JSON report is too large.
    DocumentTooLarge,
    /// An XML or JSON report is nested too deeply.
    TooDeep,
    /// An XML report declares or uses an entity of its own.
    Entity,
    /// The text is not well-formed XML or JSON.
    Syntax,
    /// The report ends too early.
    Truncated,
    /// A part of an XML or JSON report stands where it does not belong, or twice.
    Structure,
    /// A row has no usable header line above it.
    NoHeader,
    /// A header line lacks a column or repeats one, or a column's name makes no sense.
    BadHeader,
    /// A line is neither a header line nor a row.
    NotARow,
    /// The cells of a row do not match its columns, as when it is cut or joined to another report.
    CellCount,
    /// A quote may wrap one text, or be two stray ones with rows between them.
    AmbiguousQuote,
    /// A spreadsheet has cut digits off, as in `6,1E+07`.
    Rounded,
    /// A number is garbled, or too large.
    BadNumber,
    /// A comma or point may set off decimals or thousands.
    AmbiguousNumber,
    /// A value's scale is missing, zero or no number.
    BadScale,
    /// A meter's ID or manufacturer is garbled.
    BadId,
    /// A time is missing, incomplete or does not exist.
    BadTime,
    /// A date's day and month could be swapped, or a number could stand for either of two dates.
    AmbiguousDate,
    /// A telegram or a code is not written in whole hex bytes.
    BadHex,
    /// The telegram of a raw row, or one of its records, is at fault.
    Telegram(wmbus::ErrorKind),
    /// The telegram in a container, or one of its records, is at fault.
    Container(wmbus::ErrorKind),
}

impl ErrorKind {
    /// This fault in `text`.
    pub(super) fn of(self, text: &[u8]) -> Fault {
        // The cut must not fall inside a character.
        let is_inside = |len: &usize| text.get(*len).is_some_and(|byte| byte & 0xC0 == 0x80);
        let len = (EXCERPT_LEN - 3..=EXCERPT_LEN).rfind(|len| !is_inside(len)).unwrap_or(EXCERPT_LEN);
        let mut excerpt = [0; EXCERPT_LEN];
        excerpt.iter_mut().zip(text).for_each(|(slot, byte)| *slot = *byte);
        Fault { kind: self, excerpt, excerpt_len: len.min(text.len()) as u8 }
    }

    pub(super) fn in_line(self, line: u64) -> Error {
        self.of(&[]).at(line, Place::Line)
    }

    #[cfg(feature = "std")]
    pub(super) fn out_of_memory(_: std::collections::TryReserveError) -> Self {
        Self::Io(std::io::ErrorKind::OutOfMemory)
    }

    /// Whether nothing after the fault can be read.
    pub const fn ends_report(self) -> bool {
        match self {
            #[cfg(feature = "std")]
            Self::Io(_) => true,
            Self::NotAReport | Self::LineTooLong | Self::TooManyValues | Self::DocumentTooLarge => true,
            Self::TooDeep | Self::Entity | Self::Syntax | Self::Truncated | Self::Structure => true,
            _ => false,
        }
    }

    /// A short name that stays the same in every release, such as `ambiguous-date`.
    pub const fn name(self) -> &'static str {
        match self {
            #[cfg(feature = "std")]
            Self::Io(_) => "io",
            Self::NotAReport => "not-a-report",
            Self::LineTooLong => "line-too-long",
            Self::TooManyValues => "too-many-values",
            Self::DocumentTooLarge => "document-too-large",
            Self::TooDeep => "too-deep",
            Self::Entity => "entity",
            Self::Syntax => "syntax",
            Self::Truncated => "truncated",
            Self::Structure => "structure",
            Self::NoHeader => "no-header",
            Self::BadHeader => "bad-header",
            Self::NotARow => "not-a-row",
            Self::CellCount => "cell-count",
            Self::AmbiguousQuote => "ambiguous-quote",
            Self::Rounded => "rounded",
            Self::BadNumber => "bad-number",
            Self::AmbiguousNumber => "ambiguous-number",
            Self::BadScale => "bad-scale",
            Self::BadId => "bad-id",
            Self::BadTime => "bad-time",
            Self::AmbiguousDate => "ambiguous-date",
            Self::BadHex => "bad-hex",
            Self::Telegram(kind) | Self::Container(kind) => kind.name(),
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            #[cfg(feature = "std")]
            Self::Io(kind) => return write!(f, "the report cannot be read: {kind}"),
            Self::NotAReport => "this is no Elvaco or solvimus report; check that the file starts as the gateway wrote it, and is not cut off",
            Self::LineTooLong => "the line is too long: the limit is 1 MiB, or the capacity of a reader without a heap",
            Self::TooManyValues => "the row has too many values: the limit is 4096, or the capacity of a reader without a heap",
            Self::DocumentTooLarge => "the report is too large: the limit for XML and JSON is 256 MiB; split it, or use a CSV template",
            Self::TooDeep => "the report is nested too deeply: the limit is 32 levels",
            Self::Entity => "XML entities are refused, apart from the five predefined ones; write the text itself",
            Self::Syntax => "the XML or JSON is not well-formed here, so the rest cannot be read",
            Self::Truncated => "the report is cut off here, so it ends too early; check that it was transferred whole",
            Self::Structure => "this part is repeated or out of place, so the rest cannot be read; a report nests muc, meter, data and entry",
            Self::NoHeader => "the row has no usable header line above it, so its columns are unknown",
            Self::BadHeader => "the header line lacks, repeats or garbles this column; restore it as the gateway wrote it",
            Self::NotARow => "the line is neither a header line nor a row; remove it",
            Self::CellCount => "the row has more or fewer cells than its columns; check for a cut, for files joined without a line end, or for a separator inside a text",
            Self::AmbiguousQuote => "a quote opens a text that takes in a whole row; remove stray quotes",
            Self::Rounded => "a spreadsheet has turned this into scientific notation; use the gateway's file, or import the column as text",
            Self::BadNumber => "this is no plain number of at most 19 digits; if a spreadsheet or a person changed it, use the gateway's file",
            Self::AmbiguousNumber => "other numbers use the comma or the point in another way, so this is ambiguous; save it without thousands separators",
            Self::BadScale => "the value's scale is missing, zero or no number; if a spreadsheet changed it, use the gateway's file",
            Self::BadId => "this is no meter ID or manufacturer; if a spreadsheet changed it, use the gateway's file",
            Self::BadTime => "the date and time are missing, incomplete, impossible or in milliseconds; write them as YYYY-MM-DD hh:mm:ss",
            Self::AmbiguousDate => "the date is ambiguous, as day and month could be swapped, or a number could be a spreadsheet's or a meter's; write it as YYYY-MM-DD hh:mm:ss",
            Self::BadHex => "these are no whole hex bytes; check that they were copied whole",
            Self::Telegram(kind) => return kind.fmt(f),
            Self::Container(kind) => return write!(f, "in a container: {kind}"),
        })
    }
}

/// `line 7, column 2, "6,1E+07": ` and the cause. Control characters are escaped.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        self.column().map_or(Ok(()), |column| write!(f, ", column {column}"))?;
        self.offset().map_or(Ok(()), |offset| write!(f, ", byte {offset} of the file"))?;
        self.excerpt().map_or(Ok(()), |text| write!(f, ", {text:?}"))?;
        write!(f, ": {}", self.kind())
    }
}

impl core::error::Error for Error {}
