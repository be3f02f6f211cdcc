//! Decrypting and verifying, by OMS volume 2 and EN 13757-7.
//!
//! Two layers can encrypt. `link` opens the extended link layer, and `transport` the payload, with a
//! file for each security mode. `docs/security.md` says what each of them protects.

mod aes;
mod configuration;
mod derivation;
mod downgrade;
mod link;
#[cfg(feature = "mode10")]
mod mode10;
mod mode5;
mod mode7;
pub(crate) mod primitives;
mod transport;

pub use aes::Aes;
pub(crate) use aes::SoftwareAes;
pub(crate) use configuration::{BLOCK_LEN, Configuration, Extension, PLAIN_TEXT_MARK, mode};
pub(crate) use derivation::{Derivation, Direction};
pub(crate) use downgrade::check_not_downgraded;
use mbus_app::Security;
pub(crate) use mode5::mode5_iv;
pub(crate) use mode7::MODE7_IV;

use crate::{ErrorKind, Key, KeyRequest, Keys, error::Failure, state::MessageCounter};

/// The keys, the cipher and the options that open a layer.
#[derive(Clone, Copy)]
pub(crate) struct Opener<'s> {
    pub(crate) keys: &'s dyn Keys,
    pub(crate) aes: &'s dyn Aes,
    pub(crate) assume_decrypted: bool,
    /// Whether replays are refused. Telling a counter's series takes the cipher, so it is done only then.
    pub(crate) tracks_counters: bool,
}

/// What a layer gives when it has been opened.
struct Plaintext<'a> {
    bytes: &'a [u8],
    security: Security,
    /// How many bytes were taken off the front.
    skipped_len: usize,
    /// How many bytes at the end were sent plain and have no MAC.
    unprotected_len: usize,
    /// The counter of an authenticated message.
    counter: Option<u32>,
    /// The same with its series, if counters are tracked.
    tracked_counter: Option<MessageCounter>,
}

impl<'a> Plaintext<'a> {
    const fn new(bytes: &'a [u8], security: Security) -> Self {
        Self { bytes, security, skipped_len: 0, unprotected_len: 0, counter: None, tracked_counter: None }
    }
}

impl Opener<'_> {
    pub(crate) fn key(&self, request: &KeyRequest) -> Result<Key, ErrorKind> {
        self.keys.key(request).ok_or(ErrorKind::MissingKey)
    }

    /// What is left when decryption has failed with `kind`. Many receivers decrypt a telegram and leave
    /// its header as it was: `as_received` has the bytes if they look plain.
    fn assume_plain<'a>(
        &self,
        kind: ErrorKind,
        as_received: Option<&'a [u8]>,
    ) -> Result<Plaintext<'a>, Failure> {
        match as_received {
            Some(bytes) if self.assume_decrypted => Ok(Plaintext::new(bytes, Security::Assumed)),
            _ => Err(Failure { kind, looks_decrypted: as_received.is_some() }),
        }
    }
}
