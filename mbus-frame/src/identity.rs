//! Who a meter is: ID, manufacturer, version and device type.
//!
//! ```text
//! long header, selection  ID (4) | manufacturer (2) | version | device type
//! radio link              manufacturer (2) | ID (4) | version | device type
//! ```
//!
//! The manufacturer's code holds three letters of five bits, the first one highest, where `A` is 1.

use core::{fmt, str::FromStr};

use crate::{DeviceType, ParseError, hex_digits};

/// A meter's identification number, as printed on it: eight digits.
///
/// The digits are meant to be decimal, but meters with hex digits exist.
///
/// ```
/// # use mbus_frame::MeterId;
/// let id: MeterId = "345678".parse()?;
/// assert_eq!(id, MeterId::from_bcd(0x0034_5678));
/// assert_eq!(id.to_string(), "00345678");
/// # Ok::<(), mbus_frame::ParseError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MeterId(u32);

impl MeterId {
    /// The ID whose digits are the hex digits of `digits`: `0x12345678` is meter 12345678.
    pub const fn from_bcd(digits: u32) -> Self {
        Self(digits)
    }

    /// The inverse of [`from_bcd`](Self::from_bcd). It is sent low byte first.
    pub const fn to_bcd(self) -> u32 {
        self.0
    }

    /// The eight digits in ASCII, hex digits in lower case.
    #[inline]
    pub fn to_ascii(self) -> [u8; 8] {
        let [[a, b], [c, d], [e, f], [g, h]] = self.0.to_be_bytes().map(hex_digits::lower);
        [a, b, c, d, e, f, g, h]
    }
}

impl FromStr for MeterId {
    type Err = ParseError;

    /// Takes one to eight digits, so leading zeros may be missing.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let digits = |id: u32, byte: u8| Some(id << 4 | u32::from(hex_digits::digit_value(byte)?));
        match text.bytes().try_fold(0, digits) {
            Some(id) if (1..=8).contains(&text.len()) => Ok(Self(id)),
            _ => Err(ParseError::expected("a meter ID of up to 8 digits")),
        }
    }
}

impl fmt::Display for MeterId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(str::from_utf8(&self.to_ascii()).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for MeterId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "MeterId({self})")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for MeterId {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=u32:08x}", self.0);
    }
}

/// A manufacturer's three letters, such as `KAM`.
///
/// The top bit of the code says that the address is unique only locally. It is kept, because
/// encryption needs it, but it is no part of the name: comparisons and text ignore it.
#[derive(Clone, Copy, Eq)]
pub struct Manufacturer(u16);

impl Manufacturer {
    /// The manufacturer with this 16-bit code, which is sent low byte first.
    pub const fn from_code(code: u16) -> Self {
        Self(code)
    }

    /// The code as it was sent.
    pub const fn code(self) -> u16 {
        self.0
    }

    /// The manufacturer with these capital letters. The other characters from `@` to `_` are
    /// taken too, as meters send them.
    pub const fn from_ascii(letters: [u8; 3]) -> Option<Self> {
        let [a @ b'@'..=b'_', b @ b'@'..=b'_', c @ b'@'..=b'_'] = letters else {
            return None;
        };
        Some(Self((a as u16 & 31) << 10 | (b as u16 & 31) << 5 | c as u16 & 31))
    }

    /// The three letters. An unset field gives `@@@`; `[`, `\`, `]`, `^` and `_` can occur too.
    #[inline]
    pub fn to_ascii(self) -> [u8; 3] {
        [10, 5, 0].map(|shift| b'@' + ((self.0 >> shift) as u8 & 31))
    }

    const fn name_bits(self) -> u16 {
        self.0 & 0x7FFF
    }
}

impl PartialEq for Manufacturer {
    fn eq(&self, other: &Self) -> bool {
        self.name_bits() == other.name_bits()
    }
}

impl Ord for Manufacturer {
    fn cmp(&self, other: &Self) -> core::cmp::Ordering {
        self.name_bits().cmp(&other.name_bits())
    }
}

impl PartialOrd for Manufacturer {
    fn partial_cmp(&self, other: &Self) -> Option<core::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl core::hash::Hash for Manufacturer {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        self.name_bits().hash(state);
    }
}

impl FromStr for Manufacturer {
    type Err = ParseError;

    /// Takes three letters in either case.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        <[u8; 3]>::try_from(text.as_bytes())
            .ok()
            .and_then(|letters| Self::from_ascii(letters.map(|letter| letter.to_ascii_uppercase())))
            .ok_or(ParseError::expected("a manufacturer of three letters"))
    }
}

impl fmt::Display for Manufacturer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(str::from_utf8(&self.to_ascii()).map_err(|_| fmt::Error)?)
    }
}

impl fmt::Debug for Manufacturer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Manufacturer({self})")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Manufacturer {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=[u8; 3]:a}", self.to_ascii());
    }
}

/// What names a meter on either link. On the wire it is called the secondary address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Identity {
    id: MeterId,
    manufacturer: Manufacturer,
    version: u8,
    device_type: DeviceType,
}

impl Identity {
    /// An identity from its four parts.
    pub const fn new(id: MeterId, manufacturer: Manufacturer, version: u8, device_type: DeviceType) -> Self {
        Self { id, manufacturer, version, device_type }
    }

    /// Reads the order of a long header and of a selection: ID first.
    #[inline]
    pub const fn from_header_bytes([a, b, c, d, low, high, version, device_type]: [u8; 8]) -> Self {
        let id = MeterId(u32::from_le_bytes([a, b, c, d]));
        Self::new(id, Manufacturer(u16::from_le_bytes([low, high])), version, DeviceType(device_type))
    }

    /// Reads the order of the radio link: manufacturer first.
    #[inline]
    pub const fn from_link_bytes([low, high, a, b, c, d, version, device_type]: [u8; 8]) -> Self {
        Self::from_header_bytes([a, b, c, d, low, high, version, device_type])
    }

    /// The inverse of [`from_header_bytes`](Self::from_header_bytes).
    #[inline]
    pub const fn to_header_bytes(self) -> [u8; 8] {
        let ([a, b, c, d], [low, high]) = (self.id.0.to_le_bytes(), self.manufacturer.0.to_le_bytes());
        [a, b, c, d, low, high, self.version, self.device_type.0]
    }

    /// The inverse of [`from_link_bytes`](Self::from_link_bytes).
    #[inline]
    pub const fn to_link_bytes(self) -> [u8; 8] {
        let [a, b, c, d, low, high, version, device_type] = self.to_header_bytes();
        [low, high, a, b, c, d, version, device_type]
    }

    /// The number printed on the meter.
    pub const fn id(self) -> MeterId {
        self.id
    }

    /// Who made the meter.
    pub const fn manufacturer(self) -> Manufacturer {
        self.manufacturer
    }

    /// The manufacturer's number for this generation of the device.
    pub const fn version(self) -> u8 {
        self.version
    }

    /// What the meter measures.
    pub const fn device_type(self) -> DeviceType {
        self.device_type
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} ({}, version {})", self.id, self.manufacturer, self.device_type, self.version)
    }
}
