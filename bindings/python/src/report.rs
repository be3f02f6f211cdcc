//! The report behind `mbus.write_report`.

use mbus_host::{
    Error, Severity, TimeZone,
    report_templates::{DecimalSeparator, Encoding},
};
use pyo3::prelude::*;

use crate::{
    error::{exceptions, parsed, parsed_if_given, raised, wrong_argument},
    readout::Readout,
};

#[pyclass(module = "mbus._native")]
pub struct Report(mbus_host::Report);

#[pymethods]
impl Report {
    #[new]
    fn new(
        template: &str,
        serial: Option<String>,
        time: Option<&str>,
        timezone: Option<&str>,
        decimal_separator: Option<&str>,
        encoding: Option<&str>,
        obis: bool,
    ) -> PyResult<Self> {
        let mut report = mbus_host::Report::new(parsed("template", template)?)
            .with_time_zone(parsed_if_given::<TimeZone>("timezone", timezone)?)
            .with_obis(obis);
        if let Some(serial) = serial {
            report = report.with_serial(serial);
        }
        if let Some(time) = time {
            report = report.with_time(parsed("time", time)?);
        }
        if let Some(name) = decimal_separator {
            report = report.with_decimal_separator(separator_named(name)?);
        }
        if let Some(name) = encoding {
            report = report.with_encoding(encoding_named(name)?);
        }
        Ok(Self(report))
    }

    /// Whether its rows are readouts, and not about the gateway itself.
    fn takes_readouts(&self) -> bool {
        self.0.template().takes_readouts()
    }

    /// Adds a readout, and gives its faults and warnings. One that spoils the whole report is raised.
    fn add<'py>(&mut self, py: Python<'py>, readout: &Readout) -> PyResult<Vec<Bound<'py, PyAny>>> {
        match self.0.add(readout.0.clone()).err() {
            Some(error) if error.severity() == Severity::Fatal => Err(raised(py, error)),
            fault => exceptions(py, fault.into_iter().chain(self.0.take_notes())),
        }
    }

    fn add_key_value(&mut self, py: Python<'_>, key: &str, value: &str) -> PyResult<()> {
        self.0.add_key_value(key, value).map_err(|error| raised(py, error))
    }

    fn add_log(&mut self, py: Python<'_>, time: &str, level: &str, message: &str) -> PyResult<()> {
        self.0
            .add_log(parsed("time", time)?, parsed("level", level)?, message)
            .map_err(|error| raised(py, error))
    }

    /// The report's files one after the other, and the last faults and warnings.
    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<(Vec<u8>, Vec<Bound<'py, PyAny>>)> {
        let mut bytes = Vec::new();
        let left_out = py.detach(|| self.write(&mut bytes)).map_err(|error| raised(py, error))?;
        Ok((bytes, exceptions(py, left_out.into_iter().chain(self.0.take_notes()))?))
    }
}

impl Report {
    /// Writes every file, and gives the faults of the rows that are left out.
    fn write(&mut self, out: &mut Vec<u8>) -> Result<Vec<Error>, Error> {
        let mut left_out = Vec::new();
        for file in self.0.files()? {
            left_out.extend_from_slice(file.write(&mut *out)?.left_out());
        }
        Ok(left_out)
    }
}

fn separator_named(name: &str) -> PyResult<DecimalSeparator> {
    match name {
        "point" | "." => Ok(DecimalSeparator::Point),
        "comma" | "," => Ok(DecimalSeparator::Comma),
        _ => Err(wrong_argument("decimal_separator", "expected point or comma")),
    }
}

fn encoding_named(name: &str) -> PyResult<Encoding> {
    match name.to_ascii_lowercase().as_str() {
        "latin-1" | "latin1" | "iso-8859-1" => Ok(Encoding::Latin1),
        "utf-8" | "utf8" => Ok(Encoding::Utf8),
        _ => Err(wrong_argument("encoding", "expected latin-1 or utf-8")),
    }
}
