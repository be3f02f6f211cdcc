//! The lines of a CUL stick, and of FHEM's log of one.
//!
//! ```text
//! b  | format A frame with CRCs | [quality, level] | [::dBm]
//! bY | format B frame with CRCs | [quality, level] | [::dBm]
//! ```

use mbus_app::Framing;
use nom::{
    IResult, Parser,
    bytes::complete::tag,
    character::complete::{self as text, char, digit1, hex_digit1},
    combinator::opt,
    sequence::delimited,
};

use super::{Form, Line, matches, telegram};
use crate::{Fault, Received};

struct Fields<'a> {
    framing: Framing,
    digits: &'a [u8],
    logged_level: Option<i16>,
}

pub(super) fn line(text: &[u8]) -> Form {
    let Fields { framing, digits, logged_level } = matches(fields, text)?;
    // Plain hex may start with a `b` too, and is then in lower case or whole as it stands.
    let is_plain_hex = framing == Framing::FormatA
        && (digits.iter().any(u8::is_ascii_lowercase) || (digits.len() % 2 == 1 && has_its_length(text)));
    if is_plain_hex || digits.len() < 20 {
        return None;
    }
    Some(frame(framing, digits).map(|received| {
        let level = logged_level.or(received.rssi);
        Line::Telegram(received.with_rssi(level))
    }))
}

fn fields(input: &[u8]) -> IResult<&[u8], Fields<'_>> {
    let level = delimited(tag("::"), text::i16, opt((char('.'), digit1)));
    (char('b'), opt(char('Y')), hex_digit1, opt(level))
        .map(|(_, format_b, digits, logged_level)| {
            let framing = if format_b.is_some() { Framing::FormatB } else { Framing::FormatA };
            Fields { framing, digits, logged_level }
        })
        .parse(input)
}

/// Whether `text`, with its `b` taken as a digit, is at least as long as its L field says.
fn has_its_length(text: &[u8]) -> bool {
    telegram(text).is_ok_and(|plain| plain.bytes.len() > usize::from(plain.bytes[0]))
}

fn frame(framing: Framing, digits: &[u8]) -> Result<Received, Fault> {
    let mut bytes = telegram(&digits[..digits.len() & !1])?.bytes;
    let len = frame_len(framing, bytes[0]);
    let Some(trailer) = bytes.get(len..) else {
        let message = "the CUL's line is too short for its telegram; the stick's firmware cuts long ones off";
        return Err(Fault::new("truncated", message).at_byte(bytes.len()));
    };
    let level = match trailer {
        [_quality, level] => Some(i16::from(*level as i8) / 2 - 74),
        _ => None,
    };
    // Anything longer than the two bytes stays, so that the length check names it.
    if trailer.len() <= 2 {
        bytes.truncate(len);
    }
    Ok(Received::new(bytes).with_framing(framing).with_rssi(level))
}

/// Format B counts its CRCs in L. Format A has one behind the first 10 bytes and behind each further 16.
fn frame_len(framing: Framing, length_field: u8) -> usize {
    let len = usize::from(length_field) + 1;
    if framing == Framing::FormatB { len } else { len + 2 + 2 * len.saturating_sub(10).div_ceil(16) }
}
