//! serde for the types whose stored form is not their fields.

use serde::{Deserialize, Deserializer, Serialize, Serializer, ser::SerializeStruct};

use crate::{Decimal, Header, Modifier, Obis, Real, Record, Status, Text, TimePoint, Unit};

macro_rules! serialize_as_display {
    ($($name:ty),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
    )*};
}
// A number is a string, so that no format turns it into a float.
serialize_as_display!(Decimal, Modifier, Obis, Real, Text<'_>, TimePoint, Unit);

macro_rules! deserialize_from_str {
    ($($name:ty),*) => {$(
        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                mbus_frame::deserialize_from_str(deserializer)
            }
        }
    )*};
}
deserialize_from_str!(Decimal, Modifier, Obis, TimePoint, Unit);

impl<'de> Deserialize<'de> for Status {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        u8::deserialize(deserializer).map(Self::from_code)
    }
}

impl Serialize for Status {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(self.code())
    }
}

impl Serialize for Header {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Header", 6)?;
        fields.serialize_field("id", &self.id())?;
        fields.serialize_field("manufacturer", &self.identity().map(|meter| meter.manufacturer()))?;
        fields.serialize_field("version", &self.identity().map(|meter| meter.version()))?;
        fields.serialize_field("device_type", &self.device_type())?;
        fields.serialize_field("access_number", &self.access_number())?;
        fields.serialize_field("status", &self.status())?;
        fields.end()
    }
}

struct ModifiersOf<'r, 'a>(&'r Record<'a>);

impl Serialize for ModifiersOf<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeSeq;
        // Binary formats need the length first.
        let mut list = serializer.serialize_seq(Some(self.0.distinguishing_modifiers().count()))?;
        self.0.distinguishing_modifiers().try_for_each(|modifier| list.serialize_element(&modifier))?;
        list.end()
    }
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Record", 10)?;
        fields.serialize_field("quantity", &self.quantity())?;
        fields.serialize_field("modifiers", &ModifiersOf(self))?;
        fields.serialize_field("function", &self.function())?;
        fields.serialize_field("storage", &self.storage())?;
        fields.serialize_field("tariff", &self.tariff())?;
        fields.serialize_field("subunit", &self.subunit())?;
        fields.serialize_field("unit", &self.unit())?;
        fields.serialize_field("unit_text", &self.unit_text())?;
        fields.serialize_field("value", &self.value())?;
        fields.serialize_field("unprotected", &self.is_unprotected())?;
        fields.end()
    }
}
