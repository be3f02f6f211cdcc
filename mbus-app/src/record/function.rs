//! The function field of a DIF.

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;

/// Which value of a quantity a record holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Function {
    /// The value itself.
    #[default]
    Instantaneous = 0,
    /// The highest value.
    Maximum = 1,
    /// The lowest value.
    Minimum = 2,
    /// The value during an error state.
    Error = 3,
}

impl Function {
    /// A name that stays the same in every release, such as `maximum`.
    #[inline]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Instantaneous => "instantaneous",
            Self::Maximum => "maximum",
            Self::Minimum => "minimum",
            Self::Error => "error",
        }
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Function {
    type Err = ParseError;

    /// Takes a [`name`](Self::name).
    fn from_str(text: &str) -> Result<Self, ParseError> {
        [Self::Instantaneous, Self::Maximum, Self::Minimum, Self::Error]
            .into_iter()
            .find(|function| function.name() == text)
            .ok_or(ParseError::expected("instantaneous, maximum, minimum or error"))
    }
}
