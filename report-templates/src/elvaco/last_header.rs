//! Whether the header line that was written last holds for the next row too.
//!
//! The line itself can be many kilobytes long, so the writer keeps the [`Key`] of its meter and of
//! each heading. Whatever does not fit counts as changed: a header line too many does no harm, and
//! one too few puts values under the wrong headings.

use super::{heading::ValueHeading, row::Row};
use crate::{ErrorKind, key::Key};

/// A heading takes four to eight bytes, so this holds the 80 of a full wired frame.
const CAPACITY: usize = 672;

/// The keys of a header line, one behind the other. The meter's is the first.
#[derive(Debug, Default)]
pub(super) struct LastHeader {
    keys: heapless::Vec<u8, CAPACITY>,
    /// All headings did fit.
    is_whole: bool,
}

impl LastHeader {
    pub(super) fn is_of_meter(&self, meter: &Key) -> bool {
        meter.as_bytes().is_some_and(|meter| self.keys.starts_with(meter))
    }

    /// Whether the line is for this meter, and has just the headings of `row`.
    pub(super) fn holds_for(&self, meter: &Key, row: &Row<'_>) -> Result<bool, ErrorKind> {
        let mut rest = Some(self.keys.as_slice()).filter(|_| self.is_whole);
        let mut take = |key: &Key| {
            rest = rest.zip(key.as_bytes()).and_then(|(rest, key)| rest.strip_prefix(key));
        };
        take(meter);
        row.each_heading(&mut |heading| {
            let mut key = Key::new();
            heading.add_to(&mut key);
            take(&key);
        })?;
        Ok(rest.is_some_and(<[u8]>::is_empty))
    }

    /// Starts a line for this meter.
    pub(super) fn start(&mut self, meter: &Key) {
        self.keys.clear();
        self.is_whole = true;
        self.push(meter);
    }

    pub(super) fn add_heading(&mut self, heading: &ValueHeading<'_>) {
        let mut key = Key::new();
        heading.add_to(&mut key);
        self.push(&key);
    }

    fn push(&mut self, key: &Key) {
        self.is_whole =
            self.is_whole && key.as_bytes().is_some_and(|key| self.keys.extend_from_slice(key).is_ok());
    }
}
