//! What can be wrong with a frame, and with text that should name something.

use core::fmt;

/// A frame that could not be read or built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error {
    offset: usize,
    kind: ErrorKind,
}

impl Error {
    /// Where the fault lies, counted from the first byte given.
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
    /// A start byte is none of `E5`, `10` and `68`.
    Start,
    /// The two length bytes differ, or are below 3.
    Length,
    /// The bytes end inside the frame.
    #[non_exhaustive]
    Truncated {
        /// How many more bytes are needed, at least.
        missing: u16,
    },
    /// Bytes follow the end of the frame.
    TrailingBytes,
    /// The checksum does not match.
    #[non_exhaustive]
    Checksum {
        /// The sum of the bytes.
        computed: u8,
        /// The checksum in the frame.
        found: u8,
    },
    /// The last byte is not `16`.
    Stop,
    /// More data than one frame holds.
    TooLong,
    /// The caller's buffer cannot hold the frame.
    BufferTooSmall,
}

impl ErrorKind {
    pub(crate) const fn at(self, offset: usize) -> Error {
        Error { offset, kind: self }
    }

    /// A short name that stays the same in every release, such as `checksum`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Start => "start-byte",
            Self::Length | Self::TrailingBytes => "length",
            Self::Truncated { .. } => "truncated",
            Self::Checksum { .. } => "checksum",
            Self::Stop => "stop-byte",
            Self::TooLong => "too-long",
            Self::BufferTooSmall => "buffer-too-small",
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Start => "this is no start byte of a wired frame; check the framing, baud rate and parity",
            Self::Length => "the frame's two length bytes differ or are below 3; read the meter again",
            Self::Truncated { missing } => {
                return write!(f, "the frame is cut off at least {missing} byte(s) before its end; check that it was received and copied whole");
            }
            Self::TrailingBytes => "bytes follow the end of the frame; give one frame at a time",
            Self::Checksum { computed, found } => {
                return write!(f, "the checksum is {found:02x} but the bytes sum to {computed:02x}; the frame is damaged, read the meter again");
            }
            Self::Stop => "the frame does not end in the stop byte 16; it is damaged, read the meter again",
            Self::TooLong => "a wired frame holds at most 252 bytes after its CI; split the data over several",
            Self::BufferTooSmall => "the buffer is too small for the frame; 261 bytes hold any",
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "byte {}: {}", self.offset, self.kind)
    }
}

impl core::error::Error for Error {}

/// Text that does not spell the ID, manufacturer, number or key that it should.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ParseError {
    expected: &'static str,
}

impl ParseError {
    /// The error that prints as `expected` and then `what`, such as `a key of 32 hex digits`.
    pub const fn expected(what: &'static str) -> Self {
        Self { expected: what }
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "expected {}", self.expected)
    }
}

impl core::error::Error for ParseError {}
