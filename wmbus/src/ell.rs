//! The extended link layer (ELL, EN 13757-4), which may follow the link address of a radio frame.
//!
//! It serves two-way links and repeaters, and can encrypt all that follows it. This file reads its
//! fields; `security::link` decrypts.

use mbus_app::Identity;
use nom::{Parser, combinator::cond};

use crate::parse::{Parsed, array, byte, le_u16, le_u32};

/// The CI of the form that has only the control field and the access number.
pub(crate) const CI_SHORT: u8 = 0x8C;
const CI_WITH_SESSION: u8 = 0x8D;
const CI_WITH_RECEIVER: u8 = 0x8E;
const CI_WITH_BOTH: u8 = 0x8F;
/// The CI of the form that says in its ECL byte which fields it has.
const CI_VARIABLE: u8 = 0x86;

/// The bits of the ECL byte. They serve to describe the fixed forms too.
mod field {
    pub(super) const RECEIVER: u8 = 0x01;
    pub(super) const SESSION: u8 = 0x02;
    pub(super) const DELAY: u8 = 0x0C;
    pub(super) const LEVEL: u8 = 0x10;
    pub(super) const PAYLOAD_CRC: u8 = 0x80;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ell {
    /// The communication control field (CC).
    pub(crate) control: u8,
    /// The link's own count of frames, which is not that of the transport header.
    pub(crate) access_number: u8,
    pub(crate) receiver: Option<Identity>,
    pub(crate) session: Option<SessionNumber>,
    /// Whether the bytes behind the fields start with a CRC of the rest.
    pub(crate) has_payload_crc: bool,
}

impl Ell {
    pub(crate) const fn is_announced_by(ci: u8) -> bool {
        matches!(ci, CI_SHORT | CI_WITH_SESSION | CI_WITH_RECEIVER | CI_WITH_BOTH | CI_VARIABLE)
    }

    /// Reads the layer up to its payload CRC, which is left because it may be encrypted.
    ///
    /// ```text
    /// 8C | CC | ACC
    /// 8D | CC | ACC |                        session (4)                          CRC (2)
    /// 8E | CC | ACC |        receiver (8)
    /// 8F | CC | ACC |        receiver (8)    session (4)                          CRC (2)
    /// 86 | CC | ACC | ECL | [receiver (8)]  [session (4)]  [delay (2)]  [level]  [CRC (2)]
    /// ```
    pub(crate) fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, [ci, control, access_number]) = array(input)?;
        let (input, fields) = match ci {
            CI_SHORT => (input, 0),
            CI_WITH_SESSION => (input, field::SESSION | field::PAYLOAD_CRC),
            CI_WITH_RECEIVER => (input, field::RECEIVER),
            CI_WITH_BOTH => (input, field::RECEIVER | field::SESSION | field::PAYLOAD_CRC),
            _ => byte(input)?,
        };
        let has = |field| fields & field != 0;
        let (input, receiver) =
            cond(has(field::RECEIVER), array.map(Identity::from_link_bytes)).parse(input)?;
        let (input, session) = cond(has(field::SESSION), le_u32.map(SessionNumber)).parse(input)?;
        let (input, _delay) = cond(has(field::DELAY), le_u16).parse(input)?;
        let (input, _level) = cond(has(field::LEVEL), byte).parse(input)?;
        Ok((
            input,
            Self { control, access_number, receiver, session, has_payload_crc: has(field::PAYLOAD_CRC) },
        ))
    }

    pub(crate) fn is_encrypted(&self) -> bool {
        self.session.is_some_and(|session| session.encryption() != SessionNumber::PLAIN)
    }
}

/// ```text
/// bit  31..29      28..4    3..0
///      encryption  minutes  count within the minute
/// ```
#[derive(Clone, Copy, Debug)]
pub(crate) struct SessionNumber(pub(crate) u32);

impl SessionNumber {
    const PLAIN: u32 = 0;
    const AES_CTR: u32 = 1;

    const fn encryption(self) -> u32 {
        self.0 >> 29
    }

    pub(crate) const fn announces_aes_ctr(self) -> bool {
        self.encryption() == Self::AES_CTR
    }
}
