//! Which radio telegrams are stored, and which of them belong together.

use std::{
    collections::HashMap,
    hash::{DefaultHasher, Hash, Hasher},
    time::Duration,
};

use chrono::{DateTime, Utc};
use chrono_tz::Tz;
use mbus_host::{Readout, Received};

use crate::{clock::Seconds, schedule::Cycle, store::MeterKey};

/// The same bytes at another receiver within this many seconds are the same transmission.
const ECHO_SECONDS: Seconds = 2;
const MAX_LAYOUTS_OF_A_METER: usize = 16;
/// As long as a receiver waits for the next fragment.
const FRAGMENT_WAIT: Duration = Duration::from_secs(120);
const MAX_UNFINISHED: usize = 1024;
const MAX_FRAGMENTS: usize = 256;

/// Drops the copies that a second receiver hears, and thins a meter's telegrams out.
#[derive(Default)]
pub struct Sieve {
    meters: HashMap<MeterKey, Seen>,
}

#[derive(Default)]
struct Seen {
    /// The hash of the last telegram, its receiver and its time.
    last: Option<(u64, usize, Seconds)>,
    /// The hash of each layout that was kept, and the end of the period that it was kept for.
    kept: Vec<(u64, Option<DateTime<Utc>>)>,
}

impl Sieve {
    pub fn is_echo(&mut self, meter: &MeterKey, source: usize, telegram: &Received, time: Seconds) -> bool {
        let seen = self.meters.entry(meter.clone()).or_default();
        let hash = hash_of(telegram.bytes());
        let is_echo = seen.last.is_some_and(|(last_hash, last_source, last_time)| {
            last_hash == hash && last_source != source && (time - last_time).abs() <= ECHO_SECONDS
        });
        if !is_echo {
            seen.last = Some((hash, source, time));
        }
        is_echo
    }

    /// Whether it is the first of its meter and layout in its period.
    pub fn keeps(
        &mut self,
        meter: &MeterKey,
        readout: &Readout,
        cycle: &Cycle,
        time: DateTime<Utc>,
        zone: Tz,
    ) -> bool {
        let kept = &mut self.meters.entry(meter.clone()).or_default().kept;
        let (layout, end) = (layout_of(readout), cycle.next_after(time, zone));
        if kept.contains(&(layout, end)) {
            return false;
        }
        kept.retain(|(other, _)| *other != layout);
        if kept.len() == MAX_LAYOUTS_OF_A_METER {
            kept.remove(0);
        }
        kept.push((layout, end));
        true
    }
}

/// Of a telegram whose records cannot be read, the length is all that tells its layout.
fn layout_of(readout: &Readout) -> u64 {
    let codes: Vec<_> = readout.records().iter().map(|record| (record.dif(), record.vif())).collect();
    let len = readout.received().filter(|_| codes.is_empty()).map(|telegram| telegram.bytes().len());
    hash_of((codes, len))
}

fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The telegrams of a radio message so far, with what each has said.
pub struct Message {
    pub source: usize,
    pub telegrams: Vec<Received>,
    pub readouts: Vec<Readout>,
    last_arrival: Duration,
}

/// Holds fragments until their message is whole, so that they are stored as one readout.
#[derive(Default)]
pub struct Fragments {
    unfinished: HashMap<(usize, Vec<u8>), Message>,
}

impl Fragments {
    /// Gives the message unless it waits for more.
    pub fn add(
        &mut self,
        source: usize,
        telegram: Received,
        readout: Readout,
        uptime: Duration,
    ) -> Option<Message> {
        // In every framing, the sender's address follows the L and C fields.
        let key = (source, telegram.bytes().iter().skip(2).take(8).copied().collect());
        let is_fragment = readout.content() == Some(mbus_host::mbus_app::Content::Fragment);
        let new = || Message { source, telegrams: Vec::new(), readouts: Vec::new(), last_arrival: uptime };
        let mut message = self.unfinished.remove(&key).unwrap_or_else(new);
        message.telegrams.push(telegram);
        message.readouts.push(readout);
        message.last_arrival = uptime;
        if !is_fragment || message.telegrams.len() == MAX_FRAGMENTS || self.unfinished.len() == MAX_UNFINISHED
        {
            return Some(message);
        }
        self.unfinished.insert(key, message);
        None
    }

    /// Takes the messages whose next fragment will not come any more.
    pub fn take_stale(&mut self, uptime: Duration) -> Vec<Message> {
        let stale = self
            .unfinished
            .extract_if(|_, message| uptime.saturating_sub(message.last_arrival) > FRAGMENT_WAIT);
        stale.map(|(_, message)| message).collect()
    }
}
