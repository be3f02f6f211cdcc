//! Why a telegram could not be opened or built.
//!
//! Each kind has a name for programs, which never changes, and a message that tells a person what to do.

use core::fmt;

use mbus_app::Header;

/// A telegram that failed. It gives no records, but still says which meter it claims to come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error {
    pub(crate) offset: usize,
    pub(crate) kind: ErrorKind,
    pub(crate) header: Header,
    pub(crate) wireless: Option<bool>,
    pub(crate) looks_decrypted: bool,
}

impl Error {
    /// Where the fault lies, counted from the first byte of the frame. In a message that was put together
    /// from fragments, it is counted from the start of that.
    pub const fn offset(&self) -> usize {
        self.offset
    }

    /// What the fault is.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The header's fields as far as they were read. Nothing vouches for them.
    pub const fn header(&self) -> &Header {
        &self.header
    }

    /// Whether the bytes were taken for a radio frame or a wired one, if it got that far.
    pub const fn is_wireless(&self) -> Option<bool> {
        self.wireless
    }

    /// Whether the bytes that could not be decrypted look plain, as a receiver leaves them that has
    /// done the decryption. [`with_assume_decrypted`](crate::Decoder::with_assume_decrypted) would take them.
    pub const fn looks_decrypted(&self) -> bool {
        self.looks_decrypted
    }
}

/// What a layer knows of its fault. The reader of the layers adds the place and the meter.
#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub(crate) kind: ErrorKind,
    pub(crate) looks_decrypted: bool,
}

impl From<ErrorKind> for Failure {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, looks_decrypted: false }
    }
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// The wired frame, the transport header or a record is at fault.
    Telegram(mbus_app::ErrorKind),
    /// There are too few bytes for a radio frame, or its L field is impossible.
    TooShort,
    /// The L field and the number of bytes disagree.
    #[non_exhaustive]
    Length {
        /// The number of bytes that the L field asks for.
        expected: u16,
    },
    /// A CRC does not match.
    #[non_exhaustive]
    Crc {
        /// The CRC of the bytes.
        computed: u16,
        /// The CRC in the frame.
        found: u16,
    },
    /// The chips are no word of the line coding.
    LineCoding,
    /// The bytes end inside a frame of format A, the ELL, the AFL or the encrypted part.
    Truncated,
    /// The AFL's length or message length disagrees with its bytes.
    AflLength,
    /// The lookup has no key for the meter.
    MissingKey,
    /// What was decrypted is no plain text.
    WrongKey,
    /// The MAC or tag is missing or does not match.
    AuthenticationFailed,
    /// The security mode, key derivation or MAC type is not supported.
    UnsupportedSecurity,
    /// The telegram is less protected than the caller demands.
    InsufficientSecurity,
    /// The message counter is not above the last one accepted.
    Replayed,
    /// [`Counters`](crate::Counters) has no room for another meter.
    CountersFull,
    /// A fragment came to a decoder without [`Fragments`](crate::Fragments).
    Fragmented,
    /// A fragment does not continue the sender's unfinished message.
    FragmentOutOfOrder,
    /// A fragmented message is longer than [`Fragments`](crate::Fragments) holds.
    MessageTooLong,
    /// No layout is known for a compact frame.
    UnknownLayout,
    /// A compact frame or a format frame fails its own CRC.
    LayoutMismatch,
    /// What is to be sent does not fit one frame.
    TooLong,
    /// The framing does not belong to this link.
    WrongFraming,
    /// The caller's buffer is too small.
    BufferTooSmall,
    /// The bytes are DLMS/COSEM in an HDLC frame, or in a wired frame that cannot be read.
    Dlms,
    /// The bytes have the length of a stripped radio frame, and nothing else of one.
    NotMbus,
    /// The key ID to be sent is above 15.
    KeyId,
    /// The bytes to be restored are not what a store of this kind has saved.
    SavedState,
}

impl ErrorKind {
    pub(crate) fn at(self, offset: usize) -> Error {
        Error { offset, kind: self, header: Header::default(), wireless: None, looks_decrypted: false }
    }

    /// A short name that stays the same in every release, such as `missing-key`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Telegram(kind) => kind.name(),
            Self::TooShort | Self::Truncated => "truncated",
            Self::Length { .. } => "length",
            Self::Crc { .. } => "crc",
            Self::LineCoding => "line-coding",
            Self::AflLength => "afl-length",
            Self::MissingKey => "missing-key",
            Self::WrongKey => "wrong-key",
            Self::AuthenticationFailed => "authentication-failed",
            Self::UnsupportedSecurity => "unsupported-security",
            Self::InsufficientSecurity => "insufficient-security",
            Self::Replayed => "replayed",
            Self::CountersFull => "counters-full",
            Self::Fragmented => "fragmented",
            Self::FragmentOutOfOrder => "fragment-out-of-order",
            Self::MessageTooLong => "message-too-long",
            Self::UnknownLayout => "unknown-layout",
            Self::LayoutMismatch => "layout-mismatch",
            Self::TooLong => "too-long",
            Self::WrongFraming => "wrong-framing",
            Self::BufferTooSmall => "buffer-too-small",
            Self::Dlms => "dlms",
            Self::NotMbus => "not-mbus",
            Self::KeyId => "key-id",
            Self::SavedState => "saved-state",
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Telegram(kind) => return kind.fmt(f),
            Self::TooShort => "this is too short for a radio frame, or its L field is impossible; check that it was copied whole",
            Self::Length { expected } => {
                return write!(f, "the L field asks for {expected} bytes; check that the telegram is not truncated, or decode it leniently if the receiver adds or removes bytes");
            }
            Self::Crc { computed, found } => {
                return write!(f, "the CRC is {found:04x} but the bytes give {computed:04x}; the frame is damaged, wait for the next");
            }
            Self::LineCoding => "the chips are no word of the line coding; the frame is damaged, or the radio is in another mode",
            Self::Truncated => "the telegram ends before a part that it announces; check that it was received and copied whole",
            Self::AflLength => "a length in the AFL disagrees with the bytes; the message is damaged or incomplete, wait for the next",
            Self::MissingKey => "the telegram is encrypted and there is no key for its meter; supply the meter's key",
            Self::WrongKey => "the key does not decrypt the telegram; check that it is this meter's key",
            Self::AuthenticationFailed => "the MAC is missing or wrong; check the key, and if that is right the telegram was changed",
            Self::UnsupportedSecurity => "the telegram's kind of encryption is not supported; set the meter to mode 5 or 7",
            Self::InsufficientSecurity => "the telegram is less protected than demanded; it may be forged, or the meter needs setting up",
            Self::Replayed => "the message counter has not advanced; this is a repeat or a replay, so do not use it again",
            Self::CountersFull => "there is no room to remember this meter's message counter; raise the capacity",
            Self::Fragmented => "this is a fragment of a longer message; give the decoder a store for fragments",
            Self::FragmentOutOfOrder => "the fragment does not continue a message, as one was lost or is late; wait for the next message",
            Self::MessageTooLong => "the fragmented message is longer than the store for it; raise the capacity",
            Self::UnknownLayout => "the layout of this compact frame is not known; a full frame from the meter is needed first",
            Self::LayoutMismatch => "the frame's data and layout fail their CRC; a new full frame from the meter is needed",
            Self::TooLong => "the records do not fit one frame; split them over several telegrams",
            Self::WrongFraming => "a wired framing cannot be used on the radio; use format A, format B or stripped",
            Self::BufferTooSmall => "the buffer is too small for this telegram; give a larger one",
            Self::Dlms => "this is DLMS/COSEM, which is another protocol; use a DLMS reader",
            Self::NotMbus => "these bytes are no M-Bus frame; check where they come from, or state the framing",
            Self::KeyId => "a key ID must be from 0 to 15",
            Self::SavedState => "the saved state is damaged, cut short or of another kind; restore a good copy",
        })
    }
}

impl From<mbus_app::Error> for Error {
    fn from(error: mbus_app::Error) -> Self {
        ErrorKind::Telegram(error.kind()).at(error.offset())
    }
}

impl From<mbus_frame::Error> for Error {
    fn from(error: mbus_frame::Error) -> Self {
        Self { wireless: Some(false), ..mbus_app::Error::from(error).into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(id) = self.header.id() {
            write!(f, "meter {id}, ")?;
        }
        write!(f, "byte {}: {}", self.offset, self.kind)?;
        if self.looks_decrypted {
            f.write_str(" (the bytes look plain, as if a receiver has already decrypted them)")?;
        }
        Ok(())
    }
}

impl core::error::Error for Error {}
