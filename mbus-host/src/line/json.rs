//! JSON among telegram lines: rtl_433's messages, and objects with a `telegram` or a `frame` in hex.

use std::fmt;

use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, SeqAccess, Visitor},
};
use serde_json::Value;

use super::{Line, rtl_433, telegram};
use crate::Fault;

/// Whether a line starts an object, or an array of objects.
pub(super) fn starts(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    let object = line.strip_prefix(b"[").unwrap_or(line).trim_ascii_start();
    // A C array starts with a brace too.
    object
        .strip_prefix(b"{")
        .is_some_and(|inside| matches!(inside.trim_ascii_start(), [] | [b'"' | b'}', ..]))
}

/// What the objects in `text` hold. The error says whether more text could still make it whole.
pub(super) fn lines(text: &[u8]) -> Result<Vec<Result<Line, Fault>>, serde_json::Error> {
    // An element of an array that is spread over lines has the array's marks around it.
    let text = text.trim_ascii();
    let text = text.strip_suffix(b",").unwrap_or(text);
    let objects =
        |text| serde_json::Deserializer::from_slice(text).into_iter().collect::<Result<Vec<Objects>, _>>();
    let found = objects(text).or_else(|error| {
        let element = text.strip_prefix(b"[").or(text.strip_suffix(b"]"));
        element.and_then(|element| objects(element).ok()).ok_or(error)
    })?;
    Ok(found.iter().flat_map(|objects| &objects.0).map(Object::line).collect())
}

/// The members in their order. rtl_433 repeats keys, and the first one counts.
struct Object(Vec<(String, Value)>);

impl Object {
    fn get(&self, key: &str) -> Option<&Value> {
        self.0.iter().find_map(|(own, value)| (own == key).then_some(value))
    }

    fn text(&self, key: &str) -> Option<&[u8]> {
        self.get(key)?.as_str().map(str::as_bytes)
    }

    fn line(&self) -> Result<Line, Fault> {
        let time = ["time", "timestamp", "created"].into_iter().find_map(|key| self.get(key));
        let time = time.map(|time| time.as_str().map_or_else(|| time.to_string(), String::from));
        let time = time.as_deref().map(str::as_bytes);
        if let Some(model) = self.text("model") {
            return rtl_433::message(model, time, self.text("data"));
        }
        if let Some(hex) = self.text("telegram").or(self.text("frame")) {
            return Ok(Line::Telegram(telegram(hex)?.with_time(rtl_433::time_of(time)?)));
        }
        let keys_of_status = ["src", "enabled", "frequencies", "center_frequency"];
        if keys_of_status.iter().any(|key| self.get(key).is_some()) {
            return Ok(Line::Chatter);
        }
        Err(Fault::new("hex", "this JSON is no report, and holds no telegram as rtl_433 prints it"))
    }
}

/// One object, or an array of them.
struct Objects(Vec<Object>);

impl<'de> Deserialize<'de> for Objects {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Objects {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self, A::Error> {
        let members = std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>()?;
        Ok(Self(vec![Object(members)]))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<Self, A::Error> {
        while let Some(Self(objects)) = elements.next_element()? {
            self.0.extend(objects);
        }
        Ok(self)
    }
}
