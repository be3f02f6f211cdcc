//! A telegram as a receiver hands it over.

use heapless::Vec;
use mbus_app::Framing;

use super::protocol::collect;
use crate::formats::{MAX_FRAME_LEN, frame_len};

/// A radio frame and its signal level. Give both its framing and its bytes to a
/// [`Decoder`](crate::Decoder::decode_as), so that nothing is guessed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Heard {
    framing: Framing,
    bytes: Vec<u8, MAX_FRAME_LEN>,
    rssi: Option<i16>,
}

impl Heard {
    /// A stripped frame with `body` behind its L field, unless no radio frame has that length.
    pub(super) fn stripped(body: &[u8], rssi: Option<i16>) -> Option<Self> {
        let l_field = u8::try_from(body.len()).ok()?;
        frame_len(Framing::Stripped, l_field)?;
        Some(Self::new(Framing::Stripped, collect(&[&[l_field], body]), rssi))
    }

    pub(super) const fn new(framing: Framing, bytes: Vec<u8, MAX_FRAME_LEN>, rssi: Option<i16>) -> Self {
        Self { framing, bytes, rssi }
    }

    /// Format A or B from a CUL, whose CRCs have been verified. The other receivers strip the CRCs.
    pub const fn framing(&self) -> Framing {
        self.framing
    }

    /// The frame from its L field on, without anything that the receiver added.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The signal level in whole dBm, if the receiver is set to give it.
    pub const fn rssi(&self) -> Option<i16> {
        self.rssi
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Heard {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{} {=[u8]:02x} rssi={}", self.framing, self.as_bytes(), self.rssi);
    }
}
