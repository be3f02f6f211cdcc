//! The header lines of the layouts that a writer has met, so that it makes each only once.
//!
//! A layout is all that the headings of a telegram depend on: its records without their data, and the
//! few facts of the telegram that bear on them.
//!
//! ```text
//! for each record: length | DIF, VIF and their extensions | quantity      then: facts
//! ```

use std::vec::Vec;

use mbus_app::Record;

use super::{row::Row, settings::Settings};
use crate::{
    AnyEntry, ErrorKind,
    cache::{Cache, codes_of},
    out::write_to,
};

#[derive(Debug, Default)]
pub(super) struct KnownHeaders {
    headers: Cache<Header>,
    /// The layout of the row at hand.
    layout: Vec<u8>,
}

/// What [`Row::each_key`] and [`Row::write_header`] have given.
pub(super) struct Header {
    pub(super) keys: Vec<u8>,
    pub(super) line: Vec<u8>,
}

impl KnownHeaders {
    /// The row of an entry, with its header unless it must make its own.
    pub(super) fn row<'r>(
        &'r mut self,
        settings: &'r Settings<'r>,
        entry: &'r AnyEntry<'r>,
    ) -> Result<Row<'r>, ErrorKind> {
        self.layout.clear();
        let mut has_layout = entry.telegram().is_some();
        let ending = entry.each_record(|record| {
            has_layout &= self.add(&record).is_some();
            Ok(())
        })?;
        let mut row = Row::new(settings, entry, ending)?;
        if has_layout {
            self.layout.extend(row.facts().map(u8::from));
            if self.headers.get(&self.layout).is_none()
                && let Some(header) = Header::of(&row, settings)
            {
                let size = header.keys.capacity() + header.line.capacity();
                self.headers.insert(&self.layout, header, size);
            }
            row.known = self.headers.get(&self.layout);
        }
        Ok(row)
    }

    /// `None` for a record without codes.
    fn add(&mut self, record: &Record<'_>) -> Option<()> {
        let codes = codes_of(record)?;
        self.layout.push(u8::try_from(codes.len()).ok()?);
        self.layout.extend_from_slice(codes);
        // A manufacturer's family can give a record of its own making another quantity than its VIF has.
        self.layout.push(if record.is_translated() { record.quantity() as u8 } else { u8::MAX });
        Some(())
    }
}

impl Header {
    /// `None` if a heading is too long for a key.
    fn of(row: &Row<'_>, settings: &Settings<'_>) -> Option<Self> {
        let mut keys = Vec::new();
        let mut is_whole = true;
        row.each_key(&mut |key| match key {
            Some(key) => keys.extend_from_slice(key),
            None => is_whole = false,
        })
        .ok()?;
        let mut line = Vec::new();
        write_to(&mut line, settings.style, |out| row.write_header(out)).ok()?;
        is_whole.then_some(Self { keys, line })
    }
}
