//! What names a meter.

use core::ffi::c_char;

use mbus_app::{DeviceType, Header, Identity, MeterId};

use crate::text;

/// A meter. What is not known is an empty string or -1.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct mbus_meter {
    /// The eight digits that are printed on it. A few meters have hex digits, which are in lower case.
    pub id: [c_char; 9],
    /// Three letters, such as "KAM".
    pub manufacturer: [c_char; 4],
    pub version: i16,
    /// What it measures, such as 4 for heat and 7 for water.
    pub device_type: i16,
}

impl mbus_meter {
    pub fn new(id: Option<MeterId>, device_type: Option<DeviceType>, identity: Option<Identity>) -> Self {
        let manufacturer = identity.map(Identity::manufacturer);
        Self {
            id: text::field(|out| id.map_or(Ok(()), |id| out.push(&id.to_ascii()))),
            manufacturer: text::field(|out| manufacturer.map_or(Ok(()), |name| out.push(&name.to_ascii()))),
            version: or_absent(identity.map(Identity::version)),
            device_type: or_absent(device_type.map(|code| code.0)),
        }
    }
}

impl From<&Header> for mbus_meter {
    fn from(header: &Header) -> Self {
        Self::new(header.id(), header.device_type(), header.identity())
    }
}

impl From<Identity> for mbus_meter {
    fn from(identity: Identity) -> Self {
        Self::new(Some(identity.id()), Some(identity.device_type()), Some(identity))
    }
}

/// A byte, or -1 for none.
pub fn or_absent(byte: Option<u8>) -> i16 {
    byte.map_or(-1, i16::from)
}
