//! JSON for other programs.

use axum::{
    extract::{Path, State},
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use mbus_host::{Readout, Time};
use serde::Serialize;
use serde_json::value::RawValue;

use super::{
    Shared,
    history::History,
    not_found,
    overview::{self, Line},
    respond,
};
use crate::{
    Error,
    clock::{self, Now},
    gateway::Gateway,
};

#[derive(Serialize)]
struct Meter<'l> {
    id: &'l str,
    label: Option<&'l str>,
    position: Option<&'l str>,
    manufacturer: Option<String>,
    device_type: Option<u8>,
    source: Option<&'l str>,
    last_readout: Option<Time>,
    rssi: Option<i16>,
    state: &'static str,
    concerns: Vec<&'l str>,
    reading: Option<Reading>,
    /// The telegrams of the last readout, as the tool's JSON.
    #[serde(skip_serializing_if = "Option::is_none")]
    telegrams: Option<Vec<Readout>>,
}

#[derive(Serialize)]
struct Reading {
    name: String,
    quantity: &'static str,
    /// The meter's own digits, which a float would not keep.
    value: Box<RawValue>,
    unit: String,
    time: Time,
}

impl<'l> Meter<'l> {
    fn of(line: &'l Line, gateway: &Gateway) -> Result<Self, serde_json::Error> {
        let time = |time| Time::from(clock::local(time, gateway.config.zone));
        let reading = line.reading.as_ref().map(|figure| {
            RawValue::from_string(figure.number.to_string()).map(|value| Reading {
                name: figure.series.name(),
                quantity: figure.series.quantity.name(),
                value,
                unit: figure.series.shown_unit().to_string(),
                time: time(figure.time),
            })
        });
        Ok(Self {
            id: &line.name,
            label: line.label.as_deref(),
            position: line.position.as_deref(),
            manufacturer: line.signs.manufacturer.map(|maker| maker.to_string()),
            device_type: line.signs.device_type.map(|kind| kind.0),
            source: line.source.as_deref(),
            last_readout: line.last_time.map(time),
            rssi: line.signs.rssi,
            state: line.state(),
            concerns: line.concerns.iter().map(|concern| concern.words.as_str()).collect(),
            reading: reading.transpose()?,
            telegrams: None,
        })
    }
}

pub async fn meters(State(gateway): Shared) -> Response {
    respond(move || {
        let lines = overview::lines(gateway, Now::read());
        json(&lines.iter().map(|line| Meter::of(line, gateway)).collect::<Result<Vec<_>, _>>()?)
    })
    .await
}

pub async fn meter(State(gateway): Shared, Path(name): Path<String>) -> Response {
    respond(move || {
        let known = gateway.roster.lock().by_name(&name).cloned();
        let (line, telegrams) = match known {
            Some(known) => {
                let meters = gateway.meters.lock().clone();
                (
                    Some(Line::of(&known, gateway, &meters, Now::read())),
                    History::new(gateway, known.row)?.latest()?,
                )
            }
            None => {
                (overview::lines(gateway, Now::read()).into_iter().find(|line| line.name == name), Vec::new())
            }
        };
        let Some(line) = line else { return Ok(not_found("meter")) };
        json(&Meter { telegrams: Some(telegrams), ..Meter::of(&line, gateway)? })
    })
    .await
}

/// It needs no password, so it says one word. Only a store that takes nothing makes the gateway itself unhealthy.
pub async fn health(State(gateway): Shared) -> Response {
    let (code, status) = match (gateway.store_trouble.fault(), gateway.troubles().next()) {
        (Some(_), _) => (StatusCode::SERVICE_UNAVAILABLE, "failing"),
        (None, Some(_)) => (StatusCode::OK, "degraded"),
        (None, None) => (StatusCode::OK, "ok"),
    };
    let body = serde_json::json!({ "status": status }).to_string();
    (code, [(header::CONTENT_TYPE, "application/json")], body).into_response()
}

fn json(value: &impl Serialize) -> Result<Response, Error> {
    Ok(([(header::CONTENT_TYPE, "application/json")], serde_json::to_vec(value)?).into_response())
}
