//! A report's files: which rows go into each, and writing them.

use std::io::{self, Write};

use mbus_app::MeterId;
use report_templates::{
    Encoding, IoSink,
    elvaco::{self, UserAgent},
    solvimus,
};

use super::{
    GatewayRow, Report, Row,
    collect::no_serial,
    row::{UtcEntries, with},
    template::Family,
};
use crate::{Error, Fault, Severity, Time, delivery::ReportFile};

/// A host has no modem and no hardware version.
const AGENT: UserAgent<'_> = UserAgent::cme2100("000000000000000", "0", "0", env!("CARGO_PKG_VERSION"));

/// One file of a [`Report`], which is made as it is written.
#[derive(Clone, Copy, Debug)]
pub struct PendingFile<'r> {
    writer: Writer<'r>,
    meter: Option<MeterId>,
    rows: &'r [Row],
    gateway_rows: &'r [GatewayRow],
    encoding: Encoding,
}

#[derive(Clone, Copy, Debug)]
enum Writer<'r> {
    Elvaco(elvaco::Report<'r>),
    Solvimus(solvimus::Report<'r>),
}

/// What went into a file.
#[derive(Clone, Debug, Default)]
pub struct Written {
    row_count: usize,
    left_out: Vec<Error>,
}

impl Written {
    /// How many readouts or other rows the file has. A gateway sends no file without any.
    pub fn row_count(&self) -> usize {
        self.row_count
    }

    /// The faults of the readouts that the template could not take.
    pub fn left_out(&self) -> &[Error] {
        &self.left_out
    }
}

impl Report {
    /// Ends the input, and gives the files: one, or one for each meter if the template says so.
    ///
    /// Elvaco's rows are sorted by meter and then by time, and solvimus's stay in their order.
    pub fn files(&mut self) -> Result<Vec<PendingFile<'_>>, Error> {
        self.end_input();
        let time = self.local(self.time, None).map_err(Error::into_fatal)?;
        if self.template.elvaco().is_some() {
            sort(&mut self.rows);
        }
        let whole = PendingFile {
            writer: self.writer(time)?,
            meter: None,
            rows: &self.rows,
            gateway_rows: &self.gateway_rows,
            encoding: self.encoding(),
        };
        if !self.template.elvaco().is_some_and(|template| template.has_file_per_meter()) {
            return Ok(vec![whole]);
        }
        let meters = self.rows.chunk_by(|one, next| one.readout.id() == next.readout.id());
        Ok(meters.map(|rows| PendingFile { meter: rows[0].readout.id(), rows, ..whole }).collect())
    }

    /// Writes the rows of a [streamed](super::Template::is_streamed) report that were added since the last
    /// call, and forgets them. So such a report can follow a receiver in constant memory.
    pub fn write_new_rows(&mut self, out: impl Write) -> Result<(), Error> {
        let Writer::Solvimus(writer) = self.writer(self.time)? else { return Err(self.not_streamed()) };
        if !self.template.is_streamed() {
            return Err(self.not_streamed());
        }
        let mut sink = IoSink::new(out);
        let mut has_begun = self.has_begun;
        for entry in self.rows.iter().filter_map(|row| row.telegram_entry(row.time.utc_or_clock())) {
            let written = if has_begun {
                writer.append(&entry, &mut sink)
            } else {
                writer.write(&[entry], &mut sink).map(drop)
            };
            written.map_err(|error| writing_error(error, Severity::Fatal))?;
            has_begun = true;
        }
        self.has_begun = has_begun;
        self.rows.clear();
        Ok(())
    }

    fn not_streamed(&self) -> Error {
        Error::fatal("wrong-template", format_args!("template {} must be written whole", self.template))
    }

    fn writer(&self, time: Time) -> Result<Writer<'_>, Error> {
        let serial = self.serial.as_deref().ok_or_else(no_serial)?;
        Ok(match self.template.0 {
            Family::Elvaco(template) => {
                let writer =
                    elvaco::Report::new(template, serial, time.clock()).with_encoding(self.encoding());
                Writer::Elvaco(with(writer, self.separator, elvaco::Report::with_decimal_separator))
            }
            Family::Solvimus(template) => {
                let writer = solvimus::Report::new(template, serial, time.utc_or_clock())
                    .with_encoding(self.encoding());
                let writer = if self.has_obis { writer.with_derived_obis() } else { writer };
                Writer::Solvimus(with(writer, self.separator, solvimus::Report::with_decimal_separator))
            }
        })
    }
}

/// By meter, and then by the instant. A clock time among instants is taken to have the offset of
/// its meter's first one. Rows that tie keep their order.
fn sort(rows: &mut [Row]) {
    rows.sort_by_cached_key(|row| (row.readout.id(), row.readout.other_id().map(String::from)));
    let is_same_meter = |one: &Row, next: &Row| {
        one.readout.id() == next.readout.id() && one.readout.other_id() == next.readout.other_id()
    };
    for rows in rows.chunk_by_mut(is_same_meter) {
        let offset = rows.iter().find_map(|row| row.time.offset());
        rows.sort_by_cached_key(|row| row.time.or_offset(offset).utc_or_clock());
    }
}

impl PendingFile<'_> {
    /// The gateway's own name for it, such as `0016002609_valuereport_20260301000000_2112.csv`.
    pub fn name(&self) -> String {
        match &self.writer {
            Writer::Elvaco(writer) => writer.file_name(self.meter).to_string(),
            Writer::Solvimus(writer) => writer.file_name().to_string(),
        }
    }

    /// Writes it in small pieces, so give it a buffer. A readout that an Elvaco template cannot take
    /// costs only its own row.
    pub fn write(&self, out: impl Write) -> Result<Written, Error> {
        let sink = IoSink::new(out);
        match &self.writer {
            Writer::Elvaco(report) => self.write_elvaco(report.writer(sink)),
            Writer::Solvimus(report) => {
                let written = report.write_any(&UtcEntries::new(self.rows)?, sink);
                written.map_err(|error| writing_error(error, Severity::Fatal))?;
                Ok(Written { row_count: self.rows.len(), left_out: Vec::new() })
            }
        }
    }

    /// The file in memory, with the headers of its gateway's HTTP POST, for a
    /// [`Destination`](crate::delivery::Destination).
    pub fn to_report_file(&self) -> Result<(ReportFile, Written), Error> {
        let mut bytes = Vec::new();
        let written = self.write(&mut bytes)?;
        let name = self.name();
        let Writer::Elvaco(report) = &self.writer else {
            let content_type = self.content_type(&name);
            return Ok((ReportFile::new(name, content_type, bytes), written));
        };
        let headers = report.http_headers(&AGENT, self.meter);
        let headers = headers.map_err(|error| Error::fatal(error.kind().name(), error.kind()))?;
        let (content_type, others): (Vec<_>, Vec<_>) = headers.partition(|(name, _)| *name == "Content-Type");
        let content_type: String = content_type.iter().map(|(_, value)| value.to_string()).collect();
        let file = ReportFile::new(name, content_type, bytes);
        Ok((
            others.iter().fold(file, |file, (name, value)| file.with_header(*name, value.to_string())),
            written,
        ))
    }

    fn content_type(&self, name: &str) -> String {
        let format = match name.rsplit('.').next() {
            Some("xml") => "application/xml",
            Some("json") => "application/json",
            _ => "text/csv",
        };
        if self.encoding == Encoding::Latin1 {
            format!("{format}; charset=iso-8859-1")
        } else {
            format.into()
        }
    }

    fn write_elvaco(&self, mut writer: elvaco::Writer<'_, IoSink<impl Write>>) -> Result<Written, Error> {
        let mut written = Written::default();
        let mut count = |outcome: Result<(), Error>| {
            match outcome {
                Ok(()) => written.row_count += 1,
                Err(error) if error.severity() == Severity::Fatal => return Err(error),
                Err(error) => written.left_out.push(error),
            }
            Ok(())
        };
        for row in self.rows {
            count(row.readings().and_then(|readings| {
                let outcome = writer.write_any(&row.entry(&readings, row.time.clock()));
                outcome.map_err(|error| match writing_error(error, Severity::Fault) {
                    error if error.severity() == Severity::Fault => error.about(&row.readout),
                    error => error,
                })
            }))?;
        }
        for row in self.gateway_rows {
            let outcome = match row {
                GatewayRow::KeyValue { key, value } => writer.write_key_value(key, value),
                GatewayRow::Log { created, level, message } => writer.write_log(*created, *level, message),
            };
            count(outcome.map_err(|error| writing_error(error, Severity::Fatal)))?;
        }
        writer.finish().map_err(|error| writing_error(error, Severity::Fatal))?;
        Ok(written)
    }
}

/// The sink's own error, or else the writer's with this severity.
fn writing_error(error: report_templates::Error<io::Error>, severity: Severity) -> Error {
    let (kind, meter) = (error.kind(), error.meter());
    match error.into_sink_error() {
        Some(error) => error.into(),
        None => Error::new(severity, Fault::new(kind.name(), kind)).of_meter(meter),
    }
}
