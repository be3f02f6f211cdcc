//! A telegram that outlives the buffers it was decoded in.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

use crate::{
    Framing, Header, Link, Payload, Telegram,
    vendor::{Translation, Vendor},
};

/// A copy of a [`Telegram`] with all that it knows: the bytes as received, the payload as decrypted,
/// the protection of each record and the offsets for errors. It holds no key.
///
/// ```
/// # use mbus_app::*;
/// let kept = {
///     let buffer = vec![0x01, 0x16, 42];
///     OwnedTelegram::from(Telegram::from_records(&buffer, 0)?)
/// };
/// assert_eq!(kept.telegram().current(Quantity::Volume, Unit::CUBIC_METRE)?, Decimal::from(42));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
pub struct OwnedTelegram {
    /// The bytes as received, then the body and the payload unless they are a part of those, then the translation.
    bytes: Vec<u8>,
    received_len: usize,
    body: Range<usize>,
    payload: Range<usize>,
    framing: Framing,
    header: Header,
    /// All that is known of the payload, without its bytes.
    facts: Payload<'static>,
    translation: Option<(&'static Vendor, Range<usize>)>,
}

impl OwnedTelegram {
    /// The telegram as it was.
    #[inline]
    #[expect(clippy::indexing_slicing, reason = "the ranges come from `keep`, and nothing changes later")]
    pub fn telegram(&self) -> Telegram<'_> {
        let link = Link::new(self.framing, &self.bytes[..self.received_len], &self.bytes[self.body.clone()]);
        let telegram =
            Telegram::from_parts(link, self.header, self.facts.with_bytes(&self.bytes[self.payload.clone()]));
        match &self.translation {
            Some((vendor, range)) => {
                telegram.with_translation(Translation::new(vendor, &self.bytes[range.clone()]))
            }
            None => telegram,
        }
    }
}

/// Where `part` is in `bytes`: at `likely_start` if it stands there, or else in a copy at their end.
fn keep(bytes: &mut Vec<u8>, part: &[u8], likely_start: usize) -> Range<usize> {
    let likely = likely_start..likely_start.saturating_add(part.len());
    if bytes.get(likely.clone()) == Some(part) {
        return likely;
    }
    bytes.extend_from_slice(part);
    bytes.len() - part.len()..bytes.len()
}

impl From<Telegram<'_>> for OwnedTelegram {
    fn from(telegram: Telegram<'_>) -> Self {
        let (link, header, payload) = telegram.into_parts();
        let mut bytes = link.as_bytes().to_vec();
        Self {
            received_len: bytes.len(),
            body: keep(&mut bytes, link.body(), link.framing().input_offset(0)),
            payload: keep(&mut bytes, payload.bytes, telegram.input_offset(0)),
            translation: telegram.translation().map(|made| (made.vendor, keep(&mut bytes, made.bytes, 0))),
            bytes,
            framing: link.framing(),
            header,
            facts: payload.with_bytes(&[]),
        }
    }
}

impl From<&Telegram<'_>> for OwnedTelegram {
    fn from(telegram: &Telegram<'_>) -> Self {
        Self::from(*telegram)
    }
}

impl PartialEq for OwnedTelegram {
    fn eq(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(Self::telegram);
        own.into_parts() == other.into_parts() && own.translation() == other.translation()
    }
}

impl Eq for OwnedTelegram {}

impl fmt::Debug for OwnedTelegram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("OwnedTelegram").field(&self.telegram()).finish()
    }
}
