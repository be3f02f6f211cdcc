//! What the `wmbus` crate needs to make telegrams. It is no part of the API.
#![allow(missing_docs)]

use mbus_frame::{Ci, Identity};

use crate::{
    Content, ErrorKind, Framing, Header, Link, Security, Telegram,
    record::{self, Flags, Head, Origin},
};

pub const FILLER: u8 = record::FILLER;

#[inline]
pub const fn link<'a>(framing: Framing, bytes: &'a [u8], body: &'a [u8]) -> Link<'a> {
    Link { framing, bytes, body }
}

#[inline]
pub const fn header_of_sender(sender: Option<Identity>) -> Header {
    Header::of_sender(sender)
}

#[cfg_attr(not(target_os = "none"), inline(always))]
pub fn take_header(header: &mut Header, wireless: bool, bytes: &mut &[u8]) -> Result<Content, ErrorKind> {
    header.take(wireless, bytes)
}

pub fn address_short_header(header: &mut Header, meter: Identity) {
    header.address_short_header(meter);
}

pub fn header_bytes(
    header: Header,
    wireless: bool,
) -> Result<(Ci, impl Iterator<Item = u8> + Clone), ErrorKind> {
    header.to_bytes(if wireless { Framing::Stripped } else { Framing::Wired }).map_err(|error| error.kind())
}

#[inline]
pub fn is_long(header: &Header) -> bool {
    header.is_long()
}

/// The fixed data structure, or records with the high byte first.
#[inline]
pub fn has_withdrawn_form(header: &Header) -> bool {
    header.is_fixed_data() || header.ci().is_some_and(crate::ci::is_high_byte_first)
}

#[inline]
pub fn announces_encryption(header: &Header, wireless: bool) -> bool {
    header.announces_encryption(if wireless { Framing::Stripped } else { Framing::Wired })
}

#[derive(Clone, Copy, Debug)]
pub struct Payload<'a> {
    pub content: Content,
    pub bytes: &'a [u8],
    /// Its place in the link's body, unless it was put together or expanded.
    pub start: Option<usize>,
    pub security: Security,
    pub unprotected_len: usize,
    pub withheld_len: usize,
    pub message_counter: Option<u32>,
}

#[inline]
pub fn telegram<'a>(link: Link<'a>, header: Header, payload: Payload<'a>) -> Telegram<'a> {
    let Payload { content, bytes, start, security, unprotected_len, withheld_len, message_counter } = payload;
    let origin = start.map_or(Origin::NONE, |start| Origin { framing: link.framing, start: start as u16 });
    Telegram {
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

/// The first item of a layout or of a list of records.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    Filler,
    /// DIF `0F` or `1F`, which takes all that follows.
    End,
    Record(RecordHead),
}

#[derive(Clone, Copy, Debug)]
pub struct RecordHead(Head);

impl RecordHead {
    /// Splits this record's length byte and data off `bytes`.
    pub fn split_data<'d>(&self, bytes: &'d [u8]) -> Option<(&'d [u8], &'d [u8])> {
        let (_, _, rest) = self.0.split_data(bytes).ok()?;
        bytes.split_at_checked(bytes.len() - rest.len())
    }
}

/// Splits off a filler, an end mark or a record's head: the item, its bytes and the rest.
#[cfg_attr(not(target_os = "none"), inline(always))]
pub fn split_item(bytes: &[u8]) -> Option<(Item, &[u8], &[u8])> {
    let (item, rest) = match bytes.split_first()? {
        (&FILLER, rest) => (Item::Filler, rest),
        (&(record::MANUFACTURER_DATA | record::MORE_RECORDS), rest) => (Item::End, rest),
        (&dif, _) => Head::split(dif, bytes, Flags::NONE)
            .map(|(head, _, rest)| (Item::Record(RecordHead(head)), rest))
            .ok()?,
    };
    Some((item, bytes.get(..bytes.len() - rest.len())?, rest))
}
