//! The security modes of the transport layer: 5 and 7, and what 10 shares with them.

use mbus_app::{
    __private::{FILLER, Payload},
    Content, Identity, Security,
};

use super::{
    BLOCK_LEN, Configuration, Extension, Opener,
    primitives::{MessageKeys, cbc_decrypt, cmac_verifies},
};
use crate::{
    ErrorKind, Key, KeyRequest, Layer,
    buffer::{Space, overwrite},
    layers::Layers,
    state::Series,
};

/// A message whose header announces encryption, on its way to a plain payload.
pub(crate) struct Sealed<'a, 'o> {
    pub(crate) layers: &'o mut Layers<'a>,
    pub(crate) payload: &'o mut Payload<'a>,
    pub(crate) space: &'o mut Space<'a>,
    /// From the transport CI to the end.
    pub(crate) message: &'a [u8],
    /// Where to name the series that the message counter belongs to, if anyone asks.
    pub(crate) series: Option<&'o mut Option<Series>>,
}

#[inline]
pub(crate) fn mode5_iv(meter: Identity, access_number: u8) -> [u8; 16] {
    let mut iv = [access_number; 16];
    overwrite(&mut iv, &meter.to_link_bytes());
    iv
}

impl Opener<'_> {
    #[inline]
    pub(crate) fn open_transport(&self, sealed: &mut Sealed<'_, '_>) -> Result<(), ErrorKind> {
        match sealed.layers.header.security_mode() {
            5 => {
                let result = self.decrypt_mode5(sealed);
                self.assume_if_plain(result, sealed)?;
                sealed.payload.unprotected_len =
                    sealed.payload.bytes.len().saturating_sub(sealed.blocks_len());
                Ok(())
            }
            7 => self.open_mode7(sealed),
            #[cfg(feature = "mode10")]
            10 => self.open_mode10(sealed),
            _ => Err(ErrorKind::UnsupportedSecurity),
        }
    }

    #[inline]
    fn decrypt_mode5(&self, sealed: &mut Sealed<'_, '_>) -> Result<(), ErrorKind> {
        let header = &sealed.layers.header;
        let meter = header.identity().ok_or(ErrorKind::UnsupportedSecurity)?;
        let key = self.key(&KeyRequest::new(meter, Layer::Transport))?;
        self.decrypt_blocks(&key, &mode5_iv(meter, header.access_number().unwrap_or(0)), sealed)?;
        sealed.payload.security = Security::Decrypted;
        Ok(())
    }

    #[inline(never)]
    fn open_mode7(&self, sealed: &mut Sealed<'_, '_>) -> Result<(), ErrorKind> {
        let extension = sealed.take_extension()?;
        let result = self.decrypt_mode7(&extension, sealed);
        self.assume_if_plain(result, sealed)?;
        if Configuration::of(&sealed.layers.header).is_padded() && sealed.blocks_len() > 0 {
            sealed.remove_padding()?;
        }
        Ok(())
    }

    fn decrypt_mode7(&self, extension: &Extension, sealed: &mut Sealed<'_, '_>) -> Result<(), ErrorKind> {
        let keys = &mut MessageKeys::new();
        let counter = self.derive_message_keys(keys, extension, sealed)?;
        if sealed.layers.rest.len() < sealed.blocks_len() {
            return Err(ErrorKind::Truncated);
        }
        let (mac, input) = sealed.layers.afl.mac_and_input(sealed.message)?;
        if !cmac_verifies(self.aes, &keys.mac, &input, mac) {
            return Err(ErrorKind::AuthenticationFailed);
        }
        if sealed.blocks_len() > 0 {
            self.decrypt_blocks(&keys.encryption, &[0; 16], sealed)?;
        }
        (sealed.payload.security, sealed.payload.message_counter) = (Security::Authenticated, Some(counter));
        Ok(())
    }

    #[inline]
    fn decrypt_blocks(&self, key: &Key, iv: &[u8; 16], sealed: &mut Sealed<'_, '_>) -> Result<(), ErrorKind> {
        let plain = sealed.space.copy(sealed.layers.rest)?;
        let blocks = plain
            .get_mut(..sealed.blocks_len())
            .filter(|blocks| !blocks.is_empty())
            .ok_or(ErrorKind::Truncated)?;
        cbc_decrypt(self.aes, key, iv, blocks);
        starts_as_plain_text(blocks).then(|| sealed.payload.bytes = plain).ok_or(ErrorKind::WrongKey)
    }

    /// Where decryption has failed, takes the bytes as they are, if the caller allows it and they look plain.
    #[inline]
    fn assume_if_plain(
        &self,
        result: Result<(), ErrorKind>,
        sealed: &mut Sealed<'_, '_>,
    ) -> Result<(), ErrorKind> {
        if result.is_err() && self.assume_decrypted && starts_as_plain_text(sealed.payload.bytes) {
            sealed.payload.security = Security::Assumed;
            return Ok(());
        }
        result
    }

    /// Fills in the keys of a message in mode 7 or 10, and gives its counter.
    pub(super) fn derive_message_keys(
        &self,
        keys: &mut MessageKeys,
        extension: &Extension,
        sealed: &mut Sealed<'_, '_>,
    ) -> Result<u32, ErrorKind> {
        let Layers { header, afl, .. } = &*sealed.layers;
        let identity = header
            .identity()
            .filter(|_| extension.has_known_derivation())
            .ok_or(ErrorKind::UnsupportedSecurity)?;
        let (key_id, key_version) = (extension.key_id(), extension.key_version.or(afl.key_version()));
        let key = self.key(&KeyRequest { identity, layer: Layer::Transport, key_id, key_version })?;
        let counter = extension.counter.or(afl.counter()).ok_or(ErrorKind::AuthenticationFailed)?;
        let to_meter = sealed.payload.content == Content::Command;
        if let Some(series) = &mut sealed.series {
            let mut fingerprint = *b"key fingerprint.";
            self.aes.encrypt_block(&key, &mut fingerprint);
            let [a, b, c, d, e, f, ..] = fingerprint;
            **series =
                Some(Series { id: identity.id(), key_fingerprint: [a, b, c, d, e, f], key_id, to_meter });
        }
        keys.derive(self.aes, &key, to_meter, counter, identity.id());
        Ok(u32::from_le_bytes(counter))
    }
}

impl Sealed<'_, '_> {
    #[inline]
    fn blocks_len(&self) -> usize {
        Configuration::of(&self.layers.header).blocks_len(self.layers.rest.len())
    }

    /// The payload starts behind the extension.
    pub(super) fn take_extension(&mut self) -> Result<Extension, ErrorKind> {
        let extension =
            Extension::take(&self.layers.header, &mut self.layers.rest).ok_or(ErrorKind::Truncated)?;
        (self.payload.bytes, self.payload.start) = (self.layers.rest, self.layers.position());
        Ok(extension)
    }

    fn remove_padding(&mut self) -> Result<(), ErrorKind> {
        let (blocks, tail) =
            self.payload.bytes.split_at_checked(self.blocks_len()).ok_or(ErrorKind::Truncated)?;
        let count = blocks.last().copied().unwrap_or(0);
        let is_padding =
            |bytes: &[u8]| (1..=BLOCK_LEN).contains(&bytes.len()) && bytes.iter().all(|byte| *byte == count);
        let parts = blocks.split_at_checked(blocks.len().wrapping_sub(count.into()));
        let (plain, _) = parts.filter(|(_, padding)| is_padding(padding)).ok_or(ErrorKind::WrongKey)?;
        self.payload.bytes = plain;
        if !tail.is_empty() {
            let joined = self.space.take(plain.len() + tail.len())?;
            overwrite(joined, plain);
            overwrite(joined.get_mut(plain.len()..).unwrap_or_default(), tail);
            self.payload.bytes = joined;
        }
        Ok(())
    }
}

#[inline]
fn starts_as_plain_text(bytes: &[u8]) -> bool {
    matches!(bytes, [FILLER, FILLER, ..])
}
