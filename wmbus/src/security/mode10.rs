//! Security mode 10: AES-CCM.

use ccm::{
    AeadInOut, Ccm, TagSize,
    aead::array::ArraySize,
    consts::{U4, U8, U12, U13, U16},
};
use mbus_app::{__private as app, Content, Records, Security};

use super::{
    Configuration, Extension, Opener, Sealed,
    primitives::{Cipher, MessageKeys},
};
use crate::{ErrorKind, buffer::Appender};

const ALL_BYTES: u8 = 0xFF;

impl Opener<'_> {
    #[inline(never)]
    pub(super) fn open_mode10(&self, sealed: &mut Sealed<'_, '_>) -> Result<(), ErrorKind> {
        let extension = sealed.take_extension()?;
        let (rest, tag_len) = (sealed.layers.rest, 4 + 4 * usize::from(extension.bits >> 8 & 3));
        let (data, tag) =
            rest.split_at_checked(rest.len().wrapping_sub(tag_len)).ok_or(ErrorKind::Truncated)?;
        let result = self.decrypt_mode10(&extension, data, tag, sealed);
        // This mode has no mark for plain text, so the records have to vouch for themselves.
        let is_plain =
            || sealed.payload.content == Content::Records && Records::new(data).all(|record| record.is_ok());
        if result.is_err() && self.assume_decrypted && is_plain() {
            (sealed.payload.bytes, sealed.payload.security) = (data, Security::Assumed);
            return Ok(());
        }
        result
    }

    fn decrypt_mode10(
        &self,
        extension: &Extension,
        data: &[u8],
        tag: &[u8],
        sealed: &mut Sealed<'_, '_>,
    ) -> Result<(), ErrorKind> {
        let keys = &mut MessageKeys::new();
        let counter = self.derive_message_keys(keys, extension, sealed)?;
        let Sealed { layers, payload, space, message, .. } = sealed;
        let meter = layers.header.identity().ok_or(ErrorKind::UnsupportedSecurity)?;
        let ([a, b, c, d, e, f, g, h], [i, j, k, l]) = (meter.to_link_bytes(), counter.to_be_bytes());
        let nonce = [a, b, c, d, e, f, g, h, 0, i, j, k, l];

        let encrypted_len = match Configuration::of(&layers.header).0 as u8 {
            ALL_BYTES => data.len(),
            len => len.into(),
        };
        let plain = space.copy(data)?;
        let (encrypted, tail) = plain.split_at_mut_checked(encrypted_len).ok_or(ErrorKind::Truncated)?;

        // The header without a long one's address and without the counter, then the plain tail.
        let fields_start = if app::is_long(&layers.header) { 9 } else { 1 };
        let fields_end = fields_start + 6 + usize::from(extension.key_version.is_some());
        let mut associated = Appender::new(space.0);
        for part in [message.get(..1), message.get(fields_start..fields_end), Some(tail)] {
            associated.push(part.ok_or(ErrorKind::Truncated)?)?;
        }
        let associated = associated.finish();

        let open = match tag.len() {
            4 => open_ccm::<U4>,
            8 => open_ccm::<U8>,
            12 => open_ccm::<U12>,
            _ => open_ccm::<U16>,
        };
        let mut verifies = false;
        self.aes.with_encryptor(&keys.encryption, &mut |encrypt| {
            verifies = open(Cipher(encrypt), &nonce, associated, encrypted, tag)
        });
        if !verifies {
            return Err(ErrorKind::AuthenticationFailed);
        }
        (payload.bytes, payload.security, payload.message_counter) =
            (plain, Security::Authenticated, Some(counter));
        Ok(())
    }
}

fn open_ccm<TagLen: ArraySize + TagSize>(
    cipher: Cipher<'_>,
    nonce: &[u8; 13],
    associated: &[u8],
    bytes: &mut [u8],
    tag: &[u8],
) -> bool {
    let mode = Ccm::<_, TagLen, U13>::from(cipher);
    tag.try_into()
        .is_ok_and(|tag| mode.decrypt_inout_detached(nonce.into(), associated, bytes.into(), tag).is_ok())
}
