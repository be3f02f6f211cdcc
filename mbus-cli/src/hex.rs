//! Bytes as people write them in hex.

use std::fmt;

/// What is wrong with some hex, and after how many good bytes.
#[derive(Debug, PartialEq, Eq)]
pub struct HexError {
    pub offset: usize,
    found: Option<u8>,
}

impl fmt::Display for HexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.found {
            Some(found) => {
                write!(f, "'{}' is no hex digit; a line must hold one telegram in hex", found.escape_ascii())
            }
            None => f.write_str("a byte has only one hex digit; check that the telegram was copied whole"),
        }
    }
}

const NO_DIGIT: u8 = 0xFF;

static DIGIT_VALUES: [u8; 256] = {
    let mut values = [NO_DIGIT; 256];
    let mut byte = 0;
    while byte < 128 {
        if let Some(value) = (byte as u8 as char).to_digit(16) {
            values[byte] = value as u8;
        }
        byte += 1;
    }
    values
};

fn value_of(digit: u8) -> u8 {
    DIGIT_VALUES[usize::from(digit)]
}

/// Replaces `bytes` with those of `text`. Letter case, `0x`, and spaces, colons, commas, `_` or `|`
/// between bytes do not matter.
pub fn parse(mut text: &[u8], bytes: &mut Vec<u8>) -> Result<(), HexError> {
    // Bare hex is the usual case, and needs no test for each byte.
    let (pairs, odd) = text.as_chunks();
    let mut seen = 0;
    bytes.clear();
    bytes.extend(pairs.iter().map(|&[high, low]| {
        let [high, low] = [value_of(high), value_of(low)];
        seen |= high | low;
        high << 4 | low
    }));
    if seen != NO_DIGIT && odd.is_empty() {
        return Ok(());
    }

    bytes.clear();
    loop {
        while let [high, low, rest @ ..] = text
            && let (high, low) = (value_of(*high), value_of(*low))
            && high | low != NO_DIGIT
        {
            bytes.push(high << 4 | low);
            text = rest;
        }
        let is_digit = |byte: &u8| value_of(*byte) != NO_DIGIT;
        let error = |found| Err(HexError { offset: bytes.len(), found });
        text = match text {
            [] => return Ok(()),
            // A C array drops a byte's leading zero.
            [b'0', b'x' | b'X', digit, rest @ ..]
                if is_digit(digit) && !rest.first().is_some_and(is_digit) =>
            {
                bytes.push(value_of(*digit));
                rest
            }
            [b'0', b'x' | b'X', rest @ ..] => rest,
            [digit, rest @ ..] if is_digit(digit) => {
                return error(rest.first().copied().filter(|_| behind_separator(rest).is_none()));
            }
            [other, ..] => match behind_separator(text) {
                Some(rest) => rest,
                None => return error(Some(*other)),
            },
        };
    }
}

fn behind_separator(text: &[u8]) -> Option<&[u8]> {
    match text {
        // A0 is a no-break space, as text from a web page or a PDF has them.
        [b' ' | b'\t' | b':' | b',' | b'_' | b'|' | 0xA0, rest @ ..] | [0xC2, 0xA0, rest @ ..] => Some(rest),
        _ => None,
    }
}

/// Appends `bytes` in lower-case hex.
#[inline]
pub fn push(out: &mut Vec<u8>, bytes: impl IntoIterator<Item = u8>) {
    static PAIRS: [[u8; 2]; 256] = {
        let (digits, mut pairs, mut byte) = (b"0123456789abcdef", [[0; 2]; 256], 0);
        while byte < 256 {
            pairs[byte] = [digits[byte >> 4], digits[byte & 0xF]];
            byte += 1;
        }
        pairs
    };
    bytes.into_iter().for_each(|byte| out.extend_from_slice(&PAIRS[usize::from(byte)]));
}
