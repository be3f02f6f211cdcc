//! One value of a readout, with all that its source says about it.

use mbus_app::{
    Decimal, Function, Measurement, Modifier, Obis, Quantity, Telegram, Text, TimePoint, Unit, Value,
};
use report_templates::read::Reading;
use smallvec::SmallVec;

use super::json::Hex;

/// One value of a [`Readout`](crate::Readout), in base units.
///
/// The getters are those of `mbus_app::Record`. What the source does not carry is `None`: a solvimus CSV
/// does not say whether a volume is the current or a stored one.
#[derive(Clone, Debug)]
pub struct Record {
    pub(super) dif: Hex,
    pub(super) vif: Hex,
    pub(super) data: Option<Hex>,
    pub(super) quantity: Option<Quantity>,
    pub(super) modifiers: SmallVec<[Modifier; 8]>,
    pub(super) function: Option<Function>,
    pub(super) storage: Option<u64>,
    pub(super) tariff: Option<u32>,
    pub(super) subunit: Option<u16>,
    pub(super) unit: Unit,
    pub(super) unit_text: Option<Box<str>>,
    pub(super) value: OwnedValue,
    pub(super) flagged_value: Option<Decimal>,
    pub(super) is_unprotected: bool,
    pub(super) obis: Option<Obis>,
    pub(super) description: Option<Box<str>>,
    pub(super) label: Option<Box<str>>,
    pub(super) meter_time: Option<TimePoint>,
    pub(super) profile: Option<Box<[ProfileEntry]>>,
    pub(super) vendor: Option<Box<str>>,
    pub(super) alarms: Box<[Box<str>]>,
    /// Its number among the meter's values in a solvimus report, which only another such report needs.
    pub(super) index: Option<u32>,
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
            Value::Text(text) => Self::Text(boxed(text)),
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
        self.quantity
    }

    /// What the VIFEs add, such as `backward`. Only a record without any is the plain quantity.
    pub fn modifiers(&self) -> &[Modifier] {
        &self.modifiers
    }

    /// Whether it is the value itself, a maximum, a minimum or a value during an error.
    pub fn function(&self) -> Option<Function> {
        self.function
    }

    /// The storage number. 0 is the current value.
    pub fn storage(&self) -> Option<u64> {
        self.storage
    }

    /// The tariff. 0 is the total.
    pub fn tariff(&self) -> Option<u32> {
        self.tariff
    }

    /// The part of the device. 0 is the meter itself.
    pub fn subunit(&self) -> Option<u16> {
        self.subunit
    }

    /// The base unit, with all that the modifiers do to it.
    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// The meter's own text for a unit whose base is [`Unit::PLAIN_TEXT`].
    pub fn unit_text(&self) -> Option<&str> {
        self.unit_text.as_deref()
    }

    /// The value in [`unit`](Self::unit). It is invalid if a modifier marks it as an error, and never a float.
    pub fn value(&self) -> Value<'_> {
        if self.has_error_mark() { Value::Invalid } else { self.reported_value() }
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
        self.flagged_value
    }

    /// Whether it stood behind the protected part of its telegram, where anyone could have put it.
    pub fn is_unprotected(&self) -> bool {
        self.is_unprotected
    }

    /// The OBIS code, where there is a sure one or the report gives one.
    pub fn obis(&self) -> Option<Obis> {
        self.obis
    }

    /// A report's own words for the value.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    /// The label that a user gave the value in a gateway.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The time that a report gives for the value by the meter's own clock, such as a due date.
    pub fn meter_time(&self) -> Option<TimePoint> {
        self.meter_time
    }

    /// The values of a compact profile.
    pub fn profile(&self) -> Option<&[ProfileEntry]> {
        self.profile.as_deref()
    }

    /// The family of manufacturers' payloads that has made it or given it meaning, such as `techem-water`.
    pub fn vendor(&self) -> Option<&str> {
        self.vendor.as_deref()
    }

    /// A word for each known bit that is set in a family's error flags, such as `leak`.
    pub fn alarms(&self) -> impl Iterator<Item = &str> {
        self.alarms.iter().map(AsRef::as_ref)
    }

    /// The DIF and its DIFEs, or nothing if the source lacks them.
    pub fn dif(&self) -> &[u8] {
        &self.dif
    }

    /// The VIF and its VIFEs, or nothing if the source lacks them.
    pub fn vif(&self) -> &[u8] {
        &self.vif
    }

    /// The data as on the wire. A report has it only for a value that is bytes.
    pub fn data(&self) -> Option<&[u8]> {
        self.data.as_deref()
    }

    fn has_error_mark(&self) -> bool {
        self.modifiers.iter().any(|modifier| modifier.is_error())
    }

    pub(super) fn of_telegram(record: &mbus_app::Record<'_>, telegram: &Telegram<'_>) -> Self {
        let unit = record.unit();
        let profile = record.is_profile().then(|| telegram.profile(record).ok()).flatten();
        let mut owned = Self {
            dif: record.dif().into(),
            vif: record.vif().collect(),
            data: Some(record.data().into()),
            quantity: Some(record.quantity()),
            modifiers: record.modifiers().filter(|modifier| !modifier.is_neutral()).collect(),
            function: Some(record.function()),
            storage: Some(record.storage()),
            tariff: Some(record.tariff()),
            subunit: Some(record.subunit()),
            unit,
            unit_text: plain_text(unit, record.unit_text()),
            value: record.value().into(),
            flagged_value: None,
            is_unprotected: record.is_unprotected(),
            obis: telegram.header().device_type().and_then(|device_type| record.obis(device_type)),
            description: None,
            label: None,
            meter_time: None,
            profile: profile.map(|entries| entries.map(ProfileEntry::of).collect()),
            vendor: record.vendor().map(Box::from),
            alarms: record.alarms().map(Box::from).collect(),
            index: None,
        };
        if record.is_translated() {
            // These three are bytes as sent, and a translated record was never sent.
            owned.dif = Hex::default();
            owned.vif = Hex::default();
            owned.data = owned.data.filter(|_| matches!(owned.value, OwnedValue::Bytes));
        }
        if owned.has_error_mark() {
            let unscaled = record.unscaled_value().to_decimal();
            owned.flagged_value = unscaled.and_then(|number| number.shifted(record.exponent()));
        }
        owned
    }

    /// The record as a report's writer takes it, unless it has more codes than any meter can send.
    pub(crate) fn to_reading(&self) -> Option<Reading<'_>> {
        let value = self.flagged_value.map_or(self.reported_value(), Value::Number);
        Reading::new(value)
            .with_quantity(self.quantity)
            .with_function(self.function)
            .with_storage(self.storage)
            .with_tariff(self.tariff)
            .with_subunit(self.subunit)
            .with_unit(self.unit)
            .with_unit_text(self.unit_text().map(Text::from))
            .with_description(self.description().map(Text::from))
            .with_label(self.label().map(Text::from))
            .with_obis(self.obis)
            .with_meter_time(self.meter_time.and_then(|time| time.to_date_time()))
            .with_index(self.index)
            .with_unprotected(self.is_unprotected)
            .with_codes(&self.dif, &self.vif)?
            .with_modifiers(self.modifiers.iter().copied())
    }
}

impl From<&Reading<'_>> for Record {
    fn from(reading: &Reading<'_>) -> Self {
        let value = reading.reported_value();
        Self {
            dif: reading.dif().into(),
            vif: reading.vif().collect(),
            data: if let Value::Bytes(bytes) = value { Some(bytes.into()) } else { None },
            quantity: reading.quantity(),
            modifiers: reading.modifiers().filter(|modifier| !modifier.is_neutral()).collect(),
            function: reading.function(),
            storage: reading.storage(),
            tariff: reading.tariff(),
            subunit: reading.subunit(),
            unit: reading.unit(),
            unit_text: plain_text(reading.unit(), reading.unit_text()),
            value: value.into(),
            flagged_value: None,
            is_unprotected: reading.is_unprotected(),
            obis: reading.obis(),
            description: reading.description().map(boxed),
            label: reading.label().map(boxed),
            meter_time: reading.meter_time().map(TimePoint::from),
            profile: None,
            vendor: None,
            alarms: Box::default(),
            index: reading.index(),
        }
    }
}

impl Measurement for &Record {
    fn quantity(&self) -> Option<Quantity> {
        self.quantity
    }

    fn modifiers(&self) -> impl Iterator<Item = Modifier> {
        self.modifiers.iter().copied()
    }

    fn function(&self) -> Option<Function> {
        self.function
    }

    fn storage(&self) -> Option<u64> {
        self.storage
    }

    fn tariff(&self) -> Option<u32> {
        self.tariff
    }

    fn subunit(&self) -> Option<u16> {
        self.subunit
    }

    fn unit(&self) -> Unit {
        self.unit
    }

    fn value(&self) -> Value<'_> {
        Record::value(self)
    }

    fn is_unprotected(&self) -> bool {
        self.is_unprotected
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

fn plain_text(unit: Unit, text: Option<Text<'_>>) -> Option<Box<str>> {
    text.filter(|_| unit.base() == Unit::PLAIN_TEXT).map(boxed)
}

fn boxed(text: Text<'_>) -> Box<str> {
    text.chars().collect()
}
