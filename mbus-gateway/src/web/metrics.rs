//! Prometheus's text format.

use std::{
    fmt::{Display, Write},
    sync::atomic::Ordering,
};

use axum::{
    extract::State,
    http::header,
    response::{IntoResponse, Response},
};

use super::{Shared, overview, respond, status::ReportState};
use crate::{Error, clock::Now, gateway::Gateway};

pub async fn text(State(gateway): Shared) -> Response {
    respond(move || {
        let mut text = Text::default();
        about_gateway(gateway, &mut text)?;
        about_meters(gateway, &mut text);
        Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text.lines).into_response())
    })
    .await
}

fn about_gateway(gateway: &Gateway, text: &mut Text) -> Result<(), Error> {
    text.family("mbus_gateway_telegrams_stored_total", "Telegrams that were ever stored.");
    text.sample(&[], gateway.store.lock().newest_telegram()?);
    text.family("mbus_gateway_store_up", "Whether the store can be written.");
    text.sample(&[], u8::from(gateway.store_trouble.fault().is_none()));
    text.family("mbus_gateway_heard_meters", "Meters that are heard and not stored.");
    text.sample(&[], gateway.roster.lock().heard.len());

    text.family("mbus_source_up", "Whether the bus or radio works.");
    for source in &gateway.sources {
        text.sample(&[("source", &source.name)], u8::from(source.trouble.fault().is_none()));
    }
    text.family(
        "mbus_source_passed_over_total",
        "Telegrams that were damaged, replayed, thinned out or not listed.",
    );
    for source in &gateway.sources {
        text.sample(&[("source", &source.name)], source.passed_over.load(Ordering::Relaxed));
    }

    let reports = ReportState::all(gateway)?;
    let mut each_report = |name, help, value: fn(&ReportState<'_>) -> Option<i64>| {
        text.family(name, help);
        for report in &reports {
            value(report)
                .into_iter()
                .for_each(|value| text.sample(&[("report", &report.config.name)], value));
        }
    };
    each_report("mbus_report_up", "Whether the last attempt succeeded.", |report| {
        Some(report.outlet.trouble.fault().is_none().into())
    });
    each_report("mbus_report_backlog", "Telegrams or other items that are not delivered yet.", |report| {
        Some(report.backlog)
    });
    each_report("mbus_report_last_success_timestamp_seconds", "When a file was last accepted.", |report| {
        report.last_success
    });
    Ok(())
}

fn about_meters(gateway: &Gateway, text: &mut Text) {
    let lines = overview::lines(gateway, Now::read());
    text.family(
        "mbus_meter_info",
        "The meter's label and its state, which is ok or its most urgent concern.",
    );
    for line in &lines {
        text.sample(
            &[("id", &line.name), ("label", line.label.as_deref().unwrap_or("")), ("state", line.state())],
            1,
        );
    }
    text.family("mbus_meter_last_readout_timestamp_seconds", "When the meter's last readout was stored.");
    for line in &lines {
        line.last_time.into_iter().for_each(|time| text.sample(&[("id", &line.name)], time));
    }
    text.family("mbus_meter_rssi_dbm", "The signal level of the meter's last telegram.");
    for line in &lines {
        line.signs.rssi.into_iter().for_each(|dbm| text.sample(&[("id", &line.name)], dbm));
    }
    text.family("mbus_meter_value", "The meter's current values.");
    for known in gateway.roster.lock().known.values() {
        for figure in &known.figures {
            let (name, unit) = (figure.series.name().to_lowercase(), figure.series.shown_unit().to_string());
            text.sample(&[("id", &known.row.name), ("name", &name), ("unit", &unit)], figure.number);
        }
    }
}

/// Writing to a `String` cannot fail.
#[derive(Default)]
struct Text {
    lines: String,
    family: &'static str,
}

impl Text {
    fn family(&mut self, name: &'static str, help: &str) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        let _ = writeln!(self.lines, "# HELP {name} {help}\n# TYPE {name} {kind}");
        self.family = name;
    }

    fn sample(&mut self, labels: &[(&str, &str)], value: impl Display) {
        self.lines.push_str(self.family);
        for (place, (name, text)) in labels.iter().enumerate() {
            // The format has no escape for a carriage return, at which some readers end a line.
            let text = text
                .replace('\\', r"\\")
                .replace('"', "\\\"")
                .replace("\r\n", "\n")
                .replace(['\n', '\r'], r"\n");
            let _ = write!(self.lines, "{}{name}=\"{text}\"", if place == 0 { '{' } else { ',' });
        }
        let _ = writeln!(self.lines, "{} {value}", if labels.is_empty() { "" } else { "}" });
    }
}
