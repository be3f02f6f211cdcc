//! One value of a report.

use core::fmt;

use chrono::NaiveDateTime;
use mbus_app::{Function, Modifier, Obis, Quantity, Record, Security, Status, Text, Unit, Value};

use super::meaning::{Codes, Meaning};

/// One value of a report, with all that the report says about it.
///
/// The getters are those of a [`Record`], which converts into it. What the format does not carry is
/// `None`: a solvimus CSV row does not say whether a volume is the current or a stored one.
///
/// A program that has stored a reading builds it again from its parts. What it does not set stays unknown.
///
/// ```
/// use report_templates::{mbus_app::{Decimal, Quantity, Unit}, read::Reading};
///
/// let reading = Reading::new(Decimal::new(12565, -3).into())
///     .with_quantity(Some(Quantity::Volume))
///     .with_unit(Unit::CUBIC_METRE)
///     .with_storage(Some(1));
/// assert_eq!(reading.to_string(), "volume (storage 1): 12.565 m3");
/// assert_eq!(reading.tariff(), None);
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Reading<'a> {
    meaning: Meaning,
    value: Value<'a>,
    unit_text: Option<Text<'a>>,
    description: Option<Text<'a>>,
    label: Option<Text<'a>>,
    obis: Option<Obis>,
    meter_time: Option<NaiveDateTime>,
    index: Option<u32>,
    is_unprotected: bool,
    status: Option<Status>,
    security: Security,
}

/// Building a reading. Each method sets what the getter of its name gives, and derives nothing from it.
impl<'a> Reading<'a> {
    /// A reading with this [`reported_value`](Self::reported_value), of which nothing else is known.
    pub const fn new(value: Value<'a>) -> Self {
        Self::with_meaning(Meaning::UNKNOWN, value)
    }

    pub(super) const fn with_meaning(meaning: Meaning, value: Value<'a>) -> Self {
        Self {
            meaning,
            value,
            unit_text: None,
            description: None,
            label: None,
            obis: None,
            meter_time: None,
            index: None,
            is_unprotected: false,
            status: None,
            security: Security::None,
        }
    }

    /// Sets what is measured.
    #[must_use]
    pub const fn with_quantity(mut self, quantity: Option<Quantity>) -> Self {
        self.meaning.quantity = quantity;
        self
    }

    /// Sets the unit, which must already hold what the modifiers do to it.
    #[must_use]
    pub const fn with_unit(mut self, unit: Unit) -> Self {
        self.meaning.unit = unit;
        self
    }

    /// Sets the text of a [`Unit::PLAIN_TEXT`].
    #[must_use]
    pub const fn with_unit_text(mut self, unit_text: Option<Text<'a>>) -> Self {
        self.unit_text = unit_text;
        self
    }

    /// Sets the function.
    #[must_use]
    pub const fn with_function(mut self, function: Option<Function>) -> Self {
        self.meaning.function = function;
        self
    }

    /// Sets the storage number.
    #[must_use]
    pub const fn with_storage(mut self, storage: Option<u64>) -> Self {
        self.meaning.storage = storage;
        self
    }

    /// Sets the tariff.
    #[must_use]
    pub const fn with_tariff(mut self, tariff: Option<u32>) -> Self {
        self.meaning.tariff = tariff;
        self
    }

    /// Sets the subunit.
    #[must_use]
    pub const fn with_subunit(mut self, subunit: Option<u16>) -> Self {
        self.meaning.subunit = subunit;
        self
    }

    /// Sets the report's own words for the value.
    #[must_use]
    pub const fn with_description(mut self, description: Option<Text<'a>>) -> Self {
        self.description = description;
        self
    }

    /// Sets the label that a user gave the value.
    #[must_use]
    pub const fn with_label(mut self, label: Option<Text<'a>>) -> Self {
        self.label = label;
        self
    }

    /// Sets the OBIS code.
    #[must_use]
    pub const fn with_obis(mut self, obis: Option<Obis>) -> Self {
        self.obis = obis;
        self
    }

    /// Sets the time that the meter's own clock gives for the value.
    #[must_use]
    pub const fn with_meter_time(mut self, meter_time: Option<NaiveDateTime>) -> Self {
        self.meter_time = meter_time;
        self
    }

    /// Sets its number among the meter's values.
    #[must_use]
    pub const fn with_index(mut self, index: Option<u32>) -> Self {
        self.index = index;
        self
    }

    /// Sets the state of the meter that sent it.
    #[must_use]
    pub const fn with_status(mut self, status: Option<Status>) -> Self {
        self.status = status;
        self
    }

    /// Sets how far it can be trusted.
    #[must_use]
    pub const fn with_security(mut self, security: Security) -> Self {
        self.security = security;
        self
    }

    /// Sets whether it stood behind a telegram's encrypted part.
    #[must_use]
    pub const fn with_unprotected(mut self, is_unprotected: bool) -> Self {
        self.is_unprotected = is_unprotected;
        self
    }

    /// Sets the modifiers. `None` if they are more than the eleven that a record can have.
    pub fn with_modifiers(mut self, modifiers: impl IntoIterator<Item = Modifier>) -> Option<Self> {
        self.meaning.modifiers = Meaning::UNKNOWN.modifiers.extended(modifiers)?;
        Some(self)
    }

    /// Sets the DIF and the VIF, each with its extensions or empty. `None` if one has more than eleven bytes.
    pub fn with_codes(mut self, dif: &[u8], vif: &[u8]) -> Option<Self> {
        self.meaning.dif = Codes::NONE.extended(dif.iter().copied())?;
        self.meaning.vif = Codes::NONE.extended(vif.iter().copied())?;
        Some(self)
    }
}

impl<'a> Reading<'a> {
    /// What is measured, unless the [`description`](Self::description) has a word that is not known.
    /// Such a word could mean anything, "backward" too.
    pub const fn quantity(&self) -> Option<Quantity> {
        self.meaning.quantity
    }

    /// The value, in [`unit`](Self::unit). It is invalid if a modifier [marks it as an error](Modifier::is_error).
    pub fn value(&self) -> Value<'a> {
        if self.modifiers().any(Modifier::is_error) { Value::Invalid } else { self.value }
    }

    /// The value in [`unit`](Self::unit), also when the report prints it beside an error mark.
    pub const fn reported_value(&self) -> Value<'a> {
        self.value
    }

    /// The base unit, with all that the modifiers do to it. One that is not known is
    /// [`Unit::PLAIN_TEXT`], and [`unit_text`](Self::unit_text) has it.
    pub const fn unit(&self) -> Unit {
        self.meaning.unit
    }

    /// A unit that the meter or the report spells out.
    pub const fn unit_text(&self) -> Option<Text<'a>> {
        self.unit_text
    }

    /// What is added to the quantity. Where [`storage`](Self::storage) is `None`, the format also
    /// drops all modifiers but the marks for a data error and for a manufacturer's value.
    pub fn modifiers(&self) -> impl Iterator<Item = Modifier> + Clone + use<> {
        self.meaning.modifiers.iter()
    }

    /// Whether it is the value itself, a maximum, a minimum or a value during an error.
    pub const fn function(&self) -> Option<Function> {
        self.meaning.function
    }

    /// The storage number. 0 is the current value.
    pub const fn storage(&self) -> Option<u64> {
        self.meaning.storage
    }

    /// The tariff. 0 is the total.
    pub const fn tariff(&self) -> Option<u32> {
        self.meaning.tariff
    }

    /// The part of the device. 0 is the meter itself.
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
            && !self.is_unprotected;
        self.value.to_decimal().filter(|_| is_current)
    }

    /// The report's own words for the value.
    pub fn description(&self) -> Option<Text<'a>> {
        self.description
    }

    /// The label that a user gave the value.
    pub fn label(&self) -> Option<Text<'a>> {
        self.label
    }

    /// The OBIS code that the report gives it.
    pub fn obis(&self) -> Option<Obis> {
        self.obis
    }

    /// The time that the meter's own clock gives for the value, such as a due date.
    pub fn meter_time(&self) -> Option<NaiveDateTime> {
        self.meter_time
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
        self.is_unprotected
    }
}

impl<'a> From<Record<'a>> for Reading<'a> {
    fn from(record: Record<'a>) -> Self {
        let plain = Self::with_meaning(Meaning::of(&record), record.value());
        Self { unit_text: record.unit_text(), is_unprotected: record.is_unprotected(), ..plain }
    }
}

/// For people: `volume (backward, storage 1): 12.565 m3`.
impl fmt::Display for Reading<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.quantity() {
            Some(quantity) => write!(f, "{quantity}")?,
            None => write!(f, "{:?}", self.description.unwrap_or("".into()))?,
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
        let modifiers: heapless::Vec<_, { super::meaning::MAX_CODES }> =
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
