//! What a family gets to open a payload that is under a cipher of its own.
//!
//! The family knows the format. The decoder has the keys, the AES hardware, the work buffer and the
//! caller's options, and lends them here, so that the family never sees a key.

use core::fmt;

use mbus_app::{Header, Link, Payload, Security};

use crate::{
    ErrorKind, KeyRequest, Layer,
    buffer::Workspace,
    error::Failure,
    layers::Layers,
    security::{Opener, mode5_iv, primitives::cbc_decrypt},
};

/// A payload as it was sent, with the means to open it: see [`Family::open`](super::Family::open).
pub struct Envelope<'a, 'd> {
    layers: &'d Layers<'a>,
    payload: Payload<'a>,
    opener: &'d Opener<'d>,
    workspace: &'d mut Workspace<'a>,
    looks_decrypted: bool,
}

impl<'a, 'd> Envelope<'a, 'd> {
    pub(super) const fn new(
        layers: &'d Layers<'a>,
        payload: Payload<'a>,
        opener: &'d Opener<'d>,
        workspace: &'d mut Workspace<'a>,
    ) -> Self {
        Self { layers, payload, opener, workspace, looks_decrypted: false }
    }

    pub(super) const fn failure(&self, kind: ErrorKind) -> Failure {
        Failure { kind, looks_decrypted: self.looks_decrypted }
    }

    /// The frame.
    pub const fn link(&self) -> &Link<'a> {
        self.layers.link()
    }

    /// The meter, the CI and the transport header.
    pub const fn header(&self) -> &Header {
        self.layers.header()
    }

    /// The bytes behind the header, as a plain payload. Give it other bytes with [`Payload::with_bytes`].
    pub const fn payload(&self) -> Payload<'a> {
        self.payload
    }

    /// A copy of the payload's bytes in the work buffer, to be opened in place.
    pub fn copy(&mut self) -> Result<&'a mut [u8], ErrorKind> {
        self.workspace.copy(self.payload.bytes)
    }

    /// Decrypts the whole blocks in `bytes` as mode 5 does, with the meter's key and this access number.
    /// Nothing checks the result.
    pub fn decrypt(&self, access_number: u8, bytes: &mut [u8]) -> Result<(), ErrorKind> {
        let meter = self.header().identity().ok_or(ErrorKind::UnsupportedSecurity)?;
        let key = self.opener.key(&KeyRequest::new(meter, Layer::Transport))?;
        cbc_decrypt(self.opener.aes, &key, &mode5_iv(meter, access_number), bytes);
        Ok(())
    }

    /// For a payload that did not open but is plain as it stands: it is [`Security::Assumed`] if the
    /// decoder [takes such telegrams](crate::Decoder::with_assume_decrypted), and the error `otherwise` if not.
    pub fn assume_plain(&mut self, otherwise: ErrorKind) -> Result<Payload<'a>, ErrorKind> {
        if !self.opener.assume_decrypted {
            self.looks_decrypted = true;
            return Err(otherwise);
        }
        let mut payload = self.payload;
        payload.security = Security::Assumed;
        Ok(payload)
    }
}

impl fmt::Debug for Envelope<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Envelope")
            .field("header", self.header())
            .field("payload", &self.payload)
            .finish_non_exhaustive()
    }
}
