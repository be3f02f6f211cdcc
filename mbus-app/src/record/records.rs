//! The walk over a payload's records.

use super::{
    field::Field,
    fixed::FixedData,
    syntax::{Fault, Head, TRUNCATED, split_data},
    view::Record,
};
use crate::{
    Error, ErrorKind,
    dif::{FILLER, MANUFACTURER_DATA, MORE_RECORDS_FOLLOW},
    link::Origin,
    vendor::{SOURCE_LEN, Translation, Vendor},
};

/// The records of a telegram, each decoded when it is asked for.
///
/// An unknown code or an invalid value is no error. Where the length of a record cannot be known,
/// the iterator gives one error and ends; the records before it are good.
///
/// [Translated](Record::is_translated) records come behind the payload's own, and before such an error.
#[derive(Clone, Debug)]
pub struct Records<'a> {
    rest: &'a [u8],
    payload_len: usize,
    /// How many bytes at the end are not covered by the telegram's protection.
    unprotected_len: usize,
    origin: Origin,
    high_byte_first: bool,
    in_command: bool,
    vendor: Option<&'static Vendor>,
    tail: Tail<'a>,
}

/// What the iterator gives when it has no more bytes to walk.
#[derive(Clone, Debug)]
enum Tail<'a> {
    Nothing,
    Error(ErrorKind),
    Counters(FixedData<'a>),
    Translated(Translated<'a>),
}

/// The records of a translation that have not been given yet.
#[derive(Clone, Copy, Debug)]
struct Translated<'a> {
    translation: Translation<'a>,
    /// The position of the translation's first byte, which is the length of the payload.
    start: usize,
    /// How many of its bytes have been walked.
    walked_len: usize,
}

impl<'a> Translated<'a> {
    fn next_record(&mut self) -> Option<Record<'a>> {
        let offset = self.walked_len + SOURCE_LEN;
        let record = Records::new(self.translation.bytes.get(offset..)?).take_record().ok()?;
        self.walked_len = offset + record.bytes.len();
        Some(Record {
            position: self.start + offset,
            vendor: Some(self.translation.vendor),
            is_translated: true,
            ..record
        })
    }
}

impl<'a> Records<'a> {
    /// The records in plain bytes without a header, such as a LoRaWAN payload.
    ///
    /// Bytes that were copied from a telegram no longer say which records
    /// [are unprotected](Record::is_unprotected). Keep the telegram instead, as `OwnedTelegram` does.
    #[inline]
    pub const fn new(payload: &'a [u8]) -> Self {
        Self::in_telegram(payload, Origin::NONE, 0, false)
    }

    /// The records of a command to a meter, where the VIFEs `00` to `0F` are actions and not errors.
    pub const fn in_command(payload: &'a [u8]) -> Self {
        Self::new(payload).with_actions(true)
    }

    #[inline]
    pub(crate) const fn in_telegram(
        payload: &'a [u8],
        origin: Origin,
        unprotected_len: usize,
        high_byte_first: bool,
    ) -> Self {
        Self {
            rest: payload,
            payload_len: payload.len(),
            unprotected_len,
            origin,
            high_byte_first,
            in_command: false,
            vendor: None,
            tail: Tail::Nothing,
        }
    }

    pub(crate) const fn with_actions(self, in_command: bool) -> Self {
        Self { in_command, ..self }
    }

    /// The same with the records of `translation` behind those of the payload, which has `payload_len`.
    pub(crate) const fn with_translation(self, translation: Translation<'a>, payload_len: usize) -> Self {
        let tail = Tail::Translated(Translated { translation, start: payload_len, walked_len: 0 });
        Self { vendor: Some(translation.vendor), tail, ..self }
    }

    pub(crate) const fn failing(kind: ErrorKind, origin: Origin) -> Self {
        Self { tail: Tail::Error(kind), ..Self::in_telegram(&[], origin, 0, false) }
    }

    pub(crate) const fn of_fixed_data(data: FixedData<'a>) -> Self {
        Self { tail: Tail::Counters(data), ..Self::new(&[]) }
    }

    /// The manufacturer's bytes after the last record (DIF `0F` or `1F`), which may be none.
    /// It is known once the iterator has ended.
    #[inline]
    pub const fn manufacturer_data(&self) -> Option<&'a [u8]> {
        match self.rest {
            [MANUFACTURER_DATA | MORE_RECORDS_FOLLOW, data @ ..] => Some(data),
            _ => None,
        }
    }

    /// Whether the meter has another telegram (DIF `1F`). It is known once the iterator has ended.
    #[inline]
    pub const fn more_records_follow(&self) -> bool {
        matches!(self.rest, [MORE_RECORDS_FOLLOW, ..])
    }

    /// The record at `position` of a payload that has not been walked yet.
    pub(crate) fn record_at(mut self, position: usize) -> Option<Record<'a>> {
        match self.tail {
            Tail::Counters(_) => return self.flatten().find(|counter| counter.position() == position),
            Tail::Translated(mut translated) if position >= translated.start => {
                translated.walked_len = (position - translated.start).checked_sub(SOURCE_LEN)?;
                return translated.next_record();
            }
            _ => {}
        }
        self.rest = self.rest.get(position..)?;
        self.next()?.ok().filter(|record| record.position() == position)
    }

    /// The iterator at its end.
    pub(crate) fn finished(mut self) -> Self {
        self.by_ref().for_each(drop);
        self
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn take_record(&mut self) -> Result<Record<'a>, Fault> {
        let (head, rest) = Head::split(self.rest)?;
        let (format, data, rest) = split_data(head.first_dif, rest)?;
        let record = Record {
            bytes: self.rest.get(..self.rest.len() - rest.len()).ok_or(TRUNCATED)?,
            head,
            field: Field { bytes: data, format, high_byte_first: self.high_byte_first },
            interpretation: head.vif.interpret(self.in_command),
            position: self.payload_len - self.rest.len(),
            in_command: self.in_command,
            is_unprotected: rest.len() < self.unprotected_len,
            vendor: self.vendor,
            is_translated: false,
        };
        self.rest = rest;
        Ok(record)
    }

    /// Ends the walk with an error.
    #[inline]
    fn fail(&mut self, Fault { kind, remaining }: Fault) -> Error {
        self.rest = &[];
        self.tail = Tail::Nothing;
        kind.at(self.origin.input_offset(self.payload_len.saturating_sub(remaining)))
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, Error>;

    // Within the caller's loop, the parts of a record that it never asks for cost nothing.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn next(&mut self) -> Option<Self::Item> {
        while let [FILLER, rest @ ..] = self.rest {
            self.rest = rest;
        }
        let fault = match self.rest {
            [] | [MANUFACTURER_DATA | MORE_RECORDS_FOLLOW, ..] => None,
            _ => match self.take_record() {
                Ok(record) => return Some(Ok(record)),
                Err(fault) => Some(fault),
            },
        };
        let from_tail = match self.tail {
            Tail::Nothing => None,
            Tail::Error(kind) => return Some(Err(self.fail(Fault { kind, remaining: 0 }))),
            Tail::Counters(ref mut data) => data.next_counter(),
            Tail::Translated(ref mut translated) => translated.next_record(),
        };
        from_tail.map(Ok).or_else(|| Some(Err(self.fail(fault?))))
    }
}

impl core::iter::FusedIterator for Records<'_> {}
