//! A wired bus: its cycles and scans. The port is opened for each, so that one that vanishes and returns is found.

use std::{
    collections::HashSet,
    sync::mpsc::SyncSender,
    thread,
    time::{Duration, Instant},
};

use chrono::Utc;
use mbus_host::{
    Framing, Received, Receiver, Time,
    mbus_master::{Bus, BusError, ErrorKind, Finding, FindingKind, Readout, Scan, Sequel, Target},
    port::Connection,
};

use crate::{
    Error,
    config::{self, ScanKind},
    decoding,
    gateway::{Gateway, Source, TICK},
    intake::Arrival,
    schedule::Timer,
    store::MeterKey,
};

const FIRST_RETRY: Duration = Duration::from_secs(1);
const LONGEST_RETRY: Duration = Duration::from_secs(60);

struct Reader<'g> {
    gateway: &'g Gateway,
    config: &'g config::Bus,
    source: &'g Source,
    index: usize,
    intake: &'g SyncSender<Arrival>,
}

/// The work of one cycle, which outlasts a port that fails halfway.
#[derive(Default)]
struct Round {
    has_scan: bool,
    asked: HashSet<Target>,
    /// A meter that two targets reach is stored once.
    read: HashSet<MeterKey>,
}

pub fn run(gateway: &Gateway, index: usize, intake: &SyncSender<Arrival>) {
    let (config, source) = (&gateway.config.buses[index], &gateway.sources[index]);
    let reader = Reader { gateway, config, source, index, intake };
    let last_cycle = gateway.store.lock().last_bus_cycle(&source.name).ok().flatten();
    let mut timer =
        Timer::new(config.cycle.clone(), gateway.config.zone, last_cycle.unwrap_or_else(Utc::now));
    let mut round = last_cycle.is_none().then(Round::default);
    let (mut next_attempt, mut retry) = (Instant::now(), FIRST_RETRY);
    while !gateway.is_stopping() {
        let now = Utc::now();
        let has_scan = source.scan_now.take();
        if timer.fires(now) | source.read_now.take() | has_scan {
            let has_scan = has_scan || round.is_some_and(|unfinished| unfinished.has_scan);
            round = Some(Round { has_scan, ..Round::default() });
            next_attempt = Instant::now();
        }
        let Some(work) = round.as_mut().filter(|_| next_attempt <= Instant::now()) else {
            thread::sleep(TICK);
            continue;
        };
        let outcome = reader.work(work);
        *source.activity.lock() = None;
        match outcome {
            Ok(()) if gateway.is_stopping() => {}
            Ok(()) => {
                round = None;
                *source.last_round.lock() = Some(now.timestamp());
                retry = FIRST_RETRY;
                // The intake reports a store that is full. All that is at stake here is one cycle too many.
                let _ = gateway.store.lock().set_last_bus_cycle(&source.name, now);
            }
            Err(error) => {
                source.trouble.raise(&gateway.log, error);
                next_attempt = Instant::now() + retry;
                retry = LONGEST_RETRY.min(2 * retry);
            }
        }
    }
}

impl Reader<'_> {
    fn work(&self, round: &mut Round) -> Result<(), Error> {
        let Self { gateway, config, source, .. } = self;
        let mut bus = Bus::new(config.port.open_bus(config.master.baud())?, config.master);
        let found = || gateway.store.lock().found(&source.name);
        let earlier = found()?;
        self.read_all(&mut bus, &[&config.targets[..], &earlier].concat(), round)?;
        if let Some(kind) = config.scan.filter(|_| round.has_scan || earlier.is_empty()) {
            self.scan(&mut bus, kind, &earlier)?;
            round.has_scan = false;
            self.read_all(&mut bus, &found()?, round)?;
        }
        let asked: HashSet<_> = config.targets.iter().chain(&found()?).map(ToString::to_string).collect();
        source.failures.lock().retain(|target, _| asked.contains(target));
        if asked.is_empty() && !gateway.is_stopping() {
            source
                .trouble
                .raise(&gateway.log, "the scan found no meter; check the wiring, the bus power and `baud`");
        } else {
            source.trouble.clear(&gateway.log);
        }
        Ok(())
    }

    fn read_all(
        &self,
        bus: &mut Bus<Connection>,
        targets: &[Target],
        round: &mut Round,
    ) -> Result<(), BusError> {
        let mut decoder = self.gateway.decoder();
        for (place, &target) in (1..).zip(targets) {
            if self.gateway.is_stopping() || round.asked.contains(&target) {
                continue;
            }
            *self.source.activity.lock() = Some(format!("reading meter {place} of {}", targets.len()));
            let mut telegrams = Vec::new();
            let outcome = read(bus, target, &mut decoder, &mut telegrams);
            let meter =
                telegrams.first().and_then(|first| MeterKey::of(&decoding::decode(&mut decoder, first)));
            match outcome {
                // The whole readout is tried again, so its first telegrams are not stored twice.
                Err(error) if matches!(error.kind(), ErrorKind::Closed | ErrorKind::Port) => {
                    return Err(error);
                }
                outcome => self.note_outcome(target, outcome),
            }
            round.asked.insert(target);
            if !telegrams.is_empty() && meter.is_none_or(|meter| round.read.insert(meter)) {
                let id = if let Target::Secondary(address) = target { address.id() } else { None };
                // The intake is gone only when the gateway stops.
                let _ = self.intake.send(Arrival::Wired {
                    source: self.index,
                    target: target.to_string(),
                    id,
                    telegrams,
                });
            }
        }
        Ok(())
    }

    fn note_outcome(&self, target: Target, outcome: Result<(), BusError>) {
        let (log, name) = (&self.gateway.log, &self.source.name);
        let mut failures = self.source.failures.lock();
        // These end a readout whose telegrams are good, and which say the rest themselves.
        let is_harmless = |kind| {
            matches!(kind, ErrorKind::MoreUnknown | ErrorKind::ApplicationError | ErrorKind::TelegramLimit)
        };
        if let Some(error) = outcome.err().filter(|error| !is_harmless(error.kind())) {
            if failures.insert(target.to_string(), error.kind().to_string()).is_none() {
                log.warning(format_args!("bus {name}: {error}"));
            }
        } else if failures.remove(&target.to_string()).is_some() {
            log.info(format_args!("bus {name}: {target} answers again"));
        }
    }

    /// What a scan finds is kept when it has ended, so one that is cut off starts again.
    fn scan(&self, bus: &mut Bus<Connection>, kind: ScanKind, earlier: &[Target]) -> Result<(), Error> {
        let Self { gateway, source, .. } = self;
        let mut scan = match kind {
            ScanKind::Primary => Scan::primary(bus.config()),
            ScanKind::Secondary => Scan::secondary(bus.config()),
        };
        let mut meters = Vec::new();
        let show = |scan: &Scan| *source.activity.lock() = Some(format!("scanning, {} %", scan.percent()));
        while !gateway.is_stopping() {
            match bus.next_with_progress(&mut scan, show) {
                Ok(Some(finding)) if finding.kind() == FindingKind::Meter => meters.push(finding),
                Ok(Some(other)) => gateway.log.warning(format_args!("bus {}: {other}", source.name)),
                Err(error) if error.kind() != ErrorKind::Noise => return Err(error.into()),
                end => {
                    if let Err(error) = end {
                        gateway.log.warning(format_args!("bus {}: the scan stopped at {error}", source.name));
                    }
                    let gone = self.gone(earlier, &meters);
                    gateway.store.lock().change_found(&source.name, &meters, &gone)?;
                    for target in gone {
                        gateway.log.warning(format_args!(
                            "bus {}: {target} is gone, and is no longer read",
                            source.name
                        ));
                    }
                    gateway.log.event(
                        "scan",
                        format_args!("bus {}: the scan found {} meter(s)", source.name, meters.len()),
                    );
                    break;
                }
            }
        }
        Ok(())
    }

    /// The meters that have been taken off the bus: silent at the last readout, not found by a scan that found
    /// others, and not in the meters file.
    fn gone(&self, earlier: &[Target], found: &[Finding]) -> Vec<Target> {
        let (listed, roster) = (self.gateway.meters.lock().clone(), self.gateway.roster.lock());
        let failures = self.source.failures.lock();
        let is_gone = |target: &Target| {
            let name = target.to_string();
            let rows = roster.known.values().map(|known| &known.row);
            let mut rows =
                rows.filter(|row| row.source == self.source.name && row.target.as_ref() == Some(&name));
            failures.contains_key(&name)
                && found.iter().all(|finding| finding.target() != *target)
                && !rows.any(|row| row.key.id.is_some_and(|id| listed.get(id).is_some()))
        };
        earlier.iter().copied().filter(|target| !found.is_empty() && is_gone(target)).collect()
    }
}

/// The telegrams that came before an error stay in `telegrams`.
fn read(
    bus: &mut Bus<Connection>,
    target: Target,
    decoder: &mut Receiver,
    telegrams: &mut Vec<Received>,
) -> Result<(), BusError> {
    let mut readout = Readout::new(bus.single_out(target)?, bus.config());
    let time = Time::from(Utc::now());
    while let Some(frame) = bus.next(&mut readout)? {
        let telegram = Received::new(frame.as_bytes()).with_time(time).with_framing(Framing::Wired);
        if let Some(opened) = decoding::decode(decoder, &telegram).telegram() {
            readout.set_sequel(Sequel::of(&opened));
        }
        telegrams.push(telegram);
    }
    Ok(())
}
