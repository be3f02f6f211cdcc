//! The ID of a readout.

use std::fmt;

use mbus_app::MeterId;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The `id` of a meter, or of a device on another bus that a report lists.
#[derive(Clone, Debug)]
pub(super) enum Id {
    Meter(MeterId),
    Other(String),
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Meter(id) => id.fmt(f),
            Self::Other(text) => text.fmt(f),
        }
    }
}

impl Serialize for Id {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Id {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let id = text.parse().ok().filter(|id: &MeterId| id.to_ascii() == text.as_bytes());
        Ok(id.map_or(Self::Other(text), Self::Meter))
    }
}
