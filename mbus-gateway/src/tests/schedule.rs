use chrono::TimeDelta;
use chrono_tz::{America::Santiago, Europe::Berlin, Tz};

use super::*;
use crate::{
    reporting::outbox::{Outbox, Position, Step},
    schedule::{Cycle, Timer},
};

fn every(minutes: i64) -> Cycle {
    Cycle::Every(TimeDelta::minutes(minutes))
}

fn cron(line: &str) -> Cycle {
    Cycle::Cron(Box::new(line.parse().unwrap()))
}

/// The local times at which the cycle runs, on a clock that is read every five minutes.
fn runs(cycle: Cycle, zone: Tz, start: &str, hours: i64) -> Vec<String> {
    let mut timer = Timer::new(cycle, zone, utc(start));
    let times = (1..=12 * hours).map(|step| utc(start) + TimeDelta::minutes(5 * step));
    times
        .filter(|time| timer.fires(*time))
        .map(|time| time.with_timezone(&zone).format("%m-%d %H:%M").to_string())
        .collect()
}

#[test]
fn cycles_count_from_local_midnight() {
    let start = "2026-01-01T19:10:00Z";
    assert_eq!(runs(every(7 * 60), Berlin, start, 12), ["01-01 21:00", "01-02 00:00", "01-02 07:00"]);
    assert_eq!(
        runs(every(50), Berlin, "2026-01-01T22:00:00Z", 2),
        ["01-01 23:20", "01-02 00:00", "01-02 00:50"]
    );
    assert_eq!(runs(every(7 * 1440), Berlin, start, 300), ["01-05 00:00", "01-12 00:00"]);
}

#[test]
fn a_cycle_that_summer_time_skips_or_repeats_runs_once() {
    let (spring, autumn) = ("2026-03-28T23:30:00Z", "2026-10-24T22:30:00Z");
    assert_eq!(runs(cron("30 2 * * *"), Berlin, spring, 26), ["03-29 03:00", "03-30 02:30"]);
    assert_eq!(runs(cron("30 2 * * *"), Berlin, autumn, 28), ["10-25 02:30", "10-26 02:30"]);
    assert_eq!(runs(every(120), Berlin, spring, 3), ["03-29 03:00", "03-29 04:00"]);
    assert_eq!(runs(every(120), Berlin, autumn, 5), ["10-25 02:00", "10-25 04:00"]);
}

#[test]
fn a_year_has_each_of_its_cycles() {
    // Santiago's clocks skip midnight itself.
    for (zone, start) in [(Berlin, "2025-12-31T23:00:00Z"), (Santiago, "2026-01-01T03:00:00Z")] {
        let count = |cycle| runs(cycle, zone, start, 365 * 24).len();
        assert_eq!(count(every(15)), 365 * 96);
        assert_eq!(count(every(1440)), 365);
        assert_eq!(count(cron("30 2 * * *")), 365);
        assert_eq!(count(cron("0 6 1 * *")), 12);
    }
}

#[test]
fn missed_cycles_run_once_and_a_clock_that_falls_back_stalls_nothing() {
    let mut timer = Timer::new(every(60), Berlin, utc("2026-01-01T00:00:00Z"));
    let steps = [
        ("2026-02-01T10:00:01Z", true),
        ("2026-02-01T10:00:02Z", false),
        ("2026-02-01T09:59:50Z", false),
        ("2026-02-01T10:00:03Z", false),
        ("1970-01-01T00:00:05Z", false),
        ("2026-02-01T10:30:00Z", false),
        ("2099-01-01T00:00:00Z", true),
        ("2026-02-01T10:40:00Z", false),
        ("2026-02-01T11:00:00Z", true),
    ];
    for (time, fires) in steps {
        assert_eq!(timer.fires(utc(time)), fires, "{time}");
    }
}

#[test]
fn the_outbox_gets_through_a_year_with_a_months_outage() {
    let start = at("2026-01-01T00:00:00Z");
    let mut outbox = Outbox::new(Some(Timer::new(every(60), Berlin, start.wall)), Duration::from_secs(600));
    let mut position = Position::default();
    let outage = 70 * 1440..100 * 1440;
    let (mut delivered, mut failures) = (0, 0);
    for minute in 1..=365 * 1440 {
        let now = later(start, 60 * minute);
        position.newest += 1;
        while let Some(step) = outbox.poll(position, now) {
            match step {
                Step::CloseCycle => position.due = position.newest,
                Step::File => {
                    assert!(!position.has_files);
                    position.filed = position.due.min(position.filed + 1000);
                    position.has_files = true;
                }
                Step::Send if outage.contains(&minute) => {
                    failures += 1;
                    outbox.failed(now);
                    assert!(outbox.next_attempt(now).unwrap() <= now.wall + TimeDelta::minutes(10));
                    continue;
                }
                Step::Send => {
                    delivered = position.filed;
                    position.has_files = false;
                }
            }
            outbox.done(step, now);
        }
        let is_catching_up = (outage.start..outage.end + 10).contains(&minute);
        assert!(is_catching_up || position.newest - delivered < 60, "minute {minute}");
    }
    assert_eq!(delivered, position.newest);
    assert!((30 * 144..30 * 144 + 10).contains(&failures), "{failures}");
}
