//! The walk down a frame's layers, which knows the offset and the meter for any error.

use mbus_app::{
    __private::{self as app, Payload},
    Ci, Content, Header, Link, Security, Telegram,
};

use crate::{
    Error, ErrorKind,
    afl::Afl,
    buffer::take,
    ell::Ell,
    formats::{LINK_HEADER_LEN, check_crc},
};

pub(crate) struct Layers<'a> {
    pub(crate) link: Link<'a>,
    pub(crate) header: Header,
    /// What has not been read. Decryption replaces it with as many plain bytes.
    pub(crate) rest: &'a [u8],
    /// The length of a message that was put together from fragments.
    message_len: Option<usize>,
}

impl<'a> Layers<'a> {
    #[inline]
    pub(crate) fn new(link: Link<'a>) -> Self {
        let address_end = if link.framing().is_wireless() { LINK_HEADER_LEN - 1 } else { 2 };
        let rest = link.body().get(address_end..).unwrap_or_default();
        Self { link, header: app::header_of_sender(link.sender()), rest, message_len: None }
    }

    /// Goes on in a message that was put together from fragments.
    pub(crate) fn enter_message(&mut self, message: &'a [u8]) {
        (self.rest, self.message_len) = (message, Some(message.len()));
    }

    /// The place in the link's body where `left` bytes are left.
    #[inline]
    pub(crate) fn position(&self, left: usize) -> Option<usize> {
        self.message_len.is_none().then(|| self.link.body().len().saturating_sub(left))
    }

    /// An error at the place where `left` bytes are left.
    #[cold]
    pub(crate) fn error_at(&self, kind: ErrorKind, left: usize) -> Error {
        let framing = self.link.framing();
        let offset = match self.position(left) {
            Some(position) => framing.input_offset(position).min(self.link.as_bytes().len()),
            None => self.message_len.unwrap_or(0).saturating_sub(left),
        };
        Error { offset, kind, header: self.header, wireless: Some(framing.is_wireless()) }
    }

    /// An error about what has not been read.
    #[inline]
    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        self.error_at(kind, if kind == ErrorKind::Truncated { 0 } else { self.rest.len() })
    }

    #[inline]
    pub(crate) fn take_ell(&mut self) -> Result<Option<Ell>, Error> {
        match self.rest {
            [ci, ..] if Ell::is_announced_by(*ci) && self.link.framing().is_wireless() => {
                Ell::take(&mut self.rest).map(Some).ok_or_else(|| self.error(ErrorKind::Truncated))
            }
            _ => Ok(None),
        }
    }

    /// Checks and skips the payload CRC of an ELL that is not encrypted.
    pub(crate) fn take_payload_crc(&mut self, ell: &Ell) -> Result<(), Error> {
        if ell.has_crc {
            self.rest = behind_payload_crc(self.rest).map_err(|kind| self.error(kind))?;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn take_afl(&mut self) -> Result<Option<Afl>, Error> {
        if self.rest.first() != Some(&Ci::AFL.0) {
            return Ok(None);
        }
        let mut rest = self.rest;
        let afl = Afl::take(&mut rest).map_err(|kind| self.error(kind))?;
        self.rest = rest;
        Ok(Some(afl))
    }

    /// Reads the transport header. A frame may end before it.
    #[inline]
    pub(crate) fn take_header(&mut self, ell: Option<&Ell>) -> Result<Content, Error> {
        let [ci, bytes @ ..] = self.rest else {
            return Ok(Content::Empty);
        };
        let split = |meter| app::split_header(Ci(*ci), bytes, meter);
        let parts = match (split(self.link.sender()), ell.and_then(|ell| ell.receiver)) {
            // The sender of a command is not the meter.
            (Ok((header, Content::Command, _)), receiver @ Some(_)) if header.configuration().is_some() => {
                split(receiver)
            }
            (parts, _) => parts,
        };
        let content;
        (self.header, content, self.rest) =
            parts.map_err(|(kind, left)| self.error_at(ErrorKind::Telegram(kind), left))?;
        Ok(content)
    }

    #[inline]
    pub(crate) fn is_encrypted(&self) -> bool {
        app::announces_encryption(&self.header, self.link.framing().is_wireless())
    }

    /// What has not been read, as a payload.
    #[inline]
    pub(crate) fn payload(&self, content: Content, security: Security) -> Payload<'a> {
        let (bytes, start) = (self.rest, self.position(self.rest.len()));
        Payload {
            content,
            bytes,
            start,
            security,
            unprotected_len: 0,
            withheld_len: 0,
            message_counter: None,
        }
    }

    /// Ends the walk without a key.
    pub(crate) fn peek(mut self) -> Result<Telegram<'a>, Error> {
        let content = self.skip_to_payload()?;
        Ok(app::telegram(self.link, self.header, self.payload(content, Security::None)))
    }

    fn skip_to_payload(&mut self) -> Result<Content, Error> {
        let ell = self.take_ell()?;
        match &ell {
            Some(ell) if ell.encryption() != 0 => return Ok(Content::Encrypted),
            Some(ell) => self.take_payload_crc(ell)?,
            None => {}
        }
        if let Some(afl) = self.take_afl()?.filter(Afl::is_fragment) {
            if afl.fragment_id <= 1 {
                self.take_header(ell.as_ref())?;
            }
            return Ok(Content::Fragment);
        }
        let content = self.take_header(ell.as_ref())?;
        Ok(if self.is_encrypted() { Content::Encrypted } else { content })
    }
}

/// The bytes behind an ELL's payload CRC, if it matches them.
pub(crate) fn behind_payload_crc(mut bytes: &[u8]) -> Result<&[u8], ErrorKind> {
    let found = u16::from_le_bytes(take(&mut bytes).ok_or(ErrorKind::Truncated)?);
    check_crc(bytes, found).map(|()| bytes)
}
