//! The store of message counters on the heap, and its saved form.

use core::fmt;
use std::{collections::BTreeMap, vec::Vec};

use mbus_app::MeterId;
use nom::Parser;

use super::saved;
use crate::{
    Error, ErrorKind,
    parse::{Parsed, array, byte, le_u32},
    security::Direction,
    state::{CounterStore, MessageCounter, Series},
};

const TAG: &[u8; 4] = b"MBC1";

/// [`Counters`](crate::Counters) on the heap, which can be saved and restored.
///
/// ```
/// # use wmbus::{*, mbus_app::*};
/// # let key = Key::new([7; 16]);
/// # let meter = Identity::new("12345678".parse()?, "XYZ".parse()?, 1, DeviceType::WATER);
/// # let (mut air, mut buffer) = ([0; MAX_FRAME_LEN], [0; BUFFER_LEN]);
/// # let bytes = Encoder::wireless(meter, Framing::FormatB).with_mode7(&key, 1).encode(&Header::short(), &[1, 0x16, 7], &mut air)?;
/// let mut counters = GrowingCounters::default();
/// Decoder::new(&key).with_growing_counters(&mut counters).decode(bytes, &mut buffer)?;
/// let saved = counters.save();
///
/// let mut after_restart = GrowingCounters::default();
/// after_restart.restore(&saved)?;
/// let replay = Decoder::new(&key).with_growing_counters(&mut after_restart).decode(bytes, &mut buffer);
/// assert_eq!(replay.unwrap_err().kind(), wmbus::ErrorKind::Replayed);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct GrowingCounters {
    highest: BTreeMap<Series, u32>,
    limit: usize,
}

impl GrowingCounters {
    /// A store for up to `limit` counters. The default is 1,048,576.
    pub const fn new(limit: usize) -> Self {
        Self { highest: BTreeMap::new(), limit }
    }

    /// Frees the places of a meter that was removed or reset. Its old telegrams are accepted again.
    pub fn forget(&mut self, id: MeterId) {
        self.highest.retain(|series, _| series.id != id);
    }

    /// All counters, at 16 bytes each, in a form that later releases will read too. It holds no key.
    pub fn save(&self) -> Vec<u8> {
        saved::save(TAG, self.highest.iter().map(|(series, value)| entry_bytes(series, *value)))
    }

    /// Adds the counters that [`save`](Self::save) gave. Of two for one meter and key, the higher stays.
    ///
    /// It fails with [`ErrorKind::SavedState`] or [`ErrorKind::CountersFull`], and then changes nothing.
    pub fn restore(&mut self, saved: &[u8]) -> Result<(), Error> {
        let mut merged = self.highest.clone();
        for MessageCounter { series, value } in saved::restore(TAG, saved, entry)? {
            let highest = merged.entry(series).or_insert(value);
            *highest = value.max(*highest);
        }
        if merged.len() > self.limit {
            return Err(ErrorKind::CountersFull.at(0));
        }
        self.highest = merged;
        Ok(())
    }
}

/// ```text
/// meter's ID (4) | fingerprint of the key (6) | key ID | 1 if towards the meter, else 0 | counter (4)
/// ```
fn entry(input: &[u8]) -> Parsed<'_, MessageCounter> {
    let direction =
        byte.map_opt(|code| [Direction::FromMeter, Direction::ToMeter].get(usize::from(code)).copied());
    let (input, (id, key_fingerprint, key_id, direction, value)) =
        (le_u32.map(MeterId::from_bcd), array, byte, direction, le_u32).parse(input)?;
    Ok((input, MessageCounter { series: Series { id, key_fingerprint, key_id, direction }, value }))
}

fn entry_bytes(series: &Series, value: u32) -> Vec<u8> {
    let id = series.id.to_bcd().to_le_bytes();
    let is_to_meter = u8::from(series.direction == Direction::ToMeter);
    [&id[..], &series.key_fingerprint, &[series.key_id, is_to_meter], &value.to_le_bytes()].concat()
}

impl CounterStore for GrowingCounters {
    fn advance(&mut self, MessageCounter { series, value }: MessageCounter) -> Result<(), ErrorKind> {
        if let Some(highest) = self.highest.get_mut(&series) {
            return MessageCounter::advance(highest, value);
        }
        if self.highest.len() >= self.limit {
            return Err(ErrorKind::CountersFull);
        }
        self.highest.insert(series, value);
        Ok(())
    }
}

impl Default for GrowingCounters {
    fn default() -> Self {
        Self::new(1 << 20)
    }
}

impl fmt::Debug for GrowingCounters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GrowingCounters({} of {})", self.highest.len(), self.limit)
    }
}
