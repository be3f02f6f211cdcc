//! A telegram on its way into a report.

use chrono::NaiveDateTime;
use mbus_app::Telegram;

/// A telegram, the time of its readout, and what else the gateway knows about it.
///
/// A template writes the parts that it has a place for.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub(crate) telegram: Telegram<'a>,
    pub(crate) label: &'a str,
    pub(crate) position: &'a str,
    pub(crate) gateway: Option<&'a str>,
    pub(crate) facts: Facts,
}

/// The parts of an entry that borrow nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    pub(crate) created: NaiveDateTime,
    pub(crate) place_in_readout: Option<u32>,
    pub(crate) signal_strength: Option<i16>,
    /// 0 is no limit.
    pub(crate) max_values: u32,
}

impl<'a> Entry<'a> {
    /// A telegram that was read at `created`: local time for Elvaco, UTC for solvimus.
    pub const fn new(telegram: Telegram<'a>, created: NaiveDateTime) -> Self {
        let facts = Facts { created, place_in_readout: None, signal_strength: None, max_values: 0 };
        Self { telegram, label: "", position: "", gateway: None, facts }
    }

    /// The same with the meter's label, which solvimus calls `USER`.
    #[must_use]
    pub const fn with_label(self, label: &'a str) -> Self {
        Self { label, ..self }
    }

    /// The same with Elvaco's `device-position`.
    #[must_use]
    pub const fn with_position(self, position: &'a str) -> Self {
        Self { position, ..self }
    }

    /// The same with another gateway's serial number than the report's, for an Elvaco row.
    #[must_use]
    pub const fn with_gateway(self, serial: &'a str) -> Self {
        Self { gateway: Some(serial), ..self }
    }

    /// The same with the telegram's place in its readout, from 0, as a raw report states it.
    ///
    /// Without it, a telegram continues the readout if its meter's last one has the same time and
    /// says that more records follow.
    #[must_use]
    pub const fn with_place_in_readout(mut self, place: u32) -> Self {
        self.facts.place_in_readout = Some(place);
        self
    }

    /// The same with a radio telegram's signal strength in dBm, for solvimus's `Link`.
    #[must_use]
    pub const fn with_signal_strength(mut self, dbm: i16) -> Self {
        self.facts.signal_strength = Some(dbm);
        self
    }

    /// The same with solvimus's `Max readout values`: a readout keeps its first `count` values.
    /// 0 is no limit.
    #[must_use]
    pub const fn with_max_values(mut self, count: u32) -> Self {
        self.facts.max_values = count;
        self
    }

    /// The telegram.
    pub const fn telegram(&self) -> &Telegram<'a> {
        &self.telegram
    }

    /// The time of the readout.
    pub const fn created(&self) -> NaiveDateTime {
        self.facts.created
    }
}

/// Entries that a writer can visit more than once, in any order.
///
/// Slices and arrays of [`Entry`] are such, and under `std` so is `Batch`. A gateway can implement
/// it for the frames in its flash memory.
pub trait Entries {
    /// The entry at `index`, the same each time, or `None` after the last.
    fn entry(&self, index: usize) -> Option<Entry<'_>>;
}

impl Entries for [Entry<'_>] {
    fn entry(&self, index: usize) -> Option<Entry<'_>> {
        self.get(index).copied()
    }
}

impl<const N: usize> Entries for [Entry<'_>; N] {
    fn entry(&self, index: usize) -> Option<Entry<'_>> {
        self.as_slice().entry(index)
    }
}

#[cfg(feature = "std")]
impl Entries for std::vec::Vec<Entry<'_>> {
    fn entry(&self, index: usize) -> Option<Entry<'_>> {
        self.as_slice().entry(index)
    }
}
