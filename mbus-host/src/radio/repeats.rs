//! Noticing a telegram that is heard twice, as from a meter that sends it again for safety.

use std::{
    collections::{HashSet, VecDeque},
    time::{Duration, Instant},
};

const WINDOW: Duration = Duration::from_secs(2);

/// The telegrams that were passed on within the window. A repeat does not prolong it, so a meter that
/// keeps sending the same bytes is still heard.
#[derive(Debug, Default)]
pub(super) struct Repeats {
    oldest_first: VecDeque<(Instant, Vec<u8>)>,
    recent: HashSet<Vec<u8>>,
}

impl Repeats {
    /// Whether `bytes` are no repeat, in which case they are remembered.
    pub(super) fn is_new(&mut self, bytes: &[u8], now: Instant) -> bool {
        while let Some((time, old)) = self.oldest_first.front()
            && now.duration_since(*time) > WINDOW
        {
            self.recent.remove(old);
            self.oldest_first.pop_front();
        }
        let is_new = self.recent.insert(bytes.into());
        if is_new {
            self.oldest_first.push_back((now, bytes.into()));
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_telegram_comes_again_two_seconds_after_it_was_passed_on() {
        let start = Instant::now();
        let mut repeats = Repeats::default();
        for (ms, bytes, is_new) in [
            (0, 1, true),
            (10, 2, true),
            (1500, 1, false),
            (2000, 1, false),
            (2001, 1, true),
            (2002, 2, false),
        ] {
            assert_eq!(repeats.is_new(&[bytes], start + Duration::from_millis(ms)), is_new, "{ms}");
        }
        repeats.is_new(&[3], start + Duration::from_secs(9));
        assert_eq!((repeats.recent.len(), repeats.oldest_first.len()), (1, 1));
    }
}
