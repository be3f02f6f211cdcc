//! What a report says about a value, apart from the value. A column has it once for all its cells.

use mbus_app::{
    Function, Modifier, Quantity, Record, Unit, ValueKind,
    dif::{EXTENSION_BIT, MAX_EXTENSIONS},
};

use super::cell;

/// A DIF or a VIF with all its extensions.
pub(super) const MAX_CODES: usize = 1 + MAX_EXTENSIONS;

/// The few items that one record has of a kind. Unlike a `heapless::Vec`, it is `Copy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ShortList<T> {
    items: [T; MAX_CODES],
    len: u8,
}

impl<T: Copy> ShortList<T> {
    /// `filler` stands in the unused places.
    const fn empty(filler: T) -> Self {
        Self { items: [filler; MAX_CODES], len: 0 }
    }

    /// This list with more items. `None` if they are too many.
    pub(super) fn extended(mut self, items: impl IntoIterator<Item = T>) -> Option<Self> {
        for item in items {
            *self.items.get_mut(usize::from(self.len))? = item;
            self.len += 1;
        }
        Some(self)
    }

    pub(super) fn as_slice(&self) -> &[T] {
        self.items.split_at(self.len.into()).0
    }

    pub(super) fn iter(self) -> impl Iterator<Item = T> + Clone {
        self.items.into_iter().take(self.len.into())
    }
}

/// A DIF or a VIF with its extensions, or nothing.
pub(super) type Codes = ShortList<u8>;

impl Codes {
    pub(super) const NONE: Self = Self::empty(0);

    /// Takes bytes up to the first without the extension bit.
    pub(super) fn take(bytes: &mut impl Iterator<Item = u8>) -> Option<Self> {
        let mut codes = Self::NONE;
        loop {
            let byte = bytes.next()?;
            codes = codes.extended([byte])?;
            if byte & EXTENSION_BIT == 0 {
                return Some(codes);
            }
        }
    }

    /// Reads `933c` or `93 3C`. An empty text has no codes.
    pub(super) fn from_hex(text: &[u8]) -> Option<Self> {
        if text.is_empty() {
            return Some(Self::NONE);
        }
        let mut bytes = cell::is_hex(text).then(|| cell::hex_bytes(text.iter().copied()))?;
        Self::take(&mut bytes).filter(|_| bytes.next().is_none())
    }

    pub(super) const fn is_empty(&self) -> bool {
        self.len == 0
    }
}

/// How a cell is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A number with a unit.
    Measurement,
    NumberOrText,
    Time,
    Bytes,
}

/// What a format does not carry is `None` or empty.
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

    pub(super) fn of(record: &Record<'_>) -> Self {
        let mut meaning = Self {
            quantity: Some(record.quantity()),
            unit: record.unit(),
            function: Some(record.function()),
            storage: Some(record.storage()),
            tariff: Some(record.tariff()),
            subunit: Some(record.subunit()),
            // A record of the fixed data structure has no codes.
            dif: Codes::take(&mut record.dif().iter().copied()).unwrap_or(Codes::NONE),
            vif: Codes::take(&mut record.vif()).unwrap_or(Codes::NONE),
            ..Self::UNKNOWN
        };
        record.modifiers().for_each(|modifier| meaning.add(modifier));
        meaning
    }

    /// More modifiers than a record can have leave it unknown what is measured.
    pub(super) fn add(&mut self, modifier: Modifier) {
        match self.modifiers.extended([modifier]) {
            Some(modifiers) => self.modifiers = modifiers,
            None => self.quantity = None,
        }
    }

    pub(super) fn kind(&self) -> Kind {
        let has_unit = self.unit != Unit::NONE;
        let has_meters_text =
            self.quantity == Some(Quantity::PlainTextUnit) && self.unit.base() == Unit::PLAIN_TEXT;
        // A unit outweighs a quantity that is a date or bytes, but no modifier that says so.
        match ValueKind::of(self.quantity.filter(|_| !has_unit), self.modifiers.iter()) {
            ValueKind::Time => Kind::Time,
            ValueKind::Bytes => Kind::Bytes,
            _ if has_unit && !has_meters_text => Kind::Measurement,
            _ => Kind::NumberOrText,
        }
    }
}
