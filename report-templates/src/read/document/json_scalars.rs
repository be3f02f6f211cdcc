//! The keys and times of a JSON report.

use core::fmt;
use std::{borrow::Cow, string::String};

use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::tree::Entry;
use crate::read::time;

/// A key, borrowed unless it has escapes.
pub(super) struct Name;

impl<'t> DeserializeSeed<'t> for Name {
    type Value = Cow<'t, str>;

    #[inline]
    fn deserialize<D: Deserializer<'t>>(self, parser: D) -> Result<Self::Value, D::Error> {
        parser.deserialize_str(self)
    }
}

impl<'t> Visitor<'t> for Name {
    type Value = Cow<'t, str>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    #[inline]
    fn visit_borrowed_str<E>(self, key: &'t str) -> Result<Self::Value, E> {
        Ok(key.into())
    }

    fn visit_str<E>(self, key: &str) -> Result<Self::Value, E> {
        Ok(String::from(key).into())
    }
}

/// Unix time or [`Entry::BAD_TIME`], unless it is `null` or empty.
pub(super) struct Seconds;

impl<'t> DeserializeSeed<'t> for Seconds {
    type Value = Option<i64>;

    #[inline]
    fn deserialize<D: Deserializer<'t>>(self, parser: D) -> Result<Self::Value, D::Error> {
        parser.deserialize_any(self)
    }
}

impl Visitor<'_> for Seconds {
    type Value = Option<i64>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a time")
    }

    #[inline]
    fn visit_u64<E: de::Error>(self, seconds: u64) -> Result<Self::Value, E> {
        self.visit_i64(seconds.try_into().unwrap_or(Entry::BAD_TIME))
    }

    #[inline]
    fn visit_i64<E>(self, seconds: i64) -> Result<Self::Value, E> {
        Ok(Some(time::checked(seconds).unwrap_or(Entry::BAD_TIME)))
    }

    /// A float holds every whole second of the range exactly.
    fn visit_f64<E: de::Error>(self, seconds: f64) -> Result<Self::Value, E> {
        self.visit_i64(if seconds.fract() == 0.0 { seconds as i64 } else { Entry::BAD_TIME })
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok((!text.is_empty()).then(|| time::seconds(text.as_bytes()).unwrap_or(Entry::BAD_TIME)))
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }
}
