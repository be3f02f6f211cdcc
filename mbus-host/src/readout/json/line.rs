//! Members as the bytes of a JSON line.

use std::io::{self, Write};

use mbus_app::Decimal;
use serde::Serialize;
use serde_json::{Serializer, ser::Formatter};

use super::{Heading, HeadingPart, Members, Object, Readout};
use crate::{
    readout::{hex::push_hex, push_number},
    terminal,
};

/// About what a record takes, and what the rest of a readout does.
const USUAL_LEN: usize = 256;

/// Members, each with a comma behind it.
struct Line(Vec<u8>);

/// The members of each part of a heading.
pub(in crate::readout) struct HeadingText([Vec<u8>; HeadingPart::ALL.len()]);

pub(super) fn of(readout: &Readout) -> Vec<u8> {
    let mut line = Line(Vec::with_capacity(USUAL_LEN * (1 + readout.records().len())));
    line.object(readout);
    line.0.push(b'\n');
    line.0
}

impl Line {
    // Where the key is a constant, copying it takes no call.
    #[inline(always)]
    fn key(&mut self, key: &'static str) {
        self.0.push(b'"');
        self.0.extend_from_slice(key.as_bytes());
        self.0.extend_from_slice(b"\":");
    }

    fn object(&mut self, members: &impl Members) {
        self.0.push(b'{');
        members.add_to(self);
        self.close(b'}');
    }

    fn close(&mut self, bracket: u8) {
        self.0.pop_if(|last| *last == b',');
        self.0.push(bracket);
    }
}

impl Object for Line {
    #[inline(always)]
    fn member(&mut self, key: &'static str, value: &(impl Serialize + ?Sized)) {
        self.key(key);
        // Neither writing to memory nor any of our values can fail.
        let _ = value.serialize(&mut Serializer::with_formatter(&mut self.0, SafeForTerminals));
        self.0.push(b',');
    }

    #[inline(always)]
    fn hex(&mut self, key: &'static str, bytes: &[u8]) {
        self.key(key);
        self.0.push(b'"');
        push_hex(&mut self.0, bytes);
        self.0.extend_from_slice(b"\",");
    }

    #[inline(always)]
    fn number(&mut self, key: &'static str, number: Decimal) {
        self.key(key);
        push_number(&mut self.0, number);
        self.0.push(b',');
    }

    fn objects(&mut self, key: &'static str, objects: &[impl Members + Serialize]) {
        self.key(key);
        self.0.push(b'[');
        for members in objects {
            self.object(members);
            self.0.push(b',');
        }
        self.close(b']');
        self.0.push(b',');
    }

    #[inline]
    fn heading(&mut self, heading: &Heading, part: HeadingPart) {
        let text = heading.texts.json.get_or_init(|| {
            HeadingText(HeadingPart::ALL.map(|part| {
                let mut members = Self(Vec::new());
                part.add(heading, &mut members);
                members.0
            }))
        });
        self.0.extend_from_slice(&text.0[part as usize]);
    }
}

/// Also escapes the characters that JSON allows in a string and a terminal would act on.
struct SafeForTerminals;

impl Formatter for SafeForTerminals {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, mut text: &str) -> io::Result<()> {
        while let Some((at, active)) = terminal::first_active(text) {
            write!(out, "{}\\u{:04x}", &text[..at], u32::from(active))?;
            text = &text[at + active.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}
