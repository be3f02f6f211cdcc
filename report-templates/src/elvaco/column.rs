//! The fixed columns and their names.

use core::fmt;

use crate::words::vocabulary;

/// A column that stands before the values.
///
/// A field that the telegram lacks is an empty cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Column {
    /// The gateway's serial number.
    SerialNumber,
    /// Where the meter is, in the user's words.
    DevicePosition,
    /// The frame's A field; 253 for a wireless meter.
    PrimaryAddress,
    /// The meter's ID.
    DeviceIdentification,
    /// The time of the readout.
    Created,
    /// The telegram's place in its readout, from `00`.
    ValueDataCount,
    /// The manufacturer's three letters.
    Manufacturer,
    /// The meter's version.
    Version,
    /// What the meter measures, in words.
    DeviceType,
    /// The access number.
    AccessNumber,
    /// The status byte.
    Status,
    /// The configuration field.
    Signature,
    /// The frame in hex, from its C field and without the checksum.
    MbusRawValue,
}

vocabulary! {
    Column, column_word, column_of:
    SerialNumber "serial-number"
    DevicePosition "device-position"
    PrimaryAddress "primary-address"
    DeviceIdentification "device-identification"
    Created "created"
    ValueDataCount "value-data-count"
    Manufacturer "manufacturer"
    Version "version"
    DeviceType "device-type"
    AccessNumber "access-number"
    Status "status"
    Signature "signature"
    MbusRawValue "mbus-raw-value"
}

/// The columns of a raw report, which mostly has no header line.
pub(crate) const RAW: &[Column] = {
    use Column::*;
    &[SerialNumber, DeviceIdentification, Created, ValueDataCount, MbusRawValue]
};
/// The header line of an event or status report, after its `#`.
pub(crate) const KEY_HEADER: &[u8] = b"key;value";
/// The header line of a log report, after its `#`.
pub(crate) const LOG_HEADER: &[u8] = b"serial-number;created;level;message";
/// What stands before a serial number that is padded to [`LONG_SERIAL_DIGITS`].
pub(crate) const LONG_SERIAL_PREFIX: &[u8] = b"ELV";
pub(crate) const LONG_SERIAL_DIGITS: usize = 12;

impl Column {
    pub(crate) const fn word(self) -> &'static [u8] {
        column_word(self).as_bytes()
    }

    pub(crate) fn of(word: &[u8]) -> Option<Self> {
        column_of(word).or_else(|| word.eq_ignore_ascii_case(b"mbus-raw").then_some(Self::MbusRawValue))
    }
}

/// The name in the header line.
impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(column_word(*self))
    }
}
