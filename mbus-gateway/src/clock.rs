//! The present, which is read here and passed on, and stored times as people read them.

use std::{
    sync::LazyLock,
    time::{Duration, Instant},
};

use chrono::{DateTime, Utc};
use chrono_tz::Tz;

/// Seconds since 1970 in UTC, as the store has them.
pub type Seconds = i64;

/// A clock that shows a time before this one, the start of 2010, has not been set.
pub const EARLIEST_SET_CLOCK: Seconds = 1_262_304_000;

#[derive(Clone, Copy, Debug)]
pub struct Now {
    /// The system's clock, which may jump.
    pub wall: DateTime<Utc>,
    /// The time since the program started, which never does.
    pub uptime: Duration,
}

impl Now {
    pub fn read() -> Self {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        Self { wall: Utc::now(), uptime: START.elapsed() }
    }

    pub fn seconds(self) -> Seconds {
        self.wall.timestamp()
    }
}

pub fn local(time: Seconds, zone: Tz) -> DateTime<Tz> {
    DateTime::from_timestamp(time, 0).unwrap_or(DateTime::<Utc>::MAX_UTC).with_timezone(&zone)
}

/// Such as `3 min` or `12 days`.
pub fn span_in_words(seconds: Seconds) -> String {
    match seconds.max(0) {
        seconds @ ..60 => format!("{seconds} s"),
        seconds @ ..3600 => format!("{} min", seconds / 60),
        seconds @ ..172_800 => format!("{} h", seconds / 3600),
        seconds => format!("{} days", seconds / 86_400),
    }
}
