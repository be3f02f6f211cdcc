//! The columns of the CSV reports and their names in the header line.
//!
//! A row has the meter's columns once, and then a group of value columns for each value. The writer
//! and the reader share the names, and the layouts of the versions that have no header line.

use crate::words::vocabulary;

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

vocabulary! {
    MeterColumn, meter_column_word, meter_column_of:
    Index "Index"
    Timestamp "Timestamp"
    DeviceId "DeviceId"
    Link "Link"
    User "User"
}

vocabulary! {
    ValueColumn, value_column_word, value_column_of:
    Index "Index"
    Value "Value"
    Scale "Scale"
    Unit "Unit"
    Description "Description"
    User "User"
    Timestamp "Timestamp"
    ObisId "ObisId"
}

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
        meter_column_word(self).as_bytes()
    }

    pub(crate) fn of(word: &[u8]) -> Option<Self> {
        meter_column_of(word)
    }
}

impl ValueColumn {
    pub(crate) fn word(self) -> &'static [u8] {
        value_column_word(self).as_bytes()
    }

    /// `word` is a name without its number.
    pub(crate) fn of(word: &[u8]) -> Option<Self> {
        value_column_of(word)
    }
}
