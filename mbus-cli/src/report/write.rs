//! One run for each kind of template: collect, write, deliver.

use mbus_app::MeterId;
use report_templates::{Batch, Entry, Error, Sink, elvaco, solvimus};

use super::{
    Args,
    collect::{Collector, Need, Step},
    destination::{Destination, Output},
    gateway_rows::{self, Row},
    progress::Progress,
};
use crate::{outcome::Fatal, time::Time};

pub struct Job<'j> {
    pub args: &'j Args,
    pub time: Time,
    pub destination: Destination<'j>,
    pub progress: &'j Progress<'j>,
}

type ElvacoWriter<'w, 'p> = elvaco::Writer<'w, &'w mut Output<'p>>;

impl<'j> Job<'j> {
    pub fn elvaco_telegrams(&self, template: elvaco::Template<'static>) -> Result<(), Fatal> {
        let need = if template.kind() == elvaco::Kind::Raw { Need::RecordsOrBytes } else { Need::Values };
        let (mut batch, serial) = self.collector(need, |time| time.clock).batch()?;
        batch.sort_by_meter();
        let report = self.elvaco_report(template, &serial);
        self.progress.start_writing();
        if batch.is_empty() {
            self.note_nothing_to_deliver();
        }
        let mut entries = batch.iter().peekable();
        while let Some(meter) = entries.peek().map(|entry| entry.telegram().id()) {
            let belongs =
                |entry: &Entry<'_>| !template.has_file_per_meter() || entry.telegram().id() == meter;
            self.deliver(&report, meter, |writer| {
                let mut has_rows = false;
                while let Some(entry) = entries.next_if(belongs) {
                    has_rows |= self.write_row(writer, &entry)?;
                }
                Ok(has_rows)
            })?;
        }
        Ok(())
    }

    /// Says whether the entry got a row.
    fn write_row(&self, writer: &mut ElvacoWriter<'_, '_>, entry: &Entry<'_>) -> Result<bool, Fatal> {
        let Err(error) = writer.write(entry) else { return Ok(true) };
        let kind = error.kind();
        if let Some(fatal) = error.into_sink_error() {
            return Err(fatal);
        }
        let meter = entry.telegram().id().map(|id| id.to_string()).unwrap_or_default();
        self.progress.fail(format_args!("meter {meter}, read at {}: {kind}", entry.created()));
        Ok(false)
    }

    pub fn elvaco_gateway_rows(&self, template: elvaco::Template<'static>) -> Result<(), Fatal> {
        let sheet = gateway_rows::read(&self.args.inputs, template.kind(), self.progress.outcome);
        let report = self.elvaco_report(template, self.args.serial(sheet.serial.as_deref())?);
        if sheet.rows.is_empty() {
            self.note_nothing_to_deliver();
        }
        self.deliver(&report, None, |writer| {
            for row in &sheet.rows {
                match row {
                    Row::KeyValue { key, value } => writer.write_key_value(key, value),
                    Row::Log { created, level, message } => writer.write_log(*created, *level, message),
                }
                .map_err(fatal)?;
            }
            Ok(!sheet.rows.is_empty())
        })
    }

    fn elvaco_report<'r>(&self, template: elvaco::Template<'r>, serial: &'r str) -> elvaco::Report<'r> {
        let report = elvaco::Report::new(template, serial, self.time.clock);
        let report =
            self.args.separator().map_or(report, |separator| report.with_decimal_separator(separator));
        self.args.encoding().map_or(report, |encoding| report.with_encoding(encoding))
    }

    /// Makes one file or one post, unless `write` says that it had no rows.
    fn deliver(
        &self,
        report: &elvaco::Report<'_>,
        meter: Option<MeterId>,
        write: impl FnOnce(&mut ElvacoWriter<'_, 'j>) -> Result<bool, Fatal>,
    ) -> Result<(), Fatal> {
        let mut output = self.destination.open(report.file_name(meter), self.progress)?;
        if !write(&mut report.writer(&mut output))? {
            return Ok(());
        }
        match (output.close()?, &self.destination) {
            (Some(body), Destination::Server(server)) => server.post(report, meter, &body, self.progress),
            _ => Ok(()),
        }
    }

    pub fn solvimus_values(&self, template: solvimus::Template<'static>) -> Result<(), Fatal> {
        let (batch, serial) = self.collector(Need::Values, Time::utc).batch()?;
        self.progress.start_writing();
        self.write_solvimus(template, &serial, &batch)
    }

    /// CSV-10 groups nothing, so it streams.
    pub fn solvimus_raw(&self, template: solvimus::Template<'static>) -> Result<(), Fatal> {
        let mut begun = None;
        self.collector(Need::Bytes, Time::utc).each(&mut |step| match (step, &mut begun) {
            (Step::Entry(entry, _), Some(output)) => {
                self.solvimus_report(template, "").append(entry, output).map_err(fatal)
            }
            (Step::Entry(entry, gateway), None) => {
                let report = self.solvimus_report(template, self.args.serial(gateway)?);
                let output = begun.insert(self.destination.open(report.file_name(), self.progress)?);
                report.write(&[*entry], output).map(drop).map_err(fatal)
            }
            (Step::Pause, output) => output.as_mut().map_or(Ok(()), Sink::flush),
        })?;
        match begun {
            Some(output) => output.close().map(drop),
            None => self.write_solvimus(template, self.args.serial(None)?, &Batch::new()),
        }
    }

    fn write_solvimus(
        &self,
        template: solvimus::Template<'_>,
        serial: &str,
        batch: &Batch,
    ) -> Result<(), Fatal> {
        if batch.is_empty() && self.note_nothing_to_deliver() {
            return Ok(());
        }
        let report = self.solvimus_report(template, serial);
        let mut output = self.destination.open(report.file_name(), self.progress)?;
        report.write(batch, &mut output).map_err(fatal)?;
        output.close().map(drop)
    }

    fn solvimus_report<'r>(&self, template: solvimus::Template<'r>, serial: &'r str) -> solvimus::Report<'r> {
        let report = solvimus::Report::new(template, serial, self.time.utc());
        let report = if self.args.obis { report.with_derived_obis() } else { report };
        let report =
            self.args.separator().map_or(report, |separator| report.with_decimal_separator(separator));
        self.args.encoding().map_or(report, |encoding| report.with_encoding(encoding))
    }

    fn collector(&self, need: Need, clock: fn(Time) -> chrono::NaiveDateTime) -> Collector<'j> {
        Collector { args: self.args, need, time: self.time, clock, progress: self.progress }
    }

    /// An empty report gets no file and no post. Says whether it would have had one.
    fn note_nothing_to_deliver(&self) -> bool {
        let is_delivered = !matches!(self.destination, Destination::StandardOutput);
        if is_delivered {
            self.progress.warn("the input has no rows, so there is no report");
        }
        is_delivered
    }
}

fn fatal(error: Error<Fatal>) -> Fatal {
    let kind = error.kind();
    error.into_sink_error().unwrap_or_else(|| Fatal::new(kind))
}
