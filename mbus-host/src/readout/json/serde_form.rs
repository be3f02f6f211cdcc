//! Members as calls of a serde serializer, and equality by them.

use mbus_app::{Decimal, Value};
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::Error as _,
    ser::{Error as _, SerializeMap},
};
use serde_json::value::RawValue;

use super::{Heading, HeadingPart, Members, Object};
use crate::{ProfileEntry, Readout, Record};

/// A map that takes no more after its first error.
struct Map<M: SerializeMap>(Result<M, M::Error>);

impl<M: SerializeMap> Object for Map<M> {
    fn member(&mut self, key: &'static str, value: &(impl Serialize + ?Sized)) {
        if let Ok(map) = &mut self.0
            && let Err(error) = map.serialize_entry(key, value)
        {
            self.0 = Err(error);
        }
    }

    fn hex(&mut self, key: &'static str, bytes: &[u8]) {
        self.member(key, &format_args!("{}", Value::Bytes(bytes)));
    }

    fn number(&mut self, key: &'static str, number: Decimal) {
        self.member(key, &Exact(number));
    }

    fn objects(&mut self, key: &'static str, objects: &[impl Members + Serialize]) {
        self.member(key, objects);
    }

    fn heading(&mut self, heading: &Heading, part: HeadingPart) {
        part.add(heading, self);
    }
}

macro_rules! by_members {
    ($($name:ty),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut map = Map(serializer.serialize_map(None));
                self.add_to(&mut map);
                map.0?.end()
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                serde_json::to_vec(self).ok() == serde_json::to_vec(other).ok()
            }
        }
    )*};
}
by_members!(Readout, Record, ProfileEntry);

/// A JSON number with exactly a decimal's digits.
#[derive(Clone, Copy)]
pub(super) struct Exact(pub(super) Decimal);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // serde's own numbers are floats, and this is how serde_json takes digits as they are.
        RawValue::from_string(self.0.to_string()).map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Exact {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::<RawValue>::deserialize(deserializer)?.get().parse().map(Self).map_err(D::Error::custom)
    }
}
