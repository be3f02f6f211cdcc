//! The one way out: readouts become a report of any template, and its files go to a destination.

mod collect;
mod file;
mod gateway_rows;
mod row;
mod template;

use std::{collections::BTreeMap, fmt, io::Read};

pub use file::{PendingFile, Written};
use mbus_app::Identity;
use report_templates::{
    DecimalSeparator, Encoding,
    elvaco::{Kind, LogLevel},
};
use row::{GatewayRow, Row};
pub use template::Template;

use crate::{Error, Place, Severity, Time, TimeZone};

/// A report in the making: it collects [`Readout`](crate::Readout)s, and then gives its files.
///
/// Readouts from telegrams, from other reports and from JSON can go into any decoded template.
/// Nothing is invented: what the source lacks stays empty, and where the template cannot leave it
/// out, that is an error. A raw template needs telegrams.
///
/// ```
/// use mbus_host::Report;
///
/// let mut report = Report::new("csv-0".parse()?).with_time_zone("Europe/Berlin".parse::<mbus_host::TimeZone>()?);
/// for readout in mbus_host::read("../samples/elvaco-2112.csv")? {
///     report.add(readout?)?;
/// }
/// assert!(report.to_bytes()?.starts_with(br#"1772319600;"XYZ-12345678-01-04";"30390"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Report {
    template: Template,
    serial: Option<String>,
    /// The gateway that the rows of an event, status or log file name.
    serial_of_rows: Option<String>,
    time: Time,
    /// The time is the caller's, and not the present at the start.
    has_given_time: bool,
    zone: Option<TimeZone>,
    separator: Option<DecimalSeparator>,
    encoding: Option<Encoding>,
    has_obis: bool,
    rows: Vec<Row>,
    gateway_rows: Vec<GatewayRow>,
    /// The fragments of each sender's unfinished message.
    unfinished: BTreeMap<Option<Identity>, Vec<Row>>,
    /// [`write_new_rows`](Self::write_new_rows) has written the header line.
    has_begun: bool,
    notes: Vec<Error>,
    /// The kinds of warning that come once a report, and have come.
    warned_of: Vec<String>,
}

impl Report {
    /// An empty report that is made now, in the spelling of the template's gateway.
    pub fn new(template: Template) -> Self {
        Self {
            template,
            serial: None,
            serial_of_rows: None,
            time: Time::now(),
            has_given_time: false,
            zone: None,
            separator: None,
            encoding: None,
            has_obis: false,
            rows: Vec::new(),
            gateway_rows: Vec::new(),
            unfinished: BTreeMap::new(),
            has_begun: false,
            notes: Vec::new(),
            warned_of: Vec::new(),
        }
    }

    /// The same with the gateway's serial number. Without it, the first readout must have one.
    #[must_use]
    pub fn with_serial(self, serial: impl Into<String>) -> Self {
        Self { serial: Some(serial.into()), ..self }
    }

    /// The same with the time of the report, and of the readouts that have none.
    ///
    /// Without it they get the time at which the report was begun, or in a
    /// [streamed](Template::is_streamed) one the time at which they are added.
    #[must_use]
    pub fn with_time(self, time: Time) -> Self {
        Self { time, has_given_time: true, ..self }
    }

    /// The same in the gateway's time zone. A time without an offset is a clock time there, and
    /// Elvaco's reports show an instant as the clock time there.
    ///
    /// Without a zone no time is shifted: Elvaco's reports take the clock time as it stands, and
    /// solvimus's take one without an offset for UTC, with a warning.
    #[must_use]
    pub fn with_time_zone(self, zone: impl Into<Option<TimeZone>>) -> Self {
        Self { zone: zone.into(), ..self }
    }

    /// The same with this separator in its values. Elvaco's own is the comma, and solvimus's the point.
    #[must_use]
    pub fn with_decimal_separator(self, separator: DecimalSeparator) -> Self {
        Self { separator: Some(separator), ..self }
    }

    /// The same in this encoding. Elvaco's own is Latin-1, and solvimus's UTF-8.
    #[must_use]
    pub fn with_encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    /// The same with the OBIS codes that are sure, where the template [has a place](Template::has_obis) for them.
    #[must_use]
    pub fn with_obis(self, has_obis: bool) -> Self {
        Self { has_obis, ..self }
    }

    /// The template.
    pub fn template(&self) -> Template {
        self.template
    }

    /// The encoding of its files.
    pub fn encoding(&self) -> Encoding {
        self.encoding.unwrap_or(if self.template.elvaco().is_some() {
            Encoding::Latin1
        } else {
            Encoding::Utf8
        })
    }

    /// Whether it has no row that waits to be written.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.gateway_rows.is_empty()
    }

    /// Takes the warnings so far, and the faults of messages whose last fragment never came.
    pub fn take_notes(&mut self) -> Vec<Error> {
        std::mem::take(&mut self.notes)
    }

    /// Adds a row to an event or a status report.
    pub fn add_key_value(&mut self, key: impl Into<String>, value: impl Into<String>) -> Result<(), Error> {
        self.expect_kind(&[Kind::Event, Kind::Status], "keys and values")?;
        self.gateway_rows.push(GatewayRow::KeyValue { key: key.into(), value: value.into() });
        Ok(())
    }

    /// Adds a row to a log report.
    pub fn add_log(&mut self, time: Time, level: LogLevel, message: impl Into<String>) -> Result<(), Error> {
        self.expect_kind(&[Kind::Log], "log entries")?;
        let created = self.local(time, None)?.clock();
        self.gateway_rows.push(GatewayRow::Log { created, level, message: message.into() });
        Ok(())
    }

    /// Adds the rows of a file of `key;value` to an event or a status report, or of `time;level;message`
    /// to a log report. It gives the faults of the rows that are left out. Messages call the file `name`.
    pub fn add_rows_from(&mut self, name: impl fmt::Display, file: impl Read) -> Result<Vec<Error>, Error> {
        let kind = self.expect_kind(&[Kind::Event, Kind::Status, Kind::Log], "such rows")?;
        gateway_rows::read(self, kind, file, &Place::new(name))
    }

    /// The whole report, with its files one after the other. It is an error if any row is left out.
    pub fn to_bytes(&mut self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        for file in self.files()? {
            file.write(&mut bytes)?.left_out().first().cloned().map_or(Ok(()), Err)?;
        }
        let fault = self.notes.iter().find(|note| note.severity() > Severity::Warning);
        fault.cloned().map_or(Ok(bytes), Err)
    }

    fn expect_kind(&self, kinds: &[Kind], rows: &str) -> Result<Kind, Error> {
        let kind = self.template.elvaco().map(|template| template.kind()).filter(|kind| kinds.contains(kind));
        kind.ok_or_else(|| {
            Error::fatal("wrong-template", format_args!("template {} takes no {rows}", self.template))
        })
    }

    /// `time` in the report's zone, with a warning where something has to be assumed.
    fn local(&mut self, time: Time, place: Option<&Place>) -> Result<Time, Error> {
        let placed = |error: Error| place.into_iter().cloned().fold(error, Error::at);
        let doubt = match self.zone {
            Some(zone) => zone.repeat_warning(time),
            None if time.offset().is_none()
                && self.template.is_utc()
                && !self.has_warned_of("no-time-zone") =>
            {
                let message =
                    format!("{time} has no offset, and goes unshifted into a report that holds UTC");
                Some(Error::warning("no-time-zone", message))
            }
            None => None,
        };
        if let Some(warning) = doubt.filter(|warning| !self.has_warned_of(warning.kind())) {
            self.warned_of.push(warning.kind().into());
            self.notes.push(placed(warning));
        }
        self.zone.map_or(Ok(time), |zone| zone.local(time)).map_err(placed)
    }

    fn has_warned_of(&self, kind: &str) -> bool {
        self.warned_of.iter().any(|own| own == kind)
    }
}
