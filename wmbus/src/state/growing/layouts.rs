//! The store of layouts on the heap, and its saved form.

use core::fmt;
use std::vec::Vec;

use nom::{Parser, combinator::verify};

use super::{BoundedVec, saved};
use crate::{
    Error,
    compact::{Layout, Sighting},
    parse::{Parsed, byte, length_data},
    state::layouts::{Entry, LayoutCache, LayoutStore},
};

const TAG: &[u8; 4] = b"MBL1";

/// [`Layouts`](crate::Layouts) on the heap, which can be saved and restored.
#[derive(Clone)]
pub struct GrowingLayouts(LayoutCache<BoundedVec<Entry>>);

impl GrowingLayouts {
    /// A store for up to `limit` layouts. Meters of one type share one, so the default of 4,096 is ample.
    pub const fn new(limit: usize) -> Self {
        Self(LayoutCache::new(BoundedVec::new(limit)))
    }

    /// All layouts, in a form that later releases will read too.
    ///
    /// It says which came from protected telegrams, so keep it where others cannot change it.
    pub fn save(&self) -> Vec<u8> {
        let mut entries: Vec<_> = self.0.entries.iter().collect();
        // Restoring them in this order brings back which were used last.
        entries.sort_by_key(|entry| entry.last_use);
        saved::save(TAG, entries.into_iter().map(entry_bytes))
    }

    /// Learns the layouts that [`save`](Self::save) gave, as if their telegrams came again.
    ///
    /// It fails with [`SavedState`](crate::ErrorKind::SavedState), and then changes nothing.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), Error> {
        for sighting in saved::restore(TAG, saved, entry)? {
            self.0.remember(sighting);
        }
        Ok(())
    }

    pub(crate) fn as_store(&mut self) -> &mut dyn LayoutStore {
        &mut self.0
    }
}

/// ```text
/// 1 if from a protected telegram, else 0 | length | layout
/// ```
fn entry(input: &[u8]) -> Parsed<'_, Sighting> {
    let (input, protection) = verify(byte, |flag| *flag <= 1).parse(input)?;
    let (input, layout) = length_data.map_res(Layout::from_slice).parse(input)?;
    Ok((input, Sighting { layout, is_protected: protection == 1 }))
}

fn entry_bytes(entry: &Entry) -> Vec<u8> {
    [&[u8::from(entry.is_protected), entry.layout.len() as u8], entry.layout.as_slice()].concat()
}

impl Default for GrowingLayouts {
    fn default() -> Self {
        Self::new(4096)
    }
}

impl fmt::Debug for GrowingLayouts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GrowingLayouts({} of {})", self.0.entries.len(), self.0.entries.limit)
    }
}
