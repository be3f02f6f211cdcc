//! The levels of a log report.

use core::str::FromStr;

use mbus_app::ParseError;

/// The level of a row in a log report, which is written as its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct LogLevel(pub i8);

macro_rules! levels {
    ($($number:literal $constant:ident $name:literal)*) => {
        impl LogLevel {
            $(
                #[doc = concat!("`", $name, "`")]
                pub const $constant: Self = Self($number);
            )*
        }

        const NAMES: &[(LogLevel, &str)] = &[$((LogLevel::$constant, $name),)*];
    };
}

levels! {
    -2 DEBUG "debug"
    -1 UNKNOWN "unknown"
    0 INFO "info"
    1 WARNING "warning"
    2 ERROR "error"
    3 CRITICAL "critical"
    4 FATAL "fatal"
    5 UNHANDLED_EXCEPTION "unhandled-exception"
    6 EVENT "event"
    7 NETWORK_EVENT "network-event"
    8 DISPLAY_TEXT "display-text"
}

impl FromStr for LogLevel {
    type Err = ParseError;

    /// Takes the number or the name of a known level, in any letter case.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let number = text.parse().ok().map(Self);
        let found =
            NAMES.iter().find(|(level, name)| Some(*level) == number || name.eq_ignore_ascii_case(text));
        found
            .map(|(level, _)| *level)
            .ok_or(ParseError::expected("a log level from -2 to 8, or a name such as warning"))
    }
}
