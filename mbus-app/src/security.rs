//! How far a telegram can be trusted.

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;

/// How far a telegram's records can be trusted. A later variant is a stronger one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Security {
    /// Plain. Anyone can send such a telegram under any address.
    #[default]
    None,
    /// The header says encrypted, the bytes are plain, and the caller vouches for the receiver
    /// that decrypted them. It proves no more than `None`.
    Assumed,
    /// Decrypted with the meter's key. That shows secrecy, but would not show a deliberate change.
    Decrypted,
    /// Decrypted, and a MAC proves that it is unchanged and from a holder of the key.
    Authenticated,
}

impl Security {
    /// A name that stays the same in every release, such as `decrypted`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Assumed => "assumed",
            Self::Decrypted => "decrypted",
            Self::Authenticated => "authenticated",
        }
    }
}

impl fmt::Display for Security {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Security {
    type Err = ParseError;

    /// Takes a [`name`](Self::name).
    fn from_str(text: &str) -> Result<Self, ParseError> {
        [Self::None, Self::Assumed, Self::Decrypted, Self::Authenticated]
            .into_iter()
            .find(|security| security.name() == text)
            .ok_or(ParseError::expected("none, assumed, decrypted or authenticated"))
    }
}
