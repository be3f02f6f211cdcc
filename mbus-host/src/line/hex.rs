//! Bytes as people and programming languages write them.
//!
//! ```text
//! 681b1b68    68 1B 1B 68    68:1b    68-1B    68.1B    0x68, 0x1b    \x68\x1b    68h 1Bh
//! {0x68, 0x1b}    <Buffer 68 1b>    68 1b 1b 68 8 7    [104, 27, 27, 104]
//! ```

use mbus_app::hex_digits;
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{is_a, tag, tag_no_case, take_while},
    character::complete::{self as text, char, one_of},
    combinator::{opt, rest},
    multi::{many0_count, separated_list1},
    sequence::preceded,
};

use super::matches;
use crate::Fault;

/// Digits with nothing between them.
struct Group<'a> {
    digits: &'a [u8],
    /// `0x` stands in front, so a single digit is a whole byte, as in a C array.
    has_prefix: bool,
}

/// The bytes that all of `text` spells. A fault has the number of good bytes as its offset.
pub(super) fn bytes(text: &[u8]) -> Result<Vec<u8>, Fault> {
    // Nearly all lines are nothing but digits.
    if let Ok(bytes) = const_hex::decode(text) {
        return Ok(bytes);
    }
    let text = without_brackets(text);
    hex_bytes(text).or_else(|fault| dashed_pairs(text).or_else(|| decimal_list(text)).ok_or(fault))
}

fn hex_bytes(text: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::with_capacity(text.len() / 2);
    let mut first_short_byte = None;
    let mut keeps_zeros = false;
    let mut rest = text;
    while let Ok((after, Group { digits, has_prefix })) = preceded(separators, group).parse(rest) {
        if after.len() == rest.len() {
            break;
        }
        rest = after;
        if let [digit] = digits {
            first_short_byte = first_short_byte.or((!has_prefix).then_some(bytes.len()));
            bytes.extend(hex_digits::decode([b'0', *digit]));
            continue;
        }
        keeps_zeros |= digits.len() > 2 || digits.starts_with(b"0");
        let (pairs, odd) = digits.as_chunks();
        bytes.extend(pairs.iter().filter_map(|pair| hex_digits::decode(*pair)));
        if !odd.is_empty() && (rest.is_empty() || separator(rest).is_ok()) {
            return Err(lone_digit(bytes.len()));
        }
    }
    if let Some(found) = rest.first() {
        let message =
            format!("'{}' is no hex digit; a line must hold one telegram in hex", found.escape_ascii());
        return Err(Fault::new("hex", message).at_byte(bytes.len()));
    }
    // A single digit is a byte only in a line that never prints a leading zero. Elsewhere one is lost.
    match first_short_byte {
        Some(offset) if keeps_zeros || bytes.len() == 1 => Err(lone_digit(offset)),
        _ => Ok(bytes),
    }
}

fn lone_digit(offset: usize) -> Fault {
    Fault::new("hex", "a byte has only one hex digit; check that the telegram was copied whole")
        .at_byte(offset)
}

fn group(input: &[u8]) -> IResult<&[u8], Group<'_>> {
    let (start, prefix) = opt(alt((tag_no_case("0x"), tag("\\x"), tag("$")))).parse(input)?;
    let (rest, digits) = take_while(|byte: u8| byte.is_ascii_hexdigit())(start)?;
    let has_prefix = prefix.is_some();
    Ok(match (digits, rest) {
        // The zero belongs to the `0x` of the next group.
        ([own @ .., b'0'], [b'x' | b'X', ..]) => (&start[own.len()..], Group { digits: own, has_prefix }),
        ([_, _], [b'h' | b'H', rest @ ..]) => (rest, Group { digits, has_prefix }),
        _ => (rest, Group { digits, has_prefix }),
    })
}

fn separators(input: &[u8]) -> IResult<&[u8], usize> {
    many0_count(separator).parse(input)
}

/// A0 is a no-break space, as text from a web page or a PDF has them.
fn separator(input: &[u8]) -> IResult<&[u8], &[u8]> {
    alt((is_a(&b" \t:,_|\xA0"[..]), tag("\u{A0}"))).parse(input)
}

/// Dates and numbers have these marks too, so they count only between pairs of digits.
fn dashed_pairs(text: &[u8]) -> Option<Vec<u8>> {
    let pair =
        nom::bytes::complete::take(2u8).map_opt(|pair: &[u8]| hex_digits::decode(pair.try_into().ok()?));
    matches(separated_list1(one_of("-."), pair), text)
}

/// Only a number of three digits shows that a list is not hex, and it takes several to be a frame.
fn decimal_list(text: &[u8]) -> Option<Vec<u8>> {
    let bytes = matches(separated_list1(is_a(", "), text::u8), text)?;
    (bytes.len() >= 5 && bytes.iter().any(|byte| *byte >= 100)).then_some(bytes)
}

fn without_brackets(text: &[u8]) -> &[u8] {
    let inside = |opening, closing| {
        preceded(tag(opening), rest).map_opt(move |rest: &[u8]| rest.strip_suffix(closing))
    };
    let forms = (
        inside("[", b"]"),
        inside("{", b"}"),
        inside("(", b")"),
        inside("<Buffer ", b">"),
        preceded(opt(char('b')), inside("'", b"'")),
    );
    matches(alt(forms), text).map_or(text, <[u8]>::trim_ascii)
}
