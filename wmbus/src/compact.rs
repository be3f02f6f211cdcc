//! Compact frames: records without their DIFs and VIFs, which are called their layout.

use mbus_app::__private::{FILLER, Item, split_item};

use crate::{
    ErrorKind,
    buffer::{Appender, take},
    formats::crc,
};

/// The most that a format frame can hold.
pub(crate) type Layout = heapless::Vec<u8, 255>;

fn behind_fillers(payload: &[u8], is_filled: bool) -> &[u8] {
    payload.strip_prefix(&[FILLER; 2]).filter(|_| is_filled).unwrap_or(payload)
}

/// Collects the layout of records, if they parse, and gives the number of bytes that it rests on.
pub(crate) fn read_full_frame(payload: &[u8], layout: &mut Layout) -> Option<usize> {
    let (mut rest, mut fillers, mut covered_len) = (payload, 0, 0);
    while !rest.is_empty() {
        let (item, head, after) = split_item(rest)?;
        if let Item::Filler = item {
            (rest, fillers) = (after, fillers + 1);
            continue;
        }
        // Only fillers between records belong to the layout.
        if fillers > 0 && !layout.is_empty() {
            layout.resize(layout.len() + fillers, FILLER).ok()?;
        }
        head.iter().try_for_each(|byte| layout.push(*byte)).ok()?;
        (fillers, covered_len) = (0, payload.len() - after.len());
        rest = match item {
            Item::Record(record) => record.split_data(after)?.1,
            _ => &[],
        };
    }
    Some(covered_len)
}

/// Takes the layout out of a format frame, and gives the number of bytes that it rests on.
pub(crate) fn read_format_frame(
    payload: &[u8],
    is_filled: bool,
    layout: &mut Layout,
) -> Result<usize, ErrorKind> {
    let mut rest = behind_fillers(payload, is_filled);
    let [len, low, high] = take(&mut rest).ok_or(ErrorKind::Truncated)?;
    let sent = rest.split_off(..usize::from(len).wrapping_sub(2)).ok_or(ErrorKind::Truncated)?;
    if crc(sent) != u16::from_le_bytes([low, high]) || layout.extend_from_slice(sent).is_err() {
        return Err(ErrorKind::LayoutMismatch);
    }
    Ok(payload.len() - rest.len())
}

pub(crate) struct CompactFrame<'a> {
    pub(crate) signature: u16,
    full_frame_crc: u16,
    data: &'a [u8],
    is_filled: bool,
    unprotected_len: usize,
}

impl<'a> CompactFrame<'a> {
    pub(crate) fn parse(
        payload: &'a [u8],
        is_filled: bool,
        unprotected_len: usize,
    ) -> Result<Self, ErrorKind> {
        let mut data = behind_fillers(payload, is_filled);
        let [a, b, c, d] = take(&mut data).ok_or(ErrorKind::Truncated)?;
        let (signature, full_frame_crc) = (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]));
        Ok(Self { signature, full_frame_crc, data, is_filled, unprotected_len })
    }

    /// Writes the records into `buffer`. Gives their length, and how many bytes at their end are unprotected.
    pub(crate) fn expand(&self, mut layout: &[u8], buffer: &mut [u8]) -> Result<(usize, usize), ErrorKind> {
        let (mut out, mut data, mut protected_len) = (Appender::new(buffer), self.data, 0);
        // Manufacturer data takes all that is left, and may or may not include the blocks' fillers.
        let mut doubtful_fillers = 0;
        while !layout.is_empty() {
            let (item, head, own);
            (item, head, layout) = split_item(layout).ok_or(ErrorKind::LayoutMismatch)?;
            (own, data) = match item {
                Item::Filler => (&[][..], data),
                Item::Record(record) => record.split_data(data).ok_or(ErrorKind::LayoutMismatch)?,
                Item::End => {
                    doubtful_fillers =
                        data.iter().rev().take_while(|byte| self.is_filled && **byte == FILLER).count();
                    (data, &[][..])
                }
            };
            out.push(head)?;
            out.push(own)?;
            if data.len() >= self.unprotected_len {
                protected_len = out.len();
            }
        }
        let records = out.finish();
        let verifies =
            |len: &usize| records.get(..*len).is_some_and(|records| crc(records) == self.full_frame_crc);
        (records.len() - doubtful_fillers..=records.len())
            .rfind(verifies)
            .filter(|_| data.iter().all(|byte| *byte == FILLER))
            .map(|len| (len, len.saturating_sub(protected_len)))
            .ok_or(ErrorKind::LayoutMismatch)
    }
}
