//! One value of a report.

use core::fmt;

use chrono::NaiveDateTime;
use mbus_app::{Function, Modifier, Obis, Quantity, Record, Security, Status, Text, Unit, Value};

use super::{cell, meaning::Meaning, time};

/// One value of a report, with all that the report says about it.
///
/// The getters are those of a [`Record`], which converts into it. What the format does not carry is
/// `None`: a solvimus CSV row does not say whether a volume is the current or a stored one.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub(super) meaning: Meaning,
    pub(super) value: Value<'a>,
    pub(super) unit_text: Option<Text<'a>>,
    pub(super) description: &'a [u8],
    pub(super) label: &'a [u8],
    pub(super) obis: &'a [u8],
    /// Unix time, or 0 for none.
    pub(super) meter_time: i64,
    pub(super) index: Option<u32>,
    pub(super) unprotected: bool,
    pub(super) status: Option<Status>,
    pub(super) security: Security,
}

impl<'a> Reading<'a> {
    #[inline]
    pub(super) const fn new(meaning: Meaning, value: Value<'a>) -> Self {
        Self {
            meaning,
            value,
            unit_text: None,
            description: &[],
            label: &[],
            obis: &[],
            meter_time: 0,
            index: None,
            unprotected: false,
            status: None,
            security: Security::None,
        }
    }

    /// What is measured, unless the [`description`](Self::description) has a word that is not known.
    /// Such a word could mean anything, "backward" too.
    #[inline]
    pub const fn quantity(&self) -> Option<Quantity> {
        self.meaning.quantity
    }

    /// The value, in [`unit`](Self::unit). It is invalid if a modifier [marks it as an error](Modifier::is_error).
    #[inline]
    pub fn value(&self) -> Value<'a> {
        if self.meaning.has_error { Value::Invalid } else { self.value }
    }

    /// The value in [`unit`](Self::unit), also when the report prints it beside an error mark.
    #[inline]
    pub const fn reported_value(&self) -> Value<'a> {
        self.value
    }

    /// The base unit, with all that the modifiers do to it. One that is not known is
    /// [`Unit::PLAIN_TEXT`], and [`unit_text`](Self::unit_text) has it.
    #[inline]
    pub const fn unit(&self) -> Unit {
        self.meaning.unit
    }

    /// A unit that the meter or the report spells out.
    pub const fn unit_text(&self) -> Option<Text<'a>> {
        self.unit_text
    }

    /// What is added to the quantity. Where [`storage`](Self::storage) is `None`, the format also
    /// drops all modifiers but the marks for a data error and for a manufacturer's value.
    #[inline]
    pub fn modifiers(&self) -> impl Iterator<Item = Modifier> + Clone + use<> {
        self.meaning.modifiers()
    }

    /// Whether it is the value itself, a maximum, a minimum or a value during an error.
    #[inline]
    pub const fn function(&self) -> Option<Function> {
        self.meaning.function
    }

    /// The storage number. 0 is the current value.
    #[inline]
    pub const fn storage(&self) -> Option<u64> {
        self.meaning.storage
    }

    /// The tariff. 0 is the total.
    #[inline]
    pub const fn tariff(&self) -> Option<u32> {
        self.meaning.tariff
    }

    /// The part of the device. 0 is the meter itself.
    #[inline]
    pub const fn subunit(&self) -> Option<u16> {
        self.meaning.subunit
    }

    /// The number, if the report vouches that it is the current value of `quantity` in `unit`: never
    /// a stored, maximum, tariff, backward, per-pulse or [unprotected](Self::is_unprotected) one.
    ///
    /// The notes on [`Telegram::current`](mbus_app::Telegram::current) apply. Unlike that, this sees one
    /// value alone: a row can hold several current ones, so bill only if they agree.
    pub fn current(&self, quantity: Quantity, unit: Unit) -> Option<mbus_app::Decimal> {
        let is_current = (self.quantity(), self.unit()) == (Some(quantity), unit)
            && self.function() == Some(Function::Instantaneous)
            && (self.storage(), self.tariff(), self.subunit()) == (Some(0), Some(0), Some(0))
            && self.modifiers().all(Modifier::is_neutral)
            && !self.unprotected;
        self.value.to_decimal().filter(|_| is_current)
    }

    /// The report's own words for the value.
    pub fn description(&self) -> Option<Text<'a>> {
        cell::optional_text(self.description)
    }

    /// The label that a user gave the value.
    pub fn label(&self) -> Option<Text<'a>> {
        cell::optional_text(self.label)
    }

    /// The OBIS code that the report gives it.
    pub fn obis(&self) -> Option<Obis> {
        str::from_utf8(self.obis).ok()?.parse().ok()
    }

    /// The time that the meter's own clock gives for the value, such as a due date.
    pub fn meter_time(&self) -> Option<NaiveDateTime> {
        time::from_seconds(Some(self.meter_time).filter(|seconds| *seconds != 0)?)
    }

    /// Its number among the meter's values in a solvimus report, from 0. It is the same in every row.
    pub const fn index(&self) -> Option<u32> {
        self.index
    }

    /// The DIF and its DIFEs, or nothing if the format lacks them.
    pub fn dif(&self) -> &[u8] {
        self.meaning.dif.as_slice()
    }

    /// The VIF and its VIFEs, or nothing if the format lacks them.
    pub fn vif(&self) -> impl Iterator<Item = u8> + Clone + use<'_> {
        self.meaning.vif.as_slice().iter().copied()
    }

    /// The radio telegram in a container, from its L field and without CRCs.
    #[inline]
    pub const fn container(&self) -> Option<&'a [u8]> {
        match (self.quantity(), self.value) {
            (Some(Quantity::WirelessContainer), Value::Bytes(bytes @ [_, ..])) => Some(bytes),
            _ => None,
        }
    }

    /// The state of the meter that sent it, as [`Row::decode`](super::Row::decode) gives it.
    pub const fn status(&self) -> Option<Status> {
        self.status
    }

    /// How far it can be trusted. What a gateway has decoded has no protection.
    pub const fn security(&self) -> Security {
        self.security
    }

    /// Whether it comes from a plain record behind a telegram's encrypted part.
    pub const fn is_unprotected(&self) -> bool {
        self.unprotected
    }
}

impl<'a> From<Record<'a>> for Reading<'a> {
    #[inline]
    fn from(record: Record<'a>) -> Self {
        let plain = Self::new(Meaning::of(&record), record.value());
        Self { unit_text: record.unit_text(), unprotected: record.is_unprotected(), ..plain }
    }
}

/// For people: `volume (backward, storage 1): 12.565 m3`.
impl fmt::Display for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.quantity() {
            Some(quantity) => write!(f, "{quantity}")?,
            None => write!(f, "{:?}", cell::text(self.description))?,
        }
        let mut notes = 0;
        let mut note = |text: fmt::Arguments<'_>| {
            notes += 1;
            write!(f, "{}{text}", if notes == 1 { " (" } else { ", " })
        };
        for modifier in self.modifiers().filter(|modifier| !modifier.is_neutral()) {
            note(format_args!("{modifier}"))?;
        }
        if let Some(function) = self.function().filter(|function| *function != Function::Instantaneous) {
            note(format_args!("{function}"))?;
        }
        let numbers = [self.storage(), self.tariff().map(u64::from), self.subunit().map(u64::from)];
        for (name, number) in ["storage", "tariff", "subunit"].into_iter().zip(numbers) {
            number
                .filter(|number| *number != 0)
                .map_or(Ok(()), |number| note(format_args!("{name} {number}")))?;
        }
        write!(f, "{}: {}", if notes > 0 { ")" } else { "" }, self.value())?;
        match (self.unit(), self.unit_text) {
            (Unit::NONE, _) => Ok(()),
            (unit, Some(text)) if unit.base() == Unit::PLAIN_TEXT => write!(f, " {text}{unit}"),
            (unit, _) => write!(f, " {unit}"),
        }
    }
}

impl fmt::Debug for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reading({self})")
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Reading<'_> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{}: {} {}", self.quantity(), self.value(), self.unit());
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Reading<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let modifiers: heapless::Vec<_, 11> =
            self.modifiers().filter(|modifier| !modifier.is_neutral()).collect();
        let mut fields = serializer.serialize_struct("Reading", 13)?;
        fields.serialize_field("quantity", &self.quantity())?;
        fields.serialize_field("modifiers", modifiers.as_slice())?;
        fields.serialize_field("function", &self.function())?;
        fields.serialize_field("storage", &self.storage())?;
        fields.serialize_field("tariff", &self.tariff())?;
        fields.serialize_field("subunit", &self.subunit())?;
        fields.serialize_field("unit", &self.unit())?;
        fields.serialize_field("unit_text", &self.unit_text())?;
        fields.serialize_field("value", &self.value())?;
        fields.serialize_field("description", &self.description())?;
        fields.serialize_field("label", &self.label())?;
        fields.serialize_field("obis", &self.obis())?;
        fields.serialize_field("meter_time", &self.meter_time().map(mbus_app::TimePoint::from))?;
        fields.end()
    }
}
