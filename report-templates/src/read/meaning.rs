//! What a report says about a value, apart from the value.

use mbus_app::{Function, Modifier, Quantity, Record, Unit};

use super::cell;
use crate::words::gives_date;

/// A DIF or VIF has at most ten extensions.
const MAX_CODE_LEN: usize = 11;
const EXTENSION_BIT: u8 = 0x80;

/// A few bytes: a DIF or a VIF with its extensions, or a list of modifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Codes {
    bytes: [u8; MAX_CODE_LEN],
    len: u8,
}

impl Codes {
    pub(super) const NONE: Self = Self { bytes: [0; MAX_CODE_LEN], len: 0 };

    /// False if it is full.
    #[inline]
    fn push(&mut self, byte: u8) -> bool {
        let slot = self.bytes.get_mut(usize::from(self.len));
        slot.map(|slot| (*slot, self.len) = (byte, self.len + 1)).is_some()
    }

    /// Takes bytes up to the first without the extension bit.
    #[inline]
    pub(super) fn take(bytes: &mut impl Iterator<Item = u8>) -> Option<Self> {
        let mut codes = Self::NONE;
        loop {
            let byte = bytes.next()?;
            codes.push(byte).then_some(())?;
            if byte & EXTENSION_BIT == 0 {
                return Some(codes);
            }
        }
    }

    #[inline]
    pub(super) fn from_hex(text: &[u8]) -> Option<Self> {
        let mut bytes = cell::is_hex(text).then(|| cell::hex_bytes(text.iter().copied()))?;
        Self::take(&mut bytes).filter(|_| bytes.next().is_none())
    }

    #[inline]
    pub(super) fn as_slice(&self) -> &[u8] {
        self.bytes.get(..self.len.into()).unwrap_or_default()
    }
}

/// How a cell is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Measurement,
    NumberOrText,
    Time,
    Bytes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Meaning {
    pub(super) quantity: Option<Quantity>,
    pub(super) unit: Unit,
    pub(super) function: Option<Function>,
    pub(super) storage: Option<u64>,
    pub(super) tariff: Option<u32>,
    pub(super) subunit: Option<u16>,
    pub(super) dif: Codes,
    pub(super) vif: Codes,
    /// Each one's code, with the top bit set for an extended one.
    modifiers: Codes,
    /// Some modifier marks the value as an error.
    pub(super) has_error: bool,
}

impl Meaning {
    pub(super) const UNKNOWN: Self = Self {
        quantity: None,
        unit: Unit::NONE,
        function: None,
        storage: None,
        tariff: None,
        subunit: None,
        dif: Codes::NONE,
        vif: Codes::NONE,
        modifiers: Codes::NONE,
        has_error: false,
    };

    #[inline]
    pub(super) fn of(record: &Record<'_>) -> Self {
        let mut meaning = Self {
            quantity: Some(record.quantity()),
            unit: record.unit(),
            function: Some(record.function()),
            storage: Some(record.storage()),
            tariff: Some(record.tariff()),
            subunit: Some(record.subunit()),
            dif: Codes::take(&mut record.dif().iter().copied()).unwrap_or(Codes::NONE),
            vif: Codes::take(&mut record.vif()).unwrap_or(Codes::NONE),
            ..Self::UNKNOWN
        };
        record.modifiers().for_each(|modifier| meaning.add(modifier));
        meaning
    }

    /// More modifiers than a record can have leave it unknown what is measured.
    #[inline]
    pub(super) fn add(&mut self, modifier: Modifier) {
        self.has_error |= modifier.is_error();
        if !self.modifiers.push(modifier.code() | if modifier.is_extended() { EXTENSION_BIT } else { 0 }) {
            self.quantity = None;
        }
    }

    #[inline]
    pub(super) fn modifiers(&self) -> impl Iterator<Item = Modifier> + Clone + use<> {
        let Codes { bytes, len } = self.modifiers;
        (0..usize::from(len)).filter_map(move |index| match *bytes.get(index)? {
            code @ EXTENSION_BIT.. => Some(Modifier::from_extended_vife(code)),
            code => Some(Modifier::from_vife(code)),
        })
    }

    /// Sets the unit from one that a report names without the modifiers' factors.
    #[inline]
    pub(super) fn set_base_unit(&mut self, base: Unit) {
        let apply =
            |unit, modifier: Modifier| if modifier.replaces_unit() { base } else { modifier.apply_to(unit) };
        self.unit = self.modifiers().fold(base, apply);
    }

    pub(super) fn kind(&self) -> Kind {
        use Quantity::*;
        let by_unit = if self.unit == Unit::NONE { Kind::NumberOrText } else { Kind::Measurement };
        let plain = match self.quantity {
            Some(PlainTextUnit) => Kind::NumberOrText,
            _ if by_unit == Kind::Measurement => by_unit,
            Some(Date | DateTime | TariffStart | BatteryChangeDate | DayChangeTime) => Kind::Time,
            Some(WirelessContainer | ManufacturerContainer | DaylightSaving | ListeningWindow) => Kind::Bytes,
            Some(SecurityKey | SubDeviceTypes) => Kind::Bytes,
            _ => by_unit,
        };
        let profiles = [
            Modifier::COMPACT_PROFILE,
            Modifier::INVERSE_COMPACT_PROFILE,
            Modifier::COMPACT_PROFILE_WITH_REGISTERS,
        ];
        let mut kind = plain;
        for modifier in self.modifiers() {
            kind = match modifier {
                _ if profiles.contains(&modifier) => return Kind::Bytes,
                Modifier::OBIS_DECLARATION => Kind::Bytes,
                Modifier::NON_METRIC if kind != Kind::Measurement => kind,
                Modifier::UNSIGNED | Modifier::BIT_FIELD => by_unit,
                _ if gives_date(modifier) => Kind::Time,
                _ if modifier.replaces_unit() => by_unit,
                _ => kind,
            };
        }
        kind
    }
}
