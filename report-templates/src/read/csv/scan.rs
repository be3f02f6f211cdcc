//! Searching text a machine word at a time.

const WORD_LEN: usize = size_of::<usize>();
const ONES: usize = usize::MAX / 0xFF;
const HIGH_BITS: usize = ONES << 7;

/// Sets the high bit of the first byte below `limit`, and maybe of later ones.
#[inline(always)]
const fn below(word: usize, limit: u8) -> usize {
    word.wrapping_sub(ONES * limit as usize) & !word & HIGH_BITS
}

/// The place of the first byte from `at` on that `flags` sets a bit in, or the end of `text`.
#[inline(always)]
fn first(
    text: &[u8],
    mut at: usize,
    flags: impl Fn(usize) -> usize,
    is_wanted: impl Fn(u8) -> bool,
) -> usize {
    while let Some(word) = text.get(at..).and_then(<[u8]>::first_chunk) {
        match flags(usize::from_le_bytes(*word)) {
            0 => at += WORD_LEN,
            found => return at + found.trailing_zeros() as usize / 8,
        }
    }
    while text.get(at).is_some_and(|byte| !is_wanted(*byte)) {
        at += 1;
    }
    at
}

/// Finds `mark`, or a control character up to CR, among which are both line ends.
#[inline(always)]
pub(super) fn mark_or_control(text: &[u8], at: usize, mark: u8) -> usize {
    let flags = |word| below(word ^ (ONES * usize::from(mark)), 1) | below(word, b'\r' + 1);
    first(text, at, flags, |byte| byte == mark || byte <= b'\r')
}

/// Finds the end of a run of `byte`.
#[inline(always)]
pub(super) fn other_than(text: &[u8], at: usize, byte: u8) -> usize {
    first(text, at, |word| word ^ (ONES * usize::from(byte)), |other| other != byte)
}
