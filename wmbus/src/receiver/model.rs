//! Which receiver is on the port, and which radio modes it is to hear.

use core::{fmt, str::FromStr};

use mbus_frame::ParseError;

/// A family of receivers with one serial protocol.
///
/// The user has to name it. Trying each protocol in turn is not harmless, as some sticks transmit
/// the bytes that they do not understand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Model {
    /// IMST iM871A.
    Im871a,
    /// IMST iU891A-XL.
    Iu891a,
    /// Amber AMB8465 and Würth Metis.
    Amb8465,
    /// Radiocrafts RC1180-MBUS.
    Rc1180,
    /// CUL and nanoCUL, with firmware that has M-Bus.
    Cul,
}

impl Model {
    /// Every model.
    pub const ALL: &[Self] = &[Self::Im871a, Self::Iu891a, Self::Amb8465, Self::Rc1180, Self::Cul];

    /// A name that stays the same in every release, such as `im871a`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Im871a => "im871a",
            Self::Iu891a => "iu891a",
            Self::Amb8465 => "amb8465",
            Self::Rc1180 => "rc1180",
            Self::Cul => "cul",
        }
    }

    /// The rate of its serial port as delivered. A character is always 8N1.
    pub const fn baud_rate(self) -> u32 {
        match self {
            Self::Im871a => 57_600,
            Self::Iu891a => 115_200,
            Self::Amb8465 => 9600,
            Self::Rc1180 => 19_200,
            Self::Cul => 38_400,
        }
    }
}

impl FromStr for Model {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let model = Self::ALL.iter().find(|model| model.name().eq_ignore_ascii_case(text));
        model.copied().ok_or(ParseError::expected("a receiver: im871a, iu891a, amb8465, rc1180 or cul"))
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The radio modes to listen to. Mode S is on another frequency, so no stick hears it with the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Mode {
    /// T1 and C1 at once, which covers nearly all meters.
    #[default]
    #[cfg_attr(feature = "serde", serde(rename = "t+c"))]
    TAndC,
    /// T1, which most meters send.
    T,
    /// C1, which Kamstrup's meters usually send.
    C,
    /// S1.
    S,
}

impl Mode {
    /// Every mode.
    pub const ALL: &[Self] = &[Self::TAndC, Self::T, Self::C, Self::S];

    /// A name that stays the same in every release, such as `t+c`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::TAndC => "t+c",
            Self::T => "t",
            Self::C => "c",
            Self::S => "s",
        }
    }
}

impl FromStr for Mode {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mode = Self::ALL.iter().find(|mode| mode.name().eq_ignore_ascii_case(text));
        mode.copied().ok_or(ParseError::expected("a radio mode: t+c, t, c or s"))
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
