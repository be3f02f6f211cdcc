//! Each meter's state at a glance, for the list, the API and the metrics alike.

use std::collections::{HashMap, HashSet};

use chrono::TimeDelta;
use mbus_host::{Meter, MeterId, Meters};

use crate::{
    clock::{self, Now, Seconds},
    concern::{Concern, Kind},
    config::Accept,
    figure::{self, Figure},
    gateway::{Gateway, Source},
    roster::{Known, Signs},
};

/// A wired meter is overdue when it has missed two cycles, and the second has had this long to reach it.
const READOUT_TIME: TimeDelta = TimeDelta::minutes(1);
/// A radio meter is overdue after this many of its usual gaps.
const MISSED_GAPS: Seconds = 4;
const LEAST_GAP: Seconds = 15 * 60;
const GAP_UNTIL_KNOWN: Seconds = 6 * 3600;

#[derive(Default)]
pub struct Line {
    /// The ID, or what else names a meter without one.
    pub name: String,
    pub label: Option<String>,
    pub position: Option<String>,
    pub source: Option<String>,
    pub signs: Signs,
    /// A meter without one has no stored telegram, and so no view of its own.
    pub last_time: Option<Seconds>,
    pub reading: Option<Figure>,
    /// The most urgent comes first.
    pub concerns: Vec<Concern>,
    /// It is silent, and nothing expects it any more, as after an exchange.
    pub is_retired: bool,
}

/// Every meter that is stored, listed or asked on a bus.
pub fn lines(gateway: &Gateway, now: Now) -> Vec<Line> {
    let meters = gateway.meters.lock().clone();
    let roster = gateway.roster.lock();
    let mut lines: Vec<_> =
        roster.known.values().map(|known| Line::of(known, gateway, &meters, now)).collect();

    let stored: HashSet<_> = roster.known.values().filter_map(|known| known.row.key.id).collect();
    let mut unheard: HashMap<String, Line> = HashMap::new();
    for (id, _) in meters.iter().filter(|(id, _)| !stored.contains(id)) {
        let concern = Concern::new(
            Kind::NeverHeard,
            "not heard yet",
            "It is in the meters file, and no telegram has come.",
        );
        unheard.insert(
            id.to_string(),
            Line { concerns: vec![concern], ..Line::named(id.to_string(), meters.get(id)) },
        );
    }
    let reached: HashSet<_> =
        roster.known.values().map(|known| (&known.row.source, known.row.target.as_ref())).collect();
    for source in &gateway.sources {
        for (target, cause) in source.failures.lock().iter() {
            if !reached.contains(&(&source.name, Some(target))) {
                let id =
                    target.strip_prefix("ID ").and_then(|address| address.get(..8)?.parse::<MeterId>().ok());
                let name = id.map_or_else(|| format!("{target} on {}", source.name), |id| id.to_string());
                let line = Line::named(name.clone(), id.and_then(|id| meters.get(id)));
                unheard.insert(
                    name,
                    Line {
                        source: Some(source.name.clone()),
                        concerns: vec![no_answer(target, cause)],
                        ..line
                    },
                );
            }
        }
    }
    lines.extend(unheard.into_values());
    lines.sort_unstable_by(|one, other| one.name.cmp(&other.name));
    lines
}

impl Line {
    pub fn of(known: &Known, gateway: &Gateway, meters: &Meters, now: Now) -> Self {
        let source = gateway.source(&known.row.source);
        let mut concerns = known.concerns.clone();
        if let Some((source, target)) = source.zip(known.row.target.as_ref()) {
            concerns.extend(source.failures.lock().get(target).map(|cause| no_answer(target, cause)));
        }
        let listed = known.row.key.id.and_then(|id| meters.get(id));
        let is_overdue = is_overdue(known, source, gateway, now);
        let is_retired =
            is_overdue && listed.is_none() && !source.is_some_and(|source| expects(source, known));
        if is_retired {
            concerns.clear();
        } else if is_overdue {
            let age = clock::span_in_words(now.seconds() - known.row.last_time);
            concerns.push(Concern::new(
                Kind::Overdue,
                "overdue",
                format!("Nothing has come from it for {age}."),
            ));
        }
        concerns.sort();
        Self {
            source: Some(known.row.source.clone()),
            signs: known.signs,
            last_time: Some(known.row.last_time),
            reading: known.main_figure().cloned(),
            concerns,
            is_retired,
            ..Self::named(known.row.name.clone(), listed)
        }
    }

    fn named(name: String, listed: Option<&Meter>) -> Self {
        let label = listed.and_then(Meter::label).map(Into::into);
        Self { name, label, position: listed.and_then(Meter::position).map(Into::into), ..Self::default() }
    }

    pub fn title(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.name)
    }

    pub fn kind(&self) -> Option<String> {
        self.signs.device_type.map(|kind| kind.to_string())
    }

    /// `ok`, `retired`, or the name of the most urgent concern.
    pub fn state(&self) -> &'static str {
        self.concerns
            .first()
            .map_or(if self.is_retired { "retired" } else { "ok" }, |concern| concern.kind.name())
    }

    pub fn needs_visit(&self) -> bool {
        self.concerns.iter().any(|concern| concern.kind.needs_visit())
    }

    pub fn reading_unit(&self) -> String {
        self.reading
            .as_ref()
            .map_or(String::new(), |reading| figure::unit_in_print(reading.series.shown_unit()))
    }
}

fn no_answer(target: &str, cause: &str) -> Concern {
    Concern::new(Kind::NoAnswer, "no answer", format!("At {target}: {cause}."))
}

/// Whether the source would store a meter that the meters file does not list.
fn expects(source: &Source, known: &Known) -> bool {
    if !source.is_bus {
        return source.accept == Accept::All;
    }
    let is_asked =
        known.row.target.as_ref().is_some_and(|target| source.failures.lock().contains_key(target));
    is_asked || source.last_round.lock().is_none_or(|start| start <= known.row.last_time)
}

fn is_overdue(known: &Known, source: Option<&Source>, gateway: &Gateway, now: Now) -> bool {
    let zone = gateway.config.zone;
    let last = clock::local(known.row.last_time, zone).to_utc();
    let cycle = source.and_then(|source| source.cycle.as_ref());
    let second_cycle = cycle.and_then(|cycle| cycle.next_after(cycle.next_after(last, zone)?, zone));
    let has_missed_cycles =
        second_cycle.is_some_and(|second| now.wall > second + READOUT_TIME.min(second - last));
    if source.is_some_and(|source| source.is_bus) {
        return has_missed_cycles;
    }
    let gap = known.usual_gap().unwrap_or(GAP_UNTIL_KNOWN).max(if cycle.is_some() { 1 } else { LEAST_GAP });
    now.seconds() - known.row.last_time > MISSED_GAPS * gap && (cycle.is_none() || has_missed_cycles)
}
