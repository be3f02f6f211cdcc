//! The tool's JSON: its lines, its schema, and the values whose text is not serde's usual one.

use std::{
    fmt,
    io::{self, Write},
    ops::Deref,
};

use mbus_app::{Decimal, MeterId, hex_digits};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _, ser::Error as _};
use serde_json::value::RawValue;
use smallvec::SmallVec;

use super::{ProfileEntry, Readout, Record};
use crate::terminal;

impl Readout {
    /// The JSON Schema of a readout.
    pub const JSON_SCHEMA: &'static str = include_str!("../../readout.schema.json");

    /// Writes one line of `mbus decode --format json`, with its line end.
    ///
    /// It is the serde form, in which the characters that a terminal would act on are escaped as well.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        let line = serde_json::to_string(self)?;
        let mut rest = line.as_str();
        // Such a character can stand only in a string, and JSON itself escapes those in ASCII but DEL.
        if !rest.is_ascii() || memchr::memchr(0x7F, rest.as_bytes()).is_some() {
            while let Some((at, active)) = rest.char_indices().find(|(_, own)| terminal::is_active(*own)) {
                write!(out, "{}\\u{:04x}", &rest[..at], u32::from(active))?;
                rest = &rest[at + active.len_utf8()..];
            }
        }
        out.write_all(rest.as_bytes())?;
        out.write_all(b"\n")
    }
}

macro_rules! equal_by_json {
    ($($name:ty),*) => {$(
        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                serde_json::to_vec(self).ok() == serde_json::to_vec(other).ok()
            }
        }
    )*};
}
equal_by_json!(Readout, Record, ProfileEntry);

/// A JSON number with exactly a decimal's digits.
#[derive(Clone, Copy)]
pub(super) struct Exact(pub(super) Decimal);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut digits = SmallVec::<[u8; 32]>::new();
        self.0.write_ascii(b'.', |piece| digits.write_all(piece)).map_err(S::Error::custom)?;
        // serde's own numbers are floats, and this is how serde_json takes digits as they are.
        serde_json::from_slice::<&RawValue>(&digits).map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Exact {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Box::<RawValue>::deserialize(deserializer)?.get().parse().map(Self).map_err(D::Error::custom)
    }
}

/// Bytes, which are lower-case hex in JSON. Most are few, and need no heap.
#[derive(Clone, Default)]
pub(super) struct Hex(SmallVec<[u8; 16]>);

impl Deref for Hex {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl From<&[u8]> for Hex {
    fn from(bytes: &[u8]) -> Self {
        Self(SmallVec::from_slice(bytes))
    }
}

impl FromIterator<u8> for Hex {
    fn from_iter<I: IntoIterator<Item = u8>>(bytes: I) -> Self {
        Self(bytes.into_iter().collect())
    }
}

impl fmt::Debug for Hex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", mbus_app::Value::Bytes(self))
    }
}

impl Serialize for Hex {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let pairs: SmallVec<[[u8; 2]; 16]> = self.iter().map(|byte| hex_digits::lower(*byte)).collect();
        serializer.serialize_str(str::from_utf8(pairs.as_flattened()).map_err(S::Error::custom)?)
    }
}

impl<'de> Deserialize<'de> for Hex {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let (pairs, odd) = text.as_bytes().as_chunks();
        let bytes: Option<Self> = pairs.iter().map(|pair| hex_digits::decode(*pair)).collect();
        bytes.filter(|_| odd.is_empty()).ok_or_else(|| D::Error::custom("expected pairs of hex digits"))
    }
}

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
