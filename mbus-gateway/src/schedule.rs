//! When cycles run. Nothing here reads a clock, so a year passes in a test.

use std::fmt;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, TimeZone, Utc};
use chrono_tz::Tz;
use croner::Cron;

/// Cycles of more than a day count from this Monday, so that `7d` starts the week.
const FIRST_MONDAY: NaiveDateTime = NaiveDate::from_ymd_opt(1970, 1, 5).unwrap().and_time(NaiveTime::MIN);
/// A clock that is corrected backwards by less than this must not run a cycle again.
const SMALL_STEP: TimeDelta = TimeDelta::minutes(1);
const DAY: TimeDelta = TimeDelta::days(1);

#[derive(Clone, Debug)]
pub enum Cycle {
    Every(TimeDelta),
    Cron(Box<Cron>),
}

impl Cycle {
    /// The first start of the cycle after `time`.
    pub fn next_after(&self, time: DateTime<Utc>, zone: Tz) -> Option<DateTime<Utc>> {
        let mut clock = time.with_timezone(&zone).naive_local();
        // Short cycles go by the time that has passed, or the end of summer time would leave an hour unread.
        if let Self::Every(period) = *self
            && period <= TimeDelta::hours(1)
        {
            let midnight = start_of(clock.date(), zone)?;
            let next = midnight + next_multiple(time - midnight, period);
            let next_midnight = start_of(clock.date().succ_opt()?, zone).filter(|midnight| *midnight > time);
            return Some(next_midnight.map_or(next, |midnight| next.min(midnight)));
        }
        loop {
            clock = self.next_clock_time(clock)?;
            let instant = first_instant(clock, zone)?;
            if instant > time {
                return Some(instant);
            }
        }
    }

    fn next_clock_time(&self, clock: NaiveDateTime) -> Option<NaiveDateTime> {
        match self {
            Self::Cron(cron) => cron.find_next_occurrence(&clock, false).ok(),
            Self::Every(period) if *period > DAY => {
                FIRST_MONDAY.checked_add_signed(next_multiple(clock - FIRST_MONDAY, *period))
            }
            Self::Every(period) => {
                let midnight = clock.date().and_time(NaiveTime::MIN);
                midnight.checked_add_signed(next_multiple(clock - midnight, *period).min(DAY))
            }
        }
    }
}

impl fmt::Display for Cycle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cron(cron) => write!(f, "at the times of cron {cron}"),
            Self::Every(period) => {
                let ms = period.num_milliseconds();
                let units = [(86_400_000, "d"), (3_600_000, "h"), (60_000, "min"), (1000, "s")];
                let (len, unit) = units.into_iter().find(|(len, _)| ms % len == 0).unwrap_or((1, "ms"));
                write!(f, "every {} {unit}", ms / len)
            }
        }
    }
}

fn next_multiple(elapsed: TimeDelta, period: TimeDelta) -> TimeDelta {
    let period = period.num_milliseconds();
    TimeDelta::milliseconds((elapsed.num_milliseconds().div_euclid(period) + 1) * period)
}

pub fn start_of(day: NaiveDate, zone: Tz) -> Option<DateTime<Utc>> {
    first_instant(day.and_time(NaiveTime::MIN), zone)
}

/// When the zone's clocks first show `clock`, or jump over it.
pub fn first_instant(clock: NaiveDateTime, zone: Tz) -> Option<DateTime<Utc>> {
    let instant = zone.from_local_datetime(&clock).earliest();
    Some(instant.or_else(|| chrono_tz::GapInfo::new(&clock, &zone)?.end)?.to_utc())
}

/// Runs a cycle once for any number of starts that have passed, on a clock that may jump.
#[derive(Debug)]
pub struct Timer {
    cycle: Cycle,
    zone: Tz,
    last: DateTime<Utc>,
    next: Option<DateTime<Utc>>,
    /// What `last` was before the clock fell back. A board without a battery soon returns to that time.
    before_fall: Option<DateTime<Utc>>,
}

impl Timer {
    pub fn new(cycle: Cycle, zone: Tz, last: DateTime<Utc>) -> Self {
        Self { next: cycle.next_after(last, zone), cycle, zone, last, before_fall: None }
    }

    /// Whether the cycle is to run now. If so, it counts as run.
    pub fn fires(&mut self, now: DateTime<Utc>) -> bool {
        if now + SMALL_STEP < self.last {
            self.before_fall = Some(self.last);
            self.count_from(now);
        } else if let Some(last) = self.before_fall.take_if(|last| *last <= now) {
            self.count_from(last);
        }
        let is_due = self.next.is_some_and(|next| next <= now);
        if is_due {
            self.count_from(now);
        }
        is_due
    }

    pub fn next(&self) -> Option<DateTime<Utc>> {
        self.next
    }

    fn count_from(&mut self, last: DateTime<Utc>) {
        self.last = last;
        self.next = self.cycle.next_after(last, self.zone);
    }
}
