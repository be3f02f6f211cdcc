//! What is known of each meter, kept in memory so that the list does not depend on the size of the store.

use std::collections::{HashMap, VecDeque};

use mbus_host::{
    Readout,
    mbus_app::{DeviceType, Manufacturer},
};

use crate::{
    clock::Seconds,
    concern::Concern,
    figure::{Figure, Series},
    store::{MeterKey, MeterRow, Number},
};

/// A meter may send several kinds of telegram in turn, so its values come from this many readouts.
pub const RECENT_READOUTS: usize = 4;
const MAX_FIGURES: usize = 64;
/// How many of the meters that are only heard are remembered.
const MAX_HEARD: usize = 1000;

#[derive(Default)]
pub struct Roster {
    pub known: HashMap<Number, Known>,
    pub heard: HashMap<MeterKey, Heard>,
}

/// A meter that has a stored telegram.
#[derive(Clone)]
pub struct Known {
    pub row: MeterRow,
    pub signs: Signs,
    /// Its current values.
    pub figures: Vec<Figure>,
    pub main: Option<Series>,
    /// What its last readout shows.
    pub concerns: Vec<Concern>,
    recent_times: VecDeque<Seconds>,
}

/// What a telegram shows even without its key.
#[derive(Clone, Copy, Default)]
pub struct Signs {
    pub manufacturer: Option<Manufacturer>,
    pub device_type: Option<DeviceType>,
    pub rssi: Option<i16>,
}

#[derive(Clone, Copy)]
pub struct Heard {
    pub signs: Signs,
    pub time: Seconds,
}

impl Signs {
    fn of(readout: &Readout) -> Self {
        Self {
            manufacturer: readout.manufacturer(),
            device_type: readout.device_type(),
            rssi: readout.rssi(),
        }
    }
}

impl Roster {
    /// The meter's entry with this row, and whether it is new.
    pub fn enter(&mut self, row: MeterRow) -> (&mut Known, bool) {
        self.heard.remove(&row.key);
        let is_new = !self.known.contains_key(&row.number);
        let known = self.known.entry(row.number).or_insert_with(|| Known {
            row: row.clone(),
            signs: Signs::default(),
            figures: Vec::new(),
            main: None,
            concerns: Vec::new(),
            recent_times: VecDeque::new(),
        });
        known.row = row;
        (known, is_new)
    }

    pub fn by_name(&self, name: &str) -> Option<&Known> {
        self.known.values().find(|known| known.row.name.eq_ignore_ascii_case(name))
    }

    pub fn hear(&mut self, meter: MeterKey, readout: &Readout, time: Seconds) {
        if self.heard.len() >= MAX_HEARD && !self.heard.contains_key(&meter) {
            let oldest = self.heard.iter().min_by_key(|(_, heard)| heard.time).map(|(key, _)| key.clone());
            oldest.map(|key| self.heard.remove(&key));
        }
        self.heard.insert(meter, Heard { signs: Signs::of(readout), time });
    }
}

impl Known {
    pub fn note(&mut self, readouts: &[Readout], time: Seconds) {
        if self.recent_times.len() == RECENT_READOUTS {
            self.recent_times.pop_front();
        }
        self.recent_times.push_back(time);
        if let Some(readout) = readouts.iter().rfind(|readout| readout.id().is_some()) {
            self.signs = Signs::of(readout);
        }
        self.concerns = Concern::all_in(readouts);

        // An earlier number must not stand in for one that is now invalid or cannot be decrypted.
        let sent: Vec<_> = readouts.iter().flat_map(Readout::records).filter_map(Series::of).collect();
        let is_closed = sent.is_empty() && readouts.iter().any(|readout| readout.fault().is_some());
        self.figures
            .retain(|old| !is_closed && self.recent_times.contains(&old.time) && !sent.contains(&old.series));
        let numbers = Series::numbers_in(readouts).into_iter().filter(|(series, _)| series.is_current());
        self.figures.splice(..0, numbers.map(|(series, number)| Figure { series, number, time }));
        self.figures.truncate(MAX_FIGURES);
        self.figures.shrink_to_fit();

        let candidates = sent.iter().chain(self.figures.iter().map(|figure| &figure.series));
        let ranked = candidates.filter_map(|series| Some((series.rank(self.signs.device_type)?, series)));
        self.main = ranked.min_by(|one, other| one.0.cmp(&other.0)).map(|(_, series)| series.clone());
    }

    pub fn main_figure(&self) -> Option<&Figure> {
        self.figures.iter().find(|figure| Some(&figure.series) == self.main.as_ref())
    }

    /// The longest time between its recent readouts.
    pub fn usual_gap(&self) -> Option<Seconds> {
        let times = &self.recent_times;
        times.iter().zip(times.iter().skip(1)).map(|(earlier, later)| later - earlier).max()
    }
}
