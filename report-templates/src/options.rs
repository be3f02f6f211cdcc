//! How numbers and text are spelled.

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum DecimalSeparator {
    /// `12.565`
    Point,
    /// `12,565`
    Comma,
}

/// The character encoding of a report. There is never a byte-order mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Encoding {
    /// ISO 8859-1. Any other character is `?` in CSV, and an escape in XML and JSON.
    #[cfg_attr(feature = "serde", serde(rename = "latin-1"))]
    Latin1,
    /// UTF-8.
    #[cfg_attr(feature = "serde", serde(rename = "utf-8"))]
    Utf8,
}
