//! The baud rate, and the times and retries that follow from it.

use core::{fmt, str::FromStr};

use mbus_frame::{Ci, Frame, ParseError};

/// A rate of the bus, in bits a second. A character is always 8E1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Baud {
    /// 300 baud.
    B300,
    /// 600 baud.
    B600,
    /// 1200 baud.
    B1200,
    /// 2400 baud, the usual rate.
    #[default]
    B2400,
    /// 4800 baud.
    B4800,
    /// 9600 baud.
    B9600,
    /// 19200 baud.
    B19200,
    /// 38400 baud.
    B38400,
}

impl Baud {
    /// The rate with this many bits a second, if M-Bus has one.
    pub fn from_rate(rate: u32) -> Option<Self> {
        use Baud::*;
        [B300, B600, B1200, B2400, B4800, B9600, B19200, B38400].into_iter().find(|baud| baud.rate() == rate)
    }

    /// Bits a second.
    pub const fn rate(self) -> u32 {
        300 << self as u32
    }

    /// The CI that tells a meter to change to this rate.
    pub(crate) const fn ci(self) -> Ci {
        Ci(0xB8 + self as u8)
    }

    /// How long `bits` take, rounded up.
    const fn millis(self, bits: u32) -> u32 {
        // Every rate is a multiple of 100, and dividing by that first keeps the product small.
        (bits * 10).div_ceil(self.rate() / 100)
    }
}

impl FromStr for Baud {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        text.parse()
            .ok()
            .and_then(Self::from_rate)
            .ok_or(ParseError::expected("a baud rate of 300, 600, 1200, 2400, 4800, 9600, 19200 or 38400"))
    }
}

impl fmt::Display for Baud {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rate().fmt(f)
    }
}

const CHARACTER_BITS: u32 = 11;
const USB_ADAPTER_MS: u32 = 100;
const NETWORK_MS: u32 = 500;
/// This limit on timeouts and pauses keeps every sum of times far from overflowing.
const MAX_TIMEOUT_MS: u32 = 3_600_000;

/// How the bus is reached, how long to wait and how often to ask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    baud: Baud,
    is_gateway: bool,
    timeout_ms: Option<u32>,
    retries: u8,
    pause_ms: u32,
    wake_up_zeros: u16,
}

impl Config {
    /// The retries unless [`with_retries`](Self::with_retries) sets another number.
    pub const DEFAULT_RETRIES: u8 = 2;

    /// The pause unless [`with_pause_ms`](Self::with_pause_ms) sets another. Some meters do not hear
    /// a request that comes sooner.
    pub const DEFAULT_PAUSE_MS: u32 = 20;

    /// For a UART or a USB adapter: the timeout is 341 bit times and 150 ms.
    pub const fn new(baud: Baud) -> Self {
        Self {
            baud,
            is_gateway: false,
            timeout_ms: None,
            retries: Self::DEFAULT_RETRIES,
            pause_ms: Self::DEFAULT_PAUSE_MS,
            wake_up_zeros: 0,
        }
    }

    /// For a network gateway whose bus runs at `baud`. The timeout also allows for the network,
    /// and for a gateway that passes a telegram on only when it has all of it.
    pub const fn gateway(baud: Baud) -> Self {
        Self { is_gateway: true, ..Self::new(baud) }
    }

    /// The same at another rate.
    #[must_use]
    pub const fn with_baud(self, baud: Baud) -> Self {
        Self { baud, ..self }
    }

    /// The same with this limit on silence, before a reply and within it: from 1 ms to an hour.
    ///
    /// It counts from the request's last bit; through a gateway, from when the request is sent.
    #[must_use]
    pub const fn with_timeout_ms(self, timeout_ms: u32) -> Self {
        let timeout_ms = match timeout_ms {
            0 => 1,
            1..MAX_TIMEOUT_MS => timeout_ms,
            _ => MAX_TIMEOUT_MS,
        };
        Self { timeout_ms: Some(timeout_ms), ..self }
    }

    /// The same, sending a request this many more times when its reply is missing or damaged.
    #[must_use]
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// The same with this least silence between a reply and the next request, up to an hour.
    ///
    /// The 11 bit times that the standard demands, or 33 after a failure, are kept in any case.
    #[must_use]
    pub const fn with_pause_ms(self, pause_ms: u32) -> Self {
        Self { pause_ms: if pause_ms < MAX_TIMEOUT_MS { pause_ms } else { MAX_TIMEOUT_MS }, ..self }
    }

    /// The same, sending this many zero bytes right before each request, to wake a battery meter.
    ///
    /// They come as [`Step::Send`](crate::Step::Send)s of their own. Their echo is dropped, and
    /// their time on the wire is added to the timeout.
    #[must_use]
    pub const fn with_wake_up_zeros(self, wake_up_zeros: u16) -> Self {
        Self { wake_up_zeros, ..self }
    }

    /// The rate of the bus.
    pub const fn baud(&self) -> Baud {
        self.baud
    }

    pub(crate) const fn retries(&self) -> u8 {
        self.retries
    }

    pub(crate) const fn wake_up_zeros(&self) -> usize {
        self.wake_up_zeros as usize
    }

    /// The silence that ends the wait for a reply of up to `reply_len` bytes.
    pub(crate) const fn timeout_ms(&self, reply_len: usize) -> u32 {
        let answer_limit = self.baud.millis(330 + CHARACTER_BITS) + 50;
        match self.timeout_ms {
            Some(timeout) => timeout,
            None if self.is_gateway => answer_limit + NETWORK_MS + self.wire_ms(reply_len),
            None => answer_limit + USB_ADAPTER_MS,
        }
    }

    /// How long after a request is handed over its timeout starts.
    pub(crate) const fn sending_ms(&self, request_len: usize) -> u32 {
        let timeout_covers_request = self.is_gateway && self.timeout_ms.is_some();
        self.wire_ms(self.wake_up_zeros() + if timeout_covers_request { 0 } else { request_len })
    }

    /// The idle time before a request. The caller's clock may be about to tick, hence one more.
    pub(crate) fn gap_ms(&self, after_failure: bool) -> u32 {
        let characters = if after_failure { 3 } else { 1 };
        self.wire_ms(characters).max(self.pause_ms) + 1
    }

    /// How long bytes may keep coming that answer nothing: a late frame and a damaged one.
    pub(crate) const fn noise_ms(&self) -> u32 {
        self.wire_ms(2 * Frame::MAX_LEN)
    }

    const fn wire_ms(&self, len: usize) -> u32 {
        self.baud.millis(len as u32 * CHARACTER_BITS)
    }
}

impl Default for Config {
    /// A UART at 2400 baud.
    fn default() -> Self {
        Self::new(Baud::default())
    }
}
