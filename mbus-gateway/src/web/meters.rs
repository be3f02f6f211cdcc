//! The list of meters, with those first that need someone.

use std::{cmp::Reverse, sync::atomic::Ordering};

use askama::Template;
use axum::{
    extract::{Query, State},
    response::Response,
};
use serde::Deserialize;

use super::{
    Frame, Moment, Shared, html,
    overview::{self, Line},
    respond,
};
use crate::{
    clock::{Now, Seconds},
    gateway::{Gateway, Source},
};

const LINES_OF_A_PAGE: usize = 200;
const HEARD_SHOWN: usize = 100;

#[derive(Deserialize)]
pub struct Parameters {
    #[serde(default)]
    q: String,
    page: Option<usize>,
    asked: Option<String>,
}

#[derive(Template)]
#[template(path = "meters.html")]
struct Page {
    frame: Frame,
    gateway: &'static Gateway,
    now: Now,
    query: String,
    total: usize,
    to_visit: usize,
    to_check: usize,
    lines: Vec<Line>,
    page: usize,
    page_count: usize,
    heard: Vec<Line>,
    heard_count: usize,
}

pub async fn page(State(gateway): Shared, Query(parameters): Query<Parameters>) -> Response {
    respond(move || {
        let now = Now::read();
        let mut lines = overview::lines(gateway, now);
        let total = lines.iter().filter(|line| !line.is_retired).count();
        let to_visit = lines.iter().filter(|line| line.needs_visit()).count();
        let to_check = lines.iter().filter(|line| !line.concerns.is_empty()).count() - to_visit;

        let query = parameters.q.to_lowercase();
        lines.retain(|line| matches(line, &query));
        lines.sort_by_cached_key(|line| {
            (line.is_retired, line.concerns.is_empty(), !line.needs_visit(), natural_order(line.title()))
        });
        let page_count = lines.len().div_ceil(LINES_OF_A_PAGE).max(1);
        let page = parameters.page.unwrap_or(1).clamp(1, page_count);
        let lines = lines.into_iter().skip((page - 1) * LINES_OF_A_PAGE).take(LINES_OF_A_PAGE).collect();

        let mut heard = only_heard(gateway);
        heard.retain(|line| matches(line, &query));
        let heard_count = heard.len();
        heard.truncate(HEARD_SHOWN);
        let frame = Frame::new(gateway, "meters", parameters.asked.as_deref());
        html(&Page {
            frame,
            gateway,
            now,
            query: parameters.q,
            total,
            to_visit,
            to_check,
            lines,
            page,
            page_count,
            heard,
            heard_count,
        })
    })
    .await
}

/// The strongest come first, as they are the likeliest to be the house's own.
fn only_heard(gateway: &Gateway) -> Vec<Line> {
    let listed = gateway.meters.lock().clone();
    let roster = gateway.roster.lock();
    let heard = roster.heard.iter().filter_map(|(key, heard)| {
        let id = key.id.filter(|id| listed.get(*id).is_none())?;
        Some(Line {
            name: id.to_string(),
            signs: heard.signs,
            last_time: Some(heard.time),
            ..Line::default()
        })
    });
    let mut lines: Vec<_> = heard.collect();
    lines.sort_by_cached_key(|line| (Reverse(line.signs.rssi), line.name.clone()));
    lines
}

/// Whether each word of the query is somewhere in the line.
fn matches(line: &Line, query: &str) -> bool {
    if query.trim().is_empty() {
        return true;
    }
    let maker = line.signs.manufacturer.map(|maker| maker.to_string());
    let texts = [line.label.clone(), line.position.clone(), line.kind(), maker].into_iter().flatten();
    let concerns = line.concerns.iter().map(|concern| concern.words.clone());
    let text = texts.chain(concerns).chain([line.name.clone()]).collect::<Vec<_>>().join(" ").to_lowercase();
    query.split_whitespace().all(|word| text.contains(word))
}

/// Puts `Flat 2` before `Flat 10`.
fn natural_order(title: &str) -> Vec<(usize, Vec<u8>)> {
    let title = title.to_lowercase();
    let runs = title.as_bytes().chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.into())).collect()
}

impl Page {
    fn moment(&self, time: &Seconds) -> Moment {
        Moment::new(*time, self.gateway, self.now)
    }

    fn passed_over(&self, source: &Source) -> u64 {
        source.passed_over.load(Ordering::Relaxed)
    }
}

/// From 1 to 4 bars. Most receivers lose telegrams below -95 dBm.
pub fn signal_bars(dbm: &i16) -> usize {
    1 + [-95, -85, -70].iter().filter(|limit| dbm > limit).count()
}
