//! What a report says about a value, apart from the value.

use mbus_app::{Function, Modifier, Quantity, Record, Unit};

use super::cell;
use crate::words::gives_date;

/// A DIF or VIF has at most ten extensions.
const MAX_CODE_LEN: usize = 11;
const EXTENSION_BIT: u8 = 0x80;

/// The few items that one record has of a kind. Unlike a `heapless::Vec`, it is `Copy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ShortList<T> {
    items: [T; MAX_CODE_LEN],
    len: u8,
}

impl<T: Copy> ShortList<T> {
    /// `filler` stands in the unused places.
    const fn empty(filler: T) -> Self {
        Self { items: [filler; MAX_CODE_LEN], len: 0 }
    }

    /// `None` if there are too many.
    pub(super) fn collect(filler: T, items: impl IntoIterator<Item = T>) -> Option<Self> {
        let mut list = Self::empty(filler);
        items.into_iter().try_for_each(|item| list.push(item))?;
        Some(list)
    }

    /// `None` if the list is full.
    fn push(&mut self, item: T) -> Option<()> {
        *self.items.get_mut(usize::from(self.len))? = item;
        self.len += 1;
        Some(())
    }

    pub(super) fn as_slice(&self) -> &[T] {
        self.items.get(..self.len.into()).unwrap_or(&self.items)
    }
}

/// A DIF or a VIF with its extensions.
pub(super) type Codes = ShortList<u8>;

impl Codes {
    pub(super) const NONE: Self = Self::empty(0);

    /// Takes bytes up to the first without the extension bit.
    #[inline]
    pub(super) fn take(bytes: &mut impl Iterator<Item = u8>) -> Option<Self> {
        let mut codes = Self::NONE;
        loop {
            let byte = bytes.next()?;
            codes.push(byte)?;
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
    pub(super) modifiers: ShortList<Modifier>,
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
        modifiers: ShortList::empty(Modifier::NO_ERROR),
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
        if self.modifiers.push(modifier).is_none() {
            self.quantity = None;
        }
    }

    #[inline]
    pub(super) fn modifiers(&self) -> impl Iterator<Item = Modifier> + Clone + use<> {
        self.modifiers.items.into_iter().take(self.modifiers.len.into())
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
