//! What a listener reports.

use std::{
    error::Error,
    fmt, io,
    time::{Duration, SystemTime},
};

use mbus_app::Framing;
use wmbus::receiver::{Heard, SetupError, Warning};

/// Something that happened at a receiver.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// The receiver has been set up, for the first time or after a fault.
    Listening,
    /// A meter was heard.
    Telegram(Arrival),
    /// Telegrams are being lost, and the receiver goes on listening.
    Warning(Warning),
    /// The receiver does not listen, and its port is closed. It is tried again after a second.
    Fault(Fault),
}

/// A radio frame, with the time at which it came and its signal level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrival {
    framing: Framing,
    bytes: Vec<u8>,
    time: SystemTime,
    rssi: Option<i16>,
}

impl Arrival {
    pub(super) fn new(heard: &Heard, time: SystemTime) -> Self {
        Self { framing: heard.framing(), bytes: heard.as_bytes().into(), time, rssi: heard.rssi() }
    }

    /// The framing that the receiver states, which spares a decoder the guess.
    pub const fn framing(&self) -> Framing {
        self.framing
    }

    /// The frame from its L field on, as it was sent and still encrypted.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// When the frame was read from the port, by the system's clock.
    pub const fn time(&self) -> SystemTime {
        self.time
    }

    /// The signal level in whole dBm, if the receiver is set to give it.
    pub const fn rssi(&self) -> Option<i16> {
        self.rssi
    }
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
