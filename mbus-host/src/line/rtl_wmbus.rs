//! The lines of rtl_wmbus.
//!
//! ```text
//! [algorithm;] mode ; CRCs good ; line code good ; time ; level ; level ; ID ; 0x frame without CRCs
//!              T1   ; 1         ; 1              ; 2026-01-01 12:00:00.000;117;102;12345678;0x2e44…
//! ```

use mbus_app::Framing;
use nom::{
    IResult, Parser,
    bytes::complete::{take_till, take_till1},
    character::complete::{alphanumeric1, char, one_of, satisfy},
    multi::many_till,
    sequence::terminated,
};

use super::{Form, Line, telegram};
use crate::{Fault, time};

struct Fields<'a> {
    /// Only this mode has format B.
    is_mode_c: bool,
    has_good_crcs: bool,
    time: &'a [u8],
    frame: &'a [u8],
}

pub(super) fn line(text: &[u8]) -> Form {
    let (_, (_, fields)) = many_till(terminated(alphanumeric1, char(';')), fields).parse(text).ok()?;
    Some(read(&fields))
}

fn fields(input: &[u8]) -> IResult<&[u8], Fields<'_>> {
    let field = || terminated(take_till(|byte| byte == b';'), char(';'));
    let mode =
        (satisfy(|letter| letter.is_ascii_uppercase()), satisfy(|digit| digit.is_ascii_digit()), char(';'));
    let crcs = terminated(one_of("01"), char(';'));
    // Old versions print the frame twice.
    let frame = take_till1(|byte| byte == b';');
    (mode, crcs, field(), field(), field(), field(), field(), frame)
        .map(|((mode, ..), crcs, _, time, _, _, _, frame)| Fields {
            is_mode_c: mode == 'C',
            has_good_crcs: crcs == '1',
            time,
            frame,
        })
        .parse(input)
}

fn read(fields: &Fields<'_>) -> Result<Line, Fault> {
    if !fields.has_good_crcs {
        let message = "the receiver says that the frame's CRCs failed; it is damaged, wait for the next";
        return Err(Fault::new("crc", message).at_byte(0));
    }
    let (_, time) = time::time(fields.time).map_err(|_| time::bad_time().at_byte(0))?;
    let mut received = telegram(fields.frame)?;
    // Versions before 2021 leave format B's one or two CRCs counted in L.
    let count = received.bytes.len() - 1;
    let crcs_len = if count + 2 < 128 { 2 } else { 4 };
    if fields.is_mode_c && usize::from(received.bytes[0]) == count + crcs_len {
        received.bytes[0] -= crcs_len as u8;
    }
    Ok(Line::Telegram(received.with_time(time).with_framing(Framing::Stripped)))
}
