//! A list that can be full, so that the rules of a store serve its fixed and its growing form alike.

use core::ops::DerefMut;

/// The list has no room for more.
pub(super) struct Full;

pub(super) trait List<T: Clone>: DerefMut<Target = [T]> {
    fn is_full(&self) -> bool;

    fn insert(&mut self, index: usize, item: T) -> Result<(), Full>;

    fn append(&mut self, items: &[T]) -> Result<(), Full>;

    fn retain(&mut self, keep: impl FnMut(&T) -> bool);

    fn clear(&mut self);
}

impl<T: Clone, const N: usize> List<T> for heapless::Vec<T, N> {
    fn is_full(&self) -> bool {
        self.is_full()
    }

    fn insert(&mut self, index: usize, item: T) -> Result<(), Full> {
        self.insert(index, item).map_err(|_| Full)
    }

    fn append(&mut self, items: &[T]) -> Result<(), Full> {
        self.extend_from_slice(items).map_err(|_| Full)
    }

    fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.retain(keep);
    }

    fn clear(&mut self) {
        self.clear();
    }
}
