//! The fields of the authentication and fragmentation layer.

use crate::{ErrorKind, buffer::take};

// The high byte of the fragmentation control field: what this frame has.
const MORE_FRAGMENTS: u8 = 0x40;
const HAS_CONTROL: u8 = 0x20;
const HAS_LENGTH: u8 = 0x10;
const HAS_COUNTER: u8 = 0x08;
const HAS_MAC: u8 = 0x04;
const HAS_KEY_INFO: u8 = 0x02;

// The message control field: what the MAC covers, and its type.
const COVERS_LENGTH: u8 = 0x40;
const COVERS_COUNTER: u8 = 0x20;
const COVERS_KEY_INFO: u8 = 0x10;
const CMAC_8: u8 = 5;

/// The length of the MAC that OMS uses.
pub(crate) const OMS_MAC_LEN: usize = 8;

/// The AFL of one frame, or of a message that was put together. A frame without one has the default.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Afl<'a> {
    pub(crate) fragment_id: u8,
    pub(crate) more_fragments: bool,
    /// Message control, key information, counter, MAC and message length. An absent one is empty.
    pub(crate) fields: [&'a [u8]; 5],
}

impl<'a> Afl<'a> {
    /// Takes the CI and the layer off `bytes` and into this one.
    pub(crate) fn take(&mut self, bytes: &mut &'a [u8]) -> Result<(), ErrorKind> {
        let mut rest = *bytes;
        let [_, len] = take(&mut rest).ok_or(ErrorKind::Truncated)?;
        let mut layer = rest.split_off(..usize::from(len)).ok_or(ErrorKind::Truncated)?;
        let [fragment_id, flags] = take(&mut layer).ok_or(ErrorKind::AflLength)?;
        (self.fragment_id, self.more_fragments) = (fragment_id, flags & MORE_FRAGMENTS != 0);
        for (field, flag) in
            self.fields.iter_mut().zip(&[HAS_CONTROL, HAS_KEY_INFO, HAS_COUNTER, HAS_MAC, HAS_LENGTH])
        {
            let len = match flags & flag {
                0 => continue,
                HAS_CONTROL => 1,
                HAS_COUNTER => 4,
                // Its type may have come in an earlier fragment, so its length is what is left for it.
                HAS_MAC => layer.len().wrapping_sub(if flags & HAS_LENGTH == 0 { 0 } else { 2 }),
                _ => 2,
            };
            *field = layer.split_off(..len).ok_or(ErrorKind::AflLength)?;
        }
        if !layer.is_empty() {
            return Err(ErrorKind::AflLength);
        }
        *bytes = rest;
        Ok(())
    }

    /// The form that OMS uses, from the CI up to the MAC. The MAC covers its last five bytes.
    pub(crate) const fn oms([a, b, c, d]: [u8; 4]) -> [u8; 9] {
        let (len, flags) = (7 + OMS_MAC_LEN as u8, HAS_CONTROL | HAS_COUNTER | HAS_MAC);
        [mbus_app::Ci::AFL.0, len, 0, flags, COVERS_COUNTER | CMAC_8, a, b, c, d]
    }

    pub(crate) const fn is_fragment(&self) -> bool {
        self.more_fragments || self.fragment_id > 1
    }

    pub(crate) fn check_length(&self, message: &[u8]) -> Result<(), ErrorKind> {
        match self.fields {
            [.., &[low, high]] if usize::from(u16::from_le_bytes([low, high])) != message.len() => {
                Err(ErrorKind::AflLength)
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn key_version(&self) -> Option<u8> {
        let [_, key_info, ..] = self.fields;
        key_info.last().copied()
    }

    pub(crate) fn counter(&self) -> Option<[u8; 4]> {
        let [_, _, counter, ..] = self.fields;
        counter.first_chunk().copied()
    }

    pub(crate) fn has_mac(&self) -> bool {
        matches!(self.fields, [.., [_, ..], _])
    }

    /// The MAC, and all that it covers. The sender picks its type, so one that is short enough to
    /// guess is refused.
    pub(crate) fn mac_and_input(&self, message: &'a [u8]) -> Result<(&'a [u8], [&'a [u8]; 5]), ErrorKind> {
        let [control @ &[flags], key_info, counter, mac @ [_, ..], length] = self.fields else {
            return Err(ErrorKind::AuthenticationFailed);
        };
        let mac_len = match flags & 0xF {
            0 => 0,
            kind @ CMAC_8..=7 => 4 * (kind - 3),
            _ => return Err(ErrorKind::UnsupportedSecurity),
        };
        let covered = |flag: u8, field: &'a [u8]| match (flags & flag, field) {
            (0, _) => Ok(&[][..]),
            (_, []) => Err(ErrorKind::AuthenticationFailed),
            _ => Ok(field),
        };
        let input = [
            control,
            covered(COVERS_KEY_INFO, key_info)?,
            covered(COVERS_COUNTER, counter)?,
            covered(COVERS_LENGTH, length)?,
            message,
        ];
        if mac.len() == mac_len.into() { Ok((mac, input)) } else { Err(ErrorKind::AuthenticationFailed) }
    }
}
