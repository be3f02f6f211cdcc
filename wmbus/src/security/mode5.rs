//! Security mode 5 (OMS profile A): AES-CBC with the meter's key as it is.
//!
//! ```text
//! payload = encrypted blocks, starting with 2F 2F | plain tail
//! IV      = meter's address (8) | access number, 8 times
//! ```
//!
//! There is no MAC, so nothing protects the tail.

use mbus_app::{Identity, Security};

use super::{BLOCK_LEN, Opener, Plaintext, transport::Ciphertext};
use crate::{
    ErrorKind, KeyRequest, Layer,
    buffer::{Workspace, padded},
    error::Failure,
};

pub(crate) fn mode5_iv(meter: Identity, access_number: u8) -> [u8; BLOCK_LEN] {
    padded(&[&meter.to_link_bytes()], access_number)
}

impl Opener<'_> {
    pub(super) fn open_mode5<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Plaintext<'a>, Failure> {
        let plain = match self.decrypt_mode5(ciphertext, workspace) {
            Ok(bytes) => Plaintext::new(bytes, Security::Decrypted),
            Err(kind) => self.assume_plain(kind, ciphertext.if_marked_plain())?,
        };
        Ok(Plaintext { unprotected_len: plain.bytes.len().saturating_sub(ciphertext.blocks_len()), ..plain })
    }

    fn decrypt_mode5<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        workspace: &mut Workspace<'a>,
    ) -> Result<&'a [u8], ErrorKind> {
        let meter = ciphertext.meter()?;
        let access_number = ciphertext.header.access_number().ok_or(ErrorKind::UnsupportedSecurity)?;
        let key = self.key(&KeyRequest::new(meter, Layer::Transport))?;
        self.decrypt_blocks(ciphertext, &key, &mode5_iv(meter, access_number), workspace)
    }
}
