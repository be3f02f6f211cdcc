//! solvimus XML into the tree.
//!
//! ```text
//! <interface><muc MUC_ID="…"><meter METER_ID="…"><data DESCRIPTION="…" UNIT="…" SCALE="…">
//!   <entry><param NAME="T_MUC">1772323200</param><param NAME="VAL">12565</param></entry>
//! </data></meter></muc></interface>
//! ```

use std::{borrow::Cow, string::String};

use quick_xml::{
    XmlVersion,
    errors::IllFormedError,
    escape::{EscapeError, resolve_xml_entity},
    events::{BytesRef, BytesStart, Event, attributes::Attribute},
};

use super::tree::{self, ENTRY, Key, Level, Param, Stop, Tree};
use crate::read::{error::ErrorKind, limits::MAX_DEPTH};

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
    /// The root has ended.
    Done,
}

struct Walk<'t, 'x> {
    tree: &'t mut Tree,
    within: Within,
    depth: usize,
    /// The open elements that are not known, inside `within`.
    unknown: usize,
    /// The text of the open `param`.
    text: Cow<'x, str>,
}

/// Parses the report that starts at `start` of `text`, and gives the offset of its end.
pub(super) fn parse(text: &str, start: usize, tree: &mut Tree) -> Result<usize, Stop> {
    let (_, report) = text.split_at(start);
    let mut reader = quick_xml::Reader::from_str(report);
    let mut walk = Walk { tree, within: Within::Nothing, depth: 0, unknown: 0, text: Cow::Borrowed("") };
    let mut is_declared = false;
    loop {
        let offset = start + reader.buffer_position() as usize;
        let event = reader.read_event();
        let is_aside = match &event {
            Ok(Event::Text(piece)) => piece.trim_ascii().is_empty(),
            event => matches!(event, Ok(Event::Comment(_))),
        };
        if walk.within == Within::Done && !is_aside {
            return Ok(offset);
        }
        let step = match event {
            Ok(Event::Start(element)) => walk.open(&element, offset),
            Ok(Event::Empty(element)) => walk.open(&element, offset).and_then(|()| walk.close()),
            Ok(Event::End(_)) => walk.close(),
            Ok(Event::Text(piece)) => walk.append(piece.into_inner()),
            Ok(Event::CData(piece)) => walk.append(piece.into_inner()),
            Ok(Event::GeneralRef(name)) => resolve(&name).and_then(|piece| walk.append(piece)),
            Ok(Event::DocType(declaration)) if declaration.contains('[') => Err(ErrorKind::Entity),
            Ok(Event::Eof) if walk.depth > 0 || is_declared => Err(ErrorKind::Truncated),
            Ok(Event::Eof) => Err(ErrorKind::NotAReport),
            Ok(event) => {
                is_declared |= matches!(event, Event::Decl(_));
                Ok(())
            }
            Err(quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag { .. })) => {
                Err(ErrorKind::Syntax)
            }
            Err(_) if reader.buffer_position() as usize >= report.len() => Err(ErrorKind::Truncated),
            Err(_) => Err(ErrorKind::Syntax),
        };
        step.map_err(|kind| Stop { kind, offset })?;
    }
}

fn resolve(name: &BytesRef<'_>) -> Result<Cow<'static, str>, ErrorKind> {
    match name.resolve_char_ref() {
        Ok(Some(character)) => Ok(String::from(character).into()),
        Ok(None) => resolve_xml_entity(name).map(Cow::Borrowed).ok_or(ErrorKind::Entity),
        Err(_) => Err(ErrorKind::Syntax),
    }
}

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
            Within::Param(_) | Within::Done => return Err(ErrorKind::Structure),
        };
        if name != expected || self.unknown > 0 {
            self.unknown += 1;
            return match self.within {
                Within::Nothing => Err(ErrorKind::NotAReport),
                _ if tree::holds_values(name) || name == PARAM => Err(ErrorKind::Structure),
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
            Within::Entry => self.tree.open_entry(offset)?,
            Within::Param(_) => {
                let name = attributes
                    .find(|found| found.as_ref().map_or(true, |found| found.key.into_inner() == "NAME"));
                let name = name.ok_or(ErrorKind::Structure)?.map_err(|_| ErrorKind::Syntax)?;
                self.within = Within::Param(Param::of(&name.value));
                self.text = Cow::Borrowed("");
            }
            Within::Nothing | Within::Root | Within::Done => {}
        }
        Ok(())
    }

    /// Only the text of a `param` counts.
    fn append(&mut self, piece: Cow<'x, str>) -> Result<(), ErrorKind> {
        match self.within {
            Within::Param(_) if self.text.is_empty() => self.text = piece,
            Within::Param(_) => {
                let text = self.text.to_mut();
                text.try_reserve(piece.len()).map_err(ErrorKind::out_of_memory)?;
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
                param.map_or(Ok(()), |param| self.tree.set_param(param, &self.text))?;
                Within::Entry
            }
            Within::Entry => Within::Node(Level::Data),
            Within::Node(level) => {
                self.tree.close(level);
                match level {
                    Level::Data => Within::Node(Level::Meter),
                    Level::Meter => Within::Node(Level::Gateway),
                    Level::Gateway => Within::Root,
                }
            }
            Within::Root | Within::Nothing | Within::Done => Within::Done,
        };
        Ok(())
    }
}
