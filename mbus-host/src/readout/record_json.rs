//! A record as JSON, where its unit and its value each take several keys.
//!
//! `value` is a number, a string or null. A string is a date if it reads as one, and null is invalid
//! if there is `data`, and else missing. `value_type` stands only where that guess would be wrong.

use mbus_app::{Function, Modifier, Obis, Quantity, TimePoint, Unit};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _, ser::SerializeStruct};
use serde_json::value::RawValue;

use super::{
    ProfileEntry, Record,
    json::{Exact, Hex},
    record::OwnedValue,
};

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ValueType {
    Text,
    Bytes,
    Missing,
    Invalid,
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn optional<S: SerializeStruct>(
            fields: &mut S,
            key: &'static str,
            value: Option<impl Serialize>,
        ) -> Result<(), S::Error> {
            value.map_or(Ok(()), |value| fields.serialize_field(key, &value))
        }
        // JSON needs no more of the count than that it is not 0.
        let mut fields = serializer.serialize_struct("Record", 2)?;
        let out = &mut fields;
        let has_codes = !self.dif.is_empty() || !self.vif.is_empty();
        optional(out, "dif", has_codes.then_some(&self.dif))?;
        optional(out, "vif", has_codes.then_some(&self.vif))?;
        optional(out, "data", self.data.as_ref())?;
        optional(out, "quantity", self.quantity)?;
        out.serialize_field("modifiers", self.modifiers())?;
        optional(out, "function", self.function)?;
        optional(out, "storage", self.storage)?;
        optional(out, "tariff", self.tariff)?;
        optional(out, "subunit", self.subunit)?;
        match self.unit_text() {
            Some(text) => out.serialize_field("unit", &format_args!("{text}{}", self.unit))?,
            None => optional(out, "unit", Some(self.unit).filter(|unit| *unit != Unit::NONE))?,
        }
        optional(out, "unit_text", self.unit_text())?;
        match &self.value {
            OwnedValue::Number(number) => out.serialize_field("value", &Exact(*number))?,
            OwnedValue::Text(text) => out.serialize_field("value", text)?,
            OwnedValue::Time(time) if time.is_recurring() => {
                out.serialize_field("value", &())?;
                out.serialize_field("recurring", time)?;
            }
            OwnedValue::Time(time) => out.serialize_field("value", time)?,
            OwnedValue::Bytes | OwnedValue::Missing | OwnedValue::Invalid => {
                out.serialize_field("value", &())?
            }
        }
        optional(out, "value_type", self.value_type())?;
        optional(out, "flagged_value", self.flagged_value.map(Exact))?;
        optional(out, "unprotected", self.is_unprotected.then_some(true))?;
        optional(out, "obis", self.obis)?;
        optional(out, "description", self.description())?;
        optional(out, "label", self.label())?;
        optional(out, "time", self.meter_time)?;
        optional(out, "profile", self.profile())?;
        optional(out, "vendor", self.vendor())?;
        optional(out, "alarms", Some(&self.alarms).filter(|alarms| !alarms.is_empty()))?;
        fields.end()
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
        Ok(Self {
            value: fields.value().map_err(D::Error::custom)?,
            dif: fields.dif,
            vif: fields.vif,
            data: fields.data,
            quantity: fields.quantity,
            modifiers: fields.modifiers.into(),
            function: fields.function,
            storage: fields.storage,
            tariff: fields.tariff,
            subunit: fields.subunit,
            unit,
            unit_text,
            flagged_value: fields.flagged_value.map(|Exact(number)| number),
            is_unprotected: fields.unprotected,
            obis: fields.obis,
            description: fields.description,
            label: fields.label,
            meter_time: fields.time,
            profile: fields.profile,
            vendor: fields.vendor,
            alarms: fields.alarms,
            index: None,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct EntryFields {
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<TimePoint>,
    #[serde(skip_serializing_if = "Option::is_none")]
    storage: Option<u64>,
    value: Option<Exact>,
}

impl Serialize for ProfileEntry {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        EntryFields { time: self.time, storage: self.storage, value: self.value.map(Exact) }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ProfileEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let EntryFields { time, storage, value } = EntryFields::deserialize(deserializer)?;
        Ok(Self { time, storage, value: value.map(|Exact(number)| number) })
    }
}
