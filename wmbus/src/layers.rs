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

/// Each step changes this in place and fails with a bare kind. Passing results by value would
/// double the code in a firmware image.
pub(crate) struct Layers<'a> {
    pub(crate) link: Link<'a>,
    pub(crate) ell: Option<Ell>,
    pub(crate) afl: Afl<'a>,
    pub(crate) header: Header,
    /// What has not been read. Decryption by the link layer replaces it with as many plain bytes.
    pub(crate) rest: &'a [u8],
    /// The length of a message that was put together from fragments.
    pub(crate) message_len: Option<usize>,
}

impl<'a> Layers<'a> {
    #[inline]
    pub(crate) fn new(link: Link<'a>) -> Self {
        let address_end = if link.framing().is_wireless() { LINK_HEADER_LEN - 1 } else { 2 };
        let rest = link.body().get(address_end..).unwrap_or_default();
        Self {
            link,
            ell: None,
            afl: Afl::default(),
            header: app::header_of_sender(link.sender()),
            rest,
            message_len: None,
        }
    }

    /// The error of a step that has just failed.
    #[cold]
    pub(crate) fn error(&self, kind: ErrorKind) -> Error {
        let left = match kind {
            ErrorKind::Truncated => 0,
            // The mode, or the extension with the key derivation, is the last that was read.
            ErrorKind::UnsupportedSecurity => self.rest.len() + 1,
            _ => self.rest.len(),
        };
        let framing = self.link.framing();
        let offset = match self.message_len {
            Some(len) => len.saturating_sub(left),
            None => framing
                .input_offset(self.link.body().len().saturating_sub(left))
                .min(self.link.as_bytes().len()),
        };
        Error { offset, kind, header: self.header, wireless: Some(framing.is_wireless()) }
    }

    #[inline]
    pub(crate) fn take_ell(&mut self) -> Result<(), ErrorKind> {
        if self.rest.first().is_some_and(|ci| Ell::is_announced_by(*ci)) && self.link.framing().is_wireless()
        {
            self.ell = Some(Ell::take(&mut self.rest).ok_or(ErrorKind::Truncated)?);
        }
        Ok(())
    }

    pub(crate) fn is_link_encrypted(&self) -> bool {
        self.ell.is_some_and(|ell| ell.encryption() != 0)
    }

    /// Checks and skips the payload CRC of an ELL that is not encrypted.
    #[inline]
    pub(crate) fn take_payload_crc(&mut self) -> Result<(), ErrorKind> {
        if self.ell.is_some_and(|ell| ell.has_crc) {
            self.rest = behind_payload_crc(self.rest)?;
        }
        Ok(())
    }

    /// Whether there was one.
    #[inline]
    pub(crate) fn take_afl(&mut self) -> Result<bool, ErrorKind> {
        if self.rest.first() == Some(&Ci::AFL.0) {
            self.afl.take(&mut self.rest).map(|()| true)
        } else {
            Ok(false)
        }
    }

    /// Reads the transport header. A frame may end before it.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn take_header(&mut self) -> Result<Content, ErrorKind> {
        let content = app::take_header(&mut self.header, self.link.framing().is_wireless(), &mut self.rest)
            .map_err(ErrorKind::Telegram)?;
        // The sender of a command is not the meter.
        if let (Content::Command, Some(Ell { receiver: Some(meter), .. })) = (content, &self.ell) {
            app::address_short_header(&mut self.header, *meter);
        }
        Ok(content)
    }

    #[inline]
    pub(crate) fn is_encrypted(&self) -> bool {
        app::announces_encryption(&self.header, self.link.framing().is_wireless())
    }

    /// The place of what has not been read in the link's body, if it has one.
    #[inline]
    pub(crate) fn position(&self) -> Option<usize> {
        self.message_len.is_none().then(|| self.link.body().len().wrapping_sub(self.rest.len()))
    }

    /// What has not been read, as a plain payload.
    #[inline]
    pub(crate) fn payload(&self, content: Content) -> Payload<'a> {
        let (bytes, start, security) = (self.rest, self.position(), Security::None);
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
        let content = self.skip_to_payload().map_err(|kind| self.error(kind))?;
        Ok(app::telegram(self.link, self.header, self.payload(content)))
    }

    fn skip_to_payload(&mut self) -> Result<Content, ErrorKind> {
        self.take_ell()?;
        if self.is_link_encrypted() {
            return Ok(Content::Encrypted);
        }
        self.take_payload_crc()?;
        self.take_afl()?;
        let content = if self.afl.fragment_id <= 1 { self.take_header()? } else { Content::Fragment };
        Ok(match content {
            _ if self.afl.is_fragment() => Content::Fragment,
            _ if self.is_encrypted() => Content::Encrypted,
            content => content,
        })
    }
}

/// The bytes behind an ELL's payload CRC, if it matches them.
pub(crate) fn behind_payload_crc(mut bytes: &[u8]) -> Result<&[u8], ErrorKind> {
    let found = u16::from_le_bytes(take(&mut bytes).ok_or(ErrorKind::Truncated)?);
    check_crc(bytes, found).map(|()| bytes)
}
