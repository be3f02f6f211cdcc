//! Bytes that the outputs show in hex.

use std::{fmt, ops::Deref};

use mbus_app::hex_digits;
use serde::{Deserialize, Deserializer, de::Error as _};
use smallvec::SmallVec;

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

impl<'de> Deserialize<'de> for Hex {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let bytes = const_hex::decode(String::deserialize(deserializer)?);
        bytes.map(|bytes| Self(bytes.into())).map_err(|_| D::Error::custom("expected pairs of hex digits"))
    }
}

pub(super) fn push_hex(out: &mut Vec<u8>, bytes: &[u8]) {
    for byte in bytes {
        out.extend_from_slice(&hex_digits::lower(*byte));
    }
}
