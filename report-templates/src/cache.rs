//! What has been worked out for a layout, kept for the next meter that has it.
//!
//! A fleet has many meters and few layouts. A key is all the bytes that a result depends on, and keys
//! are compared whole, so a cache never changes a result.

use core::fmt;
use std::boxed::Box;

use hashbrown::HashMap;
use mbus_app::Record;

/// The bytes that a cache may hold, which is enough for a few thousand layouts.
const CAPACITY: usize = 4 << 20;
/// About what an entry takes beside its key and its content.
const OVERHEAD: usize = 256;

/// A record's bytes up to its data, for a key. A counter of the fixed data structure has none that say what it is.
pub(crate) fn codes_of<'a>(record: &Record<'a>) -> Option<&'a [u8]> {
    let bytes = record.as_bytes();
    bytes.get(..bytes.len().checked_sub(record.data().len())?).filter(|_| !record.dif().is_empty())
}

pub(crate) struct Cache<V> {
    entries: HashMap<Box<[u8]>, V>,
    size: usize,
}

impl<V> Cache<V> {
    pub(crate) fn get(&self, key: &[u8]) -> Option<&V> {
        self.entries.get(key)
    }

    /// `size` is what the value holds on the heap. A full cache starts again, so it follows a fleet that changes.
    pub(crate) fn insert(&mut self, key: &[u8], value: V, size: usize) {
        let size = OVERHEAD + key.len() + size;
        if self.size + size > CAPACITY {
            *self = Self::default();
        }
        if size <= CAPACITY {
            self.size += size;
            self.entries.insert(key.into(), value);
        }
    }
}

impl<V> Default for Cache<V> {
    fn default() -> Self {
        Self { entries: HashMap::new(), size: 0 }
    }
}

impl<V> fmt::Debug for Cache<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cache").field("size", &self.size).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_cache_starts_again_and_takes_nothing_larger_than_itself() {
        let mut cache = Cache::default();
        cache.insert(b"a", 1, CAPACITY / 3);
        cache.insert(b"ab", 2, CAPACITY / 3);
        assert_eq!([cache.get(b"a"), cache.get(b"ab"), cache.get(b"b")], [Some(&1), Some(&2), None]);
        cache.insert(b"b", 3, CAPACITY / 3);
        assert_eq!([cache.get(b"a"), cache.get(b"ab"), cache.get(b"b")], [None, None, Some(&3)]);
        cache.insert(b"c", 4, CAPACITY);
        assert_eq!(cache.get(b"c"), None);
    }
}
