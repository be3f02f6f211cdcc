//! The walk over a payload's records.

use super::{FILLER, FixedData, Flags, Head, MANUFACTURER_DATA, MORE_RECORDS, Record, syntax::Fault};
use crate::{Error, ErrorKind, Framing};

/// Where a payload lies in the bytes that the caller gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) framing: Framing,
    /// Counted from the C field.
    pub(crate) start: u16,
}

impl Origin {
    /// For a payload that stands alone: offsets count from its start.
    pub(crate) const NONE: Self = Self { framing: Framing::Stored, start: 0 };

    pub(crate) fn input_offset(self, position: usize) -> usize {
        self.framing.input_offset(position.saturating_add(self.start.into()))
    }
}

/// The records of a telegram, each decoded when it is asked for.
///
/// An unknown code or an invalid value is no error. Where the length of a record cannot be known,
/// the iterator gives one error and ends; the records before it are good.
#[derive(Clone, Debug)]
pub struct Records<'a> {
    rest: &'a [u8],
    len: usize,
    /// How many bytes at the end are not covered by the telegram's protection.
    unprotected_len: usize,
    origin: Origin,
    /// What all records share.
    flags: Flags,
    /// What comes when `rest` is used up, which keeps the rare cases out of the usual path.
    then: Then<'a>,
}

#[derive(Clone, Debug)]
enum Then<'a> {
    End,
    Fail(ErrorKind),
    Counters(FixedData<'a>),
}

impl<'a> Records<'a> {
    /// The records in plain bytes without a header, such as a LoRaWAN payload.
    #[inline]
    pub const fn new(payload: &'a [u8]) -> Self {
        Self::in_telegram(payload, Origin::NONE, 0, false)
    }

    /// The records of a command to a meter, where the VIFEs `00` to `0F` are actions and not errors.
    pub const fn in_command(payload: &'a [u8]) -> Self {
        Self { flags: Flags::IN_COMMAND, ..Self::new(payload) }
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
            len: payload.len(),
            unprotected_len,
            origin,
            flags: Flags::NONE.with_if(high_byte_first, Flags::HIGH_BYTE_FIRST),
            then: Then::End,
        }
    }

    pub(crate) const fn failing(kind: ErrorKind, origin: Origin) -> Self {
        Self { then: Then::Fail(kind), ..Self::in_telegram(&[], origin, 0, false) }
    }

    pub(crate) const fn of_fixed_data(data: FixedData<'a>) -> Self {
        Self { then: Then::Counters(data), ..Self::new(&[]) }
    }

    /// The manufacturer's bytes after the last record (DIF `0F` or `1F`), which may be none.
    /// It is known once the iterator has ended.
    #[inline]
    pub const fn manufacturer_data(&self) -> Option<&'a [u8]> {
        match self.rest {
            [MANUFACTURER_DATA | MORE_RECORDS, data @ ..] => Some(data),
            _ => None,
        }
    }

    /// Whether the meter has another telegram (DIF `1F`). It is known once the iterator has ended.
    #[inline]
    pub const fn more_records_follow(&self) -> bool {
        matches!(self.rest, [MORE_RECORDS, ..])
    }

    /// The record at `position` of a payload that has not been walked yet.
    pub(crate) fn record_at(mut self, position: usize) -> Option<Record<'a>> {
        if let Then::Counters(_) = self.then {
            return self.flatten().find(|counter| counter.position() == position);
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
    fn split_record(&mut self, first_dif: u8) -> Result<Record<'a>, Fault> {
        let start = self.rest;
        let (head, from_vif, rest) = Head::split(first_dif, start, self.flags)?;
        let (format, data, rest) = head.split_data(rest)?;
        self.rest = rest;
        let Head { dif_len, vif, .. } = head;
        let vif = vif.with(Flags::NONE.with_if(rest.len() < self.unprotected_len, Flags::UNPROTECTED));
        let bytes = start.get(..start.len().wrapping_sub(rest.len())).unwrap_or_default();
        Ok(Record {
            bytes,
            from_vif,
            data,
            position: self.len.wrapping_sub(start.len()),
            vif,
            dif_len,
            format,
        })
    }

    #[inline]
    fn fail(&mut self, (kind, left): Fault) -> Error {
        (self.rest, self.then) = (&[], Then::End);
        kind.at(self.origin.input_offset(self.len.saturating_sub(left)))
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Record<'a>, Error>;

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            return match self.rest {
                [FILLER, rest @ ..] => {
                    self.rest = rest;
                    continue;
                }
                [MANUFACTURER_DATA | MORE_RECORDS, ..] => None,
                [dif, ..] => Some(self.split_record(*dif).map_err(|fault| self.fail(fault))),
                [] => match self.then {
                    Then::End => None,
                    Then::Fail(kind) => Some(Err(self.fail((kind, 0)))),
                    Then::Counters(ref mut data) => data.next_counter().map(Ok),
                },
            };
        }
    }
}

impl core::iter::FusedIterator for Records<'_> {}
