//! How a telegram came: its framing, and the bytes as received.

use mbus_frame::{Control, Identity, LongFrame, PrimaryAddress};

/// How the bytes of a telegram are framed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Framing {
    /// A wired frame, from `68` to `16`.
    Wired,
    /// A wired frame as gateways store it: from the C field, without checksum.
    Stored,
    /// A radio frame with a CRC after every block.
    FormatA,
    /// A radio frame with one or two CRCs, which its L field counts.
    FormatB,
    /// A radio frame from its L field, whose CRCs the receiver has removed.
    Stripped,
    /// Records with no frame or header, as in a LoRaWAN payload.
    Records,
}

impl Framing {
    /// Whether it is a framing of the radio link.
    #[inline]
    pub const fn is_wireless(self) -> bool {
        matches!(self, Self::FormatA | Self::FormatB | Self::Stripped)
    }

    /// Where the byte at `position` of [`Link::body`] lies among the bytes as received.
    pub const fn input_offset(self, position: usize) -> usize {
        position.saturating_add(match self {
            Self::Stored | Self::Records => 0,
            // `68 L L 68`.
            Self::Wired => 4,
            // The L field, and a CRC after the first 9 bytes behind it and after every 16 more.
            Self::FormatA => 1 + position.saturating_add(7) / 16 * 2,
            // The L field, and a CRC after the first 125 bytes behind it.
            Self::FormatB if position >= 125 => 3,
            Self::FormatB | Self::Stripped => 1,
        })
    }
}

/// Where a payload lies in the bytes that the caller gave.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub(crate) framing: Framing,
    /// Counted from the C field.
    pub(crate) start: usize,
}

impl Origin {
    /// For a payload that stands alone: offsets count from its start.
    pub(crate) const NONE: Self = Self { framing: Framing::Records, start: 0 };

    pub(crate) const fn input_offset(self, position: usize) -> usize {
        self.framing.input_offset(position.saturating_add(self.start))
    }
}

/// The link layer of a telegram, wired or wireless.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Link<'a> {
    framing: Framing,
    bytes: &'a [u8],
    body: &'a [u8],
}

impl<'a> Link<'a> {
    /// The link of a frame that the caller has checked: see [`as_bytes`](Self::as_bytes) and [`body`](Self::body).
    #[inline]
    pub const fn new(framing: Framing, bytes: &'a [u8], body: &'a [u8]) -> Self {
        Self { framing, bytes, body }
    }

    /// How the bytes were framed.
    #[inline]
    pub const fn framing(&self) -> Framing {
        self.framing
    }

    /// The bytes as received. Of a fragmented message, they are those of its last fragment.
    #[inline]
    pub const fn as_bytes(&self) -> &'a [u8] {
        self.bytes
    }

    /// The bytes from the C field on, without checksum or CRCs, and not decrypted. Bare records have none.
    #[inline]
    pub const fn body(&self) -> &'a [u8] {
        self.body
    }

    /// The C field. It is 0 where there is none.
    pub fn control(&self) -> Control {
        Control(self.body.first().copied().unwrap_or(0))
    }

    /// The A field of a wired frame.
    #[inline]
    pub fn primary_address(&self) -> Option<PrimaryAddress> {
        self.body.get(1).filter(|_| !self.framing.is_wireless()).copied().map(PrimaryAddress)
    }

    /// Who sent a radio frame. That is an adapter or a repeater if the header names another meter.
    #[inline]
    pub fn sender(&self) -> Option<Identity> {
        let address = self.body.get(1..)?.first_chunk().filter(|_| self.framing.is_wireless())?;
        Some(Identity::from_link_bytes(*address))
    }
}

impl<'a> From<LongFrame<'a>> for Link<'a> {
    #[inline]
    fn from(frame: LongFrame<'a>) -> Self {
        let framing =
            if frame.as_bytes().len() == frame.body().len() { Framing::Stored } else { Framing::Wired };
        Self { framing, bytes: frame.as_bytes(), body: frame.body() }
    }
}
