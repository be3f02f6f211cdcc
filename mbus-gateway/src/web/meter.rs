//! The view of one meter.

use std::ops::Range;

use askama::Template;
use axum::{
    extract::{Path, Query, State},
    http::StatusCode,
    response::{IntoResponse, Response},
};
use chrono::{Datelike, NaiveDate};
use chrono_tz::Tz;
use mbus_host::{Decimal, Explanation, Readout, Record, Value, harmless};
use serde::Deserialize;

use super::{
    Frame, Moment, Shared,
    chart::Chart,
    history::{self, Day, History},
    html, not_found,
    overview::Line,
    respond,
};
use crate::{
    clock::{self, Now, Seconds},
    figure::{self, Series},
};

const DAY: Seconds = 86_400;
const RANGES: [(&str, &str, Seconds); 4] = [
    ("day", "Day", DAY),
    ("week", "Week", 7 * DAY),
    ("month", "Month", 31 * DAY),
    ("year", "Year", 365 * DAY),
];
const DEFAULT_RANGE: &str = "week";

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Parameters {
    value: String,
    range: String,
    from: String,
    to: String,
}

#[derive(Template)]
#[template(path = "meter.html")]
struct Page {
    frame: Frame,
    line: Line,
    last: Moment,
    is_on_bus: bool,
    security: Option<String>,
    all_series: Vec<Series>,
    chosen: Option<Series>,
    range: &'static str,
    times: Range<Seconds>,
    dates: [NaiveDate; 2],
    plot: Option<Chart>,
    extremes: Option<(Decimal, Decimal)>,
    counter: Option<Series>,
    days: Vec<Day>,
    bars: Option<Chart>,
    records: Vec<RecordRow>,
    explanations: Vec<Explanation>,
}

struct RecordRow {
    name: String,
    value: String,
    unit: String,
    note: String,
}

pub async fn page(
    State(gateway): Shared,
    Path(name): Path<String>,
    Query(parameters): Query<Parameters>,
) -> Response {
    respond(move || {
        let (now, zone) = (Now::read(), gateway.config.zone);
        let Some(known) = gateway.roster.lock().by_name(&name).cloned() else {
            return Ok(not_found("meter"));
        };
        let Some((range, times)) = parameters.times(now, zone) else {
            return Ok((StatusCode::BAD_REQUEST, "Give two dates like 2026-01-31, the earlier one first.\n")
                .into_response());
        };
        let mut history = History::new(gateway, known.row.clone())?;
        let latest = history.latest()?;
        let all_series = history.series()?;
        let chosen = all_series.iter().find(|series| series.key() == parameters.value);
        let chosen = chosen.or(known.main.as_ref()).or(all_series.first()).cloned();
        let points =
            chosen.as_ref().map_or(Ok(Vec::new()), |series| history.points(series, times.clone()))?;
        let numbers = points.iter().map(|(_, number)| *number);
        let counter = chosen.iter().chain(&known.main).find(|series| series.is_counter()).cloned();
        let days = counter
            .as_ref()
            .map_or(Ok(Vec::new()), |series| history.days(series, times.clone(), now.seconds()))?;
        let meters = gateway.meters.lock().clone();
        html(&Page {
            frame: Frame::new(gateway, "meter", None),
            line: Line::of(&known, gateway, &meters, now),
            last: Moment::new(known.row.last_time, gateway, now),
            is_on_bus: gateway.source(&known.row.source).is_some_and(|source| source.is_bus),
            security: latest.last().and_then(Readout::security).map(|security| security.to_string()),
            plot: Chart::line(&points, times.clone(), zone),
            extremes: numbers.clone().min().zip(numbers.max()),
            bars: counter.as_ref().and_then(|series| Chart::bars(&days, &unit_of(series))),
            dates: [times.start, times.end - 1].map(|time| clock::local(time, zone).date_naive()),
            records: latest.iter().flat_map(Readout::records).flat_map(rows_of).collect(),
            explanations: latest.iter().filter_map(|readout| history.decoder.explain(readout)).collect(),
            all_series,
            chosen,
            range,
            times,
            counter,
            days,
        })
    })
    .await
}

impl Parameters {
    /// The name of the range, which is empty for dates of the user's own, and its times.
    fn times(&self, now: Now, zone: Tz) -> Option<(&'static str, Range<Seconds>)> {
        if self.from.is_empty() && self.to.is_empty() {
            let named = |wanted: &str| RANGES.into_iter().find(|(name, ..)| *name == wanted);
            let (name, _, len) = named(&self.range).or(named(DEFAULT_RANGE))?;
            return Some((name, now.seconds() - len..now.seconds() + 1));
        }
        let day = |text: &str| {
            let date = NaiveDate::parse_from_str(text, "%Y-%m-%d")
                .ok()
                .filter(|date| (1900..=9999).contains(&date.year()))?;
            history::day(date, zone).ok()
        };
        Some(("", day(&self.from)?.start..day(&self.to)?.end)).filter(|(_, times)| !times.is_empty())
    }
}

fn unit_of(series: &Series) -> String {
    figure::unit_in_print(series.shown_unit())
}

fn spaced_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(" ")
}

/// One row, or one for each value of a compact profile.
fn rows_of(record: &Record) -> Vec<RecordRow> {
    let row = |value: Value<'_>, note: String| {
        let shown = figure::shown_unit(record.unit());
        let (value, unit) =
            match value.to_decimal().and_then(|number| record.unit().convert(number, shown).ok()) {
                Some(number) if shown != record.unit() => (number.to_string(), shown),
                _ => (value.to_string(), record.unit()),
            };
        RecordRow {
            name: Series::of(record).map_or("Value".into(), |series| series.name()),
            value: harmless(value.trim_end_matches([' ', '\0'])).into(),
            unit: format!("{}{}", harmless(record.unit_text().unwrap_or("")), figure::unit_in_print(unit)),
            note,
        }
    };
    match record.profile() {
        Some(entries) => {
            let note = |entry: &mbus_host::ProfileEntry| {
                entry.time().map_or(String::new(), |time| format!("at {time}"))
            };
            entries.iter().map(|entry| row(entry.value(), note(entry))).collect()
        }
        None => {
            let notes = record.alarms().chain(record.is_unprotected().then_some("not protected"));
            vec![row(record.value(), notes.collect::<Vec<_>>().join(", "))]
        }
    }
}
