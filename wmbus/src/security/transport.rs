//! The security modes of the transport layer: 5 and 7, and what 10 shares with them.

use mbus_app::{
    __private::{FILLER, Payload},
    Content, Identity, Security,
};

use super::{
    BLOCK_LEN, Configuration, Extension, Opener,
    primitives::{MessageKeys, cbc_decrypt, cmac, cmac_verifies, derive_keys},
};
use crate::{
    Error, ErrorKind, KeyRequest, Layer,
    afl::MessageFields,
    buffer::{Space, overwrite},
    layers::Layers,
    state::Series,
};

/// A message whose header announces encryption.
pub(crate) struct Sealed<'a, 'f> {
    /// From the transport CI to the end.
    pub(crate) message: &'a [u8],
    pub(crate) content: Content,
    pub(crate) afl: Option<&'f MessageFields>,
    /// Where to name the series that the message counter belongs to, if anyone asks.
    pub(crate) series: Option<&'f mut Option<Series>>,
}

pub(crate) fn mode5_iv(meter: Identity, access_number: u8) -> [u8; 16] {
    let mut iv = [access_number; 16];
    overwrite(&mut iv, &meter.to_link_bytes());
    iv
}

impl Opener<'_> {
    #[inline]
    pub(crate) fn open_transport<'a>(
        &self,
        sealed: Sealed<'a, '_>,
        layers: &mut Layers<'a>,
        space: &mut Space<'a>,
    ) -> Result<Payload<'a>, Error> {
        match layers.header.security_mode() {
            5 => self.open_mode5(sealed.content, layers, space),
            7 => self.open_mode7(sealed, layers, space),
            #[cfg(feature = "mode10")]
            10 => self.open_mode10(sealed, layers, space),
            // The mode is in the last byte of the header.
            _ => Err(layers.error_at(ErrorKind::UnsupportedSecurity, layers.rest.len() + 1)),
        }
    }

    #[inline]
    fn open_mode5<'a>(
        &self,
        content: Content,
        layers: &Layers<'a>,
        space: &mut Space<'a>,
    ) -> Result<Payload<'a>, Error> {
        let blocks_len = Configuration::of(&layers.header).blocks_len(layers.rest.len());
        let mut decrypt = || {
            let meter = layers.header.identity().ok_or(ErrorKind::UnsupportedSecurity)?;
            let key = self.key(&KeyRequest::new(meter, Layer::Transport))?;
            let plain = space.copy(layers.rest)?;
            let blocks = plain
                .get_mut(..blocks_len)
                .filter(|blocks| !blocks.is_empty())
                .ok_or(ErrorKind::Truncated)?;
            cbc_decrypt(self.aes, &key, &mode5_iv(meter, layers.header.access_number().unwrap_or(0)), blocks);
            if starts_as_plain_text(blocks) { Ok(&*plain) } else { Err(ErrorKind::WrongKey) }
        };
        let (bytes, security) = match decrypt() {
            Ok(plain) => (plain, Security::Decrypted),
            Err(_) if self.assume_decrypted && starts_as_plain_text(layers.rest) => {
                (layers.rest, Security::Assumed)
            }
            Err(kind) => return Err(layers.error(kind)),
        };
        Ok(Payload {
            bytes,
            unprotected_len: bytes.len().saturating_sub(blocks_len),
            ..layers.payload(content, security)
        })
    }

    fn open_mode7<'a>(
        &self,
        mut sealed: Sealed<'a, '_>,
        layers: &mut Layers<'a>,
        space: &mut Space<'a>,
    ) -> Result<Payload<'a>, Error> {
        let extension = take_extension(layers)?;
        let configuration = Configuration::of(&layers.header);
        let blocks_len = configuration.blocks_len(layers.rest.len());
        let mut decrypt = || {
            let (keys, counter) = self.message_keys(&mut sealed, &extension, layers)?;
            let afl = sealed.afl.ok_or(ErrorKind::AuthenticationFailed)?;
            if layers.rest.len() < blocks_len {
                return Err(ErrorKind::Truncated);
            }
            if !cmac_verifies(self.aes, &keys.mac, &afl.mac_input(sealed.message)?, afl.mac()?) {
                return Err(ErrorKind::AuthenticationFailed);
            }
            if blocks_len == 0 {
                return Ok((layers.rest, counter));
            }
            let plain = space.copy(layers.rest)?;
            cbc_decrypt(
                self.aes,
                &keys.encryption,
                &[0; 16],
                plain.get_mut(..blocks_len).unwrap_or_default(),
            );
            if starts_as_plain_text(plain) { Ok((&*plain, counter)) } else { Err(ErrorKind::WrongKey) }
        };
        let (mut bytes, security, message_counter) = match decrypt() {
            Ok((plain, counter)) => (plain, Security::Authenticated, Some(counter)),
            Err(_) if self.assume_decrypted && starts_as_plain_text(layers.rest) => {
                (layers.rest, Security::Assumed, None)
            }
            Err(kind) => return Err(layers.error(kind)),
        };
        if configuration.is_padded() && blocks_len > 0 {
            bytes = without_padding(bytes, blocks_len, space).map_err(|kind| layers.error(kind))?;
        }
        Ok(Payload { bytes, message_counter, ..layers.payload(sealed.content, security) })
    }

    /// The keys and the counter of a message in mode 7 or 10.
    pub(super) fn message_keys(
        &self,
        sealed: &mut Sealed<'_, '_>,
        extension: &Extension,
        layers: &Layers<'_>,
    ) -> Result<(MessageKeys, u32), ErrorKind> {
        let identity = layers
            .header
            .identity()
            .filter(|_| extension.has_known_derivation())
            .ok_or(ErrorKind::UnsupportedSecurity)?;
        let key_version = extension.key_version.or_else(|| sealed.afl?.key_version());
        let key = self.key(&KeyRequest {
            identity,
            layer: Layer::Transport,
            key_id: extension.key_id(),
            key_version,
        })?;
        let counter =
            extension.counter.or_else(|| sealed.afl?.counter).ok_or(ErrorKind::AuthenticationFailed)?;
        let to_meter = sealed.content == Content::Command;
        if let Some(series) = &mut sealed.series {
            // No key derivation starts with this text, so the fingerprint gives away no derived key.
            let [a, b, c, d, e, f, ..] = cmac(self.aes, &key, &[b"series"]);
            **series = Some(Series {
                id: identity.id(),
                key_fingerprint: [a, b, c, d, e, f],
                key_id: extension.key_id(),
                to_meter,
            });
        }
        Ok((derive_keys(self.aes, &key, to_meter, counter, identity.id()), u32::from_le_bytes(counter)))
    }
}

pub(super) fn take_extension(layers: &mut Layers<'_>) -> Result<Extension, Error> {
    Extension::take(&layers.header, &mut layers.rest).ok_or_else(|| layers.error(ErrorKind::Truncated))
}

#[inline]
fn starts_as_plain_text(bytes: &[u8]) -> bool {
    matches!(bytes, [FILLER, FILLER, ..])
}

fn without_padding<'a>(
    bytes: &'a [u8],
    blocks_len: usize,
    space: &mut Space<'a>,
) -> Result<&'a [u8], ErrorKind> {
    let (blocks, tail) = bytes.split_at_checked(blocks_len).ok_or(ErrorKind::Truncated)?;
    let count = blocks.last().copied().unwrap_or(0);
    let plain = match blocks.split_at_checked(blocks.len().wrapping_sub(count.into())) {
        Some((plain, padding @ [_, ..]))
            if padding.len() <= BLOCK_LEN && padding.iter().all(|byte| *byte == count) =>
        {
            plain
        }
        _ => return Err(ErrorKind::WrongKey),
    };
    if tail.is_empty() {
        return Ok(plain);
    }
    let joined = space.take(plain.len() + tail.len())?;
    joined.iter_mut().zip(plain.iter().chain(tail)).for_each(|(slot, byte)| *slot = *byte);
    Ok(joined)
}
