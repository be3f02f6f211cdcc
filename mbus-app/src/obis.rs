//! OBIS codes for the records that have a sure one.

use core::{fmt, str::FromStr};

use mbus_frame::{DeviceType, ParseError};

use crate::{
    Function::{self, *},
    Modifier,
    Quantity::{self, *},
    Record,
};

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
        let (mut text, mut len) = ([0; 24], 0);
        let mut push = |byte| {
            text.get_mut(len).into_iter().for_each(|slot| *slot = byte);
            len += 1;
        };
        for (group, mark) in self.0.into_iter().zip(MARKS) {
            if group >= 100 {
                push(b'0' + group / 100);
            }
            if group >= 10 {
                push(b'0' + group / 10 % 10);
            }
            push(b'0' + group % 10);
            push(mark);
        }
        write(text.get(..len - 1).unwrap_or_default())
    }
}

/// What follows each group.
const MARKS: [u8; 6] = *b"-:..* ";

impl fmt::Display for Obis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_ascii(|text| f.pad(str::from_utf8(text).unwrap_or_default()))
    }
}

impl FromStr for Obis {
    type Err = ParseError;

    /// Takes the form of `Display`. Without `*` and the last group, that is 255.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parse = || {
            let (mut rest, last) = text.split_once('*').unwrap_or((text, "255"));
            let mut group = |mark| {
                let (digits, after) = rest.split_once(mark)?;
                rest = after;
                digits.parse().ok()
            };
            let [a, b, c, d] = [group('-')?, group(':')?, group('.')?, group('.')?];
            Some(Self([a, b, c, d, rest.parse().ok()?, last.parse().ok()?]))
        };
        parse().ok_or(ParseError::expected("an OBIS code such as 1-0:1.8.0*255"))
    }
}

impl Record<'_> {
    /// The record's OBIS code in a meter of this type. Where there is no sure code there is none.
    ///
    /// The table rests on open implementations and has not been checked against the OMS list.
    #[inline]
    pub fn obis(&self, device_type: DeviceType) -> Option<Obis> {
        let (has_code, is_for_any_medium) = *QUANTITIES.get(self.quantity() as usize)?;
        // Most records are settled here, before the search.
        if !has_code || self.storage() > 1 {
            return None;
        }
        let (storage, tariff) = (self.storage() as u8, u8::try_from(self.tariff()).ok()?);
        let mut modifiers = self.modifiers().filter(|modifier| *modifier != Modifier::NO_ERROR);
        let (modifier, None, 0) = (modifiers.next(), modifiers.next(), self.subunit()) else {
            return None;
        };
        let medium = if is_for_any_medium { 0 } else { medium_of(device_type) };
        let wanted = key(&(medium, self.quantity(), modifier, self.function(), storage, tariff, [0; 3]));
        let (_, [c, d, e]) = *BY_KEY.get(BY_KEY.binary_search_by_key(&wanted, |(key, _)| *key).ok()?)?;
        Some(Obis([medium, 0, c, d, e, 255]))
    }
}

/// All that a row asks of a record, as one number.
#[inline]
const fn key(&(medium, quantity, modifier, function, storage, tariff, _): &Row) -> u64 {
    let [code, table] = match modifier {
        Some(modifier) => [modifier.code(), 1 + modifier.is_extended() as u8],
        None => [0; 2],
    };
    u64::from_le_bytes([quantity as u8, medium, code, table, function as u8, storage, tariff, 0])
}

#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
static BY_KEY: [(u64, [u8; 3]); CODES.len()] = {
    let mut sorted = [(0, [0; 3]); CODES.len()];
    let mut row = 0;
    while row < CODES.len() {
        let mut place = row;
        while place > 0 && sorted[place - 1].0 > key(&CODES[row]) {
            sorted[place] = sorted[place - 1];
            place -= 1;
        }
        sorted[place] = (key(&CODES[row]), CODES[row].6);
        row += 1;
    }
    sorted
};

/// For each quantity, whether it has a code, and whether that is the same for every medium.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
static QUANTITIES: [(bool, bool); 256] = {
    let mut quantities = [(false, false); 256];
    let mut row = 0;
    while row < CODES.len() {
        quantities[CODES[row].1 as usize] = (true, CODES[row].0 == 0);
        row += 1;
    }
    quantities
};

/// Value group A. Combined heat and cooling meters have none.
const fn medium_of(device_type: DeviceType) -> u8 {
    match device_type {
        DeviceType::ELECTRICITY => 1,
        DeviceType::HEAT_COST_ALLOCATOR => 4,
        DeviceType::COOLING_OUTLET | DeviceType::COOLING_INLET => 5,
        DeviceType::HEAT_OUTLET | DeviceType::HEAT_INLET => 6,
        DeviceType::GAS => 7,
        DeviceType::WATER | DeviceType::COLD_WATER => 8,
        DeviceType::WARM_WATER | DeviceType::HOT_WATER => 9,
        _ => 0,
    }
}

/// Medium (0 is any, for all rows of a quantity), quantity, modifier, function, storage, tariff, and the groups C, D and E.
type Row = (u8, Quantity, Option<Modifier>, Function, u8, u8, [u8; 3]);

const CODES: &[Row] = &[
    (1, Current, Some(Modifier::PHASE_L1), Instantaneous, 0, 0, [31, 7, 0]),
    (1, Current, Some(Modifier::PHASE_L2), Instantaneous, 0, 0, [51, 7, 0]),
    (1, Current, Some(Modifier::PHASE_L3), Instantaneous, 0, 0, [71, 7, 0]),
    (6, Energy, None, Instantaneous, 0, 0, [1, 0, 0]),
    (6, Energy, None, Instantaneous, 1, 0, [1, 2, 0]),
    (6, Energy, None, Instantaneous, 0, 1, [1, 0, 1]),
    (6, Energy, None, Instantaneous, 0, 2, [1, 0, 2]),
    (1, Energy, None, Instantaneous, 0, 0, [1, 8, 0]),
    (1, Energy, Some(Modifier::FORWARD), Instantaneous, 0, 0, [1, 8, 0]),
    (1, Energy, Some(Modifier::BACKWARD), Instantaneous, 0, 0, [2, 8, 0]),
    (1, Energy, None, Instantaneous, 0, 1, [1, 8, 1]),
    (1, Energy, Some(Modifier::FORWARD), Instantaneous, 0, 1, [1, 8, 1]),
    (1, Energy, Some(Modifier::BACKWARD), Instantaneous, 0, 1, [2, 8, 1]),
    (1, Energy, None, Instantaneous, 0, 2, [1, 8, 2]),
    (1, Energy, Some(Modifier::FORWARD), Instantaneous, 0, 2, [1, 8, 2]),
    (1, Energy, Some(Modifier::BACKWARD), Instantaneous, 0, 2, [2, 8, 2]),
    (1, Energy, None, Instantaneous, 0, 3, [1, 8, 3]),
    (1, Energy, Some(Modifier::FORWARD), Instantaneous, 0, 3, [1, 8, 3]),
    (1, Energy, Some(Modifier::BACKWARD), Instantaneous, 0, 3, [2, 8, 3]),
    (1, Energy, None, Instantaneous, 0, 4, [1, 8, 4]),
    (1, Energy, Some(Modifier::FORWARD), Instantaneous, 0, 4, [1, 8, 4]),
    (1, Energy, Some(Modifier::BACKWARD), Instantaneous, 0, 4, [2, 8, 4]),
    (5, Energy, None, Instantaneous, 0, 0, [1, 0, 0]),
    (5, Energy, None, Instantaneous, 1, 0, [1, 2, 0]),
    (5, Energy, None, Instantaneous, 0, 1, [1, 0, 1]),
    (5, Energy, None, Instantaneous, 0, 2, [1, 0, 2]),
    (0, ErrorFlags, None, Instantaneous, 0, 0, [97, 97, 0]),
    (0, FabricationNumber, None, Instantaneous, 0, 0, [96, 1, 0]),
    (6, FlowTemperature, None, Instantaneous, 0, 0, [10, 0, 0]),
    (5, FlowTemperature, None, Instantaneous, 0, 0, [10, 0, 0]),
    (8, FlowTemperature, None, Instantaneous, 0, 0, [3, 0, 0]),
    (9, FlowTemperature, None, Instantaneous, 0, 0, [3, 0, 0]),
    (1, Frequency, None, Instantaneous, 0, 0, [14, 7, 0]),
    (4, HeatCostAllocation, None, Instantaneous, 0, 0, [1, 0, 0]),
    (4, HeatCostAllocation, None, Instantaneous, 1, 0, [1, 2, 0]),
    (0, OperatingTime, None, Instantaneous, 0, 0, [96, 8, 0]),
    (6, Power, None, Instantaneous, 0, 0, [8, 0, 0]),
    (1, Power, None, Instantaneous, 0, 0, [1, 7, 0]),
    (1, Power, Some(Modifier::FORWARD), Instantaneous, 0, 0, [1, 7, 0]),
    (1, Power, Some(Modifier::BACKWARD), Instantaneous, 0, 0, [2, 7, 0]),
    (1, Power, None, Maximum, 0, 0, [1, 6, 0]),
    (1, Power, Some(Modifier::BACKWARD), Maximum, 0, 0, [2, 6, 0]),
    (5, Power, None, Instantaneous, 0, 0, [8, 0, 0]),
    (1, ReactiveEnergy, None, Instantaneous, 0, 0, [3, 8, 0]),
    (1, ReactiveEnergy, Some(Modifier::BACKWARD), Instantaneous, 0, 0, [4, 8, 0]),
    (1, ReactivePower, None, Instantaneous, 0, 0, [3, 7, 0]),
    (1, ReactivePower, Some(Modifier::BACKWARD), Instantaneous, 0, 0, [4, 7, 0]),
    (6, ReturnTemperature, None, Instantaneous, 0, 0, [11, 0, 0]),
    (5, ReturnTemperature, None, Instantaneous, 0, 0, [11, 0, 0]),
    (6, TemperatureDifference, None, Instantaneous, 0, 0, [12, 0, 0]),
    (5, TemperatureDifference, None, Instantaneous, 0, 0, [12, 0, 0]),
    (1, Voltage, Some(Modifier::PHASE_L1), Instantaneous, 0, 0, [32, 7, 0]),
    (1, Voltage, Some(Modifier::PHASE_L2), Instantaneous, 0, 0, [52, 7, 0]),
    (1, Voltage, Some(Modifier::PHASE_L3), Instantaneous, 0, 0, [72, 7, 0]),
    (6, Volume, None, Instantaneous, 0, 0, [2, 0, 0]),
    (6, Volume, None, Instantaneous, 1, 0, [2, 2, 0]),
    (5, Volume, None, Instantaneous, 0, 0, [2, 0, 0]),
    (5, Volume, None, Instantaneous, 1, 0, [2, 2, 0]),
    (7, Volume, None, Instantaneous, 0, 0, [3, 1, 0]),
    (7, Volume, Some(Modifier::UNCORRECTED), Instantaneous, 0, 0, [3, 0, 0]),
    (8, Volume, None, Instantaneous, 0, 0, [1, 0, 0]),
    (8, Volume, None, Instantaneous, 1, 0, [1, 2, 0]),
    (9, Volume, None, Instantaneous, 0, 0, [1, 0, 0]),
    (9, Volume, None, Instantaneous, 1, 0, [1, 2, 0]),
    (6, VolumeFlow, None, Instantaneous, 0, 0, [9, 0, 0]),
    (5, VolumeFlow, None, Instantaneous, 0, 0, [9, 0, 0]),
    (7, VolumeFlow, None, Instantaneous, 0, 0, [43, 15, 0]),
    (8, VolumeFlow, None, Instantaneous, 0, 0, [2, 0, 0]),
    (9, VolumeFlow, None, Instantaneous, 0, 0, [2, 0, 0]),
];
