//! solvimus XML into the tree.

use std::{borrow::Cow, string::String};

use quick_xml::{
    XmlVersion,
    errors::IllFormedError,
    escape::{EscapeError, resolve_xml_entity},
    events::{BytesRef, BytesStart, Event, attributes::Attribute},
};

use super::tree::{ENTRY, Entry, Key, Level, Param, Tree};
use crate::read::{ErrorKind, MAX_DEPTH, time};

const ROOT: &str = "interface";
const PARAM: &str = "param";

/// The innermost open element that is known.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Nothing,
    Root,
    Node(Level),
    Entry,
    Param(Option<Param>),
}

struct Walk<'t, 'x> {
    tree: &'t mut Tree,
    within: Within,
    depth: usize,
    /// The open elements that are not known, inside `within`.
    unknown: usize,
    entry: Entry,
    /// The text of the open `param`.
    text: Cow<'x, str>,
}

/// A fault comes with its offset.
pub(super) fn parse(text: &str, tree: &mut Tree) -> Result<(), (ErrorKind, usize)> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut walk = Walk {
        tree,
        within: Within::Nothing,
        depth: 0,
        unknown: 0,
        entry: Entry::new(0),
        text: Cow::Borrowed(""),
    };
    let mut has_root = false;
    loop {
        let offset = reader.buffer_position() as usize;
        let in_param = matches!(walk.within, Within::Param(_));
        let step = match reader.read_event() {
            Ok(Event::Start(element)) => walk.open(&element, offset),
            Ok(Event::Empty(element)) => walk.open(&element, offset).and_then(|()| walk.close()),
            Ok(Event::End(_)) => walk.close(),
            Ok(Event::Text(piece)) if in_param => walk.append(piece.into_inner()),
            Ok(Event::CData(piece)) if in_param => walk.append(piece.into_inner()),
            Ok(Event::GeneralRef(name)) => resolve(&name).and_then(|piece| walk.append(piece)),
            Ok(Event::DocType(declaration)) if declaration.contains('[') => Err(ErrorKind::Entity),
            Ok(Event::Eof) if walk.depth > 0 => Err(ErrorKind::Truncated),
            Ok(Event::Eof) if !has_root => Err(ErrorKind::NotAReport),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => Ok(()),
            Err(error) => {
                let is_cut = reader.buffer_position() as usize >= text.len()
                    && !matches!(error, quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag { .. }));
                Err(if is_cut && walk.depth > 0 { ErrorKind::Truncated } else { ErrorKind::Syntax })
            }
        };
        step.map_err(|kind| (kind, offset))?;
        has_root |= walk.within == Within::Root || !walk.tree.gateways.is_empty();
    }
}

fn resolve(name: &BytesRef<'_>) -> Result<Cow<'static, str>, ErrorKind> {
    match name.resolve_char_ref() {
        Ok(Some(character)) => Ok(String::from(character).into()),
        Ok(None) => resolve_xml_entity(name).map(Cow::Borrowed).ok_or(ErrorKind::Entity),
        Err(_) => Err(ErrorKind::Syntax),
    }
}

#[inline]
fn unescaped<'a>(attribute: Attribute<'a>) -> Result<Cow<'a, str>, ErrorKind> {
    attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| match error {
        quick_xml::Error::Escape(EscapeError::UnrecognizedEntity(..)) => ErrorKind::Entity,
        _ => ErrorKind::Syntax,
    })
}

impl<'x> Walk<'_, 'x> {
    fn open(&mut self, element: &BytesStart<'_>, offset: usize) -> Result<(), ErrorKind> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(ErrorKind::TooDeep);
        }
        let name = element.name().into_inner();
        let (expected, inner) = match self.within {
            Within::Nothing => (ROOT, Within::Root),
            Within::Root => (Level::Gateway.name(), Within::Node(Level::Gateway)),
            Within::Node(level) => {
                level.below().map_or((ENTRY, Within::Entry), |below| (below.name(), Within::Node(below)))
            }
            Within::Entry => (PARAM, Within::Param(None)),
            Within::Param(_) => return Err(ErrorKind::Structure),
        };
        if name != expected || self.unknown > 0 {
            self.unknown += 1;
            // Skipping a known element would lose its values in silence.
            let known = [Level::Gateway.name(), Level::Meter.name(), Level::Data.name(), ENTRY, PARAM];
            return match self.within {
                Within::Nothing => Err(ErrorKind::NotAReport),
                _ if known.contains(&name) => Err(ErrorKind::Structure),
                _ => Ok(()),
            };
        }
        self.within = inner;
        // The tree finds repeated attributes, in less time.
        let mut attributes = element.attributes();
        attributes.with_checks(false);
        match inner {
            Within::Node(level) => {
                self.tree.open(level, offset)?;
                for attribute in attributes {
                    let attribute = attribute.map_err(|_| ErrorKind::Syntax)?;
                    if let Some(key) = Key::of(attribute.key.into_inner()) {
                        self.tree.set(level, key, &unescaped(attribute)?)?;
                    }
                }
            }
            Within::Entry => self.entry = Entry::new(offset),
            Within::Param(_) => {
                let name = attributes
                    .find(|found| found.as_ref().map_or(true, |found| found.key.into_inner() == "NAME"));
                let name = name.ok_or(ErrorKind::Structure)?.map_err(|_| ErrorKind::Syntax)?;
                (self.within, self.text) = (Within::Param(Param::of(&name.value)), Cow::Borrowed(""));
            }
            Within::Nothing | Within::Root => {}
        }
        Ok(())
    }

    #[inline]
    fn append(&mut self, piece: Cow<'x, str>) -> Result<(), ErrorKind> {
        match self.within {
            Within::Param(_) if self.text.is_empty() => self.text = piece,
            Within::Param(_) => {
                let text = self.text.to_mut();
                text.try_reserve(piece.len()).map_err(super::out_of_memory)?;
                text.push_str(&piece);
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), ErrorKind> {
        self.depth = self.depth.checked_sub(1).ok_or(ErrorKind::Syntax)?;
        if self.unknown > 0 {
            self.unknown -= 1;
            return Ok(());
        }
        self.within = match self.within {
            Within::Param(param) => {
                param.map_or(Ok(()), |param| self.set(param))?;
                Within::Entry
            }
            Within::Entry => {
                self.tree.add(self.entry)?;
                Within::Node(Level::Data)
            }
            Within::Node(level) => {
                self.tree.close(level);
                match level {
                    Level::Data => Within::Node(Level::Meter),
                    Level::Meter => Within::Node(Level::Gateway),
                    Level::Gateway => Within::Root,
                }
            }
            Within::Root | Within::Nothing => Within::Nothing,
        };
        Ok(())
    }

    #[inline]
    fn set(&mut self, param: Param) -> Result<(), ErrorKind> {
        self.entry.mark(param)?;
        let seconds = || time::seconds(self.text.as_bytes()).unwrap_or(Entry::BAD_TIME);
        match param {
            Param::Created => self.entry.created = seconds(),
            Param::MeterTime if self.text.is_empty() => {}
            Param::MeterTime => self.entry.meter_time = seconds(),
            Param::Value => self.entry.value = self.tree.keep_value(&self.text)?,
        }
        Ok(())
    }
}
