//! Whole buses with random meters and faults.

mod common;

use common::*;
use mbus_master::*;

/// `MBUS_SEEDS=1000` runs more of them.
fn seeds(usual: u64) -> impl Iterator<Item = u64> {
    let count = std::env::var("MBUS_SEEDS").map_or(usual, |count| count.parse().unwrap());
    (0..count).inspect(|seed| println!("seed {seed}"))
}

/// Meters answer in step, or in two groups that are up to 150 ms apart. Some buses have awkward meters.
fn faulty_wire(meters: &[Meter], seed: u64) -> Wire {
    let mut wire = Wire::new(meters).with_random_faults(seed);
    if seed % 3 == 2 {
        let (quick, slow) = meters.split_at(meters.len() / 2);
        wire.groups = vec![(simulator(quick), 2), (simulator(slow), 3 + Rng(seed).below(32))];
    }
    let habits = [Habit::RewindsOnResetOnly, Habit::SelectedByIdOnly];
    wire.with_habits(&habits[..(seed / 3 % 3) as usize])
}

fn assert_read(wire: &mut Wire, findings: &[Finding], meters: &[Meter]) {
    for finding in findings {
        let meter = meters.iter().find(|meter| finding.identity() == Some(meter.identity)).unwrap();
        assert_eq!(wire.read(finding.target()), (meter.telegrams.clone(), Ok(())), "{finding}");
    }
}

#[test]
fn a_search_finds_every_meter_once_and_each_telegram_is_read_once() {
    for seed in seeds(24) {
        let mut rng = Rng(seed);
        let count = if seed % 24 == 1 { 250 } else { rng.below(30) as usize };
        let meters = random_meters(count, &mut rng);
        let mut wire = faulty_wire(&meters, seed);
        let findings = wire.search(Effort::Normal);
        assert_found(&findings, &meters);
        assert_read(&mut wire, &findings, &meters);
    }
}

#[test]
fn a_primary_scan_finds_every_meter_once_and_each_telegram_is_read_once() {
    for seed in seeds(12) {
        let mut rng = Rng(seed);
        let count = if seed % 12 == 1 { 250 } else { rng.below(100) as usize };
        let meters = random_meters(count, &mut rng);
        let mut wire = faulty_wire(&meters, seed);
        let findings = wire.scan();
        assert_found(&findings, &meters);
        assert_read(&mut wire, &findings, &meters);
    }
}

#[test]
fn a_batch_of_unused_meters_is_found_though_their_replies_overlap_into_valid_ones() {
    for seed in seeds(24) {
        let mut rng = Rng(seed);
        let first = rng.below(99_999_000);
        let meters: Vec<_> = (first..first + 40)
            .filter(|_| rng.below(1 + seed % 8) == 0)
            .map(|id| Meter::unused(bcd(id), 0))
            .collect();
        assert_found(&faulty_wire(&meters, seed).search(Effort::Normal), &meters);
    }
}

/// With `--nocapture`, this prints the figures in docs/bus.md.
#[test]
fn cost_of_finding_250_meters() {
    let random = random_meters(250, &mut Rng(0));
    let batch: Vec<_> =
        (0..250).map(|n| Meter::new(identity(bcd(24_001_000 + n)), 0, &[n as u32 * 7919])).collect();
    let search = |effort| Scan::secondary(Config::default()).with_effort(effort);
    let without_retries = Scan::secondary(Config::default().with_retries(0)).with_effort(Effort::Quick);
    for (name, meters, scan, most_requests) in [
        ("primary", &random, Scan::primary(Config::default()), 1100),
        ("random IDs, normal", &random, search(Effort::Normal), 9500),
        ("random IDs, quick", &random, search(Effort::Quick), 4200),
        ("random IDs, quick, no retries", &random, without_retries, 2300),
        ("consecutive IDs, normal", &batch, search(Effort::Normal), 1800),
    ] {
        let mut wire = Wire::new(meters);
        let (findings, result) = wire.try_scan(scan);
        let (requests, minutes) = (wire.requests.len(), wire.elapsed_ms() as f64 / 60_000.0);
        println!("{name}: {requests} requests, {minutes:.1} minutes");
        assert_found(&findings, meters);
        assert!(result.is_ok() && requests <= most_requests, "{result:?}");
    }
}
