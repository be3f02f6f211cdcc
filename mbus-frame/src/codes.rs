//! The one-byte fields of a frame. Each is an open list: any byte is accepted.

use core::fmt;

/// The C field: what a frame is for.
///
/// ```text
/// bit        7  6  5               4                 3..0
/// a request  0  1  frame count     bit 5 is valid    function
/// a reply    0  0  an alarm waits  no room for data  function
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Control(pub u8);

impl Control {
    /// Resets the link.
    pub const SND_NKE: Self = Self(0x40);
    /// Sends data or a command to a meter.
    pub const SND_UD: Self = Self(0x53);
    /// Asks for alarms.
    pub const REQ_UD1: Self = Self(0x5A);
    /// Asks for readings.
    pub const REQ_UD2: Self = Self(0x5B);
    /// A meter's reply with data.
    pub const RSP_UD: Self = Self(0x08);
    /// Readings that a radio meter sends unasked.
    pub const SND_NR: Self = Self(0x44);
    /// A radio meter's installation request.
    pub const SND_IR: Self = Self(0x46);

    const STARTS_EXCHANGE: u8 = 0x40;
    const FRAME_COUNT_BIT: u8 = 0x20;

    /// Whether the sender starts the exchange. On the wire, only the master does.
    pub const fn starts_exchange(self) -> bool {
        self.0 & Self::STARTS_EXCHANGE != 0
    }

    /// Whether this is [`RSP_UD`](Self::RSP_UD), whatever its alarm and flow control bits.
    pub const fn is_data_reply(self) -> bool {
        self.0 & 0xCF == Self::RSP_UD.0
    }

    /// Whether only a master sends it, on either link: a reset, a command or a request.
    pub const fn is_request(self) -> bool {
        self.starts_exchange() && matches!(self.0 & 0x0F, 0x0 | 0x3 | 0x9 | 0xA | 0xB)
    }

    /// A request's frame count bit (FCB).
    pub const fn frame_count_bit(self) -> bool {
        self.0 & Self::FRAME_COUNT_BIT != 0
    }

    /// The same request with its frame count bit set or cleared.
    #[must_use]
    pub const fn with_frame_count_bit(self, set: bool) -> Self {
        Self(self.0 & !Self::FRAME_COUNT_BIT | if set { Self::FRAME_COUNT_BIT } else { 0 })
    }
}

/// The A field: a meter's address on one wired bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PrimaryAddress(pub u8);

impl PrimaryAddress {
    /// The factory setting.
    pub const UNCONFIGURED: Self = Self(0);
    /// The highest address that a meter can be given.
    pub const MAX: Self = Self(250);
    /// Whichever meters are selected by secondary address.
    pub const SELECTED: Self = Self(0xFD);
    /// Every meter listens and answers.
    pub const BROADCAST_WITH_REPLY: Self = Self(0xFE);
    /// Every meter listens and none answers.
    pub const BROADCAST: Self = Self(0xFF);
}

impl fmt::Display for PrimaryAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The CI field: what follows the link layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Ci(pub u8);

impl Ci {
    /// To a meter: application reset, with an optional subcode.
    pub const APPLICATION_RESET: Self = Self(0x50);
    /// To a meter: records as a command.
    pub const COMMAND: Self = Self(0x51);
    /// To a meter: selection by secondary address.
    pub const SELECT: Self = Self(0x52);
    /// An application error, without a header.
    pub const APPLICATION_ERROR: Self = Self(0x70);
    /// Records behind a header that names the meter.
    pub const LONG_HEADER: Self = Self(0x72);
    /// Records without a header.
    pub const NO_HEADER: Self = Self(0x78);
    /// Records behind a header that does not name the meter.
    pub const SHORT_HEADER: Self = Self(0x7A);
    /// The authentication and fragmentation layer, then another CI.
    pub const AFL: Self = Self(0x90);
}
