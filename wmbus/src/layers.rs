//! A reader that goes down the layers of a frame.
//!
//! ```text
//! wireless   C | address (8) | [ELL] | [AFL] | [CI | transport header | payload]
//! wired      C | A           |         [AFL] |  CI | transport header | payload
//! ```
//!
//! It keeps its place and the meter that has been named so far. So a step can fail with a bare
//! [`ErrorKind`], and [`Layers::error`] still says where the fault lies and whose telegram it is.

use mbus_app::{Ci, Content, Header, HeaderForm, Identity, Link, Payload, Telegram};

use crate::{
    Error, ErrorKind,
    afl::Afl,
    ell::Ell,
    error::Failure,
    formats::{LINK_HEADER_LEN, check_crc},
    parse::{Parsed, le_u16, take},
};

/// The length of a wired frame's C and A fields.
const WIRED_HEADER_LEN: usize = 2;

pub(crate) struct Layers<'a> {
    link: Link<'a>,
    ell: Option<Ell>,
    header: Header,
    /// What has not been read.
    rest: &'a [u8],
    /// The length of the message that is being read, if it was put together from fragments.
    reassembled_len: Option<usize>,
}

impl<'a> Layers<'a> {
    /// Starts behind the link's address.
    pub(crate) fn new(link: Link<'a>) -> Self {
        // The body starts behind the L field.
        let header_len = if link.framing().is_wireless() { LINK_HEADER_LEN - 1 } else { WIRED_HEADER_LEN };
        // A wired acknowledgement has no address, and nothing behind it.
        let rest = link.body().get(header_len..).unwrap_or_default();
        Self {
            link,
            ell: None,
            header: Header::default().or_meter(link.sender()),
            rest,
            reassembled_len: None,
        }
    }

    pub(crate) const fn link(&self) -> &Link<'a> {
        &self.link
    }

    pub(crate) const fn ell(&self) -> Option<&Ell> {
        self.ell.as_ref()
    }

    /// The transport header. Until that has been read, it names only the sender.
    pub(crate) const fn header(&self) -> &Header {
        &self.header
    }

    /// What has not been read.
    pub(crate) const fn rest(&self) -> &'a [u8] {
        self.rest
    }

    /// Names another meter than the bytes do when they are read in the standard way.
    pub(crate) fn rename_meter(&mut self, meter: Identity) {
        self.header = self.header.with_meter(meter);
    }

    /// Goes on in a decrypted copy of the frame's last bytes.
    pub(crate) const fn continue_in_plain(&mut self, plain: &'a [u8]) {
        self.rest = plain;
    }

    /// Goes on in a message that was put together from fragments.
    pub(crate) const fn continue_in_message(&mut self, message: &'a [u8]) {
        self.rest = message;
        self.reassembled_len = Some(message.len());
    }

    /// Reads on with a parser that fails only where the bytes end too soon.
    pub(crate) fn take<T>(&mut self, parser: impl FnOnce(&'a [u8]) -> Parsed<'a, T>) -> Result<T, ErrorKind> {
        let (rest, value) = parser(self.rest).map_err(|_| ErrorKind::Truncated)?;
        self.rest = rest;
        Ok(value)
    }

    pub(crate) fn skip(&mut self, len: usize) -> Result<(), ErrorKind> {
        self.take(take(len)).map(drop)
    }

    /// Reads the extended link layer up to its payload CRC, if the frame has one.
    pub(crate) fn take_ell(&mut self) -> Result<(), ErrorKind> {
        if self.link.framing().is_wireless() && self.rest.first().copied().is_some_and(Ell::is_announced_by) {
            self.ell = Some(self.take(Ell::parse)?);
        }
        Ok(())
    }

    pub(crate) fn is_link_encrypted(&self) -> bool {
        self.ell().is_some_and(Ell::is_encrypted)
    }

    /// Checks and skips the payload CRC of an extended link layer that is not encrypted, if there is one.
    pub(crate) fn take_payload_crc(&mut self) -> Result<(), ErrorKind> {
        if self.ell().is_some_and(|ell| ell.has_payload_crc) {
            self.rest = behind_payload_crc(self.rest)?;
        }
        Ok(())
    }

    /// Reads the authentication and fragmentation layer, if the frame has one.
    pub(crate) fn take_afl(&mut self) -> Result<Option<Afl>, ErrorKind> {
        if self.rest.first() != Some(&Ci::AFL.0) {
            return Ok(None);
        }
        let (rest, afl) = Afl::parse(self.rest)?;
        self.rest = rest;
        Ok(Some(afl))
    }

    /// Reads the CI and the transport header. A frame may end before them.
    pub(crate) fn take_header(&mut self) -> Result<Content, ErrorKind> {
        let (header, content, rest) =
            Header::parse(self.rest, self.link.framing()).map_err(|error| self.stop_in_header(error))?;
        // The sender of a command is not the meter, so a short header is about the receiver.
        let is_to_receiver = content == Content::Command && header.form() == HeaderForm::Short;
        let receiver = self.ell().and_then(|ell| ell.receiver).filter(|_| is_to_receiver);
        self.header = header.or_meter(receiver.or(self.header.identity()));
        self.rest = rest;
        Ok(content)
    }

    /// Moves to the place of a fault in the transport header, and gives its kind.
    fn stop_in_header(&mut self, error: mbus_app::Error) -> ErrorKind {
        if let Some(from_fault) = self.rest.get(error.offset()..) {
            self.rest = from_fault;
        }
        ErrorKind::Telegram(error.kind())
    }

    /// Whether the transport header says that the payload needs a key.
    pub(crate) fn is_encrypted(&self) -> bool {
        self.header.announces_encryption(self.link.framing())
    }

    /// How many bytes of the link's body have been read.
    pub(crate) const fn position(&self) -> usize {
        self.link.body().len().saturating_sub(self.rest.len())
    }

    /// What has not been read, as a plain payload.
    pub(crate) fn payload(&self, content: Content) -> Payload<'a> {
        let mut payload = Payload::new(content, self.rest);
        payload.start = self.reassembled_len.is_none().then(|| self.position());
        payload
    }

    pub(crate) fn telegram(&self, payload: Payload<'a>) -> Telegram<'a> {
        Telegram::from_parts(self.link, self.header, payload)
    }

    /// The error of a step that has just failed.
    pub(crate) fn error(&self, Failure { kind, looks_decrypted }: Failure) -> Error {
        let left = match kind {
            ErrorKind::Truncated => 0,
            // The mode, or the extension with the key derivation, is the last that was read.
            ErrorKind::UnsupportedSecurity => self.rest.len() + 1,
            _ => self.rest.len(),
        };
        let framing = self.link.framing();
        let offset = match self.reassembled_len {
            Some(len) => len.saturating_sub(left),
            None => {
                let position = self.link.body().len().saturating_sub(left);
                framing.input_offset(position).min(self.link.as_bytes().len())
            }
        };
        Error { offset, kind, header: self.header, wireless: Some(framing.is_wireless()), looks_decrypted }
    }
}

/// The bytes behind the payload CRC of an extended link layer, if it matches them.
pub(crate) fn behind_payload_crc(bytes: &[u8]) -> Result<&[u8], ErrorKind> {
    let (payload, found) = le_u16(bytes).map_err(|_| ErrorKind::Truncated)?;
    check_crc(payload, found)?;
    Ok(payload)
}
