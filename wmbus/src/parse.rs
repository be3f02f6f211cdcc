//! The smallest nom parsers, of which those of the layers are made.
//!
//! nom's own `take` and numbers index their input. An image that is optimised for size keeps the panic
//! of such an index, though nothing can reach it, so these split the input with checked calls.

use nom::{Err, IResult, Parser};

/// The rest of the input and a value. A layer fails in one way, so its caller names the error.
pub(crate) type Parsed<'a, T> = IResult<&'a [u8], T, ()>;

pub(crate) fn array<const N: usize>(input: &[u8]) -> Parsed<'_, [u8; N]> {
    let (bytes, rest) = input.split_first_chunk().ok_or(Err::Error(()))?;
    Ok((rest, *bytes))
}

pub(crate) fn take(len: usize) -> impl Fn(&[u8]) -> Parsed<'_, &[u8]> {
    move |input| {
        let (bytes, rest) = input.split_at_checked(len).ok_or(Err::Error(()))?;
        Ok((rest, bytes))
    }
}

pub(crate) fn byte(input: &[u8]) -> Parsed<'_, u8> {
    array.map(u8::from_le_bytes).parse(input)
}

pub(crate) fn le_u16(input: &[u8]) -> Parsed<'_, u16> {
    array.map(u16::from_le_bytes).parse(input)
}

pub(crate) fn le_u32(input: &[u8]) -> Parsed<'_, u32> {
    array.map(u32::from_le_bytes).parse(input)
}

/// A length byte, and as many bytes as it says.
pub(crate) fn length_data(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (input, len) = byte(input)?;
    take(len.into())(input)
}
