//! What a listener reports.

use std::{error::Error, fmt, io, time::Duration};

use wmbus::receiver::{SetupError, Warning};

use crate::Received;

/// Something that happened at a receiver.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// The receiver has been set up, for the first time or after a fault.
    Listening,
    /// A meter was heard. The frame has its framing, the system's time, and the level if the receiver gives one.
    Telegram(Received),
    /// Telegrams are being lost, and the receiver goes on listening.
    Warning(Warning),
    /// The receiver does not listen, and its port is closed. It is tried again after a second.
    Fault(Fault),
}

/// Why a receiver does not listen.
#[derive(Debug)]
#[non_exhaustive]
pub enum Fault {
    /// The port cannot be opened. Only this message names the port.
    Open(io::Error),
    /// The receiver cannot be set to listen.
    Setup(SetupError),
    /// The receiver was unplugged, or the connection failed.
    Lost(io::Error),
    /// No telegram has come for this long. Some sticks hang until they are set up again.
    Silent(Duration),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Open(error) => error.fmt(f),
            Self::Setup(error) => error.fmt(f),
            Self::Lost(error) => write!(f, "the receiver is gone ({error}); check that it is plugged in"),
            Self::Silent(time) => write!(
                f,
                "no telegram has come for {} s; if that goes on, check the mode and the antenna",
                time.as_secs()
            ),
        }
    }
}

impl Error for Fault {}
