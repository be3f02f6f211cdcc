//! The views of the gateway itself: its reports and its log.

use askama::Template;
use axum::{
    extract::{Query, State},
    response::Response,
};
use serde::Deserialize;

use super::{Frame, Moment, Shared, html, respond};
use crate::{
    Error,
    clock::{Now, Seconds},
    config::{self, Feed},
    gateway::{Gateway, Outlet},
    log::Entry,
};

const ENTRIES_SHOWN: usize = 300;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Parameters {
    asked: Option<String>,
    q: String,
    level: String,
}

pub struct ReportState<'g> {
    pub config: &'g config::Report,
    pub outlet: &'g Outlet,
    pub backlog: i64,
    pub last_success: Option<Seconds>,
}

impl<'g> ReportState<'g> {
    pub fn all(gateway: &'g Gateway) -> Result<Vec<Self>, Error> {
        let store = gateway.store.lock();
        let reports = gateway.config.reports.iter().zip(&gateway.reports);
        reports
            .map(|(config, outlet)| {
                let row = store.report(outlet.number)?;
                let (backlog, _) = store.waiting(&row, config.format.feed())?;
                Ok(Self { config, outlet, backlog, last_success: row.last_success })
            })
            .collect()
    }

    fn backlog_in_words(&self) -> String {
        let (one, many) = match self.config.format.feed() {
            Feed::Telegrams => ("telegram", "telegrams"),
            Feed::NewMeters => ("meter", "meters"),
            Feed::Events => ("event", "events"),
            Feed::Log => ("entry", "entries"),
            Feed::Status => ("file", "files"),
        };
        format!("{} {}", self.backlog, if self.backlog == 1 { one } else { many })
    }

    fn last_error(&self) -> Option<(Seconds, String)> {
        self.outlet.last_error.lock().clone()
    }

    fn next_attempt(&self) -> Option<Seconds> {
        self.outlet.next_attempt.lock().map(|time| time.timestamp())
    }
}

#[derive(Template)]
#[template(path = "reports.html")]
struct Reports {
    frame: Frame,
    gateway: &'static Gateway,
    reports: Vec<ReportState<'static>>,
}

impl Reports {
    fn moment(&self, time: &Seconds) -> Moment {
        Moment::new(*time, self.gateway, Now::read())
    }
}

pub async fn reports(State(gateway): Shared, Query(parameters): Query<Parameters>) -> Response {
    let frame = Frame::new(gateway, "reports", parameters.asked.as_deref());
    respond(move || html(&Reports { frame, gateway, reports: ReportState::all(gateway)? })).await
}

#[derive(Template)]
#[template(path = "log.html")]
struct Log {
    frame: Frame,
    parameters: Parameters,
    entries: Vec<(Moment, Entry)>,
}

pub async fn log(State(gateway): Shared, Query(parameters): Query<Parameters>) -> Response {
    respond(move || {
        let query = parameters.q.to_lowercase();
        let is_wanted = |entry: &Entry| {
            let has_level = match parameters.level.as_str() {
                "error" => entry.level_name() == "error",
                "warning" => entry.level_name() != "info",
                _ => true,
            };
            has_level && entry.message.to_lowercase().contains(query.trim())
        };
        // While the store is locked, no entry moves from memory into it.
        let store = gateway.store.lock();
        let unstored = gateway.log.unstored().into_iter().rev().filter(is_wanted);
        let entries = unstored.chain(store.latest_log(ENTRIES_SHOWN, is_wanted)?).take(ENTRIES_SHOWN);
        let entries = entries.map(|entry| (Moment::new(entry.time, gateway, Now::read()), entry)).collect();
        drop(store);
        html(&Log { frame: Frame::new(gateway, "log", None), parameters, entries })
    })
    .await
}
