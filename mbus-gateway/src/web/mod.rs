//! The page, the API and the metrics.

mod api;
mod chart;
mod guard;
mod history;
mod meter;
mod meters;
mod metrics;
mod overview;
mod status;

use std::{io, net::TcpListener, sync::Arc, time::Duration};

use askama::Template;
use axum::{
    Router,
    extract::{Query, State},
    http::{StatusCode, header},
    middleware,
    response::{Html, IntoResponse, Redirect, Response},
    routing::{get, post},
};
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use serde::Deserialize;
use tokio::{sync::Semaphore, time};

use crate::{
    Error,
    clock::{self, EARLIEST_SET_CLOCK, Now, Seconds},
    figure::capitalized,
    gateway::{Gateway, TICK},
};

const MAX_CONNECTIONS: usize = 256;
const MAX_HEAD_LEN: usize = 16 << 10;
const HEAD_TIMEOUT: Duration = Duration::from_secs(5);
/// A connection serves one request, and a download must be done in this time.
const CONNECTION_TIMEOUT: Duration = Duration::from_secs(120);

type Shared = State<&'static Gateway>;

/// Gives the server's task. axum's own `serve` has no limits on time and size, so this one is on hyper.
pub fn serve(
    gateway: &'static Gateway,
    listener: TcpListener,
    password: Option<Arc<str>>,
) -> io::Result<impl Future<Output = ()>> {
    let rules = guard::Rules { gateway, password, is_loopback: listener.local_addr()?.ip().is_loopback() };
    let service =
        TowerToHyperService::new(routes(gateway).layer(middleware::from_fn_with_state(rules, guard::admit)));
    listener.set_nonblocking(true)?;
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(HEAD_TIMEOUT)
        .max_buf_size(MAX_HEAD_LEN)
        .keep_alive(false);
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    Ok(async move {
        while let Ok(place) = places.clone().acquire_owned().await {
            let Ok((stream, _)) = listener.accept().await else {
                time::sleep(TICK).await;
                continue;
            };
            let connection = http.serve_connection(TokioIo::new(stream), service.clone());
            tokio::spawn(async move {
                // A connection that fails concerns only its client.
                let _ = time::timeout(CONNECTION_TIMEOUT, connection).await;
                drop(place);
            });
        }
    })
}

fn routes(gateway: &'static Gateway) -> Router {
    let asset = |content_type, text: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, content_type)], text) })
    };
    Router::new()
        .route("/", get(meters::page))
        .route("/meters/{name}", get(meter::page))
        .route("/meters/{name}/csv", get(history::download))
        .route("/reports", get(status::reports))
        .route("/log", get(status::log))
        .route("/actions/read", post(read_now))
        .route("/actions/scan", post(scan))
        .route("/actions/send", post(send_now))
        .route("/api/meters", get(api::meters))
        .route("/api/meters/{name}", get(api::meter))
        .route("/metrics", get(metrics::text))
        .route("/health", get(api::health))
        .route("/style.css", asset("text/css", include_str!("../../assets/style.css")))
        .route("/page.js", asset("text/javascript", include_str!("../../assets/page.js")))
        .route("/icon.svg", asset("image/svg+xml", include_str!("../../assets/icon.svg")))
        .fallback(async || not_found("page"))
        .with_state(gateway)
}

/// The bus or the report that an action is for. Without one, it is for all.
#[derive(Deserialize)]
struct Subject {
    name: Option<String>,
}

impl Subject {
    fn request<'g>(
        &self,
        all: impl Iterator<Item = (&'g String, &'g crate::gateway::Request)>,
        then: &str,
    ) -> Response {
        let chosen: Vec<_> =
            all.filter(|(name, _)| self.name.as_ref().is_none_or(|own| own == *name)).collect();
        chosen.iter().for_each(|(_, request)| request.make());
        if chosen.is_empty() { not_found("bus or report") } else { Redirect::to(then).into_response() }
    }
}

async fn read_now(State(gateway): Shared, Query(subject): Query<Subject>) -> Response {
    let buses = gateway.sources.iter().filter(|source| source.is_bus);
    subject.request(buses.map(|bus| (&bus.name, &bus.read_now)), "/?asked=read")
}

async fn scan(State(gateway): Shared, Query(subject): Query<Subject>) -> Response {
    let buses = gateway.sources.iter().filter(|source| source.can_scan);
    subject.request(buses.map(|bus| (&bus.name, &bus.scan_now)), "/?asked=scan")
}

async fn send_now(State(gateway): Shared, Query(subject): Query<Subject>) -> Response {
    let reports = gateway.config.reports.iter().zip(&gateway.reports);
    subject.request(reports.map(|(report, outlet)| (&report.name, &outlet.send_now)), "/reports?asked=send")
}

/// Makes a response on a thread that may wait for the store.
async fn respond(make: impl FnOnce() -> Result<Response, Error> + Send + 'static) -> Response {
    let outcome = tokio::task::spawn_blocking(make).await.unwrap_or_else(|error| Err(error.into()));
    outcome.unwrap_or_else(|error| (StatusCode::INTERNAL_SERVER_ERROR, format!("{error}\n")).into_response())
}

fn html(page: &impl Template) -> Result<Response, Error> {
    Ok(Html(page.render()?).into_response())
}

fn not_found(what: &str) -> Response {
    (StatusCode::NOT_FOUND, format!("There is no such {what}.\n")).into_response()
}

/// What every view has around it.
struct Frame {
    serial: &'static str,
    view: &'static str,
    faults: Vec<String>,
    notice: Option<&'static str>,
}

impl Frame {
    fn new(gateway: &'static Gateway, view: &'static str, asked: Option<&str>) -> Self {
        let mut faults: Vec<_> = gateway.troubles().map(|fault| capitalized(&fault)).collect();
        if Now::read().seconds() < EARLIEST_SET_CLOCK {
            faults.push("The system's clock is not set, so new telegrams get wrong times.".into());
        }
        let notice = match asked {
            Some("read") => Some("The readout has been started."),
            Some("scan") => Some("The scan has been started. It can take many minutes."),
            Some("send") => Some("The report is being sent."),
            _ => None,
        };
        Self { serial: &gateway.config.serial, view, faults, notice }
    }
}

/// A time for people.
struct Moment {
    clock: String,
    /// Such as `3 min ago` or `in 2 h`.
    distance: String,
}

impl Moment {
    fn new(time: Seconds, gateway: &Gateway, now: Now) -> Self {
        let distance = match now.seconds() - time {
            -1..=1 => "just now".into(),
            age @ 0.. => format!("{} ago", clock::span_in_words(age)),
            age => format!("in {}", clock::span_in_words(-age)),
        };
        Self { clock: clock::local(time, gateway.config.zone).naive_local().to_string(), distance }
    }
}
