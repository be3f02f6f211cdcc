//! Text into a buffer of the caller's.

use core::{
    ffi::c_char,
    fmt::{self, Display, Write},
    mem::{self, MaybeUninit},
};

use crate::{
    pointer,
    status::{Outcome, mbus_status::MBUS_ERROR_BUFFER_TOO_SMALL},
};

/// What C has passed for a text.
pub struct Buffer<'a>(Outcome<&'a mut [MaybeUninit<u8>]>);

impl Buffer<'_> {
    /// # Safety
    ///
    /// As for [`pointer::output`].
    pub unsafe fn new(text: *mut c_char, size: usize) -> Self {
        // SAFETY: the caller vouches for it.
        Self(unsafe { pointer::output(text.cast(), size) })
    }

    /// Gives the length of what `write` wrote, or else its error.
    pub fn fill(self, write: impl FnOnce(&mut Out<'_>) -> Outcome) -> i32 {
        self.0.and_then(|room| fill(room, write)).unwrap_or_else(|status| status as i32)
    }
}

fn fill(room: &mut [MaybeUninit<u8>], write: impl FnOnce(&mut Out<'_>) -> Outcome) -> Outcome<i32> {
    let mut out = Out { rest: room, len: 0 };
    let len = write(&mut out).and_then(|()| out.end());
    // A number that is cut short would look right, so no part of a failed text stays.
    if let (Err(_), Some(first)) = (len, room.first_mut()) {
        first.write(0);
    }
    len
}

/// A text in a field of a struct. It is empty if it does not fit.
pub fn field<const N: usize>(write: impl FnOnce(&mut Out<'_>) -> Outcome) -> [c_char; N] {
    let mut room = [MaybeUninit::new(0); N];
    let _ = fill(&mut room, write);
    // SAFETY: all were initialised above, and `fill` writes only values.
    room.map(|byte| unsafe { byte.assume_init() } as c_char)
}

/// A text that is being written.
pub struct Out<'a> {
    rest: &'a mut [MaybeUninit<u8>],
    len: usize,
}

impl Out<'_> {
    pub fn push(&mut self, bytes: &[u8]) -> Outcome {
        let (room, rest) =
            mem::take(&mut self.rest).split_at_mut_checked(bytes.len()).ok_or(MBUS_ERROR_BUFFER_TOO_SMALL)?;
        for (place, byte) in room.iter_mut().zip(bytes) {
            place.write(*byte);
        }
        self.rest = rest;
        self.len += bytes.len();
        Ok(())
    }

    pub fn chars(&mut self, text: mbus_app::Text<'_>) -> Outcome {
        text.chars().try_for_each(|letter| self.push(letter.encode_utf8(&mut [0; 4]).as_bytes()))
    }

    /// Writes the words with a space between them.
    pub fn words<'w>(&mut self, words: impl IntoIterator<Item = &'w str>) -> Outcome {
        words.into_iter().try_for_each(|word| {
            self.push(if self.len == 0 { b"" } else { b" " })?;
            self.push(word.as_bytes())
        })
    }

    pub fn display(&mut self, value: &dyn Display) -> Outcome {
        write!(self, "{value}").map_err(|_| MBUS_ERROR_BUFFER_TOO_SMALL)
    }

    fn end(mut self) -> Outcome<i32> {
        let len = self.len.try_into().map_err(|_| MBUS_ERROR_BUFFER_TOO_SMALL)?;
        self.push(&[0]).map(|()| len)
    }
}

impl Write for Out<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text.as_bytes()).map_err(|_| fmt::Error)
    }
}
