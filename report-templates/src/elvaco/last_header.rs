//! Whether the header line that was written last holds for the next row too.
//!
//! The line itself can be many kilobytes long, so the writer keeps the [`Key`] of its meter and of
//! each heading. Whatever does not fit counts as changed: a header line too many does no harm, and
//! one too few puts values under the wrong headings.

use super::row::Row;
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

    /// Makes it the line of this meter with the headings of `row`, and says whether it was another.
    pub(super) fn change_to(&mut self, meter: &Key, row: &Row<'_>) -> Result<bool, ErrorKind> {
        let mut is_same = self.is_whole;
        self.is_whole = true;
        let mut len = 0;
        let mut put = |key: Option<&[u8]>| {
            let Some(key) = key.filter(|_| self.is_whole) else { return self.is_whole = false };
            is_same = is_same && self.keys.get(len..).is_some_and(|rest| rest.starts_with(key));
            if !is_same {
                self.keys.truncate(len);
                self.is_whole = self.keys.extend_from_slice(key).is_ok();
            }
            len += key.len();
        };
        put(meter.as_bytes());
        row.each_key(&mut put)?;
        is_same &= self.is_whole && self.keys.len() == len;
        self.keys.truncate(len);
        Ok(!is_same)
    }
}
