//! The memory in which a report is grouped: a row of words that holds typed values.
//!
//! Firmware has no allocator, so the caller lends a `[u32]`. A [`Table`] uses it like a stack. It
//! [pushes](Table::push) any [`Stored`] value and gives a typed [`Ref`] to it, and it
//! [releases](Table::release) all that was pushed after a mark. No other file knows which word holds
//! what. Under `std` the words can be a `Vec` that grows.

use core::{marker::PhantomData, slice};

use crate::ErrorKind;

pub(super) enum Words<'t> {
    Fixed(&'t mut [u32]),
    #[cfg(feature = "std")]
    Growing(std::vec::Vec<u32>),
}

pub(super) struct Table<'t> {
    words: Words<'t>,
    used: u32,
}

/// Where a `T` is in its table.
pub(super) struct Ref<T> {
    start: u32,
    stored: PhantomData<T>,
}

/// How much of a table was in use at some time.
#[derive(Clone, Copy)]
pub(super) struct Mark(u32);

impl<'t> Table<'t> {
    pub(super) const fn new(words: Words<'t>) -> Self {
        Self { words, used: 0 }
    }

    #[inline]
    pub(super) fn push<T: Stored>(&mut self, value: T) -> Result<Ref<T>, ErrorKind> {
        let place = Ref::at(self.used);
        self.used = self.used.checked_add(T::LEN).ok_or(ErrorKind::TableFull)?;
        #[cfg(feature = "std")]
        if let Words::Growing(words) = &mut self.words
            && words.len() < self.used as usize
        {
            words.resize((self.used as usize).next_multiple_of(1024), 0);
        }
        self.set(place, value)?;
        Ok(place)
    }

    pub(super) fn get<T: Stored>(&self, place: Ref<T>) -> Result<T, ErrorKind> {
        let words = match &self.words {
            Words::Fixed(words) => words.get(place.start as usize..),
            #[cfg(feature = "std")]
            Words::Growing(words) => words.get(place.start as usize..),
        };
        words.and_then(|words| T::load(&mut words.iter())).ok_or(ErrorKind::TableFull)
    }

    #[inline]
    pub(super) fn set<T: Stored>(&mut self, place: Ref<T>, value: T) -> Result<(), ErrorKind> {
        let words = match &mut self.words {
            Words::Fixed(words) => words.get_mut(place.start as usize..),
            #[cfg(feature = "std")]
            Words::Growing(words) => words.get_mut(place.start as usize..),
        };
        words.and_then(|words| value.store(&mut words.iter_mut())).ok_or(ErrorKind::TableFull)
    }

    pub(super) const fn mark(&self) -> Mark {
        Mark(self.used)
    }

    /// Frees all that was pushed since the mark. No `Ref` to it may be used again.
    pub(super) const fn release(&mut self, mark: Mark) {
        self.used = mark.0;
    }
}

impl<T> Ref<T> {
    const fn at(start: u32) -> Self {
        Self { start, stored: PhantomData }
    }

    /// A number that no other value in the table has.
    pub(super) const fn id(self) -> u32 {
        self.start
    }
}

impl<T: Stored> Ref<T> {
    /// What was pushed behind `count` values of this type, of which this is the first.
    pub(super) const fn behind<U>(self, count: u32) -> Ref<U> {
        Ref::at(self.start.saturating_add(count.saturating_mul(T::LEN)))
    }
}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ref<T> {}

/// A value that can be kept in a fixed number of words. Both calls fail where the words run out.
pub(super) trait Stored: Sized {
    const LEN: u32;

    fn load(words: &mut slice::Iter<'_, u32>) -> Option<Self>;

    fn store(self, words: &mut slice::IterMut<'_, u32>) -> Option<()>;
}

/// Declares a struct that is [`Stored`] field by field.
macro_rules! stored {
    (
        $(#[$doc:meta])*
        $visibility:vis struct $name:ident $(<$item:ident>)? {
            $($(#[$field_doc:meta])* $field_visibility:vis $field:ident: $type:ty,)*
        }
    ) => {
        $(#[$doc])*
        $visibility struct $name $(<$item>)? {
            $($(#[$field_doc])* $field_visibility $field: $type,)*
        }

        impl $(<$item: $crate::solvimus::table::Stored>)? $crate::solvimus::table::Stored for $name $(<$item>)? {
            const LEN: u32 = 0 $(+ <$type as $crate::solvimus::table::Stored>::LEN)*;

            fn load(words: &mut core::slice::Iter<'_, u32>) -> Option<Self> {
                Some(Self { $($field: $crate::solvimus::table::Stored::load(words)?,)* })
            }

            fn store(self, words: &mut core::slice::IterMut<'_, u32>) -> Option<()> {
                $($crate::solvimus::table::Stored::store(self.$field, words)?;)*
                Some(())
            }
        }
    };
}
pub(super) use stored;

impl Stored for u32 {
    const LEN: u32 = 1;

    fn load(words: &mut slice::Iter<'_, u32>) -> Option<Self> {
        words.next().copied()
    }

    fn store(self, words: &mut slice::IterMut<'_, u32>) -> Option<()> {
        words.next().map(|word| *word = self)
    }
}

/// A table is full before a place or an index in it reaches `u32::MAX`, which so can stand for none.
impl Stored for Option<u32> {
    const LEN: u32 = 1;

    fn load(words: &mut slice::Iter<'_, u32>) -> Option<Self> {
        u32::load(words).map(|word| (word != u32::MAX).then_some(word))
    }

    fn store(self, words: &mut slice::IterMut<'_, u32>) -> Option<()> {
        self.unwrap_or(u32::MAX).store(words)
    }
}

impl<T> Stored for Option<Ref<T>> {
    const LEN: u32 = 1;

    fn load(words: &mut slice::Iter<'_, u32>) -> Option<Self> {
        <Option<u32>>::load(words).map(|start| start.map(Ref::at))
    }

    fn store(self, words: &mut slice::IterMut<'_, u32>) -> Option<()> {
        self.map(Ref::id).store(words)
    }
}

/// Unix time. No date is as early as `i64::MIN`, which stands for none.
impl Stored for Option<i64> {
    const LEN: u32 = 2;

    fn load(words: &mut slice::Iter<'_, u32>) -> Option<Self> {
        let high = i64::from(u32::load(words)?);
        let seconds = (high << 32) + i64::from(u32::load(words)?);
        Some((seconds != i64::MIN).then_some(seconds))
    }

    fn store(self, words: &mut slice::IterMut<'_, u32>) -> Option<()> {
        let seconds = self.unwrap_or(i64::MIN);
        ((seconds >> 32) as u32).store(words)?;
        (seconds as u32).store(words)
    }
}
