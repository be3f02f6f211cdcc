//! The table of CI codes: which header and which content each announces.

use mbus_frame::Ci;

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
    /// Something for the meter. [`Records::in_command`](crate::Records::in_command) reads it if it is records.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) enum Form {
    Absent,
    Short,
    Long,
    /// The ID, access number and status of the fixed data structure.
    Fixed,
}

/// The withdrawn mode 2 sends every field high byte first.
#[inline]
pub(crate) const fn is_high_byte_first(ci: Ci) -> bool {
    matches!(ci.0, 0x76 | 0x77)
}

#[inline]
pub(crate) const fn announced_by(ci: Ci, wireless: bool) -> Option<(Form, Content)> {
    use {Content::*, Form::*};
    Some(match (ci.0, wireless) {
        (0x78, _) => (Absent, Records),
        (0x7A, _) => (Short, Records),
        (0x72, _) | (0x76, false) => (Long, Records),
        (0x73 | 0x77, false) => (Fixed, Records),
        (0x79, _) => (Absent, CompactFrame),
        (0x7B, _) => (Short, CompactFrame),
        (0x73, true) => (Long, CompactFrame),
        (0x69, _) => (Absent, FormatFrame),
        (0x6A, _) => (Short, FormatFrame),
        (0x6B, _) => (Long, FormatFrame),
        (0x70, _) => (Absent, ApplicationError),
        (0x6E, _) => (Short, ApplicationError),
        (0x6F, _) => (Long, ApplicationError),
        (0x71, _) => (Absent, Alarm),
        (0x74, _) => (Short, Alarm),
        (0x75, _) => (Long, Alarm),
        (0x8A, _) => (Short, Empty),
        (0x8B, _) => (Long, Empty),
        (0xA0..=0xB7, _) => (Absent, Manufacturer),
        (0x66, _) | (0x00..=0x1F | 0x89, false) => (Absent, Other),
        (0x67 | 0x7D | 0x7F | 0xC1 | 0xC4, _) | (0x88 | 0x9E, false) => (Short, Other),
        (0x68 | 0x7C | 0x7E | 0xC2 | 0xC5, _) | (0x87 | 0x9F, false) => (Long, Other),
        (0x50..=0x52 | 0x54 | 0x5C, _) | (0x56 | 0x83 | 0xB8..=0xBF, false) => (Absent, Command),
        (0x5A | 0x61 | 0x65, _) => (Short, Command),
        (0x53 | 0x55 | 0x5B | 0x60 | 0x64 | 0x6C | 0x6D | 0x80 | 0x84 | 0x85 | 0xC0 | 0xC3, _)
        | (0x5F | 0x82, false) => (Long, Command),
        _ => return None,
    })
}
