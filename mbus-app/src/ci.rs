//! The table of CI codes: which header and which content each announces.

use core::str::FromStr;

use mbus_frame::{Ci, ParseError};

use crate::Framing;

/// What the payload of a telegram is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Content {
    /// Readings.
    Records,
    /// Readings without their layout, not yet expanded.
    CompactFrame,
    /// The layout of compact frames.
    FormatFrame,
    /// The meter could not answer: see [`Telegram::application_error`](crate::Telegram::application_error).
    ApplicationError,
    /// See [`Telegram::alarm`](crate::Telegram::alarm).
    Alarm,
    /// The manufacturer's own format.
    Manufacturer,
    /// Something with a CI for the meter. It may be [records](crate::Header::announces_records), which a
    /// few meters [send themselves](crate::Telegram::is_from_meter).
    Command,
    /// Nothing: an acknowledgement, or a frame that only keeps the link up.
    Empty,
    /// Another protocol or service, such as DLMS or a firmware image.
    Other,
    /// Not known, because it has not been decrypted.
    Encrypted,
    /// A part of a message that has not been put together.
    Fragment,
}

impl Content {
    /// What `ci` announces on the link of `framing`, unless it is reserved there.
    pub fn announced_by(ci: Ci, framing: Framing) -> Option<Self> {
        announced_by(ci, framing.is_wireless()).map(|(_, content)| content)
    }

    /// A name that stays the same in every release, such as `application-error`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Records => "records",
            Self::CompactFrame => "compact-frame",
            Self::FormatFrame => "format-frame",
            Self::ApplicationError => "application-error",
            Self::Alarm => "alarm",
            Self::Manufacturer => "manufacturer",
            Self::Command => "command",
            Self::Empty => "empty",
            Self::Other => "other",
            Self::Encrypted => "encrypted",
            Self::Fragment => "fragment",
        }
    }
}

impl FromStr for Content {
    type Err = ParseError;

    /// Takes a [`name`](Self::name).
    fn from_str(text: &str) -> Result<Self, ParseError> {
        use Content::*;
        [
            Records,
            CompactFrame,
            FormatFrame,
            ApplicationError,
            Alarm,
            Manufacturer,
            Command,
            Empty,
            Other,
            Encrypted,
            Fragment,
        ]
        .into_iter()
        .find(|content| content.name() == text)
        .ok_or(ParseError::expected("a content such as records or application-error"))
    }
}

/// Which fields stand between a CI and the payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum HeaderForm {
    /// None.
    Absent,
    /// The access number, the status and the configuration.
    Short,
    /// The meter's identity, then the fields of a short header.
    Long,
    /// The ID, access number and status of the withdrawn fixed data structure.
    Fixed,
}

/// The withdrawn mode 2 sends every field high byte first.
#[inline]
pub(crate) const fn is_high_byte_first(ci: Ci) -> bool {
    matches!(ci.0, 0x76 | 0x77)
}

/// Whether a command with this CI is made of records.
#[inline]
pub(crate) const fn is_command_with_records(ci: Ci) -> bool {
    matches!(ci.0, 0x51 | 0x5A | 0x5B)
}

/// Whether DLMS/COSEM follows, in the segments of `00` to `1F` or behind a header.
pub(crate) const fn is_dlms(ci: Ci) -> bool {
    matches!(ci.0, 0x00..=0x1F | 0x60 | 0x61 | 0x7C | 0x7D)
}

/// The header and content that follow `ci`, unless it is reserved on that link.
#[inline]
pub(crate) const fn announced_by(ci: Ci, wireless: bool) -> Option<(HeaderForm, Content)> {
    match (ci.0, wireless) {
        (0x73, true) => Some((HeaderForm::Long, Content::CompactFrame)),
        // These are withdrawn, or not known from the radio.
        (0x00..=0x1F | 0x56 | 0x5F | 0x76 | 0x77 | 0x82 | 0x83, true) => None,
        (0x87..=0x89 | 0x9E | 0x9F | 0xB8..=0xBF, true) => None,
        (code, _) => on_the_wire(code),
    }
}

#[inline]
const fn on_the_wire(code: u8) -> Option<(HeaderForm, Content)> {
    use {Content::*, HeaderForm::*};
    Some(match code {
        0x78 => (Absent, Records),
        0x7A => (Short, Records),
        0x72 | 0x76 => (Long, Records),
        0x73 | 0x77 => (Fixed, Records),
        0x79 => (Absent, CompactFrame),
        0x7B => (Short, CompactFrame),
        0x69 => (Absent, FormatFrame),
        0x6A => (Short, FormatFrame),
        0x6B => (Long, FormatFrame),
        0x70 => (Absent, ApplicationError),
        0x6E => (Short, ApplicationError),
        0x6F => (Long, ApplicationError),
        0x71 => (Absent, Alarm),
        0x74 => (Short, Alarm),
        0x75 => (Long, Alarm),
        0x8A => (Short, Empty),
        0x8B => (Long, Empty),
        0xA0..=0xB7 => (Absent, Manufacturer),
        0x00..=0x1F | 0x66 | 0x89 => (Absent, Other),
        0x67 | 0x7D | 0x7F | 0x88 | 0x9E | 0xC1 | 0xC4 => (Short, Other),
        0x68 | 0x7C | 0x7E | 0x87 | 0x9F | 0xC2 | 0xC5 => (Long, Other),
        0x50..=0x52 | 0x54 | 0x56 | 0x5C | 0x83 | 0xB8..=0xBF => (Absent, Command),
        0x5A | 0x61 | 0x65 => (Short, Command),
        0x53 | 0x55 | 0x5B | 0x5F | 0x60 | 0x64 | 0x6C | 0x6D | 0x80 | 0x82 | 0x84 | 0x85 | 0xC0 | 0xC3 => {
            (Long, Command)
        }
        _ => return None,
    })
}
