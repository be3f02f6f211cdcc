//! The one type that a telegram ends in, however it came.

use core::fmt;

use mbus_frame::{Ci, Identity, LongFrame, MeterId};

use crate::{
    ApplicationError, Content, Error, ErrorKind, Framing, Header, Link, Payload, Record, Records, ci,
    record::{FixedData, Origin},
};

/// How far a telegram's records can be trusted. A later variant is a stronger one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Security {
    /// Plain. Anyone can send such a telegram under any address.
    #[default]
    None,
    /// The header says encrypted, the bytes are plain, and the caller vouches for the receiver
    /// that decrypted them. It proves no more than `None`.
    Assumed,
    /// Decrypted with the meter's key. That shows secrecy, but would not show a deliberate change.
    Decrypted,
    /// Decrypted, and a MAC proves that it is unchanged and from a holder of the key.
    Authenticated,
}

impl Security {
    /// A name that stays the same in every release, such as `decrypted`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Assumed => "assumed",
            Self::Decrypted => "decrypted",
            Self::Authenticated => "authenticated",
        }
    }
}

impl fmt::Display for Security {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A meter's message, wired or wireless: who sent it, how far it can be trusted, and its records.
///
/// [`Telegram::parse`] reads plain wired frames. The `wmbus` crate gives the same type for radio
/// frames and for encrypted ones.
#[derive(Clone, Copy, Debug)]
pub struct Telegram<'a> {
    pub(crate) link: Link<'a>,
    pub(crate) header: Header,
    pub(crate) content: Content,
    pub(crate) payload: &'a [u8],
    pub(crate) origin: Origin,
    pub(crate) security: Security,
    /// How many bytes at the end of the payload the protection does not cover.
    pub(crate) unprotected_len: usize,
    pub(crate) withheld_len: usize,
    pub(crate) message_counter: Option<u32>,
}

impl<'a> Telegram<'a> {
    /// Checks a wired long frame and reads its header.
    ///
    /// An encrypted telegram is no error here: its header can be read, and its records give one.
    #[inline]
    pub fn parse(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::from_frame(LongFrame::parse(bytes)?)
    }

    /// Reads the header of a frame that is already checked, as from a [`Framer`](mbus_frame::Framer).
    #[inline]
    pub fn from_frame(frame: LongFrame<'a>) -> Result<Self, Error> {
        let link = Link::from(frame);
        let (mut header, mut rest) = (Header::default(), link.body.get(2..).unwrap_or_default());
        let content = read_header(&mut header, &mut rest);
        let origin = Origin { framing: link.framing, start: link.body.len().wrapping_sub(rest.len()) as u16 };
        Ok(Self {
            link,
            header,
            content: content.map_err(|kind| kind.at(origin.input_offset(0)))?,
            payload: rest,
            origin,
            security: Security::None,
            unprotected_len: 0,
            withheld_len: 0,
            message_counter: None,
        })
    }

    /// A telegram from what a link or security layer has read. The caller vouches for the parts.
    #[inline]
    pub fn from_parts(link: Link<'a>, header: Header, payload: Payload<'a>) -> Self {
        let Payload { content, bytes, start, security, unprotected_len, withheld_len, message_counter } =
            payload;
        let origin =
            start.map_or(Origin::NONE, |start| Origin { framing: link.framing, start: start as u16 });
        Self {
            link,
            header,
            content,
            payload: bytes,
            origin,
            security,
            unprotected_len,
            withheld_len,
            message_counter,
        }
    }

    /// The inverse of [`from_parts`](Self::from_parts).
    #[inline]
    pub fn into_parts(self) -> (Link<'a>, Header, Payload<'a>) {
        let Self {
            link,
            header,
            content,
            payload: bytes,
            origin,
            security,
            unprotected_len,
            withheld_len,
            message_counter,
        } = self;
        let start = (!self.is_rebuilt()).then_some(origin.start.into());
        (
            link,
            header,
            Payload { content, bytes, start, security, unprotected_len, withheld_len, message_counter },
        )
    }

    /// The record whose [`position`](Record::position) this is, without a walk over those before it.
    /// A position that no record of this telegram gave may give a record that was never sent.
    pub fn record_at(&self, position: usize) -> Option<Record<'a>> {
        self.records().record_at(position)
    }

    /// The records, in the meter's order.
    ///
    /// A telegram that is still encrypted or compact gives one error. Other content gives nothing.
    #[inline]
    pub fn records(&self) -> Records<'a> {
        let high_byte_first = self.header.ci().is_some_and(ci::is_high_byte_first);
        match (self.content, self.header.status()) {
            (Content::Records, Some(status)) if self.header.is_fixed_data() => {
                Records::of_fixed_data(FixedData::new(self.payload, status.code(), high_byte_first))
            }
            (Content::Records, _) => {
                Records::in_telegram(self.payload, self.origin, self.unprotected_len, high_byte_first)
            }
            (Content::Encrypted, _) => Records::failing(ErrorKind::Encrypted, self.origin),
            (Content::CompactFrame, _) => Records::failing(ErrorKind::CompactFrame, self.origin),
            _ => Records::new(&[]),
        }
    }

    /// The meter's ID, if the telegram names a meter.
    #[inline]
    pub fn id(&self) -> Option<MeterId> {
        self.header.id()
    }

    /// All that names the meter: see [`Header::identity`].
    #[inline]
    pub fn identity(&self) -> Option<Identity> {
        self.header.identity()
    }

    /// The meter, its access number and its status.
    #[inline]
    pub const fn header(&self) -> &Header {
        &self.header
    }

    /// How the telegram came, and its bytes as received.
    #[inline]
    pub const fn link(&self) -> &Link<'a> {
        &self.link
    }

    /// How far the records can be trusted.
    #[inline]
    pub const fn security(&self) -> Security {
        self.security
    }

    /// The message counter of an authenticated telegram, which rises with each new message.
    pub const fn message_counter(&self) -> Option<u32> {
        self.message_counter
    }

    /// What the payload is.
    #[inline]
    pub const fn content(&self) -> Content {
        self.content
    }

    /// The bytes after the header: decrypted, put together and expanded, where that was done.
    #[inline]
    pub const fn payload(&self) -> &'a [u8] {
        self.payload
    }

    /// How many bytes at the end of the payload are not covered by the telegram's protection.
    pub const fn unprotected_len(&self) -> usize {
        self.unprotected_len
    }

    /// How many unprotected bytes were taken off the payload, because the caller demands protection.
    pub const fn withheld_len(&self) -> usize {
        self.withheld_len
    }

    /// Whether the payload was put together from fragments or expanded from a compact frame.
    pub fn is_rebuilt(&self) -> bool {
        self.origin == Origin::NONE
    }

    /// Where the byte at `position` of the payload lay among the bytes as received.
    /// In a payload that [was rebuilt](Self::is_rebuilt), it is `position` itself.
    pub fn input_offset(&self, position: usize) -> usize {
        self.origin.input_offset(position)
    }

    /// The manufacturer's own bytes: those after the records, or a whole payload in its own format.
    pub fn manufacturer_data(&self) -> Option<&'a [u8]> {
        match self.content {
            Content::Manufacturer => Some(self.payload),
            _ => self.records().finished().manufacturer_data(),
        }
    }

    /// Whether the meter says that it has another telegram. That is not known of one that is still
    /// encrypted, after a bad record, or where the mark could be among withheld bytes.
    pub fn more_records_follow(&self) -> Option<bool> {
        let mut records = self.records();
        let is_known = records.all(|record| record.is_ok())
            && (self.withheld_len == 0 || records.manufacturer_data().is_some());
        is_known.then(|| records.more_records_follow())
    }

    /// Why the meter answers without readings, if it does.
    pub fn application_error(&self) -> Option<ApplicationError> {
        self.code_of(Content::ApplicationError).map(ApplicationError)
    }

    /// The state byte of an alarm, whose bits the device defines.
    pub fn alarm(&self) -> Option<u8> {
        self.code_of(Content::Alarm)
    }

    fn code_of(&self, content: Content) -> Option<u8> {
        // A decrypted payload starts with two fillers.
        let is_filled = self.security != Security::None && matches!(self.header.security_mode(), 5 | 7);
        let payload = self.payload.strip_prefix(&[0x2F; 2]).filter(|_| is_filled).unwrap_or(self.payload);
        (self.content == content).then(|| payload.first().copied().unwrap_or(0))
    }
}

/// Takes all before the payload off `bytes`. An AFL is only skipped, as checking it takes a key.
#[inline]
fn read_header(header: &mut Header, bytes: &mut &[u8]) -> Result<Content, ErrorKind> {
    const MORE_FRAGMENTS: u8 = 0x40;
    let mut is_fragment = false;
    if let [ci, afl @ ..] = *bytes
        && Ci(*ci) == Ci::AFL
    {
        let layer = afl.split_first().and_then(|(len, rest)| rest.split_at_checked(usize::from(*len)));
        let Some((&[id, flags, ..], rest)) = layer else {
            *bytes = &[];
            return Err(ErrorKind::TruncatedHeader);
        };
        (*bytes, is_fragment) = (rest, flags & MORE_FRAGMENTS != 0);
        // Only the first fragment has a header.
        if id > 1 {
            return Ok(Content::Fragment);
        }
    }
    Ok(match header.take(false, bytes)? {
        _ if is_fragment => Content::Fragment,
        _ if header.announces_encryption(Framing::Wired) => Content::Encrypted,
        content => content,
    })
}

#[cfg(feature = "defmt")]
impl defmt::Format for Telegram<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{} {} {} {=[u8]:02x}", self.header, self.security, self.content, self.payload);
    }
}
