//! The store of the layouts that compact frames are expanded with.
//!
//! Layouts are kept by signature and not by meter, since meters of one type share them. A signature is
//! only a CRC, so the store must not let a forged layout serve a protected telegram.

use core::fmt;

use mbus_app::{Payload, Security};

use super::list::List;
use crate::{
    ErrorKind,
    buffer::Workspace,
    compact::{CompactFrame, Layout, Sighting, Source},
    formats::crc,
};

/// What a decoder needs of a store of layouts.
pub(crate) trait LayoutStore {
    /// Learns the layout of a full frame or a format frame.
    fn learn(&mut self, frame: Source<'_>) -> Result<(), ErrorKind>;

    /// The payload of the full frame that a compact frame stands for.
    fn expand<'a>(
        &mut self,
        frame: Source<'a>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Payload<'a>, ErrorKind>;
}

/// Up to `COUNT` layouts of compact frames, at about 280 bytes each. Meters of one type share one.
///
/// A layout is learnt from every full frame and format frame. It is easy to forge, so one from a
/// plain telegram is never used for a protected telegram and never displaces a protected one's.
/// When the store is full, the plain layout that was used longest ago is dropped, or else the
/// protected one.
#[derive(Clone, Default)]
pub struct Layouts<const COUNT: usize>(LayoutCache<heapless::Vec<Entry, COUNT>>);

impl<const COUNT: usize> Layouts<COUNT> {
    /// A store that knows no layout.
    pub const fn new() -> Self {
        Self(LayoutCache::new(heapless::Vec::new()))
    }

    pub(crate) fn as_store(&mut self) -> &mut dyn LayoutStore {
        &mut self.0
    }
}

impl<const COUNT: usize> fmt::Debug for Layouts<COUNT> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Layouts({} of {COUNT})", self.0.entries.len())
    }
}

#[derive(Clone, Default)]
pub(super) struct LayoutCache<Entries> {
    /// They are sorted by signature. That has only 16 bits, so several may share one.
    pub(super) entries: Entries,
    /// How often a layout has been learnt or used. It orders the entries by their last use.
    uses: u64,
}

#[derive(Clone)]
pub(super) struct Entry {
    signature: u16,
    pub(super) is_protected: bool,
    pub(super) last_use: u64,
    pub(super) layout: Layout,
}

impl<Entries: List<Entry>> LayoutCache<Entries> {
    pub(super) const fn new(entries: Entries) -> Self {
        Self { entries, uses: 0 }
    }

    pub(super) fn remember(&mut self, Sighting { layout, is_protected }: Sighting) {
        self.uses += 1;
        let signature = crc(&layout);
        if let Some(known) = with_signature(&mut self.entries, signature).find(|known| known.layout == layout)
        {
            known.is_protected |= is_protected;
            known.last_use = self.uses;
            return;
        }
        if self.entries.is_full() {
            self.drop_least_needed(is_protected);
        }
        let index = self.entries.partition_point(|known| known.signature <= signature);
        // A store that is still full has only protected layouts, which go before this one.
        let _ = self.entries.insert(index, Entry { signature, is_protected, last_use: self.uses, layout });
    }

    fn drop_least_needed(&mut self, may_drop_protected: bool) {
        let rank = |entry: &Entry| (entry.is_protected, entry.last_use);
        let least =
            self.entries.iter().filter(|entry| may_drop_protected || !entry.is_protected).map(rank).min();
        self.entries.retain(|entry| Some(rank(entry)) != least);
    }
}

fn with_signature(entries: &mut [Entry], signature: u16) -> impl Iterator<Item = &mut Entry> {
    let first = entries.partition_point(|entry| entry.signature < signature);
    entries.iter_mut().skip(first).take_while(move |entry| entry.signature == signature)
}

impl<Entries: List<Entry>> LayoutStore for LayoutCache<Entries> {
    fn learn(&mut self, frame: Source<'_>) -> Result<(), ErrorKind> {
        if let Some(sighting) = frame.layout()? {
            self.remember(sighting);
        }
        Ok(())
    }

    fn expand<'a>(
        &mut self,
        frame: Source<'a>,
        workspace: &mut Workspace<'a>,
    ) -> Result<Payload<'a>, ErrorKind> {
        let is_plain = frame.payload.security == Security::None;
        let frame = CompactFrame::parse(frame)?;
        let mut fault = ErrorKind::UnknownLayout;
        for entry in
            with_signature(&mut self.entries, frame.signature).filter(|entry| entry.is_protected || is_plain)
        {
            match frame.expand(&entry.layout, workspace) {
                Ok(payload) => {
                    self.uses += 1;
                    entry.last_use = self.uses;
                    return Ok(payload);
                }
                Err(kind) => fault = kind,
            }
        }
        Err(fault)
    }
}
