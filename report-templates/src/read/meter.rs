//! Which meter a value belongs to.

use mbus_app::{DeviceType, Header, Identity, Manufacturer, MeterId};

/// As much of a meter's [`Identity`] as the report gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Meter {
    pub(super) id: Option<MeterId>,
    pub(super) manufacturer: Option<Manufacturer>,
    pub(super) version: Option<u8>,
    pub(super) device_type: Option<DeviceType>,
}

impl Meter {
    /// A meter of which just these parts are known.
    pub const fn new(
        id: Option<MeterId>,
        manufacturer: Option<Manufacturer>,
        version: Option<u8>,
        device_type: Option<DeviceType>,
    ) -> Self {
        Self { id, manufacturer, version, device_type }
    }

    /// The number printed on the meter.
    pub const fn id(self) -> Option<MeterId> {
        self.id
    }

    /// Who made the meter.
    pub const fn manufacturer(self) -> Option<Manufacturer> {
        self.manufacturer
    }

    /// The manufacturer's number for this generation of the device.
    pub const fn version(self) -> Option<u8> {
        self.version
    }

    /// What the meter measures.
    pub const fn device_type(self) -> Option<DeviceType> {
        self.device_type
    }

    /// All four, if the report gives them all.
    pub fn identity(self) -> Option<Identity> {
        Some(Identity::new(self.id?, self.manufacturer?, self.version?, self.device_type?))
    }
}

impl From<Identity> for Meter {
    fn from(identity: Identity) -> Self {
        Self::new(
            Some(identity.id()),
            Some(identity.manufacturer()),
            Some(identity.version()),
            Some(identity.device_type()),
        )
    }
}

impl From<&Header> for Meter {
    fn from(header: &Header) -> Self {
        Self {
            id: header.id(),
            manufacturer: header.identity().map(Identity::manufacturer),
            version: header.identity().map(Identity::version),
            device_type: header.device_type(),
        }
    }
}
