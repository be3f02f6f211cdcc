//! Security mode 10 (OMS profile D): AES-CCM with a key derived for the message.
//!
//! ```text
//! payload         = encrypted bytes | plain tail | tag
//! nonce           = meter's address (8) | 00 | counter (4, high byte first)
//! associated data = CI | access number | status | configuration (2) | extension (2) | [key version] | plain tail
//! ```
//!
//! The tag is its own MAC, so it needs no AFL, and the plain text has neither a mark nor padding.

use ccm::{
    AeadInOut, Ccm, TagSize,
    aead::array::ArraySize,
    consts::{U4, U8, U12, U13, U16},
};
use mbus_app::{HeaderForm, Records};

use super::{Extension, Opener, Plaintext, primitives::Cipher, transport::Ciphertext};
use crate::{
    ErrorKind, Key,
    buffer::{Workspace, padded},
    error::Failure,
};

const NONCE_LEN: usize = 13;
/// The length of the address in a long header, which is in the nonce and not in the associated data.
const ADDRESS_LEN: usize = 8;
/// The length of the header's fields from the access number to the extension.
const FIELDS_LEN: usize = 6;

impl Opener<'_> {
    pub(super) fn open_mode10<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        extension: &Extension,
        workspace: &mut Workspace<'a>,
    ) -> Result<Plaintext<'a>, Failure> {
        let data_len = ciphertext.bytes.len().checked_sub(extension.tag_len());
        let (data, tag) =
            data_len.and_then(|len| ciphertext.bytes.split_at_checked(len)).ok_or(ErrorKind::Truncated)?;

        let result = self.authenticate(ciphertext, extension, |keys, counter| {
            let nonce = padded(&[&ciphertext.meter()?.to_link_bytes(), &[0], &counter.to_be_bytes()], 0);
            let plain = workspace.copy(data)?;
            let encrypted_len = ciphertext.configuration.encrypted_len(data.len());
            let (encrypted, tail) = plain.split_at_mut_checked(encrypted_len).ok_or(ErrorKind::Truncated)?;
            let [ci, fields] = covered_header(ciphertext, extension).ok_or(ErrorKind::Truncated)?;
            let associated = Workspace::new(workspace.scratch()).join([ci, fields, tail])?;
            self.decrypt_ccm(&keys.encryption, &nonce, associated, encrypted, tag)?;
            Ok(plain)
        });
        result.or_else(|kind| {
            // This mode has no mark for plain text, so the records have to vouch for themselves.
            let is_plain =
                ciphertext.header.announces_records() && Records::new(data).all(|record| record.is_ok());
            self.assume_plain(kind, is_plain.then_some(data))
        })
    }

    fn decrypt_ccm(
        &self,
        key: &Key,
        nonce: &[u8; NONCE_LEN],
        associated: &[u8],
        bytes: &mut [u8],
        tag: &[u8],
    ) -> Result<(), ErrorKind> {
        let open = match tag.len() {
            4 => open_ccm::<U4>,
            8 => open_ccm::<U8>,
            12 => open_ccm::<U12>,
            _ => open_ccm::<U16>,
        };
        let mut verifies = false;
        self.aes.with_encryptor(key, &mut |encrypt| {
            verifies = open(Cipher(encrypt), nonce, associated, bytes, tag)
        });
        if verifies { Ok(()) } else { Err(ErrorKind::AuthenticationFailed) }
    }
}

/// The header's share in the associated data: the CI, and the fields between the address and the counter.
fn covered_header<'a>(ciphertext: &Ciphertext<'a, '_>, extension: &Extension) -> Option<[&'a [u8]; 2]> {
    let (ci, header) = ciphertext.message.bytes.split_at_checked(1)?;
    let start = if ciphertext.header.form() == HeaderForm::Long { ADDRESS_LEN } else { 0 };
    let end = start + FIELDS_LEN + usize::from(extension.key_version.is_some());
    Some([ci, header.get(start..end)?])
}

fn open_ccm<TagLen: ArraySize + TagSize>(
    cipher: Cipher<'_>,
    nonce: &[u8; NONCE_LEN],
    associated: &[u8],
    bytes: &mut [u8],
    tag: &[u8],
) -> bool {
    let mode = Ccm::<_, TagLen, U13>::from(cipher);
    tag.try_into()
        .is_ok_and(|tag| mode.decrypt_inout_detached(nonce.into(), associated, bytes.into(), tag).is_ok())
}
