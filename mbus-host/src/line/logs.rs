//! The logs of libmbus, ESPHome and wmbusmeters, and of scripts that put a label before their hex.
//!
//! A log has many lines without a telegram. Those that are surely one of these tools' are passed over,
//! and so are the master's own requests.

use memchr::memmem;
use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{is_a, tag, tag_no_case, take_till, take_till1, take_until, take_while1},
    character::complete::{self as text, alpha1, char, hex_digit1, one_of, space0, space1},
    combinator::{eof, opt, recognize, value},
    multi::many1_count,
    sequence::{delimited, preceded, terminated},
};

use super::{
    Form, KEY_LEN, Line, bracketed_time, cul, is_whole_frame, link, plain, rtl_wmbus, telegram, unfinished,
};
use crate::time;

/// A link header and nothing else. A shorter run of digits behind a label is some other number.
const MIN_FRAME_DIGITS: usize = 20;

pub(super) fn line(text: &[u8]) -> Form {
    [wmbusmeters, libmbus, esphome, fhem, labelled, status].iter().find_map(|form| form(text))
}

/// `[2026-01-05_10:00:00] telegram=|2E44…_…|+12`, wherever it stands in the line.
fn wmbusmeters(text: &[u8]) -> Form {
    const MARK: &[u8] = b"telegram=|";
    let (before, rest) = text.split_at(memmem::find(text, MARK)?);
    let rest = &rest[MARK.len()..];
    let Some(end) = memchr::memrchr(b'|', rest) else { return Some(Err(unfinished())) };
    // Some versions mark the end of the header with `#`.
    let hex: Vec<u8> = rest[..end].iter().copied().filter(|byte| *byte != b'#').collect();
    let brackets = || memchr::memchr_iter(b'[', before);
    let time = brackets().find_map(|at| bracketed_time(&before[at..]).ok());
    if time.is_none() && brackets().any(|at| time::looks_like_a_date(&before[at + 1..])) {
        return Some(Err(time::bad_time().at_byte(0)));
    }
    Some(telegram(&hex).map(|received| Line::Telegram(received.with_time(time.map(|(_, time)| time)))))
}

/// `mbus_frame_print: Dumping M-Bus frame [type 4, 33 bytes]: 68 1B …`, among its other debug lines.
fn libmbus(text: &[u8]) -> Form {
    fn function(input: &[u8]) -> IResult<&[u8], &[u8]> {
        let name = take_while1(|byte: u8| byte.is_ascii_alphanumeric() || byte == b'_');
        delimited(tag("mbus_"), name, (char(':'), space0)).parse(input)
    }
    fn dump(input: &[u8]) -> IResult<&[u8], &[u8]> {
        delimited(tag("Dumping M-Bus frame"), take_until("]:"), tag("]:")).parse(input)
    }
    let (message, function) = function(text).ok()?;
    Some(match dump(message) {
        Ok((hex, _)) if memmem::find(function, b"send").is_none() => telegram(hex).map(Line::Telegram),
        _ => Ok(Line::Chatter),
    })
}

/// `[19:45:58][D][wmbus:097]: Using driver 'iperl' … RSSI: -64 dBm Frame: T1 A T: 1844AE4C… (25)`
///
/// The time has no date, and is left out.
fn esphome(text: &[u8]) -> Form {
    fn prefix(input: &[u8]) -> IResult<&[u8], usize> {
        let time = (char('['), is_a("0123456789:."), char(']'), space0);
        let level = (char('['), is_a("EWICDV"), char(']'));
        let tags = many1_count((char('['), take_till1(|byte| byte == b']'), char(']')));
        delimited((opt(time), level), tags, (opt(char(':')), space0)).parse(input)
    }
    fn frame(input: &[u8]) -> IResult<&[u8], &[u8]> {
        let words = alt((tag("T"), tag_no_case("frame"), tag_no_case("telegram"), tag_no_case("data")));
        preceded((words, one_of(":="), space0), hex_run).parse(input)
    }
    fn level(input: &[u8]) -> IResult<&[u8], i16> {
        preceded((tag("RSSI:"), space0), text::i16).parse(input)
    }
    let (message, _) = prefix(text).ok()?;
    // This marks the chips as they came from the radio, still in their line coding.
    if memmem::find(message, b"[RAW]").is_some() {
        return Some(Ok(Line::Chatter));
    }
    let starts_word = |at: &usize| *at == 0 || !message[at - 1].is_ascii_alphanumeric();
    let words = || (0..message.len()).filter(starts_word).map(|at| &message[at..]);
    let is_long =
        |hex: &&[u8]| hex.iter().filter(|byte| byte.is_ascii_hexdigit()).count() >= MIN_FRAME_DIGITS;
    let found = match words().filter_map(|word| Some(frame(word).ok()?.1)).find(is_long) {
        Some(hex) => Some(telegram(hex).map(Line::Telegram)),
        None => rtl_wmbus::line(message)
            .or_else(|| link::line(message))
            .or_else(|| labelled(message).filter(Result::is_ok))
            .or_else(|| words().find_map(unlabelled_frame)),
    };
    let level = words().find_map(|word| level(word).ok()).map(|(_, dbm)| dbm).filter(|dbm| *dbm < 0);
    Some(found.unwrap_or(Ok(Line::Chatter)).map(|line| match line {
        Line::Telegram(received) => Line::Telegram(received.with_rssi(level)),
        other => other,
    }))
}

/// Hex behind words that are not known is a telegram only if it states its own length.
fn unlabelled_frame(word: &[u8]) -> Form {
    let received = telegram(hex_run(word).ok()?.1).ok()?;
    let is_long = received.bytes.len() > KEY_LEN;
    (is_long && is_whole_frame(&received.bytes)).then_some(Ok(Line::Telegram(received)))
}

/// One word of hex, or pairs of digits with the same mark between them.
fn hex_run(input: &[u8]) -> IResult<&[u8], &[u8]> {
    let (rest, first) = preceded(opt(tag("0x")), hex_digit1).parse(input)?;
    match rest {
        [mark @ (b' ' | b'.' | b':' | b'-'), ..] if first.len() == 2 => {
            recognize((hex_digit1, many1_count((char(char::from(*mark)), hex_digit1)))).parse(input)
        }
        _ => Ok((rest, first)),
    }
}

/// Behind its time: `5: nanoCUL: dispatch b2E44…::-71`.
fn fhem(text: &[u8]) -> Form {
    fn verbosity(input: &[u8]) -> IResult<&[u8], char> {
        terminated(one_of("012345"), tag(": ")).parse(input)
    }
    let (message, _) = verbosity(text).ok()?;
    message.split(|byte| b" /".contains(byte)).find_map(cul::line)
}

/// `RECV (033): 68 1B …` as libmbus prints it, `RX: 68 1B …`, `<<< 68:1B:…`, and their like.
fn labelled(text: &[u8]) -> Form {
    fn is_reply(input: &[u8]) -> IResult<&[u8], bool> {
        let one_of_words = |words: &'static [&str]| {
            alpha1.map_opt(move |word: &[u8]| {
                words.iter().find(|own| own.as_bytes().eq_ignore_ascii_case(word))
            })
        };
        let reply = one_of_words(&[
            "recv", "received", "rx", "reply", "response", "frame", "telegram", "data", "hex",
        ]);
        let request = one_of_words(&["send", "sent", "tx", "request"]);
        let count = (space0, char('('), take_till(|byte| byte == b')'), char(')'));
        let end = (opt(count), alt((recognize((space0, one_of(":="))), space1)));
        alt((
            terminated(alt((value(true, reply), value(false, request))), end),
            value(true, alt((tag("<<<"), tag("<-")))),
            value(false, alt((tag(">>>"), tag("->")))),
        ))
        .parse(input)
    }
    let (hex, is_reply) = is_reply(text).ok()?;
    let parsed = plain(hex.trim_ascii());
    match parsed {
        // The label was the first word of a sentence.
        Err(ref fault) if fault.offset().is_some_and(|offset| offset < 4) => None,
        _ if is_reply => Some(parsed),
        _ => Some(Ok(Line::Chatter)),
    }
}

/// What wmbusmeters says about itself and about a telegram, and a CUL's answers to its set-up.
fn status(text: &[u8]) -> Form {
    fn start(input: &[u8]) -> IResult<&[u8], ()> {
        let module = (
            char('('),
            take_while1(|byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit()),
            tag(") "),
        );
        let facts = [
            "Received telegram from:",
            "manufacturer: (",
            "type: ",
            "ver: 0x",
            "device: ",
            "rssi: ",
            "driver: ",
        ];
        let fact = nom::combinator::verify(nom::combinator::rest, |rest: &[u8]| {
            facts.iter().any(|fact| rest.starts_with(fact.as_bytes()))
        });
        let mode = (one_of("TSC"), tag("MODE"), eof);
        let version = (tag("V "), is_a("0123456789."), take_until("CUL"));
        alt((module.map(drop), fact.map(drop), mode.map(drop), version.map(drop))).parse(input)
    }
    start(text).ok().map(|_| Ok(Line::Chatter))
}
