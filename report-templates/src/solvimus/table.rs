//! Lists and search trees in a row of words, so that grouping needs no allocator.

use crate::ErrorKind;

/// The place of a word. A node is the place of its first word, and 0 is no node.
pub(super) type Place = u32;

/// The word of any node that leads to the next one in its list.
pub(super) const NEXT: Place = 0;
const KEY: Place = 1;
const CHILDREN: Place = 3;
/// The first word of a tree's node that is its owner's to use.
pub(super) const OWN: Place = 5;

pub(super) enum Words<'t> {
    Fixed(&'t mut [u32]),
    #[cfg(feature = "std")]
    Growing(std::vec::Vec<u32>),
}

pub(super) struct Table<'t> {
    words: Words<'t>,
    used: Place,
}

impl<'t> Table<'t> {
    pub(super) const fn new(words: Words<'t>) -> Self {
        Self { words, used: 0 }
    }

    #[inline]
    fn words(&mut self) -> &mut [u32] {
        match &mut self.words {
            Words::Fixed(words) => words,
            #[cfg(feature = "std")]
            Words::Growing(words) => words,
        }
    }

    #[inline]
    pub(super) fn get(&mut self, place: Place) -> u32 {
        self.words().get(place as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn set(&mut self, place: Place, word: u32) {
        if let Some(slot) = self.words().get_mut(place as usize) {
            *slot = word;
        }
    }

    /// The `N` words from `place` on.
    #[inline]
    pub(super) fn get_all<const N: usize>(&mut self, place: Place) -> [u32; N] {
        self.all_mut(place).map_or([0; N], |words| *words)
    }

    #[inline]
    pub(super) fn all_mut<const N: usize>(&mut self, place: Place) -> Option<&mut [u32; N]> {
        self.words().get_mut(place as usize..(place as usize).wrapping_add(N))?.try_into().ok()
    }

    #[inline]
    pub(super) fn set_all<const N: usize>(&mut self, place: Place, words: [u32; N]) {
        if let Some(slots) = self.all_mut(place) {
            *slots = words;
        }
    }

    /// Takes `len` words, which hold anything.
    #[inline]
    pub(super) fn allocate(&mut self, len: u32) -> Result<Place, ErrorKind> {
        let (start, end) = (self.used, self.used.checked_add(len).ok_or(ErrorKind::TableFull)?);
        if self.words().len() < end as usize {
            self.grow(end as usize)?;
        }
        self.used = end;
        Ok(start)
    }

    #[cold]
    #[cfg_attr(not(feature = "std"), expect(unused_variables, reason = "nothing grows without an allocator"))]
    fn grow(&mut self, len: usize) -> Result<(), ErrorKind> {
        match &mut self.words {
            Words::Fixed(_) => Err(ErrorKind::TableFull),
            #[cfg(feature = "std")]
            Words::Growing(words) => {
                words.resize(len.saturating_add(1024), 0);
                Ok(())
            }
        }
    }

    /// What to give [`release`](Self::release) to free all that is taken from now on.
    pub(super) const fn mark(&self) -> Place {
        self.used
    }

    pub(super) const fn release(&mut self, mark: Place) {
        self.used = mark;
    }

    /// Adds `node` to the list whose first and last node are the two words at `list`.
    #[inline]
    pub(super) fn append(&mut self, list: Place, node: Place) {
        match self.all_mut(list) {
            Some(ends @ [0, _]) => *ends = [node; 2],
            Some([_, last]) => {
                let last = core::mem::replace(last, node);
                self.set(last + NEXT, node);
            }
            None => {}
        }
    }

    #[inline]
    pub(super) fn has_key(&mut self, node: Place, key: u64) -> bool {
        node != 0 && self.get_all(node + KEY) == halves(key)
    }

    /// The node for `key` in the tree whose top is the word at `root`. A new one has `len` words of zero.
    ///
    /// Each bit of the mixed key picks a child, so the tree needs no balancing and is never deeper
    /// than a key is long.
    #[inline(never)]
    pub(super) fn find_or_add(&mut self, root: Place, key: u64, len: u32) -> Result<Place, ErrorKind> {
        let halves = halves(key);
        let (mut link, mut path) = (root, key.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let words = self.words();
        while let Some(&node @ 1..) = words.get(link as usize) {
            if words.get((node + KEY) as usize..).and_then(<[u32]>::first_chunk) == Some(&halves) {
                return Ok(node);
            }
            (link, path) = (node + CHILDREN + (path >> 63) as u32, path << 1);
        }
        let node = self.allocate(len)?;
        self.words().get_mut(node as usize..(node + len) as usize).unwrap_or_default().fill(0);
        self.set_all(node + KEY, halves);
        self.set(link, node);
        Ok(node)
    }
}

#[inline]
pub(super) const fn halves(number: u64) -> [u32; 2] {
    [number as u32, (number >> 32) as u32]
}

#[inline]
pub(super) const fn whole([low, high]: [u32; 2]) -> i64 {
    (high as i64) << 32 | low as i64
}
