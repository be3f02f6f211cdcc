//! A telegram's bytes before they are decoded, and the telegram line that stores them.

use std::{fmt, str::FromStr};

use mbus_app::{Framing, Value};

use crate::{Error, Fault, Place, Time, line};

/// A telegram's bytes, with what is known of their arrival.
///
/// It parses from any one line that `mbus decode` takes, and prints as the plainest of them:
///
/// ```
/// # use mbus_host::Received;
/// let received: Received = "[2026-01-05_10:00:00] telegram=|6806066808017801162AC216|+12".parse()?;
/// assert_eq!(received.with_rssi(-71).to_string(), "2026-01-05T10:00:00 6806066808017801162ac216 rssi=-71");
/// # Ok::<(), mbus_host::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Received {
    pub(crate) bytes: Vec<u8>,
    pub(crate) time: Option<Time>,
    pub(crate) framing: Option<Framing>,
    pub(crate) rssi: Option<i16>,
    pub(crate) place: Option<Place>,
}

impl Received {
    /// Bytes of which nothing else is known.
    pub fn new(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), ..Self::default() }
    }

    /// The same with the time of arrival.
    #[must_use]
    pub fn with_time(self, time: impl Into<Option<Time>>) -> Self {
        Self { time: time.into(), ..self }
    }

    /// The same with its framing stated, so that it is not guessed. The printed line does not keep it.
    #[must_use]
    pub fn with_framing(self, framing: impl Into<Option<Framing>>) -> Self {
        Self { framing: framing.into(), ..self }
    }

    /// The same with the radio signal's level in dBm.
    #[must_use]
    pub fn with_rssi(self, dbm: impl Into<Option<i16>>) -> Self {
        Self { rssi: dbm.into(), ..self }
    }

    /// The same with the place that messages about it name.
    #[must_use]
    pub fn with_place(self, place: Place) -> Self {
        Self { place: Some(place), ..self }
    }

    /// The bytes as they came, still encrypted if they were.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The time of arrival.
    pub fn time(&self) -> Option<Time> {
        self.time
    }

    /// The framing, where the source states it.
    pub fn framing(&self) -> Option<Framing> {
        self.framing
    }

    /// The radio signal's level in dBm.
    pub fn rssi(&self) -> Option<i16> {
        self.rssi
    }
}

impl FromStr for Received {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut lines = line::Joiner::new(true);
        for (number, line) in (1..).zip(text.lines()) {
            lines.push(number, line.as_bytes());
        }
        lines.end();
        match (lines.pop(), lines.pop()) {
            (Some((_, Err(fault))), _) => Err(fault.into()),
            (Some((_, Ok(received))), None) => Ok(received),
            (Some(_), Some(_)) => Err(Fault::new("hex", "the text holds more than one telegram").into()),
            (None, _) => Err(Fault::new("hex", "the text holds no telegram").into()),
        }
    }
}

impl fmt::Display for Received {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(time) = self.time {
            write!(f, "{time} ")?;
        }
        write!(f, "{}", Value::Bytes(&self.bytes))?;
        self.rssi.map_or(Ok(()), |dbm| write!(f, " rssi={dbm}"))
    }
}
