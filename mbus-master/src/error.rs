//! Why an operation ended before it was complete.

use core::fmt;

use crate::Target;

/// An operation that did not complete. The telegrams and findings that it gave before are good.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Error {
    target: Target,
    kind: ErrorKind,
}

impl Error {
    /// The address at which it happened.
    pub const fn target(&self) -> Target {
        self.target
    }

    /// What happened.
    pub const fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ErrorKind {
    /// Nothing answered.
    NoAnswer,
    /// The meter acknowledged, or sent telegrams before, but sent none now.
    NoTelegram,
    /// Only another meter's telegrams came.
    WrongMeter,
    /// The replies stayed damaged, or several meters answered.
    Collision,
    /// The bus does not fall silent, or answers where no meter can be.
    Noise,
    /// The meter still had more telegrams when the readout reached its limit.
    TelegramLimit,
    /// The last telegram could not be read as records, so it is not known whether another follows.
    /// See [`Readout::set_sequel`](crate::Readout::set_sequel).
    MoreUnknown,
    /// The last telegram is an application error in the place of readings.
    ApplicationError,
    /// The primary address cannot be used for this.
    InvalidAddress,
    /// Another meter has the new address.
    AddressTaken,
    /// The meter does not answer at its new address.
    AddressNotSet,
    /// The other end closed the connection. Only the blocking driver gives this.
    Closed,
    /// The port failed. Only the blocking driver gives this.
    Port,
    /// The meter is there, but did not acknowledge the application select, so it was not read.
    ApplicationNotSelected,
}

impl ErrorKind {
    pub(crate) fn at(self, target: impl Into<Target>) -> Error {
        Error { target: target.into(), kind: self }
    }

    /// A short name that stays the same in every release, such as `no-answer`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::NoAnswer => "no-answer",
            Self::NoTelegram => "no-telegram",
            Self::WrongMeter => "wrong-meter",
            Self::Collision => "collision",
            Self::Noise => "noise",
            Self::TelegramLimit => "telegram-limit",
            Self::MoreUnknown => "more-unknown",
            Self::ApplicationError => "application-error",
            Self::InvalidAddress => "invalid-address",
            Self::AddressTaken => "address-taken",
            Self::AddressNotSet => "address-not-set",
            Self::Closed => "closed",
            Self::Port => "port",
            Self::ApplicationNotSelected => "application-not-selected",
        }
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoAnswer => "no answer; check the address, the wiring and the baud rate, or try a longer timeout",
            Self::NoTelegram => "the meter is there but a telegram did not come; try a longer timeout or more retries",
            Self::WrongMeter => "only another meter's replies came; check the address, and try a longer timeout in case they were late",
            Self::Collision => "the replies are damaged or collide; check whether several meters have this address, then the baud rate and the wiring",
            Self::Noise => "the bus is full of noise; check the baud rate and parity, the wiring, and that no other master is on it",
            Self::TelegramLimit => "the readout ended at its limit of telegrams while the meter still says that more records follow; some meters always do",
            Self::MoreUnknown => "cannot tell whether more records follow, as the last telegram could not be read or has a manufacturer's own format; if it is encrypted, check the key",
            Self::ApplicationError => "the meter answers with an application error in the place of readings; try again later",
            Self::InvalidAddress => "a meter cannot have this address; use 0 to 250",
            Self::AddressTaken => "this address is already taken, so nothing was changed; choose a free one",
            Self::AddressNotSet => "the meter did not take this new address; check whether it is write-protected, and scan to see where it is",
            Self::Closed => "the connection was closed; check that the adapter is plugged in, or that the gateway is up and has no other client",
            Self::Port => "the port failed; check that the adapter is plugged in or the gateway can be reached",
            Self::ApplicationNotSelected => "the meter did not acknowledge the application select, so it was not read; check in its manual that it takes one",
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.target, self.kind)
    }
}

impl core::error::Error for Error {}
