//! One value as the writers see it, whether it is a telegram's record or another report's reading.
//!
//! Both become a [`DataPoint`], so that each template has one writer. A record knows everything. A
//! reading may lack its codes, its register and even its quantity, and what it lacks is never made up.

use chrono::NaiveDateTime;
use mbus_app::{Function, Modifier, Obis, Quantity, Real, Record, Text, Unit, Value, dif};

use crate::{ErrorKind, read::Reading};

/// A DIF or a VIF with its extensions, or the modifiers of a value.
pub(crate) type ShortList<T> = heapless::Vec<T, { 1 + dif::MAX_EXTENSIONS }>;

/// Neither a record nor a reading has more codes or modifiers than fit.
pub(crate) fn short_list<T>(items: impl IntoIterator<Item = T>) -> ShortList<T> {
    let mut list = ShortList::new();
    for item in items {
        if list.push(item).is_err() {
            break;
        }
    }
    list
}

/// What is done with each point of a walk. An error ends the walk.
pub(crate) type Visit<'v> = &'v mut dyn FnMut(&DataPoint<'_>) -> Result<(), ErrorKind>;

pub(crate) struct DataPoint<'a> {
    /// The place of a record in its payload, or of a reading in its list.
    pub(crate) position: usize,
    /// It is empty where the source has no codes, and so is the VIF.
    pub(crate) dif: &'a [u8],
    pub(crate) quantity: Option<Quantity>,
    pub(crate) modifiers: ShortList<Modifier>,
    pub(crate) unit_text: Option<Text<'a>>,
    /// The power of ten of the steps in which the meter counts.
    pub(crate) exponent: i8,
    pub(crate) source: Source<'a>,
}

/// Which of a quantity's values it is, as far as the source says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Register {
    pub(crate) function: Option<Function>,
    pub(crate) storage: Option<u64>,
    pub(crate) tariff: Option<u32>,
    pub(crate) subunit: Option<u16>,
}

impl Register {
    const CURRENT: Self =
        Self { function: Some(Function::Instantaneous), storage: Some(0), tariff: Some(0), subunit: Some(0) };

    fn of(record: &Record<'_>) -> Self {
        Self {
            function: Some(record.function()),
            storage: Some(record.storage()),
            tariff: Some(record.tariff()),
            subunit: Some(record.subunit()),
        }
    }
}

pub(crate) enum Source<'a> {
    /// A writer needs few of a record's parts at a time, so the others are worked out when it asks.
    Record(&'a Record<'a>),
    Reading(Parts<'a>, Notes<'a>),
}

/// What a record would be asked for.
pub(crate) struct Parts<'a> {
    vif: ShortList<u8>,
    register: Register,
    unit: Unit,
    value: Value<'a>,
}

/// What a reading has beside the fields of a record.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notes<'a> {
    /// The source's words for the value, with those for its modifiers.
    pub(crate) description: Option<Text<'a>>,
    /// The name of a known quantity, for a template that has no word for it.
    pub(crate) quantity_name: Option<&'static str>,
    pub(crate) label: Option<Text<'a>>,
    pub(crate) obis: Option<Obis>,
    pub(crate) meter_time: Option<NaiveDateTime>,
    /// The value's number in a solvimus report.
    pub(crate) index: Option<u32>,
    /// The reading has codes, and they say the same as the reading. A user can overwrite a unit.
    pub(crate) agrees_with_codes: bool,
}

impl<'a> DataPoint<'a> {
    /// Shows `visit` the point of a record. A point is large, so it is lent where it is made.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn visit_record(record: Record<'_>, visit: Visit<'_>) -> Result<(), ErrorKind> {
        // A gateway knows no manufacturer's VIF, and those who read its reports expect that.
        let record = record.by_its_codes();
        visit(&DataPoint {
            position: record.position(),
            dif: record.dif(),
            quantity: Some(record.quantity()),
            modifiers: short_list(record.modifiers()),
            unit_text: record.unit_text(),
            exponent: record.exponent(),
            source: Source::Record(&record),
        })
    }

    pub(crate) fn of_reading(position: usize, reading: &'a Reading<'a>) -> Self {
        let vif = short_list(reading.vif());
        let modifiers = short_list(reading.modifiers());
        let value = reading.reported_value();
        let register = Register {
            function: reading.function(),
            storage: reading.storage(),
            tariff: reading.tariff(),
            subunit: reading.subunit(),
        };
        let codes = Record::from_codes(reading.dif(), &vif);
        let agrees_with_codes = codes.is_some_and(|codes| {
            reading.quantity() == Some(codes.quantity())
                && reading.unit() == codes.unit()
                && register == Register::of(&codes)
        });
        let exponent = match codes {
            Some(codes) if agrees_with_codes => codes.exponent(),
            // The VIF's own power of ten would tell a reader that the number is in the VIF's unit.
            Some(codes) => codes.scale_of_modifiers().1,
            None => value.to_decimal().map_or(0, |number| number.exponent()),
        };
        let notes = Notes {
            description: reading.description(),
            quantity_name: reading.quantity().map(Quantity::name),
            label: reading.label(),
            obis: reading.obis(),
            meter_time: reading.meter_time(),
            index: reading.index(),
            agrees_with_codes,
        };
        Self {
            position,
            dif: reading.dif(),
            quantity: reading.quantity(),
            modifiers,
            unit_text: reading.unit_text(),
            exponent,
            source: Source::Reading(Parts { vif, register, unit: reading.unit(), value }, notes),
        }
    }

    /// The bytes behind the last record, for a template that gives them a column like a value's.
    pub(crate) fn of_manufacturer_data(dif: &'a [u8], bytes: &'a [u8]) -> Self {
        let value = Value::Bytes(bytes);
        let parts = Parts { vif: ShortList::new(), register: Register::CURRENT, unit: Unit::NONE, value };
        Self {
            position: 0,
            dif,
            quantity: Some(Quantity::ManufacturerSpecific),
            modifiers: ShortList::new(),
            unit_text: None,
            exponent: 0,
            source: Source::Reading(parts, Notes::default()),
        }
    }

    pub(crate) fn vif(&self) -> ShortList<u8> {
        match &self.source {
            Source::Record(record) => short_list(record.vif()),
            Source::Reading(parts, _) => short_list(parts.vif.iter().copied()),
        }
    }

    #[inline]
    pub(crate) fn register(&self) -> Register {
        match &self.source {
            Source::Record(record) => Register::of(record),
            Source::Reading(parts, _) => parts.register,
        }
    }

    pub(crate) fn unit(&self) -> Unit {
        match &self.source {
            Source::Record(record) => record.unit(),
            Source::Reading(parts, _) => parts.unit,
        }
    }

    /// The value in its unit, also when a modifier marks it as an error.
    #[inline]
    pub(crate) fn value(&self) -> Value<'a> {
        match &self.source {
            Source::Record(record) => match record.unscaled_value() {
                Value::Number(number) => number.shifted(self.exponent).map_or(Value::Invalid, Value::Number),
                Value::Real(real) => Value::Real(Real::new(real.unscaled(), self.exponent)),
                other => other,
            },
            Source::Reading(parts, _) => parts.value,
        }
    }

    /// The record, or one without data that has a reading's codes.
    pub(crate) fn codes(&self) -> Option<Record<'_>> {
        match &self.source {
            Source::Record(record) => Some(**record),
            Source::Reading(parts, _) => Record::from_codes(self.dif, &parts.vif),
        }
    }

    /// A record has none.
    pub(crate) const fn notes(&self) -> Option<&Notes<'a>> {
        match &self.source {
            Source::Record(_) => None,
            Source::Reading(_, notes) => Some(notes),
        }
    }

    /// Whether the DIF and the VIF say all that the value means.
    pub(crate) fn is_told_by_codes(&self) -> bool {
        self.notes().map_or(!self.dif.is_empty(), |notes| notes.agrees_with_codes)
    }

    /// The text of a plain-text VIF, which both families write as the description.
    pub(crate) fn plain_text(&self) -> Option<Text<'a>> {
        self.unit_text.filter(|_| self.quantity == Some(Quantity::PlainTextUnit))
    }

    /// The source's words for a value of which nothing else is known.
    pub(crate) fn foreign_description(&self) -> Option<Text<'a>> {
        self.notes()?.description.filter(|_| self.quantity.is_none() && self.codes().is_none())
    }

    /// `unit`, which is the value's unit or its base, for a template that has no word for it.
    pub(crate) fn spell(&self, unit: Unit) -> SpelledUnit<'a> {
        SpelledUnit { text: self.unit_text.filter(|_| unit.base() == Unit::PLAIN_TEXT), unit }
    }

    pub(crate) fn has_error(&self) -> bool {
        self.modifiers.iter().any(|modifier| modifier.is_error())
    }

    pub(crate) fn is_profile(&self) -> bool {
        self.modifiers.iter().any(|modifier| modifier.is_profile())
    }
}

/// A unit in the source's words or in this library's: `ft3`, `m3/pulse`.
#[derive(Clone, Copy)]
pub(crate) struct SpelledUnit<'a> {
    pub(crate) text: Option<Text<'a>>,
    pub(crate) unit: Unit,
}

impl SpelledUnit<'_> {
    pub(crate) fn each_char(self, visit: &mut dyn FnMut(char)) {
        if let Some(text) = self.text {
            text.chars().for_each(&mut *visit);
        }
        for part in self.unit.parts() {
            part.chars().for_each(&mut *visit);
        }
    }
}

/// Whether a meter's text could be taken for a number.
pub(crate) fn reads_as_number(text: Text<'_>) -> bool {
    text.chars().all(|character| matches!(character, '0'..='9' | '.' | ',' | '+' | '-' | 'e' | 'E' | ' '))
}
