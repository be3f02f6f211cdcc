//! The meters, values and entries of an XML or JSON report, as its parser finds them.
//!
//! ```text
//! muc               the gateway: MUC_ID, TIMESTAMP
//! └ meter           METER_ID, MAN, VER, MED, USER, …
//!   └ data          one of its values: DESCRIPTION, UNIT, SCALE, DIF, VIF, …
//!     └ entry       that value in one readout: T_MUC, T, VAL
//! ```
//!
//! Each level is one list in the report's order, so a node's children are a range of the next.

use core::ops::Range;
use std::vec::Vec;

use chrono::NaiveDateTime;

use crate::read::{
    cell::{Cell, Form, Span},
    error::{ErrorKind, Fault},
    limits::MAX_TABLE_LEN,
    number, solvimus, time,
};

/// The attributes or keys that are read, of all levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) enum Key {
    MucId,
    Timestamp,
    MeterId,
    Interface,
    Manufacturer,
    Version,
    Medium,
    MediumId,
    User,
    Description,
    Unit,
    Scale,
    Obis,
    Dif,
    Vif,
    Subunit,
    Function,
    Tariff,
    Storage,
    Index,
}

const KEY_COUNT: usize = Key::Index as usize + 1;

impl Key {
    pub(super) fn of(name: &str) -> Option<Self> {
        Some(match name {
            "MUC_ID" => Self::MucId,
            "TIMESTAMP" => Self::Timestamp,
            "METER_ID" => Self::MeterId,
            "INTERFACE" => Self::Interface,
            "MAN" => Self::Manufacturer,
            "VER" => Self::Version,
            "MED" | "MEDIUM" => Self::Medium,
            "MED_ID" => Self::MediumId,
            "USER" => Self::User,
            "DESCRIPTION" => Self::Description,
            "UNIT" => Self::Unit,
            "SCALE" => Self::Scale,
            "OBIS_ID" => Self::Obis,
            "DIF" => Self::Dif,
            "VIF" => Self::Vif,
            "SUBUNIT" => Self::Subunit,
            "VALUETYPE" => Self::Function,
            "TARIFF" => Self::Tariff,
            "STORAGENUMBER" => Self::Storage,
            "INDEX" => Self::Index,
            _ => return None,
        })
    }
}

/// What an entry holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Param {
    Created,
    MeterTime,
    Value,
}

impl Param {
    pub(super) fn of(name: &str) -> Option<Self> {
        match name {
            "T_MUC" => Some(Self::Created),
            "T" => Some(Self::MeterTime),
            "VAL" => Some(Self::Value),
            _ => None,
        }
    }
}

/// The levels that have attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Gateway,
    Meter,
    Data,
}

impl Level {
    pub(super) const fn name(self) -> &'static str {
        match self {
            Self::Gateway => "muc",
            Self::Meter => "meter",
            Self::Data => "data",
        }
    }

    /// `None` stands for the entries.
    pub(super) const fn below(self) -> Option<Self> {
        match self {
            Self::Gateway => Some(Self::Meter),
            Self::Meter => Some(Self::Data),
            Self::Data => None,
        }
    }
}

pub(super) const ENTRY: &str = "entry";

/// Whether a part of this name holds values, which would be lost in silence if it were skipped.
pub(super) fn holds_values(name: &str) -> bool {
    [Level::Gateway.name(), Level::Meter.name(), Level::Data.name(), ENTRY].contains(&name)
}

/// What ended a parse early, and where in its text.
pub(super) struct Stop {
    pub(super) kind: ErrorKind,
    pub(super) offset: usize,
}

/// A `muc`, `meter` or `data`.
#[derive(Clone, Debug)]
pub(super) struct Node {
    /// The span of each [`Key`] in [`Tree::texts`].
    attributes: [Option<Span>; KEY_COUNT],
    pub(super) offset: usize,
    /// Its nodes of the level below, or its entries.
    pub(super) children: Range<usize>,
}

impl Node {
    pub(super) fn attributes<'a>(&'a self, texts: &'a [u8]) -> Attributes<'a> {
        Attributes { spans: &self.attributes, texts }
    }
}

/// The attributes of a [`Node`] with their texts.
#[derive(Clone, Copy)]
pub(in crate::read) struct Attributes<'a> {
    spans: &'a [Option<Span>],
    texts: &'a [u8],
}

impl<'a> Attributes<'a> {
    pub(super) fn get(self, key: Key) -> Option<&'a [u8]> {
        Some(self.spans.get(key as usize)?.as_ref()?.of(self.texts))
    }

    /// An attribute that is left out is empty.
    pub(in crate::read) fn text(self, key: Key) -> &'a [u8] {
        self.get(key).unwrap_or_default()
    }

    /// Reads an attribute, or quotes it in the fault.
    pub(super) fn read<T>(
        self,
        key: Key,
        read: impl FnOnce(&[u8]) -> Result<T, ErrorKind>,
    ) -> Result<T, Fault> {
        let text = self.text(key).trim_ascii();
        read(text).map_err(|kind| kind.of(text))
    }
}

/// A time of an entry. Entries are sorted by it, so those without a usable one come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stamp {
    Empty,
    Garbled,
    At(NaiveDateTime),
}

impl Stamp {
    /// Programs that pass JSON on may write a whole number as `1.7723232E9`.
    fn parse(text: &[u8]) -> Self {
        let time = match number::decimal(text).and_then(|number| number.to_integer(0)) {
            Some(seconds) => time::from_seconds(seconds),
            None if text.is_empty() => return Self::Empty,
            None => time::unix(text).ok(),
        };
        time.map_or(Self::Garbled, Self::At)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) created: Option<Stamp>,
    pub(super) meter_time: Option<Stamp>,
    /// Its span lies in [`Tree::texts`].
    pub(super) value: Option<Cell>,
    /// The place of its `data` among the meter's. Like `offset`, it is bounded by the length of the text.
    pub(super) data: u32,
    pub(super) offset: u32,
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    pub(super) texts: Vec<u8>,
    pub(super) gateways: Vec<Node>,
    pub(super) meters: Vec<Node>,
    pub(super) data: Vec<Node>,
    pub(super) entries: Vec<Entry>,
    /// The meters that are closed. One that a fault has cut short gives no rows.
    pub(super) whole_meters: usize,
}

impl Tree {
    fn nodes(&mut self, level: Level) -> &mut Vec<Node> {
        match level {
            Level::Gateway => &mut self.gateways,
            Level::Meter => &mut self.meters,
            Level::Data => &mut self.data,
        }
    }

    fn count_below(&mut self, level: Level) -> usize {
        level.below().map_or(self.entries.len(), |below| self.nodes(below).len())
    }

    /// Adds a node, which owns all that is added below it until it is closed.
    pub(super) fn open(&mut self, level: Level, offset: usize) -> Result<(), ErrorKind> {
        let children = self.count_below(level)..usize::MAX;
        push(self.nodes(level), Node { attributes: [None; KEY_COUNT], offset, children })
    }

    /// Sets an attribute of the open node of this level.
    pub(super) fn set(&mut self, level: Level, key: Key, text: &str) -> Result<(), ErrorKind> {
        let span = keep(&mut self.texts, text)?;
        let slot = self.nodes(level).last_mut().and_then(|node| node.attributes.get_mut(key as usize));
        set_once(slot.ok_or(ErrorKind::Structure)?, span)
    }

    pub(super) fn close(&mut self, level: Level) {
        let end = self.count_below(level);
        if let Some(node) = self.nodes(level).last_mut() {
            node.children.end = end;
        }
        if level == Level::Meter {
            self.whole_meters = self.meters.len();
        }
    }

    /// Adds an entry to the open `data`.
    pub(super) fn open_entry(&mut self, offset: usize) -> Result<(), ErrorKind> {
        let data = self.meters.last().and_then(|meter| self.data.len().checked_sub(meter.children.start + 1));
        let data = data.ok_or(ErrorKind::Structure)? as u32;
        push(
            &mut self.entries,
            Entry { created: None, meter_time: None, value: None, data, offset: offset as u32 },
        )
    }

    /// Sets a parameter of the last entry.
    pub(super) fn set_param(&mut self, param: Param, text: &str) -> Result<(), ErrorKind> {
        let entry = self.entries.last_mut().ok_or(ErrorKind::Structure)?;
        match param {
            Param::Created => set_once(&mut entry.created, Stamp::parse(text.as_bytes())),
            Param::MeterTime => set_once(&mut entry.meter_time, Stamp::parse(text.as_bytes())),
            Param::Value => {
                let mut cell = Cell { span: keep(&mut self.texts, text)?, form: Form::Bare };
                if solvimus::is_spaced_hex(text.as_bytes()) {
                    cell.unhex(&mut self.texts);
                }
                set_once(&mut entry.value, cell)
            }
        }
    }
}

/// A second attribute or parameter of one name would leave open which is meant.
fn set_once<T>(slot: &mut Option<T>, item: T) -> Result<(), ErrorKind> {
    slot.replace(item).map_or(Ok(()), |_| Err(ErrorKind::Structure))
}

fn keep(texts: &mut Vec<u8>, text: &str) -> Result<Span, ErrorKind> {
    let start = texts.len();
    texts.try_reserve(text.len()).map_err(ErrorKind::out_of_memory)?;
    texts.extend_from_slice(text.as_bytes());
    Ok(Span::new(start..texts.len()))
}

/// Appends within the limit, and fails instead of aborting when memory runs out.
fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), ErrorKind> {
    if list.len() == list.capacity() {
        if size_of_val(list.as_slice()) >= MAX_TABLE_LEN {
            return Err(ErrorKind::DocumentTooLarge);
        }
        list.try_reserve_exact(list.len() / 2 + 8).map_err(ErrorKind::out_of_memory)?;
    }
    list.push(item);
    Ok(())
}
