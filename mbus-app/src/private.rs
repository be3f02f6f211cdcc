//! What the `wmbus` crate needs to make telegrams. It is no part of the API.
#![allow(missing_docs)]

use mbus_frame::{Ci, Identity};

use crate::{Content, ErrorKind, Framing, Header, HeaderForm, Link, Security, Telegram};
pub use crate::{LayoutItem as Item, dif::FILLER};

fn framing(wireless: bool) -> Framing {
    if wireless { Framing::Stripped } else { Framing::Wired }
}
pub const fn link<'a>(framing: Framing, bytes: &'a [u8], body: &'a [u8]) -> Link<'a> {
    Link::new(framing, bytes, body)
}
pub fn header_of_sender(sender: Option<Identity>) -> Header {
    Header::default().or_meter(sender)
}
pub fn take_header(header: &mut Header, wireless: bool, bytes: &mut &[u8]) -> Result<Content, ErrorKind> {
    match Header::parse(bytes, framing(wireless)) {
        Ok((parsed, content, rest)) => {
            *header = parsed.or_meter(header.identity());
            *bytes = rest;
            Ok(content)
        }
        Err(error) => {
            *bytes = bytes.get(error.offset()..).unwrap_or(&[]);
            Err(error.kind())
        }
    }
}
pub fn address_short_header(header: &mut Header, meter: Identity) {
    if let (HeaderForm::Short, Some(ci), Some(access), Some(status), Some(configuration)) =
        (header.form(), header.ci(), header.access_number(), header.status(), header.configuration())
    {
        *header = Header::long(meter)
            .with_ci(ci)
            .with_access_number(access)
            .with_status(status)
            .with_configuration(configuration);
    }
}
pub fn header_bytes(
    header: Header,
    wireless: bool,
) -> Result<(Ci, impl Iterator<Item = u8> + Clone), ErrorKind> {
    header.to_bytes(framing(wireless)).map_err(|error| error.kind())
}
pub fn is_long(header: &Header) -> bool {
    header.form() == HeaderForm::Long
}
pub fn has_withdrawn_form(header: &Header) -> bool {
    header.form() == HeaderForm::Fixed || header.is_high_byte_first()
}
pub fn announces_encryption(header: &Header, wireless: bool) -> bool {
    header.announces_encryption(framing(wireless))
}

#[derive(Clone, Copy, Debug)]
pub struct Payload<'a> {
    pub content: Content,
    pub bytes: &'a [u8],
    pub start: Option<usize>,
    pub security: Security,
    pub unprotected_len: usize,
    pub withheld_len: usize,
    pub message_counter: Option<u32>,
}

pub fn telegram<'a>(link: Link<'a>, header: Header, payload: Payload<'a>) -> Telegram<'a> {
    let Payload { content, bytes, start, security, unprotected_len, withheld_len, message_counter } = payload;
    Telegram::from_parts(
        link,
        header,
        crate::Payload { content, bytes, start, security, unprotected_len, withheld_len, message_counter },
    )
}
pub fn split_item(bytes: &[u8]) -> Option<(Item, &[u8], &[u8])> {
    Item::split(bytes)
}
