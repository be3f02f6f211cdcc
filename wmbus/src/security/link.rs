//! Encryption by the extended link layer: AES-CTR with the sender's key (EN 13757-4).
//!
//! It covers the payload CRC and all that follows. That CRC is all that tells a wrong key.
//!
//! ```text
//! counter block = link address (8) | CC | session number (4) | frame number 00 00 | block number
//! ```

use mbus_app::{Identity, Security};

use super::{BLOCK_LEN, Opener, primitives::ctr_apply};
use crate::{
    ErrorKind, KeyRequest, Layer,
    buffer::{Workspace, padded},
    ell::Ell,
    error::Failure,
    layers::{Layers, behind_payload_crc},
};

/// The bits of CC that a repeater may set: hop and repeated access. The counter block has them clear.
const SET_BY_REPEATER: u8 = 0x12;

impl Opener<'_> {
    /// Takes `layers` from the ELL's fields to the plain bytes behind its payload CRC.
    pub(crate) fn open_link<'a>(
        &self,
        layers: &mut Layers<'a>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Security, Failure> {
        let Some(ell) = layers.ell().filter(|ell| ell.is_encrypted()) else {
            layers.take_payload_crc()?;
            return Ok(Security::None);
        };
        let sender = layers.link().sender().ok_or(ErrorKind::UnsupportedSecurity)?;
        let counter_block = first_counter_block(sender, ell).ok_or(ErrorKind::UnsupportedSecurity)?;
        let received = layers.rest();
        let plain = match self.decrypt_link(sender, &counter_block, received, workspace) {
            Ok(bytes) => super::Plaintext::new(bytes, Security::Decrypted),
            Err(kind) => self.assume_plain(kind, behind_payload_crc(received).ok())?,
        };
        layers.continue_in_plain(plain.bytes);
        Ok(plain.security)
    }

    fn decrypt_link<'a>(
        &self,
        sender: Identity,
        counter_block: &[u8; BLOCK_LEN],
        received: &[u8],
        workspace: &mut Workspace<'a>,
    ) -> Result<&'a [u8], ErrorKind> {
        let key = self.key(&KeyRequest::new(sender, Layer::Link))?;
        let plain = workspace.copy(received)?;
        ctr_apply(self.aes, &key, counter_block, plain);
        behind_payload_crc(plain).map_err(|kind| match kind {
            ErrorKind::Crc { .. } => ErrorKind::WrongKey,
            other => other,
        })
    }
}

/// It is `None` for another cipher, and where no payload CRC could tell a wrong key.
fn first_counter_block(sender: Identity, ell: &Ell) -> Option<[u8; BLOCK_LEN]> {
    let session = ell.session.filter(|session| session.announces_aes_ctr() && ell.has_payload_crc)?;
    Some(padded(&[&sender.to_link_bytes(), &[ell.control & !SET_BY_REPEATER], &session.0.to_le_bytes()], 0))
}
