//! The two ways to address a meter: by its primary address, or by selecting its secondary address.
//!
//! ```text
//! secondary address:  ID (4, lowest digits first) | manufacturer (2) | version | device type
//! ```

use core::{fmt, str::FromStr};

use mbus_frame::{DeviceType, Identity, Manufacturer, MeterId, ParseError, PrimaryAddress};
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::take_while_m_n,
    combinator::{all_consuming, success},
};

/// Whom an operation is for. Every kind of address converts into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Target {
    /// The meter at this address.
    Primary(PrimaryAddress),
    /// The meter that this selects.
    Secondary(SecondaryAddress),
}

impl Target {
    /// Whether several meters are to be expected: at address 0 or 254, or under a wildcard in the ID.
    pub fn is_often_shared(self) -> bool {
        match self {
            Self::Primary(address) => {
                address == PrimaryAddress::UNCONFIGURED || address > PrimaryAddress::MAX
            }
            Self::Secondary(address) => address.id().is_none(),
        }
    }

    /// Nothing answers a broadcast, and the link reset that opens a conversation ends a selection.
    pub(crate) const fn can_answer(self) -> bool {
        !matches!(self, Self::Primary(PrimaryAddress::SELECTED | PrimaryAddress::BROADCAST))
    }

    /// The selection by the ID alone, if this is one that says more than the ID.
    pub(crate) fn by_id_alone(self) -> Option<Self> {
        match self {
            Self::Secondary(address) if address != address.id_alone() => Some(address.id_alone().into()),
            _ => None,
        }
    }

    /// The A field of requests to this target.
    pub(crate) const fn link_address(self) -> PrimaryAddress {
        match self {
            Self::Primary(address) => address,
            Self::Secondary(_) => PrimaryAddress::SELECTED,
        }
    }
}

impl From<PrimaryAddress> for Target {
    fn from(address: PrimaryAddress) -> Self {
        Self::Primary(address)
    }
}

impl From<SecondaryAddress> for Target {
    fn from(address: SecondaryAddress) -> Self {
        Self::Secondary(address)
    }
}

impl From<MeterId> for Target {
    fn from(id: MeterId) -> Self {
        Self::Secondary(id.into())
    }
}

impl From<Identity> for Target {
    fn from(identity: Identity) -> Self {
        Self::Secondary(identity.into())
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Primary(address) => write!(f, "address {address}"),
            Self::Secondary(address) => write!(f, "ID {address}"),
        }
    }
}

/// An [`Identity`] in which any digit of the ID (`f`) and any other byte (`ff`) may be a wildcard.
///
/// As text it is the ID alone, or 16 digits as libmbus writes them: the ID, then the manufacturer's
/// two bytes in wire order, the version and the device type.
///
/// ```
/// # use mbus_master::{*, mbus_app::DeviceType};
/// let heat = SecondaryAddress::from("12345678".parse::<MeterId>()?).with_device_type(DeviceType::HEAT_OUTLET);
/// assert_eq!(heat, "12345678FFFFFF04".parse()?);
/// # Ok::<(), ParseError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SecondaryAddress(pub(crate) [u8; 8]);

impl SecondaryAddress {
    /// Every meter.
    pub const ANY: Self = Self([0xFF; 8]);

    /// The same for this manufacturer only.
    #[must_use]
    pub const fn with_manufacturer(mut self, manufacturer: Manufacturer) -> Self {
        let [low, high] = manufacturer.code().to_le_bytes();
        self.0[4] = low;
        self.0[5] = high;
        self
    }

    /// The same for this version only.
    #[must_use]
    pub const fn with_version(mut self, version: u8) -> Self {
        self.0[6] = version;
        self
    }

    /// The same for this device type only.
    #[must_use]
    pub const fn with_device_type(mut self, device_type: DeviceType) -> Self {
        self.0[7] = device_type.0;
        self
    }

    /// The ID, unless a digit of it is a wildcard.
    pub fn id(self) -> Option<MeterId> {
        let [a, b, c, d, ..] = self.0;
        let is_whole = [a, b, c, d].into_iter().all(|digits| fixed_digits(digits) == 0xFF);
        is_whole.then_some(self.id_with_wildcards())
    }

    /// Whether this selects the meter.
    pub fn matches(self, meter: Identity) -> bool {
        self.covers(meter.into())
    }

    /// Whether this selects every meter that `other` does.
    pub(crate) fn covers(self, other: Self) -> bool {
        self.0.into_iter().zip(other.0).enumerate().all(|(place, (own, other))| match place {
            ..4 => (own ^ other) & fixed_digits(own) == 0,
            _ => own == 0xFF || own == other,
        })
    }

    pub(crate) const fn id_with_wildcards(self) -> MeterId {
        Identity::from_header_bytes(self.0).id()
    }

    /// The same ID, with wildcards in the four bytes after it.
    pub(crate) fn id_alone(self) -> Self {
        self.id_with_wildcards().into()
    }

    /// The eight bytes as one number, whose lowest digits are those of the ID.
    pub(crate) const fn bits(self) -> u64 {
        u64::from_le_bytes(self.0)
    }

    const fn after_id(self) -> u32 {
        u64::from_be_bytes(self.0) as u32
    }
}

/// The bits of two digits that belong to no wildcard.
fn fixed_digits(digits: u8) -> u8 {
    [0x0F, 0xF0].into_iter().filter(|digit| digits & digit != *digit).fold(0, |all, digit| all | digit)
}

impl From<Identity> for SecondaryAddress {
    fn from(identity: Identity) -> Self {
        Self(identity.to_header_bytes())
    }
}

impl From<MeterId> for SecondaryAddress {
    fn from(id: MeterId) -> Self {
        let [a, b, c, d] = id.to_bcd().to_le_bytes();
        Self([a, b, c, d, 0xFF, 0xFF, 0xFF, 0xFF])
    }
}

impl FromStr for SecondaryAddress {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match secondary_address(text) {
            Ok((_, address)) => Ok(address),
            Err(_) => Err(ParseError::expected("a meter ID of up to 8 digits, or a secondary address of 16")),
        }
    }
}

/// ```text
/// 12345678 9615 01 04    the ID as printed, and the four bytes after it in wire order
/// 345678                 the ID alone, whose leading zeros may be missing
/// ```
fn secondary_address(text: &str) -> IResult<&str, SecondaryAddress, ()> {
    let digits = |least| {
        take_while_m_n(least, 8, |digit: char| digit.is_ascii_hexdigit())
            .map_res(|digits| u32::from_str_radix(digits, 16))
    };
    let full_name = (digits(8), digits(8));
    let id_alone = (digits(1), success(u32::MAX));
    let (rest, (id, after_id)) = all_consuming(alt((full_name, id_alone))).parse(text)?;
    let [a, b, c, d] = id.to_le_bytes();
    let [e, f, g, h] = after_id.to_be_bytes();
    Ok((rest, SecondaryAddress([a, b, c, d, e, f, g, h])))
}

impl fmt::Display for SecondaryAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.after_id() {
            u32::MAX => write!(f, "{}", self.id_with_wildcards()),
            rest => write!(f, "{}{rest:08x}", self.id_with_wildcards()),
        }
    }
}

impl fmt::Debug for SecondaryAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SecondaryAddress({self})")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for SecondaryAddress {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}{=u32:08x}", self.id_with_wildcards(), self.after_id());
    }
}
