//! Security mode 7 (OMS profile B): AES-CBC under a CMAC, both with keys derived for the message.
//!
//! ```text
//! payload = encrypted blocks, starting with 2F 2F and ending in fillers or padding | plain tail
//! ```
//!
//! The MAC stands in the AFL and covers the whole message, the tail too. It is checked before anything
//! is decrypted. A message without one is refused, or a forger would just remove the AFL.

use super::{
    BLOCK_LEN, Extension, Opener, PLAIN_TEXT_MARK, Plaintext, derivation::MessageKeys,
    primitives::cmac_verifies, transport::Ciphertext,
};
use crate::{ErrorKind, buffer::Workspace, error::Failure};

/// No two messages share a key, so the IV can be the same for all.
pub(crate) const MODE7_IV: [u8; BLOCK_LEN] = [0; BLOCK_LEN];

impl Opener<'_> {
    pub(super) fn open_mode7<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        extension: &Extension,
        workspace: &mut Workspace<'a>,
    ) -> Result<Plaintext<'a>, Failure> {
        let mut plain = self
            .authenticate(ciphertext, extension, |keys, _| self.decrypt_mode7(ciphertext, keys, workspace))
            .or_else(|kind| self.assume_plain(kind, if_marked(ciphertext.bytes)))?;
        if ciphertext.configuration.is_padded() && ciphertext.blocks_len() > 0 {
            plain.bytes = without_padding(plain.bytes, ciphertext.blocks_len(), workspace)?;
        }
        Ok(plain)
    }

    fn decrypt_mode7<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        keys: &MessageKeys,
        workspace: &mut Workspace<'a>,
    ) -> Result<&'a [u8], ErrorKind> {
        if ciphertext.bytes.len() < ciphertext.blocks_len() {
            return Err(ErrorKind::Truncated);
        }
        let message = ciphertext.message;
        let (mac, input) = message.fields.mac_and_input(message.bytes)?;
        if !cmac_verifies(self.aes, &keys.mac, &input, mac) {
            return Err(ErrorKind::AuthenticationFailed);
        }
        if ciphertext.blocks_len() == 0 {
            return Ok(ciphertext.bytes);
        }
        if_marked(self.decrypt_blocks(ciphertext, &keys.encryption, &MODE7_IV, workspace)?)
            .ok_or(ErrorKind::WrongKey)
    }
}

fn if_marked(bytes: &[u8]) -> Option<&[u8]> {
    bytes.starts_with(&PLAIN_TEXT_MARK).then_some(bytes)
}

/// Takes the k bytes of value k off the end of the blocks, and closes the gap before the tail.
fn without_padding<'a>(
    plain: &'a [u8],
    blocks_len: usize,
    workspace: &mut Workspace<'a>,
) -> Result<&'a [u8], ErrorKind> {
    let (blocks, tail) = plain.split_at_checked(blocks_len).ok_or(ErrorKind::Truncated)?;
    let unpadded = strip_padding(blocks).ok_or(ErrorKind::WrongKey)?;
    if tail.is_empty() { Ok(unpadded) } else { Ok(workspace.join([unpadded, tail])?) }
}

fn strip_padding(blocks: &[u8]) -> Option<&[u8]> {
    let count = *blocks.last()?;
    let (unpadded, padding) = blocks.split_at_checked(blocks.len().checked_sub(count.into())?)?;
    let is_padding = (1..=BLOCK_LEN).contains(&padding.len()) && padding.iter().all(|byte| *byte == count);
    is_padding.then_some(unpadded)
}
