//! The columns of the CSV reports and their names.

use crate::words::{key_of, word_of};

/// A column at the start of a CSV row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum MeterColumn {
    /// The meter's number in the report, from 0.
    Index,
    /// The time of the readout.
    Timestamp,
    /// Manufacturer, ID, version and device type: `LUG-68966298-04-04`.
    DeviceId,
    /// A wired meter's primary address, or a wireless one's signal strength.
    Link,
    /// The meter's label.
    User,
}

/// A column that a CSV row has once for each value. Its name ends in the value's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ValueColumn {
    /// The value's number in its meter, from 0.
    Index,
    /// The number as the meter sent it. In a layout without [`Scale`](Self::Scale), it is scaled.
    Value,
    /// What the value must be multiplied by.
    Scale,
    /// The unit.
    Unit,
    /// What is measured.
    Description,
    /// The value's label.
    User,
    /// The meter's own time for the value, or `0`.
    Timestamp,
    /// The OBIS code.
    ObisId,
}

const METER_NAMES: &[(MeterColumn, &str)] = &[
    (MeterColumn::Index, "Index"),
    (MeterColumn::Timestamp, "Timestamp"),
    (MeterColumn::DeviceId, "DeviceId"),
    (MeterColumn::Link, "Link"),
    (MeterColumn::User, "User"),
];

const VALUE_NAMES: &[(ValueColumn, &str)] = &[
    (ValueColumn::Index, "Index"),
    (ValueColumn::Value, "Value"),
    (ValueColumn::Scale, "Scale"),
    (ValueColumn::Unit, "Unit"),
    (ValueColumn::Description, "Description"),
    (ValueColumn::User, "User"),
    (ValueColumn::Timestamp, "Timestamp"),
    (ValueColumn::ObisId, "ObisId"),
];

/// The meter columns of CSV-0 to CSV-3.
pub(crate) const SHORT_METER: &[MeterColumn] = &[MeterColumn::Timestamp, MeterColumn::DeviceId];
/// The value columns of CSV-0, which has no header line.
pub(crate) const CSV_0_VALUE: &[ValueColumn] =
    &[ValueColumn::Value, ValueColumn::Scale, ValueColumn::Unit, ValueColumn::Description];
/// The value columns of CSV-1, which has no header line.
pub(crate) const CSV_1_VALUE: &[ValueColumn] = &[
    ValueColumn::Value,
    ValueColumn::Scale,
    ValueColumn::Unit,
    ValueColumn::Description,
    ValueColumn::ObisId,
];
/// The header line of CSV-10.
pub(crate) const RAW_HEADER: &[u8] = b"METER_ADDRESS,READING_DATE,RAW_TELEGRAM";

impl MeterColumn {
    pub(crate) fn word(self) -> &'static [u8] {
        word_of(METER_NAMES, self).as_bytes()
    }

    pub(crate) fn of(word: &[u8]) -> Option<Self> {
        key_of(METER_NAMES, word)
    }
}

impl ValueColumn {
    pub(crate) fn word(self) -> &'static [u8] {
        word_of(VALUE_NAMES, self).as_bytes()
    }

    /// `word` is a name without its number.
    pub(crate) fn of(word: &[u8]) -> Option<Self> {
        key_of(VALUE_NAMES, word)
    }
}
