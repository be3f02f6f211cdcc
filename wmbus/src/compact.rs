//! Compact frames (EN 13757-3), which save air time by sending only the data bytes of their records.
//!
//! The DIFs and VIFs that they leave out are called the layout. A receiver learns it from a full frame
//! or a format frame, and finds it again by its CRC, the signature. This file takes layouts out of
//! frames and puts them back in; `state::layouts` keeps them.

use mbus_app::{Content, LayoutItem, Payload, Security, dif::FILLER};
use nom::Parser;

use crate::{
    ErrorKind,
    buffer::{Appender, Workspace},
    formats::crc,
    parse::{le_u16, length_data},
    security::PLAIN_TEXT_MARK,
};

/// It holds the most that a format frame can send.
pub(crate) type Layout = heapless::Vec<u8, 255>;

/// A plain payload, with what its layout or expansion depends on.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) payload: Payload<'a>,
    /// Whether it was decrypted in blocks, so that fillers start it and may end it.
    pub(crate) is_filled: bool,
}

/// A layout that a frame has shown.
pub(crate) struct Sighting {
    pub(crate) layout: Layout,
    /// Whether the telegram's protection covers all of it.
    pub(crate) is_protected: bool,
}

impl<'a> Source<'a> {
    /// The layout of a full frame or a format frame. Records that do not parse have none.
    pub(crate) fn layout(&self) -> Result<Option<Sighting>, ErrorKind> {
        let found = match self.payload.content {
            Content::FormatFrame => Some(layout_of_format_frame(self.behind_mark())?),
            _ => layout_of_records(self.payload.bytes),
        };
        Ok(found.filter(|(layout, _)| !layout.is_empty()).map(|(layout, bytes_behind)| Sighting {
            layout,
            is_protected: self.payload.security != Security::None
                && bytes_behind >= self.payload.unprotected_len,
        }))
    }

    fn behind_mark(&self) -> &'a [u8] {
        match self.payload.bytes.strip_prefix(&PLAIN_TEXT_MARK) {
            Some(rest) if self.is_filled => rest,
            _ => self.payload.bytes,
        }
    }
}

/// The layout of `records`, and how many bytes stand behind its last one.
fn layout_of_records(records: &[u8]) -> Option<(Layout, usize)> {
    let mut layout = Layout::new();
    let mut bytes_behind = records.len();
    let mut fillers = 0;
    let mut rest = records;
    while !rest.is_empty() {
        let (item, head, behind_head) = LayoutItem::split(rest)?;
        rest = match item {
            LayoutItem::Filler => {
                fillers += 1;
                rest = behind_head;
                continue;
            }
            LayoutItem::Record(record) => record.split_data(behind_head)?.1,
            LayoutItem::End => &[],
        };
        // Only fillers between records belong to the layout.
        if !layout.is_empty() {
            layout.resize(layout.len() + fillers, FILLER).ok()?;
        }
        fillers = 0;
        layout.extend_from_slice(head).ok()?;
        bytes_behind = behind_head.len();
    }
    Some((layout, bytes_behind))
}

/// The layout that a format frame sends, and how many bytes stand behind it.
///
/// ```text
/// length of what follows | signature (2) | layout
/// ```
fn layout_of_format_frame(payload: &[u8]) -> Result<(Layout, usize), ErrorKind> {
    let (behind, (sent, signature)) =
        length_data.map_res(le_u16).parse(payload).map_err(|_| ErrorKind::Truncated)?;
    let layout = Layout::from_slice(sent).ok().filter(|layout| crc(layout) == signature);
    Ok((layout.ok_or(ErrorKind::LayoutMismatch)?, behind.len()))
}

/// ```text
/// signature (2) | CRC of the full frame's records (2) | the data of each record
/// ```
pub(crate) struct CompactFrame<'a> {
    pub(crate) signature: u16,
    full_frame_crc: u16,
    data: &'a [u8],
    source: Source<'a>,
}

impl<'a> CompactFrame<'a> {
    pub(crate) fn parse(source: Source<'a>) -> Result<Self, ErrorKind> {
        let (data, (signature, full_frame_crc)) =
            (le_u16, le_u16).parse(source.behind_mark()).map_err(|_| ErrorKind::Truncated)?;
        Ok(Self { signature, full_frame_crc, data, source })
    }

    /// The payload of the full frame that this one stands for, if `layout` is its layout.
    pub(crate) fn expand(
        &self,
        mut layout: &[u8],
        workspace: &mut Workspace<'a>,
    ) -> Result<Payload<'a>, ErrorKind> {
        let mut records = Appender::new(workspace.scratch());
        let mut data = self.data;
        let mut protected_len = 0;
        // Manufacturer data takes all that is left, and may or may not include the blocks' fillers.
        let mut doubtful_fillers = 0;
        while !layout.is_empty() {
            let (item, head, later_layout) = LayoutItem::split(layout).ok_or(ErrorKind::LayoutMismatch)?;
            let (own_data, later_data) = match item {
                LayoutItem::Filler => (&[][..], data),
                LayoutItem::Record(record) => record.split_data(data).ok_or(ErrorKind::LayoutMismatch)?,
                LayoutItem::End => (data, &[][..]),
            };
            if self.source.is_filled && matches!(item, LayoutItem::End) {
                doubtful_fillers = data.iter().rev().take_while(|byte| **byte == FILLER).count();
            }
            records.push(head)?;
            records.push(own_data)?;
            if later_data.len() >= self.source.payload.unprotected_len {
                protected_len = records.len();
            }
            layout = later_layout;
            data = later_data;
        }
        if data.iter().any(|byte| *byte != FILLER) {
            return Err(ErrorKind::LayoutMismatch);
        }
        let len = self.verified_len(records.finish()?, doubtful_fillers).ok_or(ErrorKind::LayoutMismatch)?;

        let mut payload = self.source.payload.with_bytes(workspace.take(len)?);
        payload.content = Content::Records;
        payload.start = None;
        payload.unprotected_len = len.saturating_sub(protected_len);
        Ok(payload)
    }

    /// The longest start of `records` that has the full frame's CRC and lacks only doubtful fillers.
    fn verified_len(&self, records: &[u8], doubtful_fillers: usize) -> Option<usize> {
        let has_crc =
            |len: &usize| records.get(..*len).is_some_and(|start| crc(start) == self.full_frame_crc);
        (records.len() - doubtful_fillers..=records.len()).rfind(has_crc)
    }
}
