//! The geometry of a plot. Floats place its marks, and every value that it names stays exact.

use std::{fmt::Write, ops::Range};

use chrono_tz::Tz;
use mbus_host::Decimal;

use super::history::Day;
use crate::clock::{self, Seconds};

/// The width and the height of the SVG's own space, which the page stretches.
const SIZE: f64 = 1000.0;
const STEPS: u8 = 4;
/// The line breaks where readings are further apart than this many usual gaps.
const BREAK_AFTER_GAPS: Seconds = 6;
const MAX_NAMED_BARS: usize = 8;

#[derive(Default)]
pub struct Chart {
    /// From the top down.
    pub y_labels: Vec<String>,
    pub x_labels: Vec<String>,
    /// Each label stands under a bar, and not at a point.
    pub has_label_for_each: bool,
    pub path: String,
    pub bars: Vec<Bar>,
}

pub struct Bar {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    pub is_partial: bool,
    pub title: String,
}

/// A vertical axis whose steps are round numbers.
struct Axis {
    bottom: f64,
    step: f64,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64> + Clone) -> Self {
        let (low, high) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
        let span = if high > low { high - low } else { 1.0 };
        let power = 10f64.powf((span / f64::from(STEPS)).log10().floor());
        let with = |factor: f64| Self {
            bottom: (low / (factor * power)).floor() * factor * power,
            step: factor * power,
        };
        let reaches = |axis: &Self| axis.bottom + f64::from(STEPS) * axis.step >= high;
        [1.0, 2.0, 3.0, 4.0, 5.0, 10.0].map(with).into_iter().find(reaches).unwrap_or_else(|| with(20.0))
    }

    fn y(&self, value: f64) -> f64 {
        SIZE * (1.0 - (value - self.bottom) / (f64::from(STEPS) * self.step))
    }

    fn labels(&self) -> Vec<String> {
        let decimals = (-(self.step * 1.01).log10().floor()).max(0.0) as usize;
        (0..=STEPS)
            .rev()
            .map(|step| format!("{:.decimals$}", self.bottom + f64::from(step) * self.step))
            .collect()
    }
}

impl Chart {
    pub fn line(points: &[(Seconds, Decimal)], times: Range<Seconds>, zone: Tz) -> Option<Self> {
        let axis = Axis::new(points.iter().map(|(_, number)| number.to_f64()));
        let span = times.end - times.start;
        let mut gaps: Vec<_> = points.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        gaps.sort_unstable();
        let longest_gap = gaps.get(gaps.len() / 2).map_or(0, |usual| BREAK_AFTER_GAPS * usual);

        let mut path = String::new();
        let mut before = None;
        for &(time, number) in points {
            let (x, y) = (SIZE * (time - times.start) as f64 / span as f64, axis.y(number.to_f64()));
            // A point that stands alone is a line of no length, whose round ends make a dot.
            let _ = match before.replace(time).is_some_and(|before| time - before <= longest_gap) {
                true => write!(path, "L{x:.1} {y:.1}"),
                false => write!(path, "M{x:.1} {y:.1}h0"),
            };
        }
        let format = match span / 86_400 {
            ..2 => "%H:%M",
            2..15 => "%-d %b %H:%M",
            15..200 => "%-d %b",
            _ => "%b %Y",
        };
        let steps = i64::from(STEPS);
        let label =
            |step| clock::local(times.start + (span - 1) * step / steps, zone).format(format).to_string();
        let x_labels = (0..=steps).map(label).collect();
        (!points.is_empty()).then(|| Self { y_labels: axis.labels(), x_labels, path, ..Self::default() })
    }

    pub fn bars(days: &[Day], unit: &str) -> Option<Self> {
        let axis = Axis::new(days.iter().filter_map(|day| day.consumption).map(Decimal::to_f64).chain([0.0]));
        let slot = SIZE / days.len() as f64;
        let bars = days.iter().zip(0..).filter_map(|(day, place): (_, u16)| {
            let (end, zero) = (axis.y(day.consumption?.to_f64()), axis.y(0.0));
            Some(Bar {
                x: slot * (f64::from(place) + 0.15),
                y: end.min(zero),
                width: 0.7 * slot,
                height: (end - zero).abs(),
                is_partial: day.is_partial,
                title: format!("{}: {} {unit}", day.date, day.consumption?),
            })
        });
        let bars: Vec<_> = bars.collect();
        let has_label_for_each = days.len() <= MAX_NAMED_BARS;
        let steps = usize::from(STEPS);
        let x_labels = match has_label_for_each {
            true => days.iter().map(|day| day.date.format("%a %-d").to_string()).collect(),
            false => (0..=steps)
                .map(|step| days[(days.len() - 1) * step / steps].date.format("%-d %b").to_string())
                .collect(),
        };
        (!bars.is_empty()).then(|| Self {
            y_labels: axis.labels(),
            x_labels,
            has_label_for_each,
            bars,
            ..Self::default()
        })
    }
}
