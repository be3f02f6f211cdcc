//! What can go wrong with a telegram's header and records.

use core::fmt;

/// A telegram or record that could not be read or built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error {
    offset: usize,
    kind: ErrorKind,
}

impl Error {
    /// Where the fault lies, counted from the first byte given. In a payload that was put together
    /// from fragments or expanded from a compact frame, it is counted from the start of that.
    pub const fn offset(&self) -> usize {
        self.offset
    }

    /// What the fault is.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// The wired frame is at fault.
    Frame(mbus_frame::ErrorKind),
    /// The CI is reserved, or announces a layer that is not supported.
    UnknownCi,
    /// The bytes end inside the header.
    TruncatedHeader,
    /// A fixed data structure does not have 16 bytes.
    FixedDataLength,
    /// The records are encrypted; the `wmbus` crate opens them.
    Encrypted,
    /// The records are a compact frame; the `wmbus` crate expands it.
    CompactFrame,
    /// The bytes end inside a record.
    TruncatedRecord,
    /// A DIF is reserved, so the length of its record is unknown.
    ReservedDif,
    /// A length byte is reserved.
    ReservedLvar,
    /// A record has more than ten DIFEs.
    TooManyDifes,
    /// A record has more than ten VIFEs.
    TooManyVifes,
    /// A compact profile has no valid coding, or ends inside an element.
    BadProfile,
    /// No record holds the value asked for.
    NoSuchValue,
    /// Several records hold the value asked for, and they disagree.
    AmbiguousValue,
    /// The value asked for is invalid, missing or no number.
    NotANumber,
    /// No VIF stands for this quantity in this unit with these modifiers.
    NoCode,
    /// The coding cannot hold the value exactly.
    DoesNotFit,
    /// The bytes to add are not exactly one record.
    NotOneRecord,
    /// No record can follow manufacturer data.
    AfterManufacturerData,
    /// The header cannot be written under its CI.
    UnwritableHeader,
    /// The caller's buffer is full.
    BufferTooSmall,
    /// The CI of a radio frame is one of DLMS, from `00` to `1F`.
    Dlms,
    /// A number cannot be converted, because the units measure different things.
    OtherUnit,
    /// A number has no exact form in the unit asked for, or too many digits.
    Inexact,
    /// There are fewer bytes than are to be skipped.
    TruncatedPrefix,
}

impl ErrorKind {
    #[inline]
    pub(crate) const fn at(self, offset: usize) -> Error {
        Error { offset, kind: self }
    }

    /// A short name that stays the same in every release, such as `truncated-record`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Frame(kind) => kind.name(),
            Self::UnknownCi | Self::Dlms => "unknown-ci",
            Self::TruncatedHeader => "truncated-header",
            Self::FixedDataLength => "fixed-data-length",
            Self::Encrypted => "encrypted",
            Self::CompactFrame => "compact-frame",
            Self::TruncatedRecord => "truncated-record",
            Self::ReservedDif => "reserved-dif",
            Self::ReservedLvar => "reserved-lvar",
            Self::TooManyDifes => "too-many-difes",
            Self::TooManyVifes => "too-many-vifes",
            Self::BadProfile => "bad-profile",
            Self::NoSuchValue => "no-such-value",
            Self::AmbiguousValue => "ambiguous-value",
            Self::NotANumber => "not-a-number",
            Self::NoCode => "no-code",
            Self::DoesNotFit => "does-not-fit",
            Self::NotOneRecord => "not-one-record",
            Self::AfterManufacturerData => "after-manufacturer-data",
            Self::UnwritableHeader => "unwritable-header",
            Self::BufferTooSmall => "buffer-too-small",
            Self::OtherUnit => "other-unit",
            Self::Inexact => "inexact",
            Self::TruncatedPrefix => "truncated",
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Frame(kind) => return kind.fmt(f),
            Self::UnknownCi => "the CI field names no known content; check the framing, or ask the manufacturer for the format",
            Self::TruncatedHeader => "the telegram ends inside its header; check that it was received and copied whole",
            Self::FixedDataLength => "a fixed data structure must have 16 bytes; check that the telegram was copied whole",
            Self::Encrypted => "the records are encrypted; open the telegram with the meter's key",
            Self::CompactFrame => "a compact frame has no layout of its own; decode it after a full frame of the meter",
            Self::TruncatedRecord => "the telegram ends inside a record; check that it is whole and holds standard records",
            Self::ReservedDif => "the DIF is reserved, so the rest cannot be read; ask the manufacturer for the format",
            Self::ReservedLvar => "the record's length byte is reserved, so the rest cannot be read; ask the manufacturer for the format",
            Self::TooManyDifes => "a record has more than ten DIFEs; check that these bytes are standard records",
            Self::TooManyVifes => "a record has more than ten VIFEs; check that these bytes are standard records",
            Self::BadProfile => "the compact profile's coding does not match its length; use the record's raw data",
            Self::NoSuchValue => "no record holds this value; list the records to see the meter's units and modifiers",
            Self::AmbiguousValue => "several records hold this value and disagree; pick one from the list of records",
            Self::NotANumber => "the meter marks this value as invalid, or it is no number; look at the record",
            Self::NoCode => "no VIF stands for this quantity, unit and modifiers; add the record as bytes",
            Self::DoesNotFit => "the value does not fit its field exactly; choose another coding or resolution",
            Self::NotOneRecord => "the bytes are not exactly one record; add one at a time",
            Self::AfterManufacturerData => "manufacturer data takes all bytes after it; add it last",
            Self::UnwritableHeader => "the header does not suit its CI; a long one needs an identity, and withdrawn forms are only read",
            Self::BufferTooSmall => "the buffer is full; give a larger one",
            Self::Dlms => "the CI field announces DLMS/COSEM, which is another protocol; use a DLMS reader, or check the framing",
            Self::OtherUnit => "the units do not measure the same, so one does not convert to the other",
            Self::Inexact => "the value has no exact form of up to 19 digits in this unit; ask for it rounded, or in the meter's own unit",
            Self::TruncatedPrefix => "the payload ends among the bytes that are to be skipped; check their number",
        })
    }
}

impl From<mbus_frame::Error> for Error {
    #[inline]
    fn from(error: mbus_frame::Error) -> Self {
        ErrorKind::Frame(error.kind()).at(error.offset())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "byte {}: {}", self.offset, self.kind)
    }
}

impl core::error::Error for Error {}

impl core::error::Error for ErrorKind {}
