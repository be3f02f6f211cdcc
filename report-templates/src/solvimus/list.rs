//! A linked list in a [`Table`], for what must keep its order while other things are pushed between.

use super::table::{Ref, Stored, Table, stored};
use crate::ErrorKind;

stored! {
    /// The two ends of a list.
    pub(super) struct List<T> {
        pub(super) first: Option<Ref<Item<T>>>,
        last: Option<Ref<Item<T>>>,
    }
}

stored! {
    /// A member of a list, and the way to the next.
    pub(super) struct Item<T> {
        pub(super) next: Option<Ref<Item<T>>>,
        pub(super) content: T,
    }
}

impl<T> Item<T> {
    pub(super) const fn new(content: T) -> Self {
        Self { next: None, content }
    }
}

impl<T: Stored> List<T> {
    pub(super) const EMPTY: Self = Self { first: None, last: None };

    /// Adds an item that is in no list yet.
    pub(super) fn append(&mut self, item: Ref<Item<T>>, table: &mut Table<'_>) -> Result<(), ErrorKind> {
        match self.last.replace(item) {
            Some(last) => table.set(last, Item { next: Some(item), ..table.get(last)? }),
            None => {
                self.first = Some(item);
                Ok(())
            }
        }
    }
}
