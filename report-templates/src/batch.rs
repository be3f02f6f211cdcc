//! Entries that own their bytes, for a back end that collects telegrams before it writes a report.

use std::{boxed::Box, vec::Vec};

use mbus_app::OwnedTelegram;

use crate::{Entries, Entry, entry::Facts};

/// A list of entries that keeps its own copy of each, so that the decoder's buffer can be used again.
///
/// It holds decrypted telegrams as they are, and no keys.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    entries: Vec<OwnedEntry>,
}

#[derive(Clone, Debug)]
struct OwnedEntry {
    telegram: OwnedTelegram,
    label: Box<str>,
    position: Box<str>,
    gateway: Option<Box<str>>,
    facts: Facts,
}

impl OwnedEntry {
    fn entry(&self) -> Entry<'_> {
        Entry {
            telegram: self.telegram.telegram(),
            label: &self.label,
            position: &self.position,
            gateway: self.gateway.as_deref(),
            facts: self.facts,
        }
    }
}

impl Batch {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a copy of `entry`.
    pub fn push(&mut self, entry: &Entry<'_>) {
        self.entries.push(OwnedEntry {
            telegram: entry.telegram.into(),
            label: entry.label.into(),
            position: entry.position.into(),
            gateway: entry.gateway.map(Box::from),
            facts: entry.facts,
        });
    }

    /// How many entries there are.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The entries in order.
    pub fn iter(&self) -> impl Iterator<Item = Entry<'_>> + Clone {
        self.entries.iter().map(OwnedEntry::entry)
    }

    /// Sorts as an Elvaco gateway does: by meter ID, then by time. Entries that tie keep their order.
    pub fn sort_by_meter(&mut self) {
        self.entries.sort_by_cached_key(|owned| (owned.telegram.telegram().id(), owned.facts.created));
    }
}

impl Entries for Batch {
    fn entry(&self, index: usize) -> Option<Entry<'_>> {
        self.entries.get(index).map(OwnedEntry::entry)
    }
}
