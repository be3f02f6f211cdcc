//! The attributes of the `data` elements that a writer has made, so that it makes those of one kind once.
//!
//! Their key is all that they depend on:
//!
//! ```text
//! DIF, VIF and their extensions | quantity | device type (2) | whether the value is a date
//! ```

use std::vec::Vec;

use mbus_app::Content;

use super::{settings::Settings, value::is_date};
use crate::{
    AnyEntry,
    cache::{Cache, codes_of},
    data_point::{DataPoint, Source},
    out::{Out, write_to},
};

#[derive(Default)]
pub(super) struct KnownAttributes {
    texts: Cache<Vec<u8>>,
    /// That of the value at hand.
    key: Vec<u8>,
}

impl KnownAttributes {
    /// Gives `out` what `write` writes for the value, and calls that only for a new kind.
    pub(super) fn write(
        &mut self,
        settings: &Settings<'_>,
        entry: &AnyEntry<'_>,
        point: &DataPoint<'_>,
        out: &mut Out<'_>,
        write: impl Fn(&mut Out<'_>),
    ) {
        // The caller's closures may answer as they like.
        let asks_caller = settings.value_labels.is_some() || settings.obis_codes.is_some();
        if asks_caller || self.set_key(entry, point).is_none() {
            return write(out);
        }
        if let Some(text) = self.texts.get(&self.key) {
            return out.bytes(text);
        }
        let mut text = Vec::new();
        // Writing to memory cannot fail.
        let _ = write_to(&mut text, out.style, |out| {
            write(out);
            Ok(())
        });
        out.bytes(&text);
        let size = text.capacity();
        self.texts.insert(&self.key, text, size);
    }

    /// `None` where the codes are missing, or are read in another way than usual.
    fn set_key(&mut self, entry: &AnyEntry<'_>, point: &DataPoint<'_>) -> Option<()> {
        let (Source::Record(record), telegram) = (&point.source, entry.telegram()?) else { return None };
        if telegram.content() == Content::Command || telegram.header().is_high_byte_first() {
            return None;
        }
        let device_type = entry.meter.device_type().map_or([0, 0], |device_type| [1, device_type.0]);
        self.key.clear();
        self.key.extend_from_slice(codes_of(record)?);
        self.key.extend_from_slice(&[
            point.quantity? as u8,
            device_type[0],
            device_type[1],
            is_date(point).into(),
        ]);
        Some(())
    }
}
