//! Telling the framings apart, and checking the link layer.

use mbus_app::{__private as app, Framing, Identity, Link};
use mbus_frame::{Frame, LongFrame};

use crate::{
    Error, ErrorKind,
    buffer::{Appender, Space},
    formats::{self, LINK_HEADER_LEN, frame_len},
};

/// A framing, and how many of the bytes the frame takes.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    framing: Framing,
    len: usize,
}

/// How to read `bytes`, and a second way to try if a receiver has added bytes or miscounted them.
#[cfg_attr(not(target_os = "none"), inline(always))]
pub(crate) fn readings(
    bytes: &[u8],
    stated: Option<Framing>,
    lenient: bool,
) -> Result<(Reading, Option<Reading>), Error> {
    let reading = |framing, len| Reading { framing, len };
    let framing = match stated {
        Some(framing) => framing,
        None => guess(bytes, lenient),
    };
    if !framing.is_wireless() {
        return Ok((reading(framing, bytes.len()), None));
    }
    let expected = bytes
        .first()
        .and_then(|l_field| frame_len(framing, *l_field))
        .filter(|_| bytes.len() >= LINK_HEADER_LEN)
        .ok_or_else(|| Error { wireless: stated.map(|_| true), ..ErrorKind::TooShort.at(0) })?;
    let (cut, whole) = (reading(framing, expected), reading(framing, bytes.len()));
    let is_lenient = lenient && (stated.is_some() || !has_wired_start(bytes));
    match (bytes.len().checked_sub(expected), framing) {
        (Some(0), _) => Ok((cut, None)),
        (None, Framing::Stripped) if is_lenient => Ok((whole, None)),
        // A few bytes are a signal strength or a stray CRC; more point to a wrong L field.
        (Some(1..=4), Framing::Stripped) if is_lenient => Ok((cut, Some(whole))),
        (Some(_), Framing::Stripped) if is_lenient => Ok((whole, Some(cut))),
        (Some(_), _) if is_lenient => Ok((cut, None)),
        _ => Err(radio_error(
            bytes,
            ErrorKind::Length { expected: expected as u16 },
            expected.min(bytes.len()),
        )),
    }
}

fn has_wired_start(bytes: &[u8]) -> bool {
    matches!(bytes, [0x68, len, again, 0x68, ..] if len == again)
}

fn guess(bytes: &[u8], lenient: bool) -> Framing {
    let &[l_field, ref rest @ ..] = bytes else {
        return Framing::Stripped;
    };
    let first_crc_verifies = |framing| {
        let frame = frame_len(framing, l_field).map(|len| bytes.get(..len).unwrap_or(bytes));
        frame
            .and_then(|frame| formats::blocks(framing, frame).next())
            .is_some_and(|block| block.check().is_ok())
    };
    let is_format_a_long = frame_len(Framing::FormatA, l_field) == Some(bytes.len());
    match (l_field, rest) {
        (Frame::ACK, []) | (0x10, [_, _, _, _]) => Framing::Wired,
        (_, [len, ..]) if has_wired_start(bytes) && bytes.len() <= usize::from(*len) + 6 => Framing::Wired,
        _ if is_format_a_long && (!lenient || first_crc_verifies(Framing::FormatA)) => Framing::FormatA,
        _ if rest.len() == usize::from(l_field) => {
            if first_crc_verifies(Framing::FormatB) {
                Framing::FormatB
            } else {
                Framing::Stripped
            }
        }
        // A wired frame with bytes after it gets a wired frame's error.
        _ if has_wired_start(bytes) => Framing::Wired,
        _ if first_crc_verifies(Framing::FormatA) => Framing::FormatA,
        _ if rest.len() > usize::from(l_field) && verifies_as_format_b(bytes, l_field) => Framing::FormatB,
        _ => Framing::Stripped,
    }
}

fn verifies_as_format_b(bytes: &[u8], l_field: u8) -> bool {
    let frame = frame_len(Framing::FormatB, l_field).and_then(|len| bytes.get(..len));
    frame.is_some_and(|frame| formats::blocks(Framing::FormatB, frame).all(|block| block.check().is_ok()))
}

#[cold]
fn radio_error(bytes: &[u8], kind: ErrorKind, offset: usize) -> Error {
    let sender = bytes.get(2..).and_then(<[u8]>::first_chunk).copied().map(Identity::from_link_bytes);
    Error { offset, kind, header: app::header_of_sender(sender), wireless: Some(true) }
}

impl Reading {
    /// Checks the checksum or CRCs. Only CRCs between the bytes make a copy necessary.
    #[inline]
    pub(crate) fn link<'a>(self, bytes: &'a [u8], space: &mut Space<'a>) -> Result<Link<'a>, Error> {
        let frame = bytes.get(..self.len).unwrap_or(bytes);
        let content = match self.framing {
            Framing::Wired => return wired_link(bytes),
            Framing::Stored => return Ok(LongFrame::parse_stored(bytes)?.into()),
            Framing::Stripped => frame,
            _ => without_crcs(self.framing, frame, space)?,
        };
        Ok(app::link(self.framing, bytes, content.get(1..).unwrap_or_default()))
    }
}

#[inline]
fn wired_link(bytes: &[u8]) -> Result<Link<'_>, Error> {
    Ok(match Frame::parse(bytes)? {
        Frame::Long(frame) => frame.into(),
        _ => app::link(Framing::Wired, bytes, bytes.get(1..3).unwrap_or_default()),
    })
}

fn without_crcs<'a>(framing: Framing, frame: &'a [u8], space: &mut Space<'a>) -> Result<&'a [u8], Error> {
    let mut len = 0;
    for block in formats::blocks(framing, frame) {
        match block.check() {
            // The address in a damaged first block may be anyone's.
            Err(kind) if len == 0 => return Err(radio_error(&[], kind, block.crc_offset)),
            Err(kind) => return Err(radio_error(frame, kind, block.crc_offset)),
            Ok(()) if block.data.len() + block.crc.len() == frame.len() => return Ok(block.data),
            Ok(()) => len += block.data.len(),
        }
    }
    let mut join = || {
        let mut content = Appender::new(space.take(len)?);
        formats::blocks(framing, frame).try_for_each(|block| content.push(block.data))?;
        Ok(&*content.finish())
    };
    join().map_err(|kind| radio_error(frame, kind, 0))
}
