//! The fields of the extended link layer.

use mbus_app::Identity;

use crate::buffer::{take, take_if};

pub(crate) const SHORT_ELL: u8 = 0x8C;

// The bits of the ECL byte of CI 86, which also describe the other forms.
const RECEIVER: u8 = 0x01;
const SESSION: u8 = 0x02;
const DELAY: u8 = 0x0C;
const LEVEL: u8 = 0x10;
const PAYLOAD_CRC: u8 = 0x80;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ell {
    pub(crate) control: u8,
    pub(crate) access_number: u8,
    pub(crate) receiver: Option<Identity>,
    /// The session number, as sent. Its top three bits name the encryption.
    pub(crate) session: [u8; 4],
    /// The bytes after the fields start with a CRC of the rest.
    pub(crate) has_crc: bool,
}

impl Ell {
    #[inline]
    pub(crate) const fn is_announced_by(ci: u8) -> bool {
        matches!(ci, 0x86 | SHORT_ELL..=0x8F)
    }

    /// Takes the CI and the fields off `bytes`, up to the payload CRC.
    pub(crate) fn take(bytes: &mut &[u8]) -> Option<Self> {
        let [ci, control, access_number] = take(bytes)?;
        let fields = match ci {
            SHORT_ELL => 0,
            0x8D => SESSION | PAYLOAD_CRC,
            0x8E => RECEIVER,
            0x8F => RECEIVER | SESSION | PAYLOAD_CRC,
            _ => *bytes.split_off_first()?,
        };
        let has = |field| fields & field != 0;
        let receiver = take_if(has(RECEIVER), bytes)?.map(Identity::from_link_bytes);
        let session = take_if(has(SESSION), bytes)?.unwrap_or_default();
        bytes.split_off(..2 * usize::from(has(DELAY)) + usize::from(has(LEVEL)))?;
        Some(Self { control, access_number, receiver, session, has_crc: has(PAYLOAD_CRC) })
    }

    pub(crate) const fn encryption(&self) -> u8 {
        let [.., top] = self.session;
        top >> 5
    }
}
