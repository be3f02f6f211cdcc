//! The layouts that compact frames are expanded with.

use core::fmt;

use mbus_app::{__private::Payload, Content, Security};

use crate::{
    ErrorKind,
    buffer::Space,
    compact::{self, CompactFrame, Layout},
    formats::crc,
};

/// Up to `COUNT` layouts of compact frames, at about 280 bytes each. Meters of one type share one.
///
/// A layout is learnt from every full frame and format frame. It is easy to forge, so one from a
/// plain telegram is never used for a protected telegram and never displaces a protected one's.
/// When the store is full, the plain layout that was used longest ago is dropped, or else the
/// protected one.
#[derive(Clone, Default)]
pub struct Layouts<const COUNT: usize> {
    entries: heapless::Vec<Entry, COUNT>,
    uses: u64,
}

#[derive(Clone)]
struct Entry {
    signature: u16,
    is_protected: bool,
    last_use: u64,
    layout: Layout,
}

impl<const COUNT: usize> Layouts<COUNT> {
    /// A store that knows no layout.
    pub const fn new() -> Self {
        Self { entries: heapless::Vec::new(), uses: 0 }
    }
}

impl<const COUNT: usize> fmt::Debug for Layouts<COUNT> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Layouts({} of {COUNT})", self.entries.len())
    }
}

pub(crate) trait LayoutStore {
    /// Learns the layout of a full frame or a format frame. `is_filled` says that the payload was
    /// decrypted in blocks, and so starts with two fillers.
    fn learn(&mut self, payload: &Payload<'_>, is_filled: bool) -> Result<(), ErrorKind>;

    /// Replaces a compact frame with the full one that it stands for.
    fn expand<'a>(
        &mut self,
        payload: &mut Payload<'a>,
        is_filled: bool,
        space: &mut Space<'a>,
    ) -> Result<(), ErrorKind>;
}

impl<const COUNT: usize> LayoutStore for Layouts<COUNT> {
    fn learn(&mut self, payload: &Payload<'_>, is_filled: bool) -> Result<(), ErrorKind> {
        let mut layout = Layout::new();
        let covered_len = match payload.content {
            Content::FormatFrame => Some(compact::read_format_frame(payload.bytes, is_filled, &mut layout)?),
            _ => compact::read_full_frame(payload.bytes, &mut layout),
        };
        let Some(covered_len) = covered_len.filter(|_| !layout.is_empty()) else {
            return Ok(());
        };
        let is_protected = payload.security != Security::None
            && covered_len + payload.unprotected_len <= payload.bytes.len();
        self.uses += 1;
        let (signature, last_use) = (crc(&layout), self.uses);
        if let Some(known) =
            self.entries.iter_mut().find(|known| known.signature == signature && known.layout == layout)
        {
            (known.is_protected, known.last_use) = (known.is_protected || is_protected, last_use);
        } else if let Err(entry) = self.entries.push(Entry { signature, is_protected, last_use, layout })
            && let Some(oldest) =
                self.entries.iter_mut().min_by_key(|known| (known.is_protected, known.last_use))
            && (is_protected || !oldest.is_protected)
        {
            *oldest = entry;
        }
        Ok(())
    }

    fn expand<'a>(
        &mut self,
        payload: &mut Payload<'a>,
        is_filled: bool,
        space: &mut Space<'a>,
    ) -> Result<(), ErrorKind> {
        let frame = CompactFrame::parse(payload.bytes, is_filled, payload.unprotected_len)?;
        let is_plain = payload.security == Security::None;
        let is_usable =
            |entry: &&mut Entry| entry.signature == frame.signature && (entry.is_protected || is_plain);
        let mut fault = ErrorKind::UnknownLayout;
        // Signatures have 16 bits, so several layouts may share one.
        for entry in self.entries.iter_mut().filter(is_usable) {
            match frame.expand(&entry.layout, space.0) {
                Ok((len, unprotected_len)) => {
                    self.uses += 1;
                    entry.last_use = self.uses;
                    *payload = Payload {
                        content: Content::Records,
                        bytes: space.take(len)?,
                        start: None,
                        unprotected_len,
                        ..*payload
                    };
                    return Ok(());
                }
                Err(kind) => fault = kind,
            }
        }
        Err(fault)
    }
}
