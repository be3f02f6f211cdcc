//! One frame dumped over several lines, with or without offsets in front.
//!
//! ```text
//! 68 24 24 68 08 01 72 55 44 33 22 C5 14 01 04 01       00000000: 6824 2468 0801 7255  h$$h..rU
//! 00 00 00 04 FB 01 36 01 00 00 04 16 5C 16 01 00       00000008: 4433 22c5 1401 0401  D3".....
//! ```
//! Without offsets, a frame that was cut short looks like the start of a dump. So lines are joined
//! only if they make up exactly one frame, and never with a line that starts a frame of its own.

use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{tag, take_while_m_n},
    character::complete::{hex_digit1, space0, space1},
    combinator::{eof, opt, peek, recognize, verify},
    sequence::{delimited, preceded, terminated},
};
use wmbus::{BUFFER_LEN, Decoder, MAX_FRAME_LEN, NoKeys};

use super::hex;

/// No tool prints more bytes in a row. A longer line was meant to hold the whole frame.
const MAX_ROW_LEN: usize = 64;
/// What stands behind this many bytes in a row with an offset is their text.
const OFFSET_ROW_LEN: usize = 16;
const WIRED_STOP: u8 = 0x16;

/// The bytes of a row at offset 0.
pub(super) fn first_row(line: &[u8]) -> Option<Vec<u8>> {
    // This spares nearly all lines the parser.
    line.starts_with(b"0").then(|| row_at(0, line))?.filter(|bytes| !bytes.is_empty())
}

/// The bytes of a row of xxd, `hexdump -C`, `od -Ax -tx1` or Wireshark, if it has the offset `expected`.
pub(super) fn row_at(expected: usize, line: &[u8]) -> Option<Vec<u8>> {
    fn offset(input: &[u8]) -> IResult<&[u8], usize> {
        let digits = |least| take_while_m_n(least, 8, |byte: u8| byte.is_ascii_hexdigit());
        // Four digits and one space could be the first group of a frame.
        let marked = terminated(digits(4), alt((tag(":"), tag("  "), eof)));
        delimited(opt(tag("0x")), alt((marked, terminated(digits(6), tag(" ")))), space0)
            .map_opt(|digits| usize::from_str_radix(str::from_utf8(digits).ok()?, 16).ok())
            .parse(input)
    }
    fn group(input: &[u8]) -> IResult<&[u8], &[u8]> {
        let gap = take_while_m_n(0, 2, |byte| byte == b' ');
        let digits = verify(hex_digit1, |digits: &[u8]| matches!(digits.len(), 2 | 4));
        preceded(gap, terminated(digits, peek(alt((recognize(space1), eof))))).parse(input)
    }
    let (mut rest, _) = offset(line.trim_ascii_end()).ok().filter(|(_, offset)| *offset == expected)?;
    let mut bytes = Vec::new();
    while let Some((after, digits)) = group(rest).ok().filter(|_| bytes.len() < OFFSET_ROW_LEN) {
        bytes.extend(hex::bytes(digits).ok()?);
        rest = after;
    }
    Some(bytes)
}

/// Whether `bytes` are the start of a frame, and may be the first row of its dump.
pub(super) fn may_go_on(bytes: &[u8]) -> bool {
    match (wired_len(bytes), bytes) {
        (Some(len), _) => bytes.len() < len,
        (None, [length, ..]) if starts_radio_frame(bytes) && bytes.len() <= MAX_ROW_LEN => {
            bytes.len() != usize::from(*length) + 1 && !has_its_length(bytes)
        }
        _ => false,
    }
}

/// What a further row does to a dump.
pub(super) enum Step {
    /// It is no part of the dump.
    Foreign,
    Continues,
    Completes,
}

/// Judges the next `row` of a dump that has `bytes` so far, of which its first row had `width`.
pub(super) fn step(bytes: &[u8], width: usize, row: &[u8]) -> Step {
    let joined = [bytes, row].concat();
    if let Some(len) = wired_len(bytes) {
        let is_own_frame = wired_len(row).is_some() || (starts_radio_frame(row) && has_its_length(row));
        return match joined.len() {
            _ if is_own_frame => Step::Foreign,
            count if count < len => Step::Continues,
            count if count == len && joined.ends_with(&[WIRED_STOP]) => Step::Completes,
            _ => Step::Foreign,
        };
    }
    // A radio frame may have no checksum, so the rows must also be of one width.
    if row.len() > width || wired_len(row).is_some() || starts_radio_frame(row) {
        Step::Foreign
    } else if has_its_length(&joined) {
        Step::Completes
    } else if row.len() == width && joined.len() < MAX_FRAME_LEN {
        Step::Continues
    } else {
        Step::Foreign
    }
}

fn wired_len(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [0x68, length, again, 0x68, ..] if length == again => Some(usize::from(*length) + 6),
        _ => None,
    }
}

/// Whether the bytes have a meter's C field and a manufacturer's three letters where a radio frame has them.
fn starts_radio_frame(bytes: &[u8]) -> bool {
    let [9..=u8::MAX, 0x44 | 0x46 | 0x47 | 0x48 | 0x08, low, high, ..] = *bytes else { return false };
    let manufacturer = mbus_app::Manufacturer::from_code(u16::from_le_bytes([low, high]));
    manufacturer.to_ascii().iter().all(u8::is_ascii_uppercase)
}

/// Whether the bytes are as many as their L field asks for in some framing, whatever else is wrong.
fn has_its_length(bytes: &[u8]) -> bool {
    let kind = Decoder::new(&NoKeys).peek(bytes, &mut [0; BUFFER_LEN]).err().map(|error| error.kind().name());
    !matches!(kind, Some("length" | "truncated"))
}
