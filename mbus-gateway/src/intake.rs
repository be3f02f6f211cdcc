//! The one way into the store: what the buses and radios bring is judged, stored, and then shown.

use std::{
    sync::{Arc, atomic::Ordering},
    time::Duration,
};

use chrono::{DateTime, Utc};
use mbus_host::{MeterId, Meters, Readout, Received, Time};

use crate::{
    Error,
    clock::Now,
    config::Accept,
    decoding,
    gateway::Gateway,
    roster::{RECENT_READOUTS, Roster},
    sieve::{Fragments, Message, Sieve},
    store::{self, MeterKey, NewReadout},
};

/// The receiver's state is saved after this time or this many readouts, whichever comes first.
const SAVE_AFTER: Duration = Duration::from_secs(60);
const SAVE_AFTER_READOUTS: usize = 20_000;
/// The faults of a frame that was damaged on its way, whose address means nothing.
const DAMAGE: [&str; 5] = ["crc", "checksum", "length", "truncated", "stop-byte"];

/// What a source brings. Each telegram has its time.
pub enum Arrival {
    Radio { source: usize, telegram: Received },
    Wired { source: usize, target: String, id: Option<MeterId>, telegrams: Vec<Received> },
}

pub struct Intake<'g> {
    gateway: &'g Gateway,
    sieve: Sieve,
    fragments: Fragments,
    /// What waits for the store, with what its telegrams say.
    unstored: Vec<(NewReadout, Vec<Readout>)>,
    unsaved_count: usize,
    last_saving: Duration,
}

impl<'g> Intake<'g> {
    pub fn new(gateway: &'g Gateway) -> Result<Self, Error> {
        let mut intake = Self {
            gateway,
            sieve: Sieve::default(),
            fragments: Fragments::default(),
            unstored: Vec::new(),
            // The telegrams since the last saving of an earlier run count too.
            unsaved_count: 1,
            last_saving: Duration::ZERO,
        };
        intake.load_roster()?;
        Ok(intake)
    }

    pub fn unstored_count(&self) -> usize {
        self.unstored.len()
    }

    pub fn take(&mut self, arrival: Arrival, now: Now) {
        match arrival {
            Arrival::Radio { source, telegram } => {
                let readout = decoding::decode(&mut self.gateway.receiver.lock(), &telegram);
                let is_damaged = readout.fault().is_some_and(|fault| DAMAGE.contains(&fault.kind()));
                if is_damaged || readout.is_request() {
                    self.gateway.sources[source].passed_over.fetch_add(1, Ordering::Relaxed);
                } else if let Some(message) = self.fragments.add(source, telegram, readout, now.uptime) {
                    self.take_message(message);
                }
            }
            Arrival::Wired { source, target, id, telegrams } => {
                let readouts = decoding::decode_wired(&mut self.gateway.receiver.lock(), &telegrams);
                let meter = readouts.iter().find_map(MeterKey::of).unwrap_or_else(|| {
                    let place = format!("{}-{}", target.replace(' ', "-"), self.gateway.sources[source].name);
                    MeterKey { identity: id.map_or(place, |id| id.to_string()), id }
                });
                self.keep(meter, source, Some(target), telegrams, readouts);
            }
        }
    }

    fn take_message(&mut self, message: Message) {
        match self.meter_if_wanted(&message) {
            Some(meter) => self.keep(meter, message.source, None, message.telegrams, message.readouts),
            None => _ = self.gateway.sources[message.source].passed_over.fetch_add(1, Ordering::Relaxed),
        }
    }

    fn meter_if_wanted(&mut self, message: &Message) -> Option<MeterKey> {
        let gateway = self.gateway;
        let source = &gateway.sources[message.source];
        let (telegram, readout) = message.telegrams.last().zip(message.readouts.last())?;
        let meter = message.readouts.iter().rev().find_map(MeterKey::of)?;
        let time = instant_of(telegram);
        if source.accept == Accept::Listed && gateway.meters.lock().get(meter.id?).is_none() {
            gateway.roster.lock().hear(meter, readout, time.timestamp());
            return None;
        }
        let is_replayed = readout.fault().is_some_and(|fault| fault.kind() == "replayed");
        if is_replayed || self.sieve.is_echo(&meter, message.source, telegram, time.timestamp()) {
            return None;
        }
        let mut is_kept = |cycle| self.sieve.keeps(&meter, readout, cycle, time, gateway.config.zone);
        source.cycle.as_ref().is_none_or(&mut is_kept).then_some(meter)
    }

    fn keep(
        &mut self,
        meter: MeterKey,
        source: usize,
        target: Option<String>,
        telegrams: Vec<Received>,
        readouts: Vec<Readout>,
    ) {
        let Some(time) = telegrams.last().map(|telegram| instant_of(telegram).timestamp()) else { return };
        let mut carried = Vec::new();
        for key in readouts.iter().flat_map(Readout::contained).filter_map(MeterKey::of) {
            if key != meter && !carried.contains(&key) {
                carried.push(key);
            }
        }
        let source = self.gateway.sources[source].name.clone();
        self.unstored.push((NewReadout { meter, carried, source, target, time, telegrams }, readouts));
    }

    /// Stores all that waits. What a full disk refuses stays here for the next call.
    pub fn flush(&mut self, now: Now) -> bool {
        for message in self.fragments.take_stale(now.uptime) {
            self.take_message(message);
        }
        let Gateway { store_trouble, log, .. } = self.gateway;
        let outcome = self.write(now);
        match &outcome {
            Ok(()) => store_trouble.clear(log),
            Err(error) => store_trouble.raise(
                log,
                format_args!(
                    "cannot be written ({error}); if the disk is full, make room, and storing goes on"
                ),
            ),
        }
        outcome.is_ok()
    }

    /// The last flush, which also stores unfinished messages and the receiver's state.
    pub fn finish(&mut self, now: Now) -> bool {
        self.flush(Now { uptime: Duration::MAX, ..now })
    }

    fn write(&mut self, now: Now) -> store::Result<()> {
        let gateway = self.gateway;
        if !self.unstored.is_empty() {
            let rows = gateway.store.lock().add_readouts(self.unstored.iter().map(|(readout, _)| readout))?;
            self.unsaved_count += rows.len();
            self.show(rows);
        }
        // `keep` deletes only what the saved state has seen, so a short one needs early savings.
        let wait = gateway.config.keep.to_std().map_or(SAVE_AFTER, |keep| keep.min(SAVE_AFTER));
        let is_time = now.uptime.saturating_sub(self.last_saving) >= wait;
        if self.unsaved_count >= SAVE_AFTER_READOUTS || (is_time && self.unsaved_count > 0) {
            let state = gateway.receiver.lock().save();
            gateway.store.lock().save_receiver_state(&state)?;
            self.unsaved_count = 0;
            self.last_saving = now.uptime;
        }
        gateway.log.save(&gateway.store.lock())
    }

    fn show(&mut self, rows: Vec<Vec<store::MeterRow>>) {
        let log = &self.gateway.log;
        for ((stored, readouts), rows) in self.unstored.drain(..).zip(rows) {
            for row in rows {
                let carried = (row.key != stored.meter).then(|| decoding::carried(&readouts, &row.key));
                let mut roster = self.gateway.roster.lock();
                let (known, is_new) = roster.enter(row);
                let earlier = std::mem::take(&mut known.concerns);
                known.note(carried.as_ref().unwrap_or(&readouts), stored.time);
                if is_new {
                    log.info(format_args!("new meter {} on {}", known.row.name, stored.source));
                }
                for concern in known.concerns.iter().filter(|concern| !earlier.contains(concern)) {
                    log.warning(format_args!(
                        "meter {}: {}. {}",
                        known.row.name, concern.words, concern.detail
                    ));
                }
            }
        }
    }

    /// Reads the meters file again. If that fails, the meters stay as they were.
    pub fn reload_meters(&mut self) {
        let gateway = self.gateway;
        let Some(path) = &gateway.config.meters else {
            return gateway.log.warning("there is no meters file to reread");
        };
        let meters = match Meters::open(path.get_ref()) {
            Ok(meters) => meters,
            Err(error) => return gateway.log.error(format_args!("{error}; the meters stay as they were")),
        };
        meters.faults().iter().for_each(|fault| gateway.log.warning(fault));
        let count = meters.iter().len();
        gateway.receiver.lock().set_meters(meters.clone());
        *gateway.meters.lock() = Arc::new(meters);
        match self.load_roster() {
            Ok(()) => gateway.log.info(format_args!("reread the meters file, which lists {count}")),
            Err(error) => gateway.log.error(format_args!("cannot read the store: {error}")),
        }
    }

    /// Decodes each meter's last readouts, with the keys of today.
    fn load_roster(&mut self) -> Result<(), Error> {
        let gateway = self.gateway;
        let (store, zone) = (gateway.reader()?, gateway.config.zone);
        let mut decoder = gateway.decoder();
        let mut roster = Roster::default();
        for row in store.meters()? {
            let mut recent =
                store.last_in(row.number, i64::MIN..row.last_time + 1, RECENT_READOUTS as u32)?;
            recent.sort_by_key(|(_, number)| *number);
            let cycle = gateway
                .source(&row.source)
                .filter(|source| !source.is_bus)
                .and_then(|radio| radio.cycle.as_ref());
            let (known, _) = roster.enter(row);
            for (time, number) in recent {
                let Some(stored) = store.readout(number, zone)? else { continue };
                let readouts = decoding::about(&known.row, &stored, &mut decoder);
                known.note(&readouts, time);
                if let Some((cycle, (readout, telegram))) =
                    cycle.zip(readouts.last().zip(stored.telegrams.last()))
                {
                    self.sieve.keeps(&known.row.key, readout, cycle, instant_of(telegram), zone);
                }
            }
        }
        gateway.roster.lock().known = roster.known;
        Ok(())
    }
}

fn instant_of(telegram: &Received) -> DateTime<Utc> {
    telegram.time().and_then(Time::instant).unwrap_or_else(Utc::now)
}
