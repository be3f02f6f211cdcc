//! Decrypting and verifying.

mod aes;
mod configuration;
mod downgrade;
mod link;
#[cfg(feature = "mode10")]
mod mode10;
pub(crate) mod primitives;
mod transport;

pub use aes::Aes;
pub(crate) use aes::SoftwareAes;
pub(crate) use configuration::{BLOCK_LEN, Configuration, Extension};
pub(crate) use downgrade::is_nearly_mode7;
pub(crate) use transport::{Sealed, mode5_iv};

use crate::{ErrorKind, Key, KeyRequest, Keys};

/// What it takes to open a layer.
#[derive(Clone, Copy)]
pub(crate) struct Opener<'s> {
    pub(crate) keys: &'s dyn Keys,
    pub(crate) aes: &'s dyn Aes,
    pub(crate) assume_decrypted: bool,
}

impl Opener<'_> {
    #[inline]
    fn key(&self, request: &KeyRequest) -> Result<Key, ErrorKind> {
        self.keys.key(request).ok_or(ErrorKind::MissingKey)
    }
}
