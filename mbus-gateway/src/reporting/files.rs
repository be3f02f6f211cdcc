//! Making a report's next files from what is due.

use chrono::{DateTime, NaiveDateTime};
use mbus_host::{Report, Severity, Template, Time, delivery::ReportFile};

use super::messages::Publisher;
use crate::{
    Error,
    clock::{self, Now, Seconds},
    config::{self, Feed, Format},
    decoding::{self, PAGE},
    gateway::{Gateway, Outlet},
    store::{Batch, Filter, Number, Parcel, ReportRow, StoredReadout},
};

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Clerk<'g> {
    gateway: &'g Gateway,
    config: &'g config::Report,
    outlet: &'g Outlet,
    publisher: Publisher,
}

impl<'g> Clerk<'g> {
    pub fn new(gateway: &'g Gateway, config: &'g config::Report, outlet: &'g Outlet) -> Self {
        Self { gateway, config, outlet, publisher: Publisher::new(config.format == Format::HomeAssistant) }
    }

    /// Puts the oldest of what is due into the outbox.
    pub fn file(&mut self, row: &ReportRow, now: Now) -> Result<(), Error> {
        let outcome = self.batch(row, now).and_then(|batch| {
            Ok(self.gateway.store.lock().add_batch(row.number, &self.outlet.series, &batch)?)
        });
        if outcome.is_err() {
            self.publisher.forget();
        }
        outcome
    }

    fn batch(&mut self, row: &ReportRow, now: Now) -> Result<Batch, Error> {
        let template = match (self.config.format, self.outlet.destination.topic()) {
            (Format::Template(template), _) => Some(template),
            (_, None) => None,
            (_, Some(topic)) => {
                let readouts = self.readouts(row)?;
                let parcels = self.publisher.messages(self.gateway, topic, &readouts, now)?;
                return Ok(Batch { parcels, last: last_of(&readouts, row), second: None });
            }
        };
        // The names of Elvaco's files have the local clock time, which repeats when summer time ends.
        let wanted = match template.is_none_or(Template::is_utc) {
            true => now.seconds(),
            false => now.wall.with_timezone(&self.gateway.config.zone).naive_local().and_utc().timestamp(),
        };
        let second = self.gateway.store.lock().unused_second(&self.outlet.series, wanted)?;
        let time = DateTime::from_timestamp(second, 0).ok_or("the clock is out of range")?.naive_utc();
        let (files, last) = match template {
            None => self.readings(row, time)?,
            Some(template) if template.takes_readouts() => self.values(row, &self.report(template, time))?,
            Some(template) => self.about_gateway(row, self.report(template, time), now)?,
        };
        let second = (!files.is_empty()).then_some(second);
        Ok(Batch { parcels: files.into_iter().map(Parcel::File).collect(), last, second })
    }

    /// Every time in it is local already, so it needs no zone.
    fn report(&self, template: Template, time: NaiveDateTime) -> Report {
        let time = if template.is_utc() { Time::from(time.and_utc()) } else { Time::from(time) };
        let report = Report::new(template).with_serial(&self.gateway.config.serial).with_time(time);
        let report = self.config.separator.into_iter().fold(report, Report::with_decimal_separator);
        self.config.encoding.into_iter().fold(report, Report::with_encoding)
    }

    fn readouts(&self, row: &ReportRow) -> Result<Vec<StoredReadout>, Error> {
        let (store, zone) = (self.gateway.store.lock(), self.gateway.config.zone);
        Ok(match self.config.format.feed() {
            Feed::NewMeters => store.first_readouts(row.filed, row.due, PAGE, zone)?,
            _ => store.readouts(&Filter::between(row.filed, row.due), PAGE, zone)?,
        })
    }

    fn readings(&self, row: &ReportRow, time: NaiveDateTime) -> Result<(Vec<ReportFile>, Number), Error> {
        let readouts = self.readouts(row)?;
        let mut decoder = self.gateway.decoder();
        let mut lines = Vec::new();
        for telegram in readouts.iter().flat_map(|readout| &readout.telegrams) {
            serde_json::to_writer(&mut lines, &decoding::decode(&mut decoder, telegram))?;
            lines.push(b'\n');
        }
        let name = format!(
            "{}_{}_readings.jsonl",
            super::messages::plain(&self.gateway.config.serial),
            time.format("%Y%m%d%H%M%S")
        );
        let file = (!lines.is_empty()).then(|| ReportFile::new(name, "application/x-ndjson", lines));
        Ok((Vec::from_iter(file), last_of(&readouts, row)))
    }

    /// A template may refuse a whole file, as for too many values. Then fewer readouts are tried, so that one
    /// meter cannot stop the report.
    fn values(&self, row: &ReportRow, empty: &Report) -> Result<(Vec<ReportFile>, Number), Error> {
        let mut readouts = self.readouts(row)?;
        loop {
            let files = match self.write(&readouts, empty.clone()) {
                Ok(files) => files,
                Err(_) if readouts.len() > 1 => {
                    readouts.truncate(readouts.len() / 2);
                    continue;
                }
                Err(error) => {
                    self.left_out(&error);
                    Vec::new()
                }
            };
            return Ok((files, last_of(&readouts, row)));
        }
    }

    fn write(
        &self,
        readouts: &[StoredReadout],
        mut report: Report,
    ) -> Result<Vec<ReportFile>, mbus_host::Error> {
        let mut decoder = self.gateway.decoder();
        for telegram in readouts.iter().flat_map(|readout| &readout.telegrams) {
            // A telegram without its key still gets a row, and the page tells of the key.
            match report.add(decoding::decode(&mut decoder, telegram)) {
                Err(error) if error.severity() == Severity::Fatal => return Err(error),
                _ => {}
            }
        }
        self.files_of(report)
    }

    fn files_of(&self, mut report: Report) -> Result<Vec<ReportFile>, mbus_host::Error> {
        let mut files = Vec::new();
        for file in report.files()? {
            let (file, written) = file.to_report_file()?;
            written.left_out().iter().for_each(|error| self.left_out(error));
            if written.row_count() > 0 {
                files.push(file);
            }
        }
        Ok(files)
    }

    fn left_out(&self, error: &mbus_host::Error) {
        let config::Report { name, format, .. } = self.config;
        self.gateway.log.error(format_args!(
            "report {name}: template {format} cannot hold a telegram, which stays in the store: {error}"
        ));
    }

    fn about_gateway(
        &self,
        row: &ReportRow,
        mut report: Report,
        now: Now,
    ) -> Result<(Vec<ReportFile>, Number), Error> {
        let gateway = self.gateway;
        let local = |time: Seconds| clock::local(time, gateway.config.zone).naive_local();
        let feed = self.config.format.feed();
        let entries = match feed {
            Feed::Status => Vec::new(),
            // An event report is about one event.
            Feed::Events => gateway.store.lock().log_between(row.filed, row.due, true, 1)?,
            _ => gateway.store.lock().log_between(row.filed, row.due, false, PAGE as u32)?,
        };
        let last = entries.last().map_or(row.due, |(number, _)| *number);
        let head =
            |time| [("time", local(time).to_string()), ("serial-number", gateway.config.serial.clone())];
        let mut rows = Vec::new();
        for (_, entry) in entries {
            match entry.event.filter(|_| feed == Feed::Events) {
                Some(event) => {
                    rows.extend(head(entry.time));
                    rows.extend([
                        ("event", event),
                        ("sw-version", VERSION.into()),
                        ("message", entry.message),
                    ]);
                }
                None => report.add_log(local(entry.time).into(), entry.level, entry.message)?,
            }
        }
        if feed == Feed::Status {
            let meter_count = gateway.roster.lock().known.len();
            rows.extend(head(now.seconds()));
            rows.extend([
                ("name", "mbus-gateway".into()),
                ("sw-version", VERSION.into()),
                ("boot-time", local(gateway.started).to_string()),
                ("meters", meter_count.to_string()),
                ("faults", gateway.troubles().count().to_string()),
            ]);
        }
        rows.into_iter().try_for_each(|(key, value)| report.add_key_value(key, value))?;
        Ok((self.files_of(report)?, last))
    }
}

fn last_of(readouts: &[StoredReadout], row: &ReportRow) -> Number {
    readouts.last().map_or(row.due, StoredReadout::last_telegram)
}
