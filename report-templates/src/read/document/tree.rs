//! The meters, values and entries of an XML or JSON report, as its parser finds them.

use core::ops::Range;
use std::vec::Vec;

use crate::read::{ErrorKind, MAX_DOCUMENT_LEN, cell::Span, solvimus};

/// The attributes or keys that are read, of all levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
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
    #[inline]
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
    #[inline]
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

/// A `muc`, `meter` or `data`. Its spans lie in [`Tree::texts`].
#[derive(Clone, Debug)]
pub(super) struct Node {
    attributes: [(u32, u32); KEY_COUNT],
    /// A bit for each key that it has.
    keys: u32,
    pub(super) offset: usize,
    /// Its nodes of the level below, or its entries.
    pub(super) children: Range<usize>,
}

impl Node {
    #[inline]
    pub(super) fn span(&self, key: Key) -> Span {
        let (start, end) = self.attributes.get(key as usize).copied().unwrap_or_default();
        Span { start, end, is_bytes: false }
    }

    pub(super) const fn has(&self, key: Key) -> bool {
        self.keys & 1 << key as u32 != 0
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// Unix times, or [`Entry::BAD_TIME`].
    pub(super) created: i64,
    pub(super) meter_time: i64,
    pub(super) value: Span,
    /// Its `data`.
    pub(super) data: u32,
    pub(super) offset: u32,
    /// A bit for each parameter that it has.
    params: u8,
}

impl Entry {
    pub(super) const BAD_TIME: i64 = i64::MIN;

    #[inline]
    pub(super) const fn new(offset: usize) -> Self {
        Self {
            created: Self::BAD_TIME,
            meter_time: 0,
            value: Span::EMPTY,
            data: 0,
            offset: offset as u32,
            params: 0,
        }
    }

    /// Notes a parameter. A second one of its kind would leave open which is meant.
    #[inline]
    pub(super) fn mark(&mut self, param: Param) -> Result<(), ErrorKind> {
        let is_new = self.params & 1 << param as u8 == 0;
        self.params |= 1 << param as u8;
        if is_new { Ok(()) } else { Err(ErrorKind::Structure) }
    }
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

/// Appends within the limit, and fails instead of aborting when memory runs out.
#[inline]
fn push<T>(list: &mut Vec<T>, item: T) -> Result<(), ErrorKind> {
    if list.len() == list.capacity() {
        if size_of_val(list.as_slice()) >= MAX_DOCUMENT_LEN {
            return Err(ErrorKind::DocumentTooLarge);
        }
        list.try_reserve_exact(list.len() / 2 + 64).map_err(super::out_of_memory)?;
    }
    list.push(item);
    Ok(())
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

    pub(super) fn open(&mut self, level: Level, offset: usize) -> Result<(), ErrorKind> {
        let children = self.count_below(level)..usize::MAX;
        push(self.nodes(level), Node { attributes: [(0, 0); KEY_COUNT], keys: 0, offset, children })
    }

    /// Sets an attribute of the open node of this level.
    #[inline]
    pub(super) fn set(&mut self, level: Level, key: Key, text: &str) -> Result<(), ErrorKind> {
        let span = self.keep(text)?;
        let node = self.nodes(level).last_mut().filter(|node| !node.has(key)).ok_or(ErrorKind::Structure)?;
        node.keys |= 1 << key as u32;
        node.attributes.get_mut(key as usize).into_iter().for_each(|slot| *slot = (span.start, span.end));
        Ok(())
    }

    pub(super) fn close(&mut self, level: Level) {
        let end = self.count_below(level);
        self.nodes(level).last_mut().into_iter().for_each(|node| node.children.end = end);
        if level == Level::Meter {
            self.whole_meters = self.meters.len();
        }
    }

    /// Adds an entry to the open `data`.
    #[inline]
    pub(super) fn add(&mut self, entry: Entry) -> Result<(), ErrorKind> {
        push(&mut self.entries, Entry { data: self.data.len().saturating_sub(1) as u32, ..entry })
    }

    #[inline]
    pub(super) fn keep_value(&mut self, text: &str) -> Result<Span, ErrorKind> {
        let mut span = self.keep(text)?;
        if solvimus::is_spaced_hex(text.as_bytes()) {
            span.unhex(&mut self.texts);
        }
        Ok(span)
    }

    #[inline]
    fn keep(&mut self, text: &str) -> Result<Span, ErrorKind> {
        let start = self.texts.len();
        self.texts.try_reserve(text.len()).map_err(super::out_of_memory)?;
        self.texts.extend_from_slice(text.as_bytes());
        Ok(Span::new(start, self.texts.len()))
    }
}
