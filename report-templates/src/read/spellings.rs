//! Words that are read although no writer of ours has them: other firmware's, and people's.

#[cfg(feature = "std")]
use mbus_app::DeviceType;
use mbus_app::Unit;

use super::text;
use crate::{elvaco, solvimus};

/// solvimus's units that mean the same in any letter case, such as `kVARh`.
const CASELESS_UNITS: [&str; 17] = [
    "kVArh", "kVAh", "kVAR", "kVA", "m^3", "m^3/h", "m^3/min", "m^3/s", "ft^3", "Degree C", "Degree F",
    "Degree", "Grad C", "min", "None", "Bin", "Cur",
];

/// A unit as a report names it.
#[derive(Clone, Copy)]
pub(super) struct ScaledUnit {
    pub(super) unit: Unit,
    /// The power of ten that brings a number into `unit`: 3 for `kWh`.
    pub(super) exponent: i8,
}

impl ScaledUnit {
    /// What a word that is not known stands for.
    pub(super) const UNKNOWN: Self = Self { unit: Unit::PLAIN_TEXT, exponent: 0 };

    /// A unit in an Elvaco report, which may also be spelled as solvimus does.
    pub(super) fn of_elvaco(word: &[u8]) -> Option<Self> {
        let physical = |word: &[u8]| solvimus_unit(word).filter(|(unit, _)| *unit != Unit::NONE);
        Self::look_up(word, |word| elvaco::vocabulary::unit_of(word).or_else(|| physical(word)))
    }

    /// A unit in a solvimus report, which may also be spelled as Elvaco does.
    pub(super) fn of_solvimus(word: &[u8]) -> Option<Self> {
        Self::look_up(word, |word| solvimus_unit(word).or_else(|| elvaco::vocabulary::unit_of(word)))
    }

    fn look_up(word: &[u8], vocabulary: impl Fn(&[u8]) -> Option<(Unit, i8)>) -> Option<Self> {
        text::look_up(word, vocabulary).map(|(unit, exponent)| Self { unit, exponent })
    }
}

fn solvimus_unit(word: &[u8]) -> Option<(Unit, i8)> {
    solvimus::vocabulary::unit_of(word).or_else(|| {
        let own = CASELESS_UNITS.iter().find(|own| own.as_bytes().eq_ignore_ascii_case(word))?;
        solvimus::vocabulary::unit_of(own.as_bytes())
    })
}

/// The medium in a solvimus report.
#[cfg(feature = "std")]
pub(super) fn solvimus_medium(word: &[u8]) -> Option<DeviceType> {
    const OTHERS: [(&str, DeviceType); 5] = [
        ("Combined heat/cooling", DeviceType::HEAT_AND_COOLING),
        ("Bus/System component", DeviceType::SYSTEM_COMPONENT),
        ("Waste", DeviceType::GARBAGE),
        ("Warm water (30°C..90°C)", DeviceType::WARM_WATER),
        ("Hot water (>= 90 °C)", DeviceType::HOT_WATER),
    ];
    let other = |word: &[u8]| {
        OTHERS.iter().find(|(own, _)| own.as_bytes().eq_ignore_ascii_case(word)).map(|row| row.1)
    };
    text::look_up(word, |word| solvimus::vocabulary::device_type_of(word).or_else(|| other(word)))
}

/// Whether solvimus's word or number for an interface means wireless or wired M-Bus, if it is one of them.
pub(super) fn is_wireless(interface: &[u8]) -> Option<bool> {
    let is_any = |words: [&str; 4]| words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(interface));
    if is_any(["wM-Bus", "wMBus", "5", "05"]) {
        Some(true)
    } else {
        is_any(["M-Bus", "MBus", "2", "02"]).then_some(false)
    }
}
