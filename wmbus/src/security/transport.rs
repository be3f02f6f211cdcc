//! Encryption by the transport layer: choosing the security mode, and the steps that the modes share.
//!
//! Modes 5 and 7 both encrypt in CBC blocks, and modes 7 and 10 both derive keys for each message.

use mbus_app::{Content, Header, Identity, Payload, Security};

use super::{
    BLOCK_LEN, Configuration, Derivation, Direction, Extension, Opener, Plaintext, derivation::MessageKeys,
    mode, primitives::cbc_decrypt,
};
use crate::{
    ErrorKind, Key, KeyRequest, Layer,
    buffer::Workspace,
    error::Failure,
    family::Mode5Variant,
    layers::Layers,
    message::Message,
    state::{MessageCounter, Series},
};

/// An encrypted payload, with all that was read before it.
pub(super) struct Ciphertext<'a, 'm> {
    pub(super) bytes: &'a [u8],
    pub(super) header: &'m Header,
    pub(super) configuration: Configuration,
    pub(super) content: Content,
    pub(super) message: &'m Message<'a>,
}

impl<'a> Ciphertext<'a, '_> {
    /// The meter, without which there is no key. A wired frame with a short header names none.
    pub(super) fn meter(&self) -> Result<Identity, ErrorKind> {
        self.header.identity().ok_or(ErrorKind::UnsupportedSecurity)
    }

    /// In modes 5 and 7: how many of the bytes are encrypted. The others are a plain tail.
    pub(super) fn blocks_len(&self) -> usize {
        self.configuration.blocks_len(self.bytes.len())
    }
}

impl Opener<'_> {
    /// The plain payload behind the header that `layers` has just read, and its counter if those are tracked.
    pub(crate) fn open_transport<'a>(
        &self,
        layers: &mut Layers<'a>,
        message: &Message<'a>,
        content: Content,
        mode5_variant: Mode5Variant,
        workspace: &mut Workspace<'a>,
    ) -> Result<(Payload<'a>, Option<MessageCounter>), Failure> {
        let Some(configuration) = Configuration::of(layers.header()).filter(|_| layers.is_encrypted()) else {
            return Ok((layers.payload(content), None));
        };
        let security_mode = layers.header().security_mode();
        let has_extension =
            security_mode == mode::CBC_WITH_MAC || (security_mode == mode::CCM && cfg!(feature = "mode10"));
        let extension = match has_extension {
            true => Some(layers.take(|input| Extension::parse(configuration, input))?),
            false => None,
        };

        let ciphertext =
            Ciphertext { bytes: layers.rest(), header: layers.header(), configuration, content, message };
        let plain = match (security_mode, &extension) {
            (mode::CBC, _) => self.open_mode5(&ciphertext, mode5_variant, workspace)?,
            (mode::CBC_WITH_MAC, Some(extension)) => self.open_mode7(&ciphertext, extension, workspace)?,
            #[cfg(feature = "mode10")]
            (mode::CCM, Some(extension)) => self.open_mode10(&ciphertext, extension, workspace)?,
            _ => return Err(ErrorKind::UnsupportedSecurity.into()),
        };

        let mut payload = layers.payload(content).with_bytes(plain.bytes);
        payload.start = payload.start.map(|start| start + plain.skipped_len);
        payload.security = plain.security;
        payload.unprotected_len = plain.unprotected_len;
        payload.message_counter = plain.counter;
        Ok((payload, plain.tracked_counter))
    }

    /// A copy of the payload with its blocks decrypted. The caller checks its mark.
    pub(super) fn decrypt_blocks<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        key: &Key,
        iv: &[u8; BLOCK_LEN],
        workspace: &mut Workspace<'a>,
    ) -> Result<&'a [u8], ErrorKind> {
        let plain = workspace.copy(ciphertext.bytes)?;
        let blocks = plain.get_mut(..ciphertext.blocks_len()).filter(|blocks| !blocks.is_empty());
        cbc_decrypt(self.aes, key, iv, blocks.ok_or(ErrorKind::Truncated)?);
        Ok(plain)
    }

    /// Derives the keys of a message in mode 7 or 10. `verify_and_decrypt` gets them and the counter.
    pub(super) fn authenticate<'a>(
        &self,
        ciphertext: &Ciphertext<'a, '_>,
        extension: &Extension,
        verify_and_decrypt: impl FnOnce(&MessageKeys, u32) -> Result<&'a [u8], ErrorKind>,
    ) -> Result<Plaintext<'a>, ErrorKind> {
        if !extension.has_known_derivation() {
            return Err(ErrorKind::UnsupportedSecurity);
        }
        // What the transport header says goes before what the AFL says.
        let afl = &ciphertext.message.fields;
        let request = KeyRequest {
            identity: ciphertext.meter()?,
            layer: Layer::Transport,
            key_id: extension.key_id(),
            key_version: extension.key_version.or(afl.key_version()),
        };
        let key = self.key(&request)?;
        let counter = extension.counter.or(afl.counter()).ok_or(ErrorKind::AuthenticationFailed)?;
        let direction = Direction::of(ciphertext.content);

        let derivation = Derivation { key: &key, direction, counter, id: request.id() };
        let bytes = derivation.with_keys(self.aes, |keys| verify_and_decrypt(keys, counter))?;
        let series = self.tracks_counters.then(|| Series::new(&request, &key, direction, self.aes));
        Ok(Plaintext {
            counter: Some(counter),
            tracked_counter: series.map(|series| MessageCounter { series, value: counter }),
            ..Plaintext::new(bytes, Security::Authenticated)
        })
    }
}
