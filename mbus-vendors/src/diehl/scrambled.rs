//! Diehl's Hydrus and Sharky meters that scramble standard records.
//!
//! ```text
//! CI 7A | access number | status | unknown | check, with bit 4 set | scrambled records, without 2F 2F
//!                                  \--- as a configuration, it looks like a mode from 16 to 31 ---/
//! ```
//!
//! The check is the low byte of the sum of the plain bytes, in all bits but that one. Seven bits are
//! few, so the records must also parse to their end.

use mbus_app::{Header, Identity, Link, Payload, Records, Telegram};
use wmbus::{ErrorKind, family::Envelope};

use super::{Constants, FrameStart, SCRAMBLED, is_diehl};
use crate::{Family, TranslationWriter, Vendor, meter::Model};

static VENDOR: Vendor = Vendor::new("diehl");

/// Diehl's Hydrus and Sharky meters with scrambled records: `diehl`.
///
/// The scrambler's constants are public, so such a telegram's security is `None`.
#[derive(Clone, Copy, Debug)]
pub struct DiehlScrambled(Constants);

impl DiehlScrambled {
    /// The family with the two constants that meters leave the factory with.
    pub const fn new() -> Self {
        Self(Constants::WELL_KNOWN)
    }

    /// The family for an operator who has set a key of their own. The factory's constants are tried after it.
    pub const fn with_key(key: [u8; 8]) -> Self {
        Self(Constants::with_key(key))
    }
}

impl Default for DiehlScrambled {
    fn default() -> Self {
        Self::new()
    }
}

impl Family for DiehlScrambled {
    fn sender(&self, link: &Link<'_>) -> Option<Identity> {
        super::sender(link)
    }

    fn recognise(&self, header: &Header) -> Option<&'static Vendor> {
        let is_scrambled = header.security_mode() & SCRAMBLED != 0;
        matches!(Model::of(header)?, Model { maker, ci: 0x7A, .. } if is_diehl(maker) && is_scrambled)
            .then_some(&VENDOR)
    }

    fn open<'a>(&self, envelope: &mut Envelope<'a, '_>) -> Result<Option<Payload<'a>>, ErrorKind> {
        let start = FrameStart::of(envelope.link()).filter(FrameStart::has_scrambled_records);
        let (Some(check), Some(scramblers)) =
            (start.and_then(|start| start.flags), self.0.scramblers(envelope.link()))
        else {
            return Ok(None);
        };
        let sent = envelope.payload();
        let bytes = envelope.copy()?;
        for scrambler in scramblers {
            scrambler.apply(bytes);
            if passes(check, bytes) {
                return Ok(Some(sent.with_bytes(bytes)));
            }
            // Applying it again brings back the bytes as sent.
            scrambler.apply(bytes);
        }
        if passes(check, sent.bytes) {
            return envelope.assume_plain(ErrorKind::UnsupportedSecurity).map(Some);
        }
        Ok(None)
    }

    /// The records are standard ones once they are open.
    fn translate(&self, _: &Telegram<'_>, _: &mut TranslationWriter<'_>) -> Option<()> {
        Some(())
    }
}

fn passes(check: u8, plain: &[u8]) -> bool {
    let sum = plain.iter().copied().fold(0, u8::wrapping_add);
    sum | SCRAMBLED == check && Records::new(plain).all(|record| record.is_ok())
}
