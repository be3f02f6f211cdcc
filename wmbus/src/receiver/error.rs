//! Why a receiver cannot be set to listen, and what may cost telegrams while it does.

use core::fmt;

/// Why a receiver could not be set to listen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SetupError {
    /// A command got no answer.
    NoAnswer,
    /// An RC1180 gave no prompt. Nothing more was sent, as it might have been transmitted.
    NoPrompt,
    /// The receiver refused a command, with this status code.
    Refused(u8),
    /// The firmware cannot listen to the modes that were asked for.
    UnsupportedMode,
    /// A CUL's firmware was built without M-Bus.
    NoMbus,
    /// An RC1180's flash names this form of output, and only form 0 can be read.
    UnsupportedForm(u8),
}

impl fmt::Display for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoAnswer => f.write_str(
                "no answer from the receiver; check its model and baud rate, and that no other program reads the port",
            ),
            Self::NoPrompt => f.write_str(
                "no answer: the receiver gave no prompt, and may have been left in its command state; unplug it, and check its model and baud rate",
            ),
            Self::Refused(status) => write!(f, "the receiver refused a command with status {status}"),
            Self::UnsupportedMode => f.write_str(
                "the receiver's firmware lacks this mode; choose a single mode that it has, such as t, or update it",
            ),
            Self::NoMbus => f.write_str("the receiver's firmware has no M-Bus; install one that was built with it"),
            Self::UnsupportedForm(form) => write!(
                f,
                "the receiver's output form (setting 0x36) is {form:#04x}, which is not supported; set it to 0 with the manufacturer's tool"
            ),
        }
    }
}

impl core::error::Error for SetupError {}

/// Something that costs telegrams. The receiver goes on listening.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Warning {
    /// A CUL's line is too short for its telegram.
    CutOff,
    /// A CUL's line fails a CRC.
    Damaged,
    /// An Amber stick is set to sleep by itself.
    Sleeps,
    /// An RC1180 is set to be a meter or a repeater.
    WrongRole,
    /// More telegrams came during the set-up than could be kept until their form was known.
    Overflow,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CutOff => "a telegram was cut off, as the stick's firmware has too small a buffer for it; install one with a larger buffer",
            Self::Damaged => "a telegram was dropped, as its CRC is wrong",
            Self::Sleeps => "the stick's automatic sleep (setting 0x3f) is on, so telegrams are lost; turn it off with the manufacturer's tool",
            Self::WrongRole => "the module's role (setting 0x12) is not that of a receiver, so it may hear nothing; set it to 1 with the manufacturer's tool",
            Self::Overflow => "a telegram was dropped, as too many came while the receiver was being set up",
        })
    }
}
