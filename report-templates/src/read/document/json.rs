//! solvimus JSON into the tree. Numbers are taken as their text, so none passes through a float.
//!
//! ```text
//! {"muc":{"MUC_ID":"…","meter":[{"METER_ID":"…","data":[{"DESCRIPTION":"…","UNIT":"…","SCALE":0.001,
//!   "entry":[{"T_MUC":1772323200,"T":0,"VAL":"12565"}]}]}]}}
//! ```
//!
//! Any object may also be an array of such objects, the report itself too. A visitor fills the tree as
//! it goes, so that a report that breaks off keeps the meters before the break.

use core::fmt;
use std::{borrow::Cow, string::String};

use memchr::memchr;
use nom::Offset;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{error::Category, value::RawValue};

use super::tree::{self, ENTRY, Key, Level, Param, Stop, Tree};
use crate::read::{error::ErrorKind, limits::MAX_DEPTH};

struct Walk<'t> {
    tree: &'t mut Tree,
    text: &'t str,
    /// Where the last key starts.
    offset: usize,
    /// A fault of ours, which serde's error cannot carry.
    fault: Option<ErrorKind>,
}

/// Parses the report that starts at `start` of `text`, and gives the offset of its end.
pub(super) fn parse(text: &str, start: usize, tree: &mut Tree) -> Result<usize, Stop> {
    let (_, report) = text.split_at(start);
    let mut parser = serde_json::Deserializer::from_str(report);
    let mut walk = Walk { tree, text, offset: start, fault: None };
    let Err(error) =
        (Part { walk: &mut walk, expected: Expected::Report, depth: 1 }).deserialize(&mut parser)
    else {
        return Ok(start + parser.into_iter::<IgnoredAny>().byte_offset());
    };
    let kind = walk.fault.unwrap_or(match error.classify() {
        Category::Eof => ErrorKind::Truncated,
        Category::Data => ErrorKind::Structure,
        Category::Syntax | Category::Io => ErrorKind::Syntax,
    });
    let line_start: usize =
        report.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    Err(Stop { kind, offset: start + line_start + error.column().saturating_sub(1) })
}

impl<'t> Walk<'t> {
    /// Hands a fault of ours to serde, which then unwinds the parse.
    fn check<T, E: de::Error>(&mut self, result: Result<T, ErrorKind>) -> Result<T, E> {
        result.map_err(|kind| {
            self.fault = Some(kind);
            E::custom(kind.name())
        })
    }

    fn change_tree<E: de::Error>(
        &mut self,
        change: impl FnOnce(&mut Tree) -> Result<(), ErrorKind>,
    ) -> Result<(), E> {
        let result = change(self.tree);
        self.check(result)
    }

    fn next_key<A: MapAccess<'t>>(&mut self, map: &mut A) -> Result<Option<Cow<'t, str>>, A::Error> {
        let Some(key) = map.next_key::<&RawValue>()? else { return Ok(None) };
        self.offset = self.text.offset(key.get());
        self.check(text_of(key).map(Some))
    }

    fn next_text<A: MapAccess<'t>>(&mut self, map: &mut A) -> Result<Cow<'t, str>, A::Error> {
        let value = map.next_value()?;
        self.check(text_of(value))
    }
}

/// A string's content, a number's digits, or nothing for `null`.
fn text_of(value: &RawValue) -> Result<Cow<'_, str>, ErrorKind> {
    let raw = value.get();
    match raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(content) if memchr(b'\\', content.as_bytes()).is_none() => Ok(content.into()),
        Some(_) => serde_json::from_str::<String>(raw).map(Cow::Owned).map_err(|_| ErrorKind::Syntax),
        None if raw.starts_with(['[', '{']) => Err(ErrorKind::Structure),
        None => Ok(if raw == "null" { "" } else { raw }.into()),
    }
}

/// What the key before a value says that it is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Report,
    Node(Level),
    Entry,
    Unknown,
}

/// An object of the expected kind, or an array of them.
struct Part<'w, 't> {
    walk: &'w mut Walk<'t>,
    expected: Expected,
    depth: usize,
}

impl<'t> Part<'_, 't> {
    fn inner(&mut self, expected: Expected) -> Part<'_, 't> {
        Part { walk: self.walk, expected, depth: self.depth + 1 }
    }

    fn require<E: de::Error>(&mut self, holds: bool, otherwise: ErrorKind) -> Result<(), E> {
        self.walk.check(if holds { Ok(()) } else { Err(otherwise) })
    }

    fn scalar<E: de::Error>(mut self) -> Result<(), E> {
        self.require(self.expected == Expected::Unknown, ErrorKind::Structure)
    }

    fn skip<A: MapAccess<'t>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
        let is_misplaced =
            matches!(self.expected, Expected::Node(_) | Expected::Entry) && tree::holds_values(key);
        self.require(!is_misplaced, ErrorKind::Structure)?;
        map.next_value_seed(self.inner(Expected::Unknown))
    }

    /// The outermost object, or one that is not known.
    fn other<A: MapAccess<'t>>(mut self, mut map: A) -> Result<(), A::Error> {
        let is_report = self.expected == Expected::Report;
        let mut has_gateway = false;
        while let Some(key) = self.walk.next_key(&mut map)? {
            if is_report && key == Level::Gateway.name() {
                map.next_value_seed(self.inner(Expected::Node(Level::Gateway)))?;
                has_gateway = true;
            } else {
                self.skip(&key, &mut map)?;
            }
        }
        self.require(has_gateway || !is_report, ErrorKind::NotAReport)
    }

    fn node<A: MapAccess<'t>>(mut self, level: Level, mut map: A) -> Result<(), A::Error> {
        // The first key tells where the node is.
        let mut next = self.walk.next_key(&mut map)?;
        let offset = self.walk.offset;
        self.walk.change_tree(|tree| tree.open(level, offset))?;
        while let Some(name) = next {
            if let Some(key) = Key::of(&name) {
                let text = self.walk.next_text(&mut map)?;
                self.walk.change_tree(|tree| tree.set(level, key, &text))?;
            } else if name == level.below().map_or(ENTRY, Level::name) {
                map.next_value_seed(self.inner(level.below().map_or(Expected::Entry, Expected::Node)))?;
            } else {
                self.skip(&name, &mut map)?;
            }
            next = self.walk.next_key(&mut map)?;
        }
        self.walk.tree.close(level);
        Ok(())
    }

    fn entry<A: MapAccess<'t>>(mut self, mut map: A) -> Result<(), A::Error> {
        let mut next = self.walk.next_key(&mut map)?;
        let offset = self.walk.offset;
        self.walk.change_tree(|tree| tree.open_entry(offset))?;
        while let Some(name) = next {
            if let Some(param) = Param::of(&name) {
                let text = self.walk.next_text(&mut map)?;
                self.walk.change_tree(|tree| tree.set_param(param, &text))?;
            } else {
                self.skip(&name, &mut map)?;
            }
            next = self.walk.next_key(&mut map)?;
        }
        Ok(())
    }
}

impl<'t> DeserializeSeed<'t> for Part<'_, 't> {
    type Value = ();

    fn deserialize<D: Deserializer<'t>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'t> Visitor<'t> for Part<'_, 't> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a part of a report")
    }

    fn visit_seq<A: SeqAccess<'t>>(mut self, mut items: A) -> Result<(), A::Error> {
        self.require(self.depth <= MAX_DEPTH, ErrorKind::TooDeep)?;
        while items.next_element_seed(self.inner(self.expected))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'t>>(mut self, map: A) -> Result<(), A::Error> {
        self.require(self.depth <= MAX_DEPTH, ErrorKind::TooDeep)?;
        match self.expected {
            Expected::Node(level) => self.node(level, map),
            Expected::Entry => self.entry(map),
            Expected::Report | Expected::Unknown => self.other(map),
        }
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_bool<E: de::Error>(self, _: bool) -> Result<(), E> {
        self.scalar()
    }

    fn visit_i64<E: de::Error>(self, _: i64) -> Result<(), E> {
        self.scalar()
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> Result<(), E> {
        self.scalar()
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<(), E> {
        self.scalar()
    }

    fn visit_str<E: de::Error>(self, _: &str) -> Result<(), E> {
        self.scalar()
    }
}
