//! A meter's values through time. A plot takes one readout from each slice of its time, so that a year costs no
//! more than a day.

use std::ops::Range;

use axum::{
    body::Body,
    extract::{Path, Query, State},
    http::header,
    response::{IntoResponse, Response},
};
use chrono::{Days, NaiveDate};
use chrono_tz::Tz;
use futures_util::stream;
use mbus_host::{Decimal, Readout, Receiver};
use serde::Deserialize;

use super::{Shared, not_found, respond};
use crate::{
    Error,
    clock::{self, Seconds},
    decoding,
    figure::Series,
    gateway::Gateway,
    roster::RECENT_READOUTS,
    schedule,
    store::{MeterRow, Number, Store},
};

const SLICES: i64 = 500;
/// How many readouts are tried for a value, as a meter may send several kinds in turn.
const TRIES: u32 = 2 * RECENT_READOUTS as u32;
const MAX_DAYS: u64 = 400;
const READOUTS_OF_A_CHUNK: u32 = 200;

pub struct History {
    store: Store,
    pub decoder: Receiver,
    meter: MeterRow,
    zone: Tz,
}

pub struct Day {
    pub date: NaiveDate,
    pub consumption: Option<Decimal>,
    /// The day before has no reading, or this one has not ended.
    pub is_partial: bool,
}

impl History {
    pub fn new(gateway: &Gateway, meter: MeterRow) -> Result<Self, Error> {
        Ok(Self { store: gateway.reader()?, decoder: gateway.decoder(), meter, zone: gateway.config.zone })
    }

    pub fn latest(&mut self) -> Result<Vec<Readout>, Error> {
        self.readouts(self.meter.last_readout)
    }

    /// All that has had a number lately.
    pub fn series(&mut self) -> Result<Vec<Series>, Error> {
        let mut readouts = Vec::new();
        for (_, number) in
            self.store.last_in(self.meter.number, Seconds::MIN..self.meter.last_time + 1, TRIES)?
        {
            readouts.extend(self.readouts(number)?);
        }
        Ok(Series::numbers_in(&readouts).into_iter().map(|(series, _)| series).collect())
    }

    pub fn points(
        &mut self,
        series: &Series,
        times: Range<Seconds>,
    ) -> Result<Vec<(Seconds, Decimal)>, Error> {
        let slice = (times.end - times.start) / SLICES + 1;
        let mut points = Vec::new();
        for start in times.clone().step_by(slice as usize) {
            points.extend(self.last_number(series, start..times.end.min(start + slice))?);
        }
        Ok(points)
    }

    /// A day's consumption is its last reading less the last one of the day before.
    pub fn days(&mut self, counter: &Series, times: Range<Seconds>, now: Seconds) -> Result<Vec<Day>, Error> {
        let [first, last] =
            [times.start, times.end - 1].map(|time| clock::local(time, self.zone).date_naive());
        let first = first.max(last - Days::new(MAX_DAYS - 1));
        let mut before = self.last_number(counter, day(first - Days::new(1), self.zone)?)?;
        let mut days = Vec::new();
        for date in first.iter_days().take_while(|date| *date <= last) {
            let times = day(date, self.zone)?;
            let end = self.last_number(counter, times.clone())?;
            let start = match before {
                None if end.is_some() => {
                    let readouts =
                        self.store.first_after(self.meter.number, (times.start, 0), times.end, TRIES)?;
                    self.first_number(counter, readouts)?.filter(|start| Some(*start) != end)
                }
                before => before,
            };
            let consumption = start.zip(end).and_then(|((_, start), (_, end))| end.checked_sub(start));
            days.push(Day { date, consumption, is_partial: before.is_none() || times.end > now });
            before = end;
        }
        Ok(days)
    }

    fn last_number(
        &mut self,
        series: &Series,
        times: Range<Seconds>,
    ) -> Result<Option<(Seconds, Decimal)>, Error> {
        self.first_number(series, self.store.last_in(self.meter.number, times, TRIES)?)
    }

    fn first_number(
        &mut self,
        series: &Series,
        readouts: Vec<(Seconds, Number)>,
    ) -> Result<Option<(Seconds, Decimal)>, Error> {
        for (time, readout) in readouts {
            if let Some(number) = self.readouts(readout)?.iter().find_map(|readout| series.number_in(readout))
            {
                return Ok(Some((time, number)));
            }
        }
        Ok(None)
    }

    fn readouts(&mut self, number: Number) -> Result<Vec<Readout>, Error> {
        let stored = self.store.readout(number, self.zone)?;
        Ok(stored.map_or(Vec::new(), |stored| decoding::about(&self.meter, &stored, &mut self.decoder)))
    }

    /// The CSV rows of the next readouts after `place`, which moves on. It is `None` at the end.
    fn rows_after(&mut self, place: &mut (Seconds, Number), end: Seconds) -> Result<Option<Vec<u8>>, Error> {
        let readouts = self.store.first_after(self.meter.number, *place, end, READOUTS_OF_A_CHUNK)?;
        let Some(last) = readouts.last() else { return Ok(None) };
        *place = *last;
        let mut rows = Vec::new();
        for (_, number) in readouts {
            self.readouts(number)?.iter().try_for_each(|readout| readout.write_csv(&mut rows))?;
        }
        Ok(Some(rows))
    }
}

pub fn day(date: NaiveDate, zone: Tz) -> Result<Range<Seconds>, Error> {
    let start = |date: Option<NaiveDate>| Some(schedule::start_of(date?, zone)?.timestamp());
    let (start, end) = start(Some(date)).zip(start(date.succ_opt())).ok_or("the date is out of range")?;
    Ok(start..end)
}

/// Seconds since 1970. The end is left out.
#[derive(Deserialize)]
pub struct Bounds {
    since: Option<Seconds>,
    until: Option<Seconds>,
}

/// Every record of the time as the tool's CSV, made while it is sent.
pub async fn download(
    State(gateway): Shared,
    Path(name): Path<String>,
    Query(bounds): Query<Bounds>,
) -> Response {
    respond(move || {
        let meter = gateway.roster.lock().by_name(&name).map(|known| known.row.clone());
        let Some(meter) = meter else { return Ok(not_found("meter")) };
        let headers = [
            (header::CONTENT_TYPE, "text/csv; charset=utf-8".into()),
            (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{}.csv\"", meter.name)),
        ];
        let start = (History::new(gateway, meter)?, (bounds.since.unwrap_or(Seconds::MIN), 0));
        let end = bounds.until.unwrap_or(Seconds::MAX);
        let rows = stream::try_unfold(start, move |(mut history, mut place)| async move {
            let next = move || {
                Ok::<_, Error>(history.rows_after(&mut place, end)?.map(|rows| (rows, (history, place))))
            };
            tokio::task::spawn_blocking(next).await?
        });
        let header = stream::iter([Ok(Readout::CSV_HEADER.into())]);
        Ok((headers, Body::from_stream(futures_util::StreamExt::chain(header, rows))).into_response())
    })
    .await
}
