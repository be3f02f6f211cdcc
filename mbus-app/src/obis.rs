//! OBIS codes for the records that have a sure one.
//!
//! ```text
//! A - B : C . D . E * F
//! medium, channel, quantity, processing, tariff or kind, stored value
//! ```

use core::{fmt, str::FromStr};

use mbus_frame::{DeviceType, ParseError};
use nom::{
    IResult, Parser,
    character::complete::{self as text, char},
    combinator::{all_consuming, opt},
    sequence::preceded,
};

use crate::{Function, Modifier, Quantity, Record};

/// The value of group F that means "not used".
const NOT_USED: u8 = 255;

/// An OBIS code (IEC 62056-61), printed as `1-0:1.8.0*255`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Obis([u8; 6]);

impl Obis {
    /// The code with the value groups A to F.
    pub const fn new(groups: [u8; 6]) -> Self {
        Self(groups)
    }

    /// The value groups A to F.
    pub const fn groups(self) -> [u8; 6] {
        self.0
    }

    /// Hands the text of `Display` to `write`, piece by piece, without `core::fmt`.
    #[inline]
    pub fn write_ascii<E>(self, mut write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let mut text = [0; MAX_TEXT_LEN];
        let mut slots = text.iter_mut();
        let mut push = |byte| slots.next().into_iter().for_each(|slot| *slot = byte);
        for (index, group) in self.0.into_iter().enumerate() {
            if group >= 100 {
                push(b'0' + group / 100);
            }
            if group >= 10 {
                push(b'0' + group / 10 % 10);
            }
            push(b'0' + group % 10);
            MARKS.get(index).copied().into_iter().for_each(&mut push);
        }
        let len = MAX_TEXT_LEN - slots.len();
        write(text.get(..len).unwrap_or_default())
    }
}

/// What stands between the groups.
const MARKS: [u8; 5] = *b"-:..*";
const MAX_TEXT_LEN: usize = 6 * 3 + MARKS.len();

impl fmt::Display for Obis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_ascii(|text| f.pad(str::from_utf8(text).map_err(|_| fmt::Error)?))
    }
}

impl FromStr for Obis {
    type Err = ParseError;

    /// Takes the form of `Display`. Without `*` and the last group, that is 255.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let after = |mark| preceded(char(mark), group);
        match all_consuming((group, after('-'), after(':'), after('.'), after('.'), opt(after('*'))))
            .parse(text)
        {
            Ok((_, (a, b, c, d, e, f))) => Ok(Self([a, b, c, d, e, f.unwrap_or(NOT_USED)])),
            Err(_) => Err(ParseError::expected("an OBIS code such as 1-0:1.8.0*255")),
        }
    }
}

fn group(input: &str) -> IResult<&str, u8, ()> {
    preceded(opt(char('+')), text::u8).parse(input)
}

/// Value group A.
#[derive(Clone, Copy)]
enum Medium {
    Any = 0,
    Electricity = 1,
    Allocator = 4,
    Cooling = 5,
    Heat = 6,
    Gas = 7,
    ColdWater = 8,
    HotWater = 9,
}

impl Medium {
    /// Combined heat and cooling meters have no medium of their own.
    const fn of(device_type: DeviceType) -> Self {
        match device_type {
            DeviceType::ELECTRICITY => Self::Electricity,
            DeviceType::HEAT_COST_ALLOCATOR => Self::Allocator,
            DeviceType::COOLING_OUTLET | DeviceType::COOLING_INLET => Self::Cooling,
            DeviceType::HEAT_OUTLET | DeviceType::HEAT_INLET => Self::Heat,
            DeviceType::GAS => Self::Gas,
            DeviceType::WATER | DeviceType::COLD_WATER => Self::ColdWater,
            DeviceType::WARM_WATER | DeviceType::HOT_WATER => Self::HotWater,
            _ => Self::Any,
        }
    }
}

/// Which value of a quantity a record holds, among those that can have a code.
#[derive(Clone, Copy)]
enum Which {
    Now,
    AtDueDate,
    InTariff(u8),
    Maximum,
}

impl Record<'_> {
    /// The record's OBIS code in a meter of this type. Where there is no sure code there is none.
    ///
    /// A [family](crate::vendor) whose meters have device types of their own supplies the standard one.
    ///
    /// The table rests on open implementations and has not been checked against the OMS list.
    #[inline]
    pub fn obis(&self, device_type: DeviceType) -> Option<Obis> {
        let which = match (self.function(), self.storage(), self.tariff(), self.subunit()) {
            (Function::Instantaneous, 0, 0, 0) => Which::Now,
            (Function::Instantaneous, 1, 0, 0) => Which::AtDueDate,
            (Function::Instantaneous, 0, tariff @ 1..=4, 0) => Which::InTariff(tariff as u8),
            (Function::Maximum, 0, 0, 0) => Which::Maximum,
            _ => return None,
        };
        let mut modifiers = self.modifiers().filter(|modifier| *modifier != Modifier::NO_ERROR);
        let (modifier, None) = (modifiers.next(), modifiers.next()) else {
            return None;
        };
        let medium = match self.quantity() {
            Quantity::ErrorFlags | Quantity::FabricationNumber | Quantity::OperatingTime => Medium::Any,
            _ => Medium::of(self.medium().unwrap_or(device_type)),
        };
        let [c, d, e] = groups_c_to_e(medium, self.quantity(), modifier, which)?;
        Some(Obis([medium as u8, 0, c, d, e, NOT_USED]))
    }
}

/// The table of codes.
fn groups_c_to_e(
    medium: Medium,
    quantity: Quantity,
    modifier: Option<Modifier>,
    which: Which,
) -> Option<[u8; 3]> {
    use {Medium::*, Quantity::*, Which::*};
    const FORWARD: Option<Modifier> = Some(Modifier::FORWARD);
    const BACKWARD: Option<Modifier> = Some(Modifier::BACKWARD);
    Some(match (medium, quantity, modifier, which) {
        (Medium::Any, ErrorFlags, None, Now) => [97, 97, 0],
        (Medium::Any, FabricationNumber, None, Now) => [96, 1, 0],
        (Medium::Any, OperatingTime, None, Now) => [96, 8, 0],

        (Electricity, Energy, None | FORWARD, Now) => [1, 8, 0],
        (Electricity, Energy, None | FORWARD, InTariff(tariff)) => [1, 8, tariff],
        (Electricity, Energy, BACKWARD, Now) => [2, 8, 0],
        (Electricity, Energy, BACKWARD, InTariff(tariff)) => [2, 8, tariff],
        (Electricity, Power, None | FORWARD, Now) => [1, 7, 0],
        (Electricity, Power, BACKWARD, Now) => [2, 7, 0],
        (Electricity, Power, None, Maximum) => [1, 6, 0],
        (Electricity, Power, BACKWARD, Maximum) => [2, 6, 0],
        (Electricity, ReactiveEnergy, None, Now) => [3, 8, 0],
        (Electricity, ReactiveEnergy, BACKWARD, Now) => [4, 8, 0],
        (Electricity, ReactivePower, None, Now) => [3, 7, 0],
        (Electricity, ReactivePower, BACKWARD, Now) => [4, 7, 0],
        (Electricity, Frequency, None, Now) => [14, 7, 0],
        (Electricity, Current, Some(Modifier::PHASE_L1), Now) => [31, 7, 0],
        (Electricity, Current, Some(Modifier::PHASE_L2), Now) => [51, 7, 0],
        (Electricity, Current, Some(Modifier::PHASE_L3), Now) => [71, 7, 0],
        (Electricity, Voltage, Some(Modifier::PHASE_L1), Now) => [32, 7, 0],
        (Electricity, Voltage, Some(Modifier::PHASE_L2), Now) => [52, 7, 0],
        (Electricity, Voltage, Some(Modifier::PHASE_L3), Now) => [72, 7, 0],

        (Allocator, HeatCostAllocation, None, Now) => [1, 0, 0],
        (Allocator, HeatCostAllocation, None, AtDueDate) => [1, 2, 0],

        (Heat | Cooling, Energy, None, Now) => [1, 0, 0],
        (Heat | Cooling, Energy, None, AtDueDate) => [1, 2, 0],
        (Heat | Cooling, Energy, None, InTariff(tariff @ 1..=2)) => [1, 0, tariff],
        (Heat | Cooling, Volume, None, Now) => [2, 0, 0],
        (Heat | Cooling, Volume, None, AtDueDate) => [2, 2, 0],
        (Heat | Cooling, Power, None, Now) => [8, 0, 0],
        (Heat | Cooling, VolumeFlow, None, Now) => [9, 0, 0],
        (Heat | Cooling, FlowTemperature, None, Now) => [10, 0, 0],
        (Heat | Cooling, ReturnTemperature, None, Now) => [11, 0, 0],
        (Heat | Cooling, TemperatureDifference, None, Now) => [12, 0, 0],

        (Gas, Volume, None, Now) => [3, 1, 0],
        (Gas, Volume, Some(Modifier::UNCORRECTED), Now) => [3, 0, 0],
        (Gas, VolumeFlow, None, Now) => [43, 15, 0],

        (ColdWater | HotWater, Volume, None, Now) => [1, 0, 0],
        (ColdWater | HotWater, Volume, None, AtDueDate) => [1, 2, 0],
        (ColdWater | HotWater, VolumeFlow, None, Now) => [2, 0, 0],
        (ColdWater | HotWater, FlowTemperature, None, Now) => [3, 0, 0],
        _ => return None,
    })
}
