//! serde for the types that are stored as people write them.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Baud, SecondaryAddress};

macro_rules! stored_as_text {
    ($($name:ty),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                mbus_frame::deserialize_from_str(deserializer)
            }
        }
    )*};
}

stored_as_text!(Baud, SecondaryAddress);
