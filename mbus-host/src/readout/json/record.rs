//! A record as JSON, where its unit and its value each take several keys.
//!
//! `value` is a number, a string or null. A string is a date if it reads as one, and null is invalid
//! if there is `data`, and else missing. `value_type` stands only where that guess would be wrong.

use std::sync::Arc;

use mbus_app::{Function, Modifier, Obis, Quantity, TimePoint, Unit};
use serde::{Deserialize, Deserializer, Serialize, de::Error as _};
use serde_json::value::RawValue;

use super::{Members, Object, serde_form::Exact};
use crate::readout::{
    ProfileEntry, Record,
    heading::{Heading, Texts},
    hex::Hex,
    record::{Extras, OwnedValue},
};

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ValueType {
    Text,
    Bytes,
    Missing,
    Invalid,
}

/// The runs of a record's members that come from its heading.
#[derive(Clone, Copy)]
pub(super) enum HeadingPart {
    Codes,
    Meaning,
    Notes,
}

impl HeadingPart {
    pub(super) const ALL: [Self; 3] = [Self::Codes, Self::Meaning, Self::Notes];

    pub(super) fn add(self, heading: &Heading, object: &mut impl Object) {
        match self {
            Self::Codes if heading.dif.is_empty() && heading.vif.is_empty() => {}
            Self::Codes => {
                object.hex("dif", &heading.dif);
                object.hex("vif", &heading.vif);
            }
            Self::Meaning => {
                object.optional("quantity", heading.quantity);
                object.member("modifiers", &heading.modifiers);
                object.optional("function", heading.function);
                object.optional("storage", heading.storage);
                object.optional("tariff", heading.tariff);
                object.optional("subunit", heading.subunit);
                match &heading.unit_text {
                    Some(text) => object.member("unit", &format_args!("{text}{}", heading.unit)),
                    None => object.optional("unit", Some(heading.unit).filter(|unit| *unit != Unit::NONE)),
                }
                object.optional("unit_text", heading.unit_text.as_ref());
            }
            Self::Notes => {
                object.flag("unprotected", heading.is_unprotected);
                object.optional("obis", heading.obis);
                object.optional("description", heading.description.as_ref());
                object.optional("label", heading.label.as_ref());
                object.optional("vendor", heading.vendor.as_ref());
            }
        }
    }
}

impl Members for Record {
    fn add_to(&self, object: &mut impl Object) {
        object.heading(&self.heading, HeadingPart::Codes);
        if let Some(data) = self.data() {
            object.hex("data", data);
        }
        object.heading(&self.heading, HeadingPart::Meaning);
        match &self.value {
            OwnedValue::Number(number) => object.number("value", *number),
            OwnedValue::Text(text) => object.member("value", text),
            OwnedValue::Time(time) if time.is_recurring() => {
                object.member("value", &());
                object.member("recurring", time);
            }
            OwnedValue::Time(time) => object.member("value", time),
            OwnedValue::Bytes | OwnedValue::Missing | OwnedValue::Invalid => object.member("value", &()),
        }
        object.optional("value_type", self.value_type());
        if let Some(number) = self.flagged_value() {
            object.number("flagged_value", number);
        }
        object.heading(&self.heading, HeadingPart::Notes);
        let Some(extras) = &self.extras else { return };
        object.optional("time", extras.meter_time);
        if let Some(entries) = &extras.profile {
            object.objects("profile", entries);
        }
        object.optional("alarms", Some(&extras.alarms).filter(|alarms| !alarms.is_empty()));
    }
}

impl Record {
    fn value_type(&self) -> Option<ValueType> {
        let has_data = || self.data().is_some_and(|data| !data.is_empty());
        match &self.value {
            OwnedValue::Text(text) if as_time(text).is_some() => Some(ValueType::Text),
            OwnedValue::Bytes => Some(ValueType::Bytes),
            OwnedValue::Missing if has_data() => Some(ValueType::Missing),
            OwnedValue::Invalid if !has_data() => Some(ValueType::Invalid),
            _ => None,
        }
    }
}

fn as_time(text: &str) -> Option<TimePoint> {
    text.parse().ok().filter(|time: &TimePoint| !time.is_recurring() && time.to_string() == text)
}

#[derive(Deserialize)]
struct Fields {
    #[serde(default)]
    dif: Hex,
    #[serde(default)]
    vif: Hex,
    data: Option<Hex>,
    quantity: Option<Quantity>,
    modifiers: Vec<Modifier>,
    function: Option<Function>,
    storage: Option<u64>,
    tariff: Option<u32>,
    subunit: Option<u16>,
    unit: Option<String>,
    unit_text: Option<Box<str>>,
    value: Box<RawValue>,
    recurring: Option<TimePoint>,
    value_type: Option<ValueType>,
    flagged_value: Option<Exact>,
    #[serde(default)]
    unprotected: bool,
    obis: Option<Obis>,
    description: Option<Box<str>>,
    label: Option<Box<str>>,
    time: Option<TimePoint>,
    profile: Option<Box<[ProfileEntry]>>,
    vendor: Option<Box<str>>,
    #[serde(default)]
    alarms: Box<[Box<str>]>,
}

impl Fields {
    /// The unit, and the meter's text for its base.
    fn unit(&self) -> (Unit, Option<Box<str>>) {
        let Some(printed) = &self.unit else { return (Unit::NONE, None) };
        // `m3/h` is a flow, but it is a volume with a factor where a modifier says `per-hour`.
        let with_factors = |base: Unit| base.with_factors(self.modifiers.iter().copied());
        let plain = with_factors(Unit::PLAIN_TEXT);
        let (base, plain) = match printed.strip_suffix(&plain.to_string()) {
            Some(base) => (base, plain),
            None => (printed.as_str(), Unit::PLAIN_TEXT),
        };
        let known = [base.parse().ok().map(with_factors), printed.parse().ok()];
        match known.into_iter().flatten().find(|unit| *unit != Unit::NONE && unit.to_string() == *printed) {
            Some(unit) if self.unit_text.is_none() => (unit, None),
            _ => (plain, Some(base.into()).filter(|_| !base.is_empty() || self.unit_text.is_some())),
        }
    }

    fn value(&self) -> serde_json::Result<OwnedValue> {
        let json = self.value.get();
        if json.starts_with('"') {
            let text: Box<str> = serde_json::from_str(json)?;
            let time = as_time(&text).filter(|_| self.value_type.is_none());
            return Ok(time.map_or(OwnedValue::Text(text), OwnedValue::Time));
        }
        if let Some(Exact(number)) = serde_json::from_str(json)? {
            return Ok(OwnedValue::Number(number));
        }
        Ok(match (self.recurring, self.value_type, self.data.as_deref()) {
            (Some(time), ..) => OwnedValue::Time(time),
            (_, Some(ValueType::Bytes), _) => OwnedValue::Bytes,
            (_, Some(ValueType::Missing), _) | (_, None, None | Some([])) => OwnedValue::Missing,
            _ => OwnedValue::Invalid,
        })
    }
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fields = Fields::deserialize(deserializer)?;
        let (unit, unit_text) = fields.unit();
        let value = fields.value().map_err(D::Error::custom)?;
        let heading = Heading {
            dif: fields.dif,
            vif: fields.vif,
            quantity: fields.quantity,
            modifiers: fields.modifiers.into(),
            function: fields.function,
            storage: fields.storage,
            tariff: fields.tariff,
            subunit: fields.subunit,
            unit,
            unit_text,
            is_unprotected: fields.unprotected,
            obis: fields.obis,
            description: fields.description,
            label: fields.label,
            vendor: fields.vendor,
            texts: Texts::default(),
        };
        let extras = Extras {
            flagged_value: fields.flagged_value.map(|Exact(number)| number),
            meter_time: fields.time,
            profile: fields.profile,
            alarms: fields.alarms,
            index: None,
        };
        Ok(Self { heading: Arc::new(heading), data: fields.data, value, extras: extras.if_any() })
    }
}

impl Members for ProfileEntry {
    fn add_to(&self, object: &mut impl Object) {
        object.optional("time", self.time);
        object.optional("storage", self.storage);
        match self.value {
            Some(number) => object.number("value", number),
            None => object.member("value", &()),
        }
    }
}

#[derive(Deserialize)]
struct EntryFields {
    time: Option<TimePoint>,
    storage: Option<u64>,
    value: Option<Exact>,
}

impl<'de> Deserialize<'de> for ProfileEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let EntryFields { time, storage, value } = EntryFields::deserialize(deserializer)?;
        Ok(Self { time, storage, value: value.map(|Exact(number)| number) })
    }
}
