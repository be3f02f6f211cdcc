//! What a report does next. It has no I/O and reads no clock, so a year of it runs in a test.
//!
//! ```text
//!   accepted    in waiting files    to be filed    waits for the next cycle
//! ──────────┬──────────────────┬──────────────┬──────────────────────────┐
//!       delivered            filed           due                      newest
//! ```
//!
//! New files are made only when the outbox is empty. So an outage costs no room beyond the telegrams.

use std::time::Duration;

use chrono::{DateTime, Utc};

use crate::{clock::Now, schedule::Timer, store::Number};

const FIRST_RETRY: Duration = Duration::from_secs(1);
/// File names count in seconds, so a report without a cycle makes no more files than that.
const LEAST_GAP: Duration = Duration::from_secs(1);

/// Where a report stands in its feed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Position {
    pub has_files: bool,
    pub filed: Number,
    pub due: Number,
    pub newest: Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Make all that is stored due.
    CloseCycle,
    /// Put the oldest of what is due into files.
    File,
    /// Deliver the oldest file.
    Send,
}

pub struct Outbox {
    /// Without one, a cycle ends as soon as something is stored.
    timer: Option<Timer>,
    longest_retry: Duration,
    is_cycle_over: bool,
    last_cycle: Option<Duration>,
    /// The wait after the last failure, and the uptime at which it ends.
    retry: Option<(Duration, Duration)>,
}

impl Outbox {
    pub fn new(timer: Option<Timer>, longest_retry: Duration) -> Self {
        Self { timer, longest_retry, is_cycle_over: false, last_cycle: None, retry: None }
    }

    /// The step to take now, if any. Its outcome goes to [`done`](Self::done) or [`failed`](Self::failed).
    pub fn poll(&mut self, position: Position, now: Now) -> Option<Step> {
        self.is_cycle_over |= self.timer.as_mut().is_some_and(|timer| timer.fires(now.wall));
        if self.retry.is_some_and(|(_, end)| now.uptime < end) {
            return None;
        }
        let has_news = self.timer.is_none()
            && position.newest > position.due
            && self.last_cycle.is_none_or(|last| now.uptime >= last + LEAST_GAP);
        if self.is_cycle_over {
            Some(Step::CloseCycle)
        } else if position.has_files {
            Some(Step::Send)
        } else if position.filed < position.due {
            Some(Step::File)
        } else {
            has_news.then_some(Step::CloseCycle)
        }
    }

    pub fn done(&mut self, step: Step, now: Now) {
        if step == Step::CloseCycle {
            self.is_cycle_over = false;
            self.last_cycle = Some(now.uptime);
        } else {
            self.retry = None;
        }
    }

    pub fn failed(&mut self, now: Now) {
        let wait = self.retry.map_or(FIRST_RETRY, |(wait, _)| 2 * wait).min(self.longest_retry);
        self.retry = Some((wait, now.uptime + wait));
    }

    /// Ends the cycle and any wait.
    pub fn send_now(&mut self) {
        self.is_cycle_over = true;
        self.retry = None;
    }

    pub fn next_attempt(&self, now: Now) -> Option<DateTime<Utc>> {
        match self.retry {
            Some((_, end)) if end > now.uptime => Some(now.wall + (end - now.uptime)),
            _ => self.timer.as_ref()?.next(),
        }
    }
}
