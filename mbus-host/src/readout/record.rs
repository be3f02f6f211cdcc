//! One value of a readout, with all that its source says about it.

use std::sync::Arc;

use mbus_app::{
    Decimal, Function, Measurement, Modifier, Obis, Quantity, Telegram, Text, TimePoint, Unit, Value,
};
use report_templates::read::Reading;

use super::{
    heading::{Heading, owned},
    hex::Hex,
    known_headings,
};

/// One value of a [`Readout`](crate::Readout), in base units.
///
/// The getters are those of `mbus_app::Record`. What the source does not carry is `None`: a solvimus CSV
/// does not say whether a volume is the current or a stored one.
#[derive(Clone, Debug)]
pub struct Record {
    pub(super) heading: Arc<Heading>,
    pub(super) data: Option<Hex>,
    pub(super) value: OwnedValue,
    pub(super) extras: Option<Box<Extras>>,
}

/// What few records have.
#[derive(Clone, Debug, Default)]
pub(super) struct Extras {
    pub(super) flagged_value: Option<Decimal>,
    pub(super) meter_time: Option<TimePoint>,
    pub(super) profile: Option<Box<[ProfileEntry]>>,
    pub(super) alarms: Box<[Box<str>]>,
    /// Its number among the meter's values in a solvimus report, which only another such report needs.
    pub(super) index: Option<u32>,
}

impl Extras {
    pub(super) fn if_any(self) -> Option<Box<Self>> {
        let has_any = self.flagged_value.is_some()
            || self.meter_time.is_some()
            || self.profile.is_some()
            || !self.alarms.is_empty()
            || self.index.is_some();
        has_any.then(|| Box::new(self))
    }
}

/// One value of a compact profile.
#[derive(Clone, Debug)]
pub struct ProfileEntry {
    pub(super) time: Option<TimePoint>,
    pub(super) storage: Option<u64>,
    pub(super) value: Option<Decimal>,
}

/// The owned twin of [`Value`]. A real has become the number that it is.
#[derive(Clone, Debug)]
pub(super) enum OwnedValue {
    Number(Decimal),
    Text(Box<str>),
    Time(TimePoint),
    /// They are the record's `data`.
    Bytes,
    Missing,
    Invalid,
}

impl From<Value<'_>> for OwnedValue {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Text(text) => Self::Text(owned(text)),
            Value::Time(time) | Value::Recurring(time) => Self::Time(time),
            Value::Bytes(_) => Self::Bytes,
            Value::Missing => Self::Missing,
            number => number.to_decimal().map_or(Self::Invalid, Self::Number),
        }
    }
}

impl Record {
    /// What is measured, unless a report has a word for it that is not known.
    pub fn quantity(&self) -> Option<Quantity> {
        self.heading.quantity
    }

    /// What the VIFEs add, such as `backward`. Only a record without any is the plain quantity.
    pub fn modifiers(&self) -> &[Modifier] {
        &self.heading.modifiers
    }

    /// Whether it is the value itself, a maximum, a minimum or a value during an error.
    pub fn function(&self) -> Option<Function> {
        self.heading.function
    }

    /// The storage number. 0 is the current value.
    pub fn storage(&self) -> Option<u64> {
        self.heading.storage
    }

    /// The tariff. 0 is the total.
    pub fn tariff(&self) -> Option<u32> {
        self.heading.tariff
    }

    /// The part of the device. 0 is the meter itself.
    pub fn subunit(&self) -> Option<u16> {
        self.heading.subunit
    }

    /// The base unit, with all that the modifiers do to it.
    pub fn unit(&self) -> Unit {
        self.heading.unit
    }

    /// The meter's own text for a unit whose base is [`Unit::PLAIN_TEXT`].
    pub fn unit_text(&self) -> Option<&str> {
        self.heading.unit_text.as_deref()
    }

    /// The value in [`unit`](Self::unit). It is invalid if a modifier marks it as an error, and never a float.
    pub fn value(&self) -> Value<'_> {
        if self.heading.has_error_mark() { Value::Invalid } else { self.reported_value() }
    }

    /// The value as its source gives it: a gateway may print a number beside an error mark.
    pub fn reported_value(&self) -> Value<'_> {
        match &self.value {
            OwnedValue::Number(number) => Value::Number(*number),
            OwnedValue::Text(text) => Value::from(&**text),
            OwnedValue::Time(time) => Value::from(*time),
            OwnedValue::Bytes => Value::Bytes(self.data().unwrap_or(&[])),
            OwnedValue::Missing => Value::Missing,
            OwnedValue::Invalid => Value::Invalid,
        }
    }

    /// The number that a meter sent in a record that it marks as an error.
    pub fn flagged_value(&self) -> Option<Decimal> {
        self.extras.as_ref()?.flagged_value
    }

    /// Whether it stood behind the protected part of its telegram, where anyone could have put it.
    pub fn is_unprotected(&self) -> bool {
        self.heading.is_unprotected
    }

    /// The OBIS code, where there is a sure one or the report gives one.
    pub fn obis(&self) -> Option<Obis> {
        self.heading.obis
    }

    /// A report's own words for the value.
    pub fn description(&self) -> Option<&str> {
        self.heading.description.as_deref()
    }

    /// The label that a user gave the value in a gateway.
    pub fn label(&self) -> Option<&str> {
        self.heading.label.as_deref()
    }

    /// The time that a report gives for the value by the meter's own clock, such as a due date.
    pub fn meter_time(&self) -> Option<TimePoint> {
        self.extras.as_ref()?.meter_time
    }

    /// The values of a compact profile.
    pub fn profile(&self) -> Option<&[ProfileEntry]> {
        self.extras.as_ref()?.profile.as_deref()
    }

    /// The family of manufacturers' payloads that has made it or given it meaning, such as `techem-water`.
    pub fn vendor(&self) -> Option<&str> {
        self.heading.vendor.as_deref()
    }

    /// A word for each known bit that is set in a family's error flags, such as `leak`.
    pub fn alarms(&self) -> impl Iterator<Item = &str> {
        self.extras.iter().flat_map(|extras| &extras.alarms).map(AsRef::as_ref)
    }

    /// The DIF and its DIFEs, or nothing if the source lacks them.
    pub fn dif(&self) -> &[u8] {
        &self.heading.dif
    }

    /// The VIF and its VIFEs, or nothing if the source lacks them.
    pub fn vif(&self) -> &[u8] {
        &self.heading.vif
    }

    /// The data as on the wire. A report has it only for a value that is bytes.
    pub fn data(&self) -> Option<&[u8]> {
        self.data.as_deref()
    }

    pub(super) fn of_telegram(record: &mbus_app::Record<'_>, telegram: &Telegram<'_>) -> Self {
        let heading = known_headings::of_record(record, telegram);
        let value = record.value().into();
        let may_have_extras = heading.has_error_mark() || record.is_profile() || heading.vendor.is_some();
        let extras = may_have_extras.then(|| {
            let flagged = record.unscaled_value().to_decimal().filter(|_| heading.has_error_mark());
            let profile = record.is_profile().then(|| telegram.profile(record).ok()).flatten();
            Extras {
                flagged_value: flagged.and_then(|number| number.shifted(record.exponent())),
                profile: profile.map(|entries| entries.map(ProfileEntry::of).collect()),
                alarms: record.alarms().map(Box::from).collect(),
                ..Extras::default()
            }
        });
        let has_data = !record.is_translated() || matches!(value, OwnedValue::Bytes);
        Self {
            heading,
            data: has_data.then(|| record.data().into()),
            value,
            extras: extras.and_then(Extras::if_any),
        }
    }

    /// The record as a report's writer takes it, unless it has more codes than any meter can send.
    pub(crate) fn to_reading(&self) -> Option<Reading<'_>> {
        let value = self.flagged_value().map_or(self.reported_value(), Value::Number);
        Reading::new(value)
            .with_quantity(self.heading.quantity)
            .with_function(self.heading.function)
            .with_storage(self.heading.storage)
            .with_tariff(self.heading.tariff)
            .with_subunit(self.heading.subunit)
            .with_unit(self.heading.unit)
            .with_unit_text(self.unit_text().map(Text::from))
            .with_description(self.description().map(Text::from))
            .with_label(self.label().map(Text::from))
            .with_obis(self.heading.obis)
            .with_meter_time(self.meter_time().and_then(|time| time.to_date_time()))
            .with_index(self.extras.as_ref().and_then(|extras| extras.index))
            .with_unprotected(self.heading.is_unprotected)
            .with_codes(&self.heading.dif, &self.heading.vif)?
            .with_modifiers(self.heading.modifiers.iter().copied())
    }
}

impl From<&Reading<'_>> for Record {
    fn from(reading: &Reading<'_>) -> Self {
        let value = reading.reported_value();
        let meter_time = reading.meter_time().map(TimePoint::from);
        Self {
            heading: known_headings::of_reading(reading),
            data: if let Value::Bytes(bytes) = value { Some(bytes.into()) } else { None },
            value: value.into(),
            extras: Extras { meter_time, index: reading.index(), ..Extras::default() }.if_any(),
        }
    }
}

impl Measurement for &Record {
    fn quantity(&self) -> Option<Quantity> {
        self.heading.quantity
    }

    fn modifiers(&self) -> impl Iterator<Item = Modifier> {
        self.heading.modifiers.iter().copied()
    }

    fn function(&self) -> Option<Function> {
        self.heading.function
    }

    fn storage(&self) -> Option<u64> {
        self.heading.storage
    }

    fn tariff(&self) -> Option<u32> {
        self.heading.tariff
    }

    fn subunit(&self) -> Option<u16> {
        self.heading.subunit
    }

    fn unit(&self) -> Unit {
        self.heading.unit
    }

    fn value(&self) -> Value<'_> {
        Record::value(self)
    }

    fn is_unprotected(&self) -> bool {
        self.heading.is_unprotected
    }
}

impl ProfileEntry {
    /// The time that the value is of, where the telegram lets it be worked out.
    pub fn time(&self) -> Option<TimePoint> {
        self.time
    }

    /// Its storage number, where the profile has them.
    pub fn storage(&self) -> Option<u64> {
        self.storage
    }

    /// A number in the record's unit, or an invalid value.
    pub fn value(&self) -> Value<'static> {
        self.value.map_or(Value::Invalid, Value::Number)
    }

    fn of(entry: mbus_app::ProfileEntry<'_>) -> Self {
        Self { time: entry.time(), storage: entry.storage(), value: entry.value().to_decimal() }
    }
}
