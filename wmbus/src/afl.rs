//! The authentication and fragmentation layer (AFL, EN 13757-7), which may stand before the transport header.
//!
//! It numbers the fragments of a message that is too long for one frame, and carries the counter and the
//! MAC of security mode 7. This file reads its fields, and says what the MAC covers.

use mbus_app::{Ci, FragmentControl};
use nom::{
    Parser,
    combinator::{all_consuming, cond},
    sequence::preceded,
};

use crate::{
    ErrorKind,
    buffer::padded,
    parse::{Parsed, array, byte, le_u16, length_data, take},
};

/// The length of the MAC that OMS uses.
pub(crate) const OMS_MAC_LEN: usize = 8;
const LONGEST_MAC_LEN: usize = 16;

/// The AFL of one frame.
#[derive(Clone, Copy)]
pub(crate) struct Afl {
    pub(crate) fragment: FragmentControl,
    pub(crate) fields: MessageFields,
}

impl Afl {
    /// Reads the layer from its CI on, and gives the bytes behind it too.
    ///
    /// ```text
    /// 90 | length | fragment control (2) | [message control] [key info (2)] [counter (4)] [MAC] [message length (2)]
    /// ```
    pub(crate) fn parse(input: &[u8]) -> Result<(&[u8], Self), ErrorKind> {
        let (rest, layer) = preceded(byte, length_data).parse(input).map_err(|_| ErrorKind::Truncated)?;
        let (_, afl) = all_consuming(Self::parse_fields).parse(layer).map_err(|_| ErrorKind::AflLength)?;
        Ok((rest, afl))
    }

    fn parse_fields(input: &[u8]) -> Parsed<'_, Self> {
        let (input, fragment) = le_u16.map(FragmentControl).parse(input)?;
        let has = |field| fragment.has(field);
        let (input, control) =
            cond(has(FragmentControl::MESSAGE_CONTROL), byte.map(MessageControl)).parse(input)?;
        let (input, key_info) = cond(has(FragmentControl::KEY_INFO), array).parse(input)?;
        let (input, counter) = cond(has(FragmentControl::COUNTER), array).parse(input)?;
        // The MAC's type may have come in an earlier fragment, so its length is what is left for it.
        let mac_len = input.len().saturating_sub(if has(FragmentControl::LENGTH) { 2 } else { 0 });
        let (input, mac) =
            cond(has(FragmentControl::MAC) && mac_len > 0, take(mac_len).map(Mac::new)).parse(input)?;
        let (input, length) = cond(has(FragmentControl::LENGTH), array).parse(input)?;
        Ok((input, Self { fragment, fields: MessageFields { control, key_info, counter, mac, length } }))
    }

    /// The start of the form that OMS uses, up to the message control field. A counter and a MAC follow.
    pub(crate) const OMS_START: [u8; 4] = {
        let fields =
            FragmentControl::MESSAGE_CONTROL.with(FragmentControl::COUNTER).with(FragmentControl::MAC);
        let [low, high] = fields.0.to_le_bytes();
        [Ci::AFL.0, 2 + 1 + 4 + OMS_MAC_LEN as u8, low, high]
    };
}

/// The fields that describe the whole message, whichever fragment brings them.
/// Numbers stay as they were sent, low byte first, because the MAC is made of those bytes.
#[derive(Clone, Copy)]
pub(crate) struct MessageFields {
    control: Option<MessageControl>,
    /// The key's ID and derivation, then its version.
    key_info: Option<[u8; 2]>,
    counter: Option<[u8; 4]>,
    mac: Option<Mac>,
    length: Option<[u8; 2]>,
}

impl MessageFields {
    /// The fields of a message that has no AFL.
    pub(crate) const NONE: Self =
        Self { control: None, key_info: None, counter: None, mac: None, length: None };

    /// The fields of two fragments together, unless they disagree on one.
    pub(crate) fn merge(self, later: Self) -> Option<Self> {
        fn either<T: PartialEq>(earlier: Option<T>, later: Option<T>) -> Option<Option<T>> {
            match (earlier, later) {
                (Some(earlier), Some(later)) if earlier != later => None,
                (earlier, later) => Some(earlier.or(later)),
            }
        }
        Some(Self {
            control: either(self.control, later.control)?,
            key_info: either(self.key_info, later.key_info)?,
            counter: either(self.counter, later.counter)?,
            mac: either(self.mac, later.mac)?,
            length: either(self.length, later.length)?,
        })
    }

    pub(crate) fn check_length(&self, message: &[u8]) -> Result<(), ErrorKind> {
        match self.length.map(u16::from_le_bytes) {
            Some(length) if usize::from(length) != message.len() => Err(ErrorKind::AflLength),
            _ => Ok(()),
        }
    }

    pub(crate) fn key_version(&self) -> Option<u8> {
        self.key_info.map(|[_, version]| version)
    }

    pub(crate) fn counter(&self) -> Option<u32> {
        self.counter.map(u32::from_le_bytes)
    }

    pub(crate) const fn has_mac(&self) -> bool {
        self.mac.is_some()
    }

    /// The MAC, and the parts that it is computed over. The message control field says which are there.
    ///
    /// ```text
    /// message control | [key info (2)] | [counter (4)] | [message length (2)] | message
    /// ```
    pub(crate) fn mac_and_input<'a>(
        &'a self,
        message: &'a [u8],
    ) -> Result<(&'a [u8], [&'a [u8]; 5]), ErrorKind> {
        let (Some(control), Some(mac)) = (&self.control, &self.mac) else {
            return Err(ErrorKind::AuthenticationFailed);
        };
        let mac_len = control.mac_len()?;
        let input = [
            core::slice::from_ref(&control.0),
            control.covered(MessageControl::COVERS_KEY_INFO, &self.key_info)?,
            control.covered(MessageControl::COVERS_COUNTER, &self.counter)?,
            control.covered(MessageControl::COVERS_LENGTH, &self.length)?,
            message,
        ];
        let mac = mac.as_bytes().filter(|mac| mac.len() == mac_len).ok_or(ErrorKind::AuthenticationFailed)?;
        Ok((mac, input))
    }
}

/// ```text
/// bit  7  6       5        4         3..0
///      -  length  counter  key info  type of the MAC
///         \--- covered by the MAC ---/
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct MessageControl(pub(crate) u8);

impl MessageControl {
    const COVERS_LENGTH: u8 = 0x40;
    const COVERS_COUNTER: u8 = 0x20;
    const COVERS_KEY_INFO: u8 = 0x10;
    const MAC_TYPE: u8 = 0x0F;

    const NO_MAC: u8 = 0;
    const CMAC_8: u8 = 5;
    const CMAC_12: u8 = 6;
    const CMAC_16: u8 = 7;

    /// What OMS uses.
    pub(crate) const OMS: Self = Self(Self::COVERS_COUNTER | Self::CMAC_8);

    /// The sender picks the type of the MAC, so one that is short enough to guess is refused.
    const fn mac_len(self) -> Result<usize, ErrorKind> {
        match self.0 & Self::MAC_TYPE {
            Self::NO_MAC => Err(ErrorKind::AuthenticationFailed),
            Self::CMAC_8 => Ok(8),
            Self::CMAC_12 => Ok(12),
            Self::CMAC_16 => Ok(16),
            _ => Err(ErrorKind::UnsupportedSecurity),
        }
    }

    /// What `field` adds to the MAC's input. A field that is said to be covered must be there.
    fn covered<const N: usize>(self, flag: u8, field: &Option<[u8; N]>) -> Result<&[u8], ErrorKind> {
        match field {
            _ if self.0 & flag == 0 => Ok(&[]),
            Some(bytes) => Ok(bytes),
            None => Err(ErrorKind::AuthenticationFailed),
        }
    }
}

/// A copy of a MAC, which has to outlive its frame when more fragments follow.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Mac {
    bytes: [u8; LONGEST_MAC_LEN],
    sent_len: u8,
}

impl Mac {
    fn new(sent: &[u8]) -> Self {
        // The layer's length is one byte, so that of the MAC fits one.
        Self { bytes: padded(&[sent], 0), sent_len: sent.len() as u8 }
    }

    /// The MAC, unless it is longer than that of any type.
    fn as_bytes(&self) -> Option<&[u8]> {
        self.bytes.get(..self.sent_len.into())
    }
}
