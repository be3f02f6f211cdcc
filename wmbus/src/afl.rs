//! The fields of the authentication and fragmentation layer.

use crate::{
    ErrorKind,
    buffer::{overwrite, take, take_if},
};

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

/// The AFL of one frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Afl {
    pub(crate) fragment_id: u8,
    pub(crate) more_fragments: bool,
    pub(crate) fields: MessageFields,
}

/// The fields that belong to a whole message, whichever fragment brought them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct MessageFields {
    control: Option<[u8; 1]>,
    key_info: Option<[u8; 2]>,
    pub(crate) counter: Option<[u8; 4]>,
    length: Option<[u8; 2]>,
    mac: Option<([u8; 16], u8)>,
}

impl Afl {
    /// Takes the CI and the layer off `bytes`.
    pub(crate) fn take(bytes: &mut &[u8]) -> Result<Self, ErrorKind> {
        let [_, len] = take(bytes).ok_or(ErrorKind::Truncated)?;
        let fields = bytes.split_off(..usize::from(len)).ok_or(ErrorKind::Truncated)?;
        Self::parse(fields).ok_or(ErrorKind::AflLength)
    }

    fn parse(mut bytes: &[u8]) -> Option<Self> {
        let [fragment_id, flags] = take(&mut bytes)?;
        let has = |field| flags & field != 0;
        let control = take_if(has(HAS_CONTROL), &mut bytes)?;
        let key_info = take_if(has(HAS_KEY_INFO), &mut bytes)?;
        let counter = take_if(has(HAS_COUNTER), &mut bytes)?;
        let mut mac = None;
        if has(HAS_MAC) {
            // Its type may have come in an earlier fragment, so its length is what is left for it.
            let sent = bytes.split_off(..bytes.len().checked_sub(2 * usize::from(has(HAS_LENGTH)))?)?;
            let mut padded = [0; 16];
            overwrite(&mut padded, sent);
            mac = Some((padded, sent.len() as u8));
        }
        let length = take_if(has(HAS_LENGTH), &mut bytes)?;
        let fields = MessageFields { control, key_info, counter, length, mac };
        bytes.is_empty().then_some(Self { fragment_id, more_fragments: has(MORE_FRAGMENTS), fields })
    }

    pub(crate) const fn is_fragment(&self) -> bool {
        self.more_fragments || self.fragment_id > 1
    }
}

impl MessageFields {
    /// The length of the MAC that OMS uses.
    pub(crate) const OMS_MAC_LEN: usize = 8;

    /// The form that OMS uses, before its MAC is known, and its bytes from the CI up to that MAC.
    pub(crate) fn oms(counter: [u8; 4]) -> (Self, [u8; 9]) {
        let (control, [a, b, c, d]) = (COVERS_COUNTER | CMAC_8, counter);
        let (len, flags) = (7 + Self::OMS_MAC_LEN as u8, HAS_CONTROL | HAS_COUNTER | HAS_MAC);
        let fields = Self { control: Some([control]), counter: Some(counter), ..Self::default() };
        (fields, [mbus_app::Ci::AFL.0, len, 0, flags, control, a, b, c, d])
    }

    /// Adds a later fragment's fields, unless they contradict those of the message.
    pub(crate) fn merged(self, later: Self) -> Option<Self> {
        fn merge<T: PartialEq>(own: Option<T>, later: Option<T>) -> Option<Option<T>> {
            match (own, later) {
                (Some(own), Some(later)) if own != later => None,
                (own, later) => Some(own.or(later)),
            }
        }
        Some(Self {
            control: merge(self.control, later.control)?,
            key_info: merge(self.key_info, later.key_info)?,
            counter: merge(self.counter, later.counter)?,
            length: merge(self.length, later.length)?,
            mac: merge(self.mac, later.mac)?,
        })
    }

    pub(crate) fn check_length(&self, message: &[u8]) -> Result<(), ErrorKind> {
        match self.length {
            Some(length) if usize::from(u16::from_le_bytes(length)) != message.len() => {
                Err(ErrorKind::AflLength)
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn key_version(&self) -> Option<u8> {
        self.key_info.map(|[_, version]| version)
    }

    /// The MAC. The sender picks its type, so one that is short enough to guess is refused.
    pub(crate) fn mac(&self) -> Result<&[u8], ErrorKind> {
        let (Some([control]), Some((mac, sent_len))) = (self.control, &self.mac) else {
            return Err(ErrorKind::AuthenticationFailed);
        };
        let len = match control & 0xF {
            0 => return Err(ErrorKind::AuthenticationFailed),
            kind @ CMAC_8..=7 => 4 * (kind - 3),
            _ => return Err(ErrorKind::UnsupportedSecurity),
        };
        mac.get(..len.into()).filter(|_| len == *sent_len).ok_or(ErrorKind::AuthenticationFailed)
    }

    /// All that the MAC covers, in order.
    pub(crate) fn mac_input<'s>(&'s self, message: &'s [u8]) -> Result<[&'s [u8]; 5], ErrorKind> {
        let control @ [flags] = self.control.as_ref().ok_or(ErrorKind::AuthenticationFailed)?;
        let covered = |flag: u8, field: Option<&'s [u8]>| match flags & flag {
            0 => Ok(&[][..]),
            _ => field.ok_or(ErrorKind::AuthenticationFailed),
        };
        Ok([
            control,
            covered(COVERS_KEY_INFO, self.key_info.as_ref().map(|field| field.as_slice()))?,
            covered(COVERS_COUNTER, self.counter.as_ref().map(|field| field.as_slice()))?,
            covered(COVERS_LENGTH, self.length.as_ref().map(|field| field.as_slice()))?,
            message,
        ])
    }
}
