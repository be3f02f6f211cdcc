//! The fixed data structure of early meters, behind its ID, access number and status.
//!
//! ```text
//! unit 1 | unit 2 | counter 1 (4) | counter 2 (4)
//! ```
//!
//! The top two bits of the unit bytes make the medium, the first byte's being the lower ones.

use mbus_frame::DeviceType;

use super::{
    coding::Format,
    field::Field,
    syntax::Head,
    view::{Record, STORAGE_BIT},
};
use crate::vif::{Interpretation, Meaning, Vif, meanings};

/// By the low six bits of a unit byte. A time or a date is a bare number here.
static UNITS: [Meaning; 64] = meanings! {
    0x00 => Dimensionless, NONE, 0, Signed;
    0x01 => Dimensionless, NONE, 0, Signed;
    0x02..=0x0A => Energy, WATT_HOUR, 0, Signed;
    0x0B..=0x13 => Energy, JOULE, 3, Signed;
    0x14..=0x1C => Power, WATT, 0, Signed;
    0x1D..=0x25 => Power, JOULE_PER_HOUR, 3, Signed;
    0x26..=0x2E => Volume, CUBIC_METRE, -6, Signed;
    0x2F..=0x37 => VolumeFlow, CUBIC_METRE_PER_HOUR, -6, Signed;
    0x38 => Temperature, CELSIUS, -3, Signed;
    0x39 => HeatCostAllocation, NONE, 0, Signed;
    0x3F => Dimensionless, NONE, 0, Signed;
};

const UNIT_BITS: u8 = 0x3F;
/// The second counter is a stored value in the unit of the first.
const SAME_BUT_STORED: u8 = 0x3E;
/// In the status byte: the counters are binary, and not BCD.
const STATUS_BINARY: u8 = 1;
/// In the status byte: both counters are stored values.
const STATUS_STORED: u8 = 2;

#[derive(Clone, Debug)]
pub(crate) struct FixedData<'a> {
    units: [u8; 2],
    counters: &'a [u8],
    status: u8,
    high_byte_first: bool,
}

impl<'a> FixedData<'a> {
    /// The length of the unit bytes and the counters.
    pub(crate) const LEN: usize = 10;

    /// The counters in `payload`, if it has the length for them.
    pub(crate) fn new(payload: &'a [u8], status: u8, high_byte_first: bool) -> Option<Self> {
        let (&units, counters) = payload.split_first_chunk().filter(|_| payload.len() == Self::LEN)?;
        // These media come from meters that send the high byte first under either CI.
        let high_byte_first = high_byte_first || matches!(medium(units), 0xA..=0xE);
        Some(Self { units, counters, status, high_byte_first })
    }

    pub(crate) fn device_type(units: [u8; 2]) -> DeviceType {
        match medium(units) {
            0xA => DeviceType::GAS,
            0xB => DeviceType::HEAT_OUTLET,
            0xC => DeviceType::WARM_WATER,
            0xD => DeviceType::WATER,
            0xE => DeviceType::HEAT_COST_ALLOCATOR,
            same => DeviceType(same),
        }
    }

    #[inline]
    pub(super) fn next_counter(&mut self) -> Option<Record<'a>> {
        let position = Self::LEN.saturating_sub(self.counters.len());
        let (bytes, rest) = self.counters.split_at_checked(4)?;
        self.counters = rest;
        let (unit, stored) = match self.units.map(|unit| unit & UNIT_BITS) {
            [first, _] if !rest.is_empty() => (first, false),
            [first, SAME_BUT_STORED] => (first, true),
            [_, second] => (second, false),
        };
        let format = if self.status & STATUS_BINARY == 0 { Format::Bcd } else { Format::Binary };
        let is_stored = stored || self.status & STATUS_STORED != 0;
        let first_dif = if is_stored { STORAGE_BIT } else { 0 };
        Some(Record {
            bytes,
            head: Head { first_dif, dif: &[], vif: Vif { first: 0, extensions: &[] }, unit_text: &[] },
            field: Field { bytes, format, high_byte_first: self.high_byte_first },
            interpretation: Interpretation::plain(*UNITS.get(usize::from(unit))?),
            position,
            in_command: false,
            is_unprotected: false,
            vendor: None,
            is_translated: false,
        })
    }
}

const fn medium([first, second]: [u8; 2]) -> u8 {
    first >> 6 | second >> 6 << 2
}
