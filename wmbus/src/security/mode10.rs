//! Security mode 10: AES-CCM.

use ccm::{
    AeadInOut, Ccm, TagSize,
    aead::array::ArraySize,
    consts::{U4, U8, U12, U13, U16},
};
use mbus_app::{
    __private::{self as app, Payload},
    Content, Records, Security,
};

use super::{Configuration, Extension, Opener, Sealed, primitives::Cipher, transport::take_extension};
use crate::{
    Error, ErrorKind,
    buffer::{Appender, Space},
    layers::Layers,
};

const ALL_BYTES: u8 = 0xFF;

impl Opener<'_> {
    pub(super) fn open_mode10<'a>(
        &self,
        mut sealed: Sealed<'a, '_>,
        layers: &mut Layers<'a>,
        space: &mut Space<'a>,
    ) -> Result<Payload<'a>, Error> {
        let extension = take_extension(layers)?;
        let tag_len = 4 + 4 * usize::from(extension.bits >> 8 & 3);
        let (data, tag) = layers
            .rest
            .split_at_checked(layers.rest.len().wrapping_sub(tag_len))
            .ok_or_else(|| layers.error(ErrorKind::Truncated))?;
        // This mode has no mark for plain text, so the records have to vouch for themselves.
        let is_plain =
            |content| content == Content::Records && Records::new(data).all(|record| record.is_ok());
        match self.decrypt_mode10(&mut sealed, &extension, (data, tag), layers, space) {
            Ok((bytes, counter)) => Ok(Payload {
                bytes,
                message_counter: Some(counter),
                ..layers.payload(sealed.content, Security::Authenticated)
            }),
            Err(_) if self.assume_decrypted && is_plain(sealed.content) => {
                Ok(Payload { bytes: data, ..layers.payload(sealed.content, Security::Assumed) })
            }
            Err(kind) => Err(layers.error(kind)),
        }
    }

    fn decrypt_mode10<'a>(
        &self,
        sealed: &mut Sealed<'a, '_>,
        extension: &Extension,
        (data, tag): (&[u8], &[u8]),
        layers: &Layers<'a>,
        space: &mut Space<'a>,
    ) -> Result<(&'a [u8], u32), ErrorKind> {
        let (keys, counter) = self.message_keys(sealed, extension, layers)?;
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
        for part in [sealed.message.get(..1), sealed.message.get(fields_start..fields_end), Some(tail)] {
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
        if verifies { Ok((plain, counter)) } else { Err(ErrorKind::AuthenticationFailed) }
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
