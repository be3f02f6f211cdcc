//! Security mode 5 (OMS profile A): AES-CBC with the meter's key as it is.
//!
//! ```text
//! payload = encrypted blocks, starting with 2F 2F | plain tail
//! IV      = meter's address (8) | access number, 8 times
//! ```
//!
//! There is no MAC, so nothing protects the tail.

use mbus_app::{Identity, Security};

use super::{BLOCK_LEN, Opener, PLAIN_TEXT_MARK, Plaintext, transport::Ciphertext};
use crate::{
    ErrorKind, KeyRequest, Layer,
    buffer::{Workspace, overwrite, padded},
    error::Failure,
    family::Mode5Variant,
};

pub(crate) fn mode5_iv(meter: Identity, access_number: u8) -> [u8; BLOCK_LEN] {
    padded(&[&meter.to_link_bytes()], access_number)
}

impl Opener<'_> {
    pub(super) fn open_mode5<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        variant: Mode5Variant,
        workspace: &mut Workspace<'a>,
    ) -> Result<Plaintext<'a>, Failure> {
        let plain = match self.decrypt_mode5(ciphertext, variant, workspace) {
            Ok(bytes) => Plaintext::new(bytes, Security::Decrypted),
            Err(kind) => self.assume_plain(kind, payload_if_marked(ciphertext.bytes, variant))?,
        };
        Ok(Plaintext {
            skipped_len: ciphertext.bytes.len() - plain.bytes.len(),
            unprotected_len: ciphertext.bytes.len().saturating_sub(ciphertext.blocks_len()),
            ..plain
        })
    }

    fn decrypt_mode5<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        variant: Mode5Variant,
        workspace: &mut Workspace<'a>,
    ) -> Result<&'a [u8], ErrorKind> {
        let meter = ciphertext.meter()?;
        let access_number = ciphertext.header.access_number().ok_or(ErrorKind::UnsupportedSecurity)?;
        let key = self.key(&KeyRequest::new(meter, Layer::Transport))?;
        let mut iv = mode5_iv(meter, access_number);
        if let Some(manufacturer) = variant.iv_manufacturer {
            overwrite(&mut iv, &manufacturer.code().to_le_bytes());
        }
        let plain = self.decrypt_blocks(ciphertext, &key, &iv, workspace)?;
        payload_if_marked(plain, variant).ok_or(ErrorKind::WrongKey)
    }
}

/// The payload in `bytes`, if they start as plain text does. Records can skip the standard's mark,
/// which is fillers, but a manufacturer's own has to be taken off.
fn payload_if_marked(bytes: &[u8], variant: Mode5Variant) -> Option<&[u8]> {
    match bytes.split_first_chunk()? {
        (&PLAIN_TEXT_MARK, _) => Some(bytes),
        (mark, rest) => (Some(*mark) == variant.plain_text_mark).then_some(rest),
    }
}
