//! solvimus JSON into the tree. Numbers are taken as their text, so none passes through a float.

use core::fmt;
use std::{borrow::Cow, string::String};

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{
    json_scalars::{Name, Seconds},
    tree::{ENTRY, Entry, Key, Level, Param, Tree},
};
use crate::read::{ErrorKind, MAX_DEPTH};

struct State<'t> {
    tree: &'t mut Tree,
    text: &'t str,
    /// Where the last key starts.
    offset: usize,
    /// The outermost objects that were begun.
    reports: usize,
    /// A fault of ours, which serde's error cannot carry.
    fault: Option<ErrorKind>,
}

impl State<'_> {
    #[inline]
    fn check<T, E: de::Error>(&mut self, result: Result<T, ErrorKind>) -> Result<T, E> {
        result.map_err(|kind| {
            self.fault = Some(kind);
            E::custom(kind.name())
        })
    }
}

/// A fault comes with its offset. Several reports may follow each other, as in a log of messages.
pub(super) fn parse(text: &str, tree: &mut Tree) -> Result<(), (ErrorKind, usize)> {
    let mut parser = serde_json::Deserializer::from_str(text);
    let mut state = State { tree, text, offset: 0, reports: 0, fault: None };
    loop {
        let reports = state.reports;
        let Err(error) =
            (Part { state: &mut state, shape: Shape::Report, depth: 1 }).deserialize(&mut parser)
        else {
            continue;
        };
        let is_between = state.reports == reports && text.trim_ascii_end().ends_with('}');
        let kind = match state.fault {
            Some(kind) => kind,
            None if error.is_eof() && is_between => return Ok(()),
            None if error.is_eof() => ErrorKind::Truncated,
            None if error.is_data() => ErrorKind::Structure,
            None => ErrorKind::Syntax,
        };
        let line_start: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        return Err((kind, line_start + error.column().saturating_sub(1)));
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Report,
    Node(Level),
    Entry,
    Unknown,
}

/// An object of this shape, or an array of them.
struct Part<'s, 't> {
    state: &'s mut State<'t>,
    shape: Shape,
    depth: usize,
}

impl<'t> Part<'_, 't> {
    #[inline]
    fn inner(&mut self, shape: Shape) -> Part<'_, 't> {
        Part { state: self.state, shape, depth: self.depth + 1 }
    }

    #[inline]
    fn enter<E: de::Error>(&mut self) -> Result<(), E> {
        self.state.check(if self.depth > MAX_DEPTH { Err(ErrorKind::TooDeep) } else { Ok(()) })
    }

    fn scalar<E: de::Error>(self) -> Result<(), E> {
        self.state.check(if self.shape == Shape::Unknown { Ok(()) } else { Err(ErrorKind::Structure) })
    }

    #[inline]
    fn next_key<A: MapAccess<'t>>(&mut self, map: &mut A) -> Result<Option<Cow<'t, str>>, A::Error> {
        let key = map.next_key_seed(Name)?;
        if let Some(Cow::Borrowed(key)) = key {
            self.state.offset = key.as_ptr().addr().wrapping_sub(self.state.text.as_ptr().addr());
        }
        Ok(key)
    }

    /// A string's content, a number's digits, or nothing for `null`.
    #[inline]
    fn next_text<A: MapAccess<'t>>(&mut self, map: &mut A) -> Result<Cow<'t, str>, A::Error> {
        let raw = map.next_value::<&RawValue>()?.get();
        self.state.check(match raw.as_bytes() {
            [b'"', content @ .., _] if content.iter().all(|byte| *byte != b'\\') => {
                Ok(raw.get(1..raw.len() - 1).unwrap_or_default().into())
            }
            [b'"', ..] => serde_json::from_str::<String>(raw).map(Cow::Owned).map_err(|_| ErrorKind::Syntax),
            [b'[' | b'{', ..] => Err(ErrorKind::Structure),
            [b'n', ..] => Ok("".into()),
            _ => Ok(raw.into()),
        })
    }

    /// A key of another level would lose its values in silence if it were skipped.
    fn skip<A: MapAccess<'t>>(&mut self, key: &str, map: &mut A) -> Result<(), A::Error> {
        let is_misplaced = matches!(self.shape, Shape::Node(_) | Shape::Entry)
            && [Level::Gateway.name(), Level::Meter.name(), Level::Data.name(), ENTRY].contains(&key);
        self.state.check(if is_misplaced { Err(ErrorKind::Structure) } else { Ok(()) })?;
        map.next_value_seed(self.inner(Shape::Unknown))
    }

    fn report<A: MapAccess<'t>>(mut self, mut map: A) -> Result<(), A::Error> {
        self.state.reports += 1;
        let mut found = Err(ErrorKind::NotAReport);
        while let Some(key) = self.next_key(&mut map)? {
            if key == Level::Gateway.name() {
                found = Ok(map.next_value_seed(self.inner(Shape::Node(Level::Gateway)))?);
            } else {
                self.skip(&key, &mut map)?;
            }
        }
        self.state.check(found)
    }

    fn node<A: MapAccess<'t>>(mut self, level: Level, mut map: A) -> Result<(), A::Error> {
        let mut next = self.next_key(&mut map)?;
        let opened = self.state.tree.open(level, self.state.offset);
        self.state.check(opened)?;
        let (children, shape) =
            level.below().map_or((ENTRY, Shape::Entry), |below| (below.name(), Shape::Node(below)));
        while let Some(name) = next {
            if let Some(key) = Key::of(&name) {
                let text = self.next_text(&mut map)?;
                let set = self.state.tree.set(level, key, &text);
                self.state.check(set)?;
            } else if name == children {
                map.next_value_seed(self.inner(shape))?;
            } else {
                self.skip(&name, &mut map)?;
            }
            next = self.next_key(&mut map)?;
        }
        self.state.tree.close(level);
        Ok(())
    }

    #[inline]
    fn entry<A: MapAccess<'t>>(mut self, mut map: A) -> Result<(), A::Error> {
        let mut next = self.next_key(&mut map)?;
        let mut entry = Entry::new(self.state.offset);
        while let Some(name) = next {
            if let Some(param) = Param::of(&name) {
                self.state.check(entry.mark(param))?;
                match param {
                    Param::Created => {
                        entry.created = map.next_value_seed(Seconds)?.unwrap_or(Entry::BAD_TIME)
                    }
                    Param::MeterTime => entry.meter_time = map.next_value_seed(Seconds)?.unwrap_or(0),
                    Param::Value => {
                        let text = self.next_text(&mut map)?;
                        let kept = self.state.tree.keep_value(&text);
                        entry.value = self.state.check(kept)?;
                    }
                }
            } else {
                self.skip(&name, &mut map)?;
            }
            next = map.next_key_seed(Name)?;
        }
        let added = self.state.tree.add(entry);
        self.state.check(added)
    }
}

impl<'t> DeserializeSeed<'t> for Part<'_, 't> {
    type Value = ();

    #[inline]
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
        self.enter()?;
        while items.next_element_seed(self.inner(self.shape))?.is_some() {}
        Ok(())
    }

    #[inline]
    fn visit_map<A: MapAccess<'t>>(mut self, mut map: A) -> Result<(), A::Error> {
        self.enter()?;
        match self.shape {
            Shape::Report => self.report(map),
            Shape::Node(level) => self.node(level, map),
            Shape::Entry => self.entry(map),
            Shape::Unknown => {
                while let Some(key) = map.next_key_seed(Name)? {
                    self.skip(&key, &mut map)?;
                }
                Ok(())
            }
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
