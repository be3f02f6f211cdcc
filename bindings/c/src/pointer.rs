//! From C's pointers to Rust's references.

use core::{
    ffi::{CStr, c_char},
    mem::MaybeUninit,
    ptr, slice,
};

use crate::status::{
    Outcome,
    mbus_status::{MBUS_ERROR_INVALID_ARGUMENT, MBUS_ERROR_NULL_POINTER},
};

/// Bytes that belong to someone else. Where there are none to be had, `data` is NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct mbus_bytes {
    pub data: *const u8,
    pub len: usize,
}

impl From<&[u8]> for mbus_bytes {
    fn from(bytes: &[u8]) -> Self {
        // An empty slice may have an address that is no object's, which C must not see.
        let data = if bytes.is_empty() { c"".as_ptr().cast() } else { bytes.as_ptr() };
        Self { data, len: bytes.len() }
    }
}

impl From<Option<&[u8]>> for mbus_bytes {
    fn from(bytes: Option<&[u8]>) -> Self {
        bytes.map_or(Self { data: ptr::null(), len: 0 }, Self::from)
    }
}

pub fn given<T>(pointer: Option<T>) -> Outcome<T> {
    pointer.ok_or(MBUS_ERROR_NULL_POINTER)
}

pub fn valid<T>(argument: Option<T>) -> Outcome<T> {
    argument.ok_or(MBUS_ERROR_INVALID_ARGUMENT)
}

/// Only while reserved fields must be zero can a later release give them a meaning.
pub fn unused(reserved: &[u64]) -> Outcome {
    valid(reserved.iter().all(|word| *word == 0).then_some(()))
}

fn check<T>(start: *const T, len: usize) -> Outcome {
    given((!start.is_null()).then_some(()))?;
    valid(len.checked_mul(size_of::<T>()).and_then(|size| isize::try_from(size).ok())).map(drop)
}

/// # Safety
///
/// `start` is null, or points to `len` values that stay as they are for `'a`.
pub unsafe fn input<'a, T>(start: *const T, len: usize) -> Outcome<&'a [T]> {
    check(start, len)?;
    // SAFETY: it is neither null nor too long, and the caller vouches for the rest.
    Ok(unsafe { slice::from_raw_parts(start, len) })
}

/// # Safety
///
/// `start` is null, or points to room for `len` values that nothing else uses for `'a`.
pub unsafe fn output<'a, T>(start: *mut T, len: usize) -> Outcome<&'a mut [MaybeUninit<T>]> {
    check(start, len)?;
    // SAFETY: it is neither null nor too long, and the caller vouches for the rest.
    Ok(unsafe { slice::from_raw_parts_mut(start.cast(), len) })
}

/// The same memory as values: C may pass it uninitialised, and Rust may not take it so.
pub fn zeroed<T: Copy + From<u8>>(room: &mut [MaybeUninit<T>]) -> &mut [T] {
    room.fill(MaybeUninit::new(0.into()));
    // SAFETY: every value has just been written, and `MaybeUninit<T>` has the layout of `T`.
    unsafe { slice::from_raw_parts_mut(room.as_mut_ptr().cast(), room.len()) }
}

/// A string in UTF-8, or `None` for a null pointer.
///
/// # Safety
///
/// `start` is null, or points to a string that ends in NUL and stays as it is for `'a`.
pub unsafe fn optional_string<'a>(start: *const c_char) -> Outcome<Option<&'a str>> {
    if start.is_null() {
        return Ok(None);
    }
    // SAFETY: it is not null, and the caller vouches for the rest.
    valid(unsafe { CStr::from_ptr(start) }.to_str().ok()).map(Some)
}

/// # Safety
///
/// As for [`optional_string`].
pub unsafe fn string<'a>(start: *const c_char) -> Outcome<&'a str> {
    // SAFETY: the caller vouches for it.
    given(unsafe { optional_string(start) }?)
}
