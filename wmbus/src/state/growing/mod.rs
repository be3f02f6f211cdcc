//! The stores for a program with a heap, which cannot know at compile time how many meters it will hear.
//!
//! They take memory only as they fill. Anyone can send telegrams, so each still has a limit, at which it
//! does what its fixed form does when full.

mod counters;
mod fragments;
mod layouts;
mod saved;

use core::ops::{Deref, DerefMut};
use std::vec::Vec;

pub use counters::GrowingCounters;
pub use fragments::GrowingFragments;
pub use layouts::GrowingLayouts;

use super::list::{Full, List};

/// A `Vec` with a limit.
#[derive(Clone)]
struct BoundedVec<T> {
    items: Vec<T>,
    limit: usize,
}

impl<T> BoundedVec<T> {
    const fn new(limit: usize) -> Self {
        Self { items: Vec::new(), limit }
    }
}

impl<T> Deref for BoundedVec<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for BoundedVec<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<T: Clone> List<T> for BoundedVec<T> {
    fn is_full(&self) -> bool {
        self.items.len() >= self.limit
    }

    fn insert(&mut self, index: usize, item: T) -> Result<(), Full> {
        if self.is_full() {
            return Err(Full);
        }
        self.items.insert(index, item);
        Ok(())
    }

    fn append(&mut self, items: &[T]) -> Result<(), Full> {
        if self.items.len() + items.len() > self.limit {
            return Err(Full);
        }
        self.items.extend_from_slice(items);
        Ok(())
    }

    fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.items.retain(keep);
    }

    fn clear(&mut self) {
        self.items.clear();
    }
}
