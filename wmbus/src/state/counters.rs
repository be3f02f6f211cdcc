//! Replay protection.

use core::fmt;

use mbus_app::MeterId;

use crate::ErrorKind;

/// One rising sequence of counters.
///
/// It is named only by what the MAC binds. A short header's manufacturer, version and device type
/// are not, so changing them must not start a new series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Series {
    pub(crate) id: MeterId,
    /// Tells meters with one ID apart, and starts afresh when a key changes.
    pub(crate) key_fingerprint: [u8; 6],
    pub(crate) key_id: u8,
    pub(crate) to_meter: bool,
}

/// The highest message counter accepted from each of up to `METERS` meters, at 16 bytes each.
///
/// Only authenticated telegrams (modes 7 and 10) have a counter, and only they take a place. A meter
/// takes another for each further key, and for messages towards it. **Nothing is dropped when it is
/// full**, as that would allow a replay: a further meter is refused with [`ErrorKind::CountersFull`].
///
/// A new store accepts each meter's first telegram, whatever its counter. To outlast a restart, keep
/// [`Telegram::message_counter`](mbus_app::Telegram::message_counter) in storage of your own.
#[derive(Clone, Default)]
pub struct Counters<const METERS: usize>(heapless::Vec<(Series, u32), METERS>);

impl<const METERS: usize> Counters<METERS> {
    /// A store that knows no meter.
    pub const fn new() -> Self {
        Self(heapless::Vec::new())
    }

    /// Frees the places of a meter that was removed or reset. Its old telegrams are accepted again.
    pub fn forget(&mut self, id: MeterId) {
        self.0.retain(|(series, _)| series.id != id);
    }
}

impl<const METERS: usize> fmt::Debug for Counters<METERS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Counters({} of {METERS})", self.0.len())
    }
}

pub(crate) trait CounterStore {
    /// Accepts `counter` if it is the highest of its series.
    fn advance(&mut self, series: Series, counter: u32) -> Result<(), ErrorKind>;
}

impl<const METERS: usize> CounterStore for Counters<METERS> {
    fn advance(&mut self, series: Series, counter: u32) -> Result<(), ErrorKind> {
        let place = self.0.partition_point(|(known, _)| *known < series);
        match self.0.get_mut(place) {
            Some((known, highest)) if *known == series => {
                (counter > *highest).then(|| *highest = counter).ok_or(ErrorKind::Replayed)
            }
            _ => self.0.insert(place, (series, counter)).map_err(|_| ErrorKind::CountersFull),
        }
    }
}
