//! Rust values inside structs that C owns.
//!
//! Such a struct ends in an array of words named `opaque`. The first word is a tag that says whether
//! the others hold a value. So an object that is zeroed, or whose making has failed, is an error.

use core::mem::MaybeUninit;

use crate::status::{Outcome, mbus_status::MBUS_ERROR_BAD_STATE};

type Word = MaybeUninit<u64>;

/// A type that C holds in words.
///
/// # Safety
///
/// No two types may have the same tag, and none the tag 0.
pub unsafe trait Held: Sized {
    const TAG: u64;
}

/// Gives each type its place in the list as its tag.
macro_rules! held {
    ($tag:expr;) => {};
    ($tag:expr; $first:ty, $($rest:ty,)*) => {
        // SAFETY: this is the only list, and its tags count up from a number that is not 0.
        unsafe impl Held for $first {
            const TAG: u64 = $tag;
        }
        held!($tag + 1; $($rest,)*);
    };
}

// A lifetime that reads `'static` here is kept by the C caller, under the rule for borrowing.
held! {
    0x4D42_5553;
    crate::bus::Machine,
    crate::decoder::Settings,
    crate::error::Cause,
    crate::record::Walk,
    crate::record::Found,
    crate::report_elvaco::RowWriter,
    mbus_app::Profile<'static>,
    mbus_app::Telegram<'static>,
    mbus_frame::Framer,
}

/// Words that hold nothing.
pub const fn empty<const N: usize>() -> [Word; N] {
    [Word::new(0); N]
}

/// Words that hold `value`, which is never dropped. The build fails if they are too few.
pub fn hold<T: Held, const N: usize>(value: T) -> [Word; N] {
    const {
        assert!(
            size_of::<Word>() + size_of::<T>() <= size_of::<[Word; N]>(),
            "the value has outgrown the ABI"
        )
    };
    const { assert!(align_of::<T>() <= align_of::<Word>()) };
    let mut words = [Word::new(T::TAG); N];
    // SAFETY: the words behind the first are enough and aligned, as asserted above.
    unsafe { words.as_mut_ptr().add(1).cast::<T>().write(value) };
    words
}

fn check<T: Held>(words: &[Word]) -> Outcome {
    // SAFETY: by the rule for objects, the words are zeroed or come from `empty` or `hold`.
    let tag = words.first().map(|tag| unsafe { tag.assume_init() });
    if tag == Some(T::TAG) { Ok(()) } else { Err(MBUS_ERROR_BAD_STATE) }
}

pub fn get<T: Held>(words: &[Word]) -> Outcome<&T> {
    check::<T>(words)?;
    // SAFETY: only `hold` writes this tag, and it has put a `T` behind it.
    Ok(unsafe { &*words.as_ptr().add(1).cast() })
}

pub fn get_mut<T: Held>(words: &mut [Word]) -> Outcome<&mut T> {
    check::<T>(words)?;
    // SAFETY: only `hold` writes this tag, and it has put a `T` behind it.
    Ok(unsafe { &mut *words.as_mut_ptr().add(1).cast() })
}

/// Moves the value out, and leaves the words empty.
pub fn take<T: Held, const N: usize>(words: &mut [Word; N]) -> Outcome<T> {
    let held: *const T = get(words)?;
    // SAFETY: the pointer comes from a reference, and the next line makes this the only copy.
    let value = unsafe { held.read() };
    *words = empty();
    Ok(value)
}
