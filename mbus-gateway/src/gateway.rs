//! What the gateway's threads share. No lock is held while a port or a server is waited for.

use std::{
    collections::BTreeMap,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use chrono::{DateTime, Utc};
use mbus_host::{Meters, Receiver, delivery::Destination};
use parking_lot::Mutex;

use crate::{
    Error,
    clock::{Now, Seconds},
    config::{Accept, Config, Input},
    decoding,
    log::{Log, Trouble},
    roster::Roster,
    schedule::Cycle,
    store::{Number, Store},
};

/// How often a waiting thread looks at the clock and at the page's requests.
pub const TICK: Duration = Duration::from_millis(50);

pub struct Gateway {
    pub config: Config,
    pub started: Seconds,
    pub store: Mutex<Store>,
    pub store_trouble: Trouble,
    /// It has seen every telegram. Only the intake changes it.
    pub receiver: Mutex<Receiver>,
    pub meters: Mutex<Arc<Meters>>,
    pub roster: Mutex<Roster>,
    pub log: Log,
    /// The configuration's buses, and then its radios.
    pub sources: Vec<Source>,
    pub reports: Vec<Outlet>,
    pub reload: Request,
    pub stop: Arc<AtomicBool>,
}

/// A bus or a radio.
pub struct Source {
    pub name: String,
    pub is_bus: bool,
    pub accept: Accept,
    /// When a bus is read, or how often a radio's telegrams are kept.
    pub cycle: Option<Cycle>,
    pub can_scan: bool,
    pub trouble: Trouble,
    /// What went wrong at each target of a bus that failed the last time.
    pub failures: Mutex<BTreeMap<String, String>>,
    /// When the last cycle started that asked every meter.
    pub last_round: Mutex<Option<Seconds>>,
    pub activity: Mutex<Option<String>>,
    /// How many telegrams were damaged, replayed, repeated or not wanted.
    pub passed_over: AtomicU64,
    pub read_now: Request,
    pub scan_now: Request,
}

/// A report on its way out.
pub struct Outlet {
    pub number: Number,
    pub destination: Destination,
    /// The reports of one series share their file names.
    pub series: String,
    pub trouble: Trouble,
    pub last_error: Mutex<Option<(Seconds, String)>>,
    pub next_attempt: Mutex<Option<DateTime<Utc>>>,
    pub send_now: Request,
}

/// A wish that a thread takes up when it next looks.
#[derive(Default)]
pub struct Request(AtomicBool);

impl Request {
    pub fn make(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn take(&self) -> bool {
        self.0.swap(false, Ordering::Relaxed)
    }
}

impl Gateway {
    pub fn open(
        config: Config,
        meters: Meters,
        destinations: Vec<Destination>,
        now: Now,
    ) -> Result<Self, Error> {
        let store = Store::open(&config.store)?;
        let receiver = decoding::restore(&store, meters.clone(), config.zone)?;
        let mut reports = Vec::new();
        for (report, destination) in config.reports.iter().zip(destinations) {
            reports.push(Outlet {
                number: store.enrol_report(&report.name, report.format.feed(), now.wall)?,
                series: format!("{} {destination}", report.format),
                destination,
                trouble: Trouble::new("report", &report.name),
                last_error: Mutex::default(),
                next_attempt: Mutex::default(),
                send_now: Request::default(),
            });
        }
        Ok(Self {
            started: now.seconds(),
            store: Mutex::new(store),
            store_trouble: Trouble::new("store", config.store.display()),
            receiver: Mutex::new(receiver),
            meters: Mutex::new(Arc::new(meters)),
            roster: Mutex::default(),
            log: Log::default(),
            sources: sources_of(&config),
            reports,
            reload: Request::default(),
            stop: Arc::default(),
            config,
        })
    }

    /// A receiver for stored telegrams, with today's keys and layouts.
    pub fn decoder(&self) -> Receiver {
        self.receiver.lock().clone().with_reject_replays(false)
    }

    /// A connection that holds up no writer.
    pub fn reader(&self) -> Result<Store, Error> {
        Store::open_for_reading(&self.config.store)
    }

    pub fn source(&self, name: &str) -> Option<&Source> {
        self.sources.iter().find(|source| source.name == name)
    }

    /// The faults of the store, the buses, the radios and the reports.
    pub fn troubles(&self) -> impl Iterator<Item = String> {
        let sources = self.sources.iter().map(|source| &source.trouble);
        let reports = self.reports.iter().map(|report| &report.trouble);
        [&self.store_trouble].into_iter().chain(sources).chain(reports).filter_map(Trouble::sentence)
    }

    pub fn is_stopping(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Waits for this long, or until the gateway stops.
    pub fn pause(&self, time: Duration) {
        let start = Instant::now();
        while !self.is_stopping() && start.elapsed() < time {
            thread::sleep(TICK.min(time));
        }
    }
}

impl Source {
    fn new(name: String, is_bus: bool, cycle: Option<Cycle>) -> Self {
        Self {
            trouble: Trouble::new(if is_bus { "bus" } else { "radio" }, &name),
            name,
            is_bus,
            accept: Accept::All,
            cycle,
            can_scan: false,
            failures: Mutex::default(),
            last_round: Mutex::default(),
            activity: Mutex::default(),
            passed_over: AtomicU64::default(),
            read_now: Request::default(),
            scan_now: Request::default(),
        }
    }
}

fn sources_of(config: &Config) -> Vec<Source> {
    let mut sources = Vec::new();
    for bus in &config.buses {
        let source = Source::new(bus.port.to_string(), true, Some(bus.cycle.clone()));
        sources.push(Source { can_scan: bus.scan.is_some(), ..source });
    }
    for (number, radio) in (1..).zip(&config.radios) {
        // A command's arguments may hold keys, so they are no part of its name.
        let mut name = match &radio.input {
            Input::Stick { port, .. } => port.to_string(),
            Input::Command { program, .. } => {
                program.file_name().unwrap_or(program.as_os_str()).display().to_string()
            }
        };
        if sources.iter().any(|source| source.name == name) {
            name = format!("{name} ({number})");
        }
        sources
            .push(Source { accept: radio.accept, ..Source::new(name, false, radio.every.map(Cycle::Every)) });
    }
    sources
}
