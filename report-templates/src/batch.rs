//! Entries that own their bytes.

use core::ops::Range;
use std::{string::String, vec::Vec};

use mbus_app::{
    __private::{self, Payload},
    Framing, Header,
};

use crate::{Entries, Entry, entry::Facts};

/// A list of entries that keeps its own copy of each, so that the decoder's buffer can be used again.
///
/// It holds decrypted telegrams as they are, and no keys.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    kept: Vec<Kept>,
    bytes: Vec<u8>,
    text: String,
}

#[derive(Clone, Debug)]
struct Kept {
    framing: Framing,
    received: Range<usize>,
    body: Range<usize>,
    header: Header,
    /// Without its bytes, which are at `payload_bytes`.
    payload: Payload<'static>,
    payload_bytes: Range<usize>,
    label: Range<usize>,
    position: Range<usize>,
    gateway: Option<Range<usize>>,
    facts: Facts,
}

impl Batch {
    /// An empty list.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a copy of `entry`.
    pub fn push(&mut self, entry: &Entry<'_>) {
        let (telegram, link) = (&entry.telegram, entry.telegram.link());
        let received = self.keep_bytes(link.as_bytes(), &[], 0);
        let body = self.keep_bytes(link.body(), link.as_bytes(), received.start);
        let starts_payload = |at: &usize| link.framing().input_offset(*at) == telegram.input_offset(0);
        let kept = Kept {
            framing: link.framing(),
            header: *telegram.header(),
            payload: Payload {
                content: telegram.content(),
                bytes: &[],
                start: (0..=link.body().len()).find(starts_payload),
                security: telegram.security(),
                unprotected_len: telegram.unprotected_len(),
                withheld_len: telegram.withheld_len(),
                message_counter: telegram.message_counter(),
            },
            payload_bytes: self.keep_bytes(telegram.payload(), link.body(), body.start),
            received,
            body,
            label: self.keep_text(entry.label),
            position: self.keep_text(entry.position),
            gateway: entry.gateway.map(|serial| self.keep_text(serial)),
            facts: entry.facts,
        };
        self.kept.push(kept);
    }

    /// Copies `part`, unless it lies within `whole`, whose copy is at `whole_at`.
    fn keep_bytes(&mut self, part: &[u8], whole: &[u8], whole_at: usize) -> Range<usize> {
        let (inner, outer) = (part.as_ptr_range(), whole.as_ptr_range());
        let start = if outer.start <= inner.start && inner.end <= outer.end {
            whole_at + (inner.start.addr() - outer.start.addr())
        } else {
            self.bytes.extend_from_slice(part);
            self.bytes.len() - part.len()
        };
        start..start + part.len()
    }

    fn keep_text(&mut self, text: &str) -> Range<usize> {
        self.text.push_str(text);
        self.text.len() - text.len()..self.text.len()
    }

    /// How many entries there are.
    pub fn len(&self) -> usize {
        self.kept.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    /// The entries in order.
    pub fn iter(&self) -> impl Iterator<Item = Entry<'_>> + Clone {
        (0..).map_while(|index| self.entry(index))
    }

    /// Sorts as an Elvaco gateway does: by meter ID, then by time. Entries that tie keep their order.
    pub fn sort_by_meter(&mut self) {
        self.kept.sort_by_cached_key(|kept| (kept.header.id(), kept.facts.created));
    }
}

impl Entries for Batch {
    fn entry(&self, index: usize) -> Option<Entry<'_>> {
        let kept = self.kept.get(index)?;
        let bytes = |range: &Range<usize>| self.bytes.get(range.clone());
        let text = |range: &Range<usize>| self.text.get(range.clone());
        let link = __private::link(kept.framing, bytes(&kept.received)?, bytes(&kept.body)?);
        let payload = Payload { bytes: bytes(&kept.payload_bytes)?, ..kept.payload };
        Some(Entry {
            telegram: __private::telegram(link, kept.header, payload),
            label: text(&kept.label)?,
            position: text(&kept.position)?,
            gateway: kept.gateway.as_ref().and_then(text),
            facts: kept.facts,
        })
    }
}
