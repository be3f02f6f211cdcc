//! The store of message counters, which is what refuses a replay.
//!
//! A recorded telegram verifies again when it is sent again. But in modes 7 and 10 a counter under the
//! MAC rises with each message, so a receiver can keep the highest and refuse any that is not higher.

use core::fmt;

use mbus_app::MeterId;

use crate::{Aes, ErrorKind, Key, KeyRequest, buffer::padded, security::Direction};

/// What a decoder needs of a store of counters.
pub(crate) trait CounterStore {
    /// Accepts `counter` if it is the highest of its series.
    fn advance(&mut self, counter: MessageCounter) -> Result<(), ErrorKind>;
}

/// One rising sequence of counters.
///
/// It is named only by what the MAC binds. A short header's manufacturer, version and device type
/// are not, so changing them must not start a new series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Series {
    pub(super) id: MeterId,
    /// It tells meters with one ID apart, and starts the series afresh when a key changes.
    pub(super) key_fingerprint: [u8; 6],
    pub(super) key_id: u8,
    pub(super) direction: Direction,
}

impl Series {
    pub(crate) fn new(request: &KeyRequest, key: &Key, direction: Direction, aes: &dyn Aes) -> Self {
        // Saved counters hold the fingerprint, so this text must never change.
        let mut block = *b"key fingerprint.";
        aes.encrypt_block(key, &mut block);
        Self { id: request.id(), key_fingerprint: padded(&[&block], 0), key_id: request.key_id(), direction }
    }
}

/// The counter of one message.
#[derive(Clone, Copy)]
pub(crate) struct MessageCounter {
    pub(crate) series: Series,
    pub(crate) value: u32,
}

impl MessageCounter {
    /// Moves on to `value`, unless that is a replay.
    pub(super) const fn advance(highest: &mut u32, value: u32) -> Result<(), ErrorKind> {
        if value <= *highest {
            return Err(ErrorKind::Replayed);
        }
        *highest = value;
        Ok(())
    }
}

/// The highest message counter accepted from each of up to `METERS` meters, at 16 bytes each.
///
/// Only authenticated telegrams (modes 7 and 10) have a counter, and only they take a place. A meter
/// takes another for each further key, and for messages towards it. **Nothing is dropped when it is
/// full**, as that would allow a replay: a further meter is refused with [`ErrorKind::CountersFull`].
///
/// A new store accepts each meter's first telegram, whatever its counter. To outlast a restart, keep
/// [`Telegram::message_counter`](mbus_app::Telegram::message_counter) in storage of your own, or use
/// `GrowingCounters`, which can be saved.
#[derive(Clone, Default)]
pub struct Counters<const METERS: usize> {
    /// They are sorted by series.
    highest: heapless::Vec<MessageCounter, METERS>,
}

impl<const METERS: usize> Counters<METERS> {
    /// A store that knows no meter.
    pub const fn new() -> Self {
        Self { highest: heapless::Vec::new() }
    }

    /// Frees the places of a meter that was removed or reset. Its old telegrams are accepted again.
    pub fn forget(&mut self, id: MeterId) {
        self.highest.retain(|counter| counter.series.id != id);
    }
}

impl<const METERS: usize> fmt::Debug for Counters<METERS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Counters({} of {METERS})", self.highest.len())
    }
}

impl<const METERS: usize> CounterStore for Counters<METERS> {
    fn advance(&mut self, counter: MessageCounter) -> Result<(), ErrorKind> {
        let index = self.highest.partition_point(|known| known.series < counter.series);
        match self.highest.get_mut(index) {
            Some(known) if known.series == counter.series => {
                MessageCounter::advance(&mut known.value, counter.value)
            }
            _ => self.highest.insert(index, counter).map_err(|_| ErrorKind::CountersFull),
        }
    }
}
