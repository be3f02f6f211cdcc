//! A report in the making, and its files.

use mbus_host::{
    Error, Readout, Severity, Template, TimeZone,
    report_templates::{DecimalSeparator, Encoding},
};
use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::{
    batch::{Batch, readout_of, readouts_in},
    failure::{self, Result, parse, parse_given},
    receiver::Receiver,
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Options {
    serial: Option<String>,
    time: Option<String>,
    time_zone: Option<String>,
    decimal_separator: Option<SeparatorName>,
    encoding: Option<EncodingName>,
    obis: Option<bool>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum SeparatorName {
    Point,
    Comma,
}

#[derive(Deserialize)]
enum EncodingName {
    #[serde(rename = "latin-1")]
    Latin1,
    #[serde(rename = "utf-8")]
    Utf8,
}

#[wasm_bindgen]
pub struct Report {
    host: mbus_host::Report,
    /// What is left out, and the warnings. Fatal errors are thrown.
    faults: Vec<Error>,
}

#[wasm_bindgen(getter_with_clone)]
pub struct ReportFile {
    pub name: String,
    pub content_type: String,
    pub bytes: Vec<u8>,
}

#[wasm_bindgen]
impl Report {
    #[wasm_bindgen(constructor)]
    pub fn new(template: &str, options: &str) -> Result<Report> {
        use mbus_host::Report as Host;
        let options: Options = serde_json::from_str(options)?;
        let zone: Option<TimeZone> = parse_given("timeZone", options.time_zone.as_deref())?;
        let time = parse_given("time", options.time.as_deref())?;
        let host = Host::new(parse("template", template)?).with_time_zone(zone);
        let host = host.with_obis(options.obis == Some(true));
        let host = options.serial.into_iter().fold(host, Host::with_serial);
        let host = time.into_iter().fold(host, Host::with_time);
        let host = match options.decimal_separator {
            Some(SeparatorName::Point) => host.with_decimal_separator(DecimalSeparator::Point),
            Some(SeparatorName::Comma) => host.with_decimal_separator(DecimalSeparator::Comma),
            None => host,
        };
        let host = match options.encoding {
            Some(EncodingName::Latin1) => host.with_encoding(Encoding::Latin1),
            Some(EncodingName::Utf8) => host.with_encoding(Encoding::Utf8),
            None => host,
        };
        Ok(Self { host, faults: Vec::new() })
    }

    /// Adds a readout that is known only by its JSON.
    pub fn add_json(&mut self, readout: &str) -> Result<()> {
        self.add(serde_json::from_str(readout)?)
    }

    /// Adds a readout from an item of `batch`, which has its telegram too. One that has been changed since
    /// is not found there, and goes in as its JSON says.
    pub fn add_from(&mut self, readout: &str, batch: &Batch, index: usize) -> Result<()> {
        let given: Readout = serde_json::from_str(readout)?;
        let original = batch.items.get(index).into_iter().flat_map(readouts_in).find(|own| **own == given);
        self.add(original.cloned().unwrap_or(given))
    }

    pub fn add_batch(&mut self, batch: &Batch) -> Result<()> {
        for item in &batch.items {
            match readout_of(item) {
                Some(readout) => self.add(readout.clone())?,
                None => self.faults.extend(item.as_ref().err().cloned()),
            }
        }
        Ok(())
    }

    /// Adds all of a file, which for an event, a status or a log template holds the gateway's own rows.
    pub fn add_file(&mut self, receiver: &mut Receiver, name: &str, file: Vec<u8>) -> Result<()> {
        if !self.host.template().takes_readouts() {
            self.faults.extend(self.host.add_rows_from(name, &file[..])?);
            return Ok(());
        }
        let mut batch = Batch::new();
        batch.add_file(receiver, name, file);
        self.add_batch(&batch)
    }

    pub fn files(&mut self) -> Result<Vec<ReportFile>> {
        let mut files = Vec::new();
        for pending in self.host.files()? {
            let (file, written) = pending.to_report_file()?;
            self.faults.extend_from_slice(written.left_out());
            let (name, content_type) = (file.name().into(), file.content_type().into());
            files.push(ReportFile { name, content_type, bytes: file.into_bytes() });
        }
        Ok(files)
    }

    pub fn take_faults(&mut self) -> Result<String> {
        failure::list(self.faults.drain(..).chain(self.host.take_notes()))
    }
}

impl Report {
    fn add(&mut self, readout: Readout) -> Result<()> {
        match self.host.add(readout) {
            Err(error) if error.severity() == Severity::Fatal => return Err(error.into()),
            outcome => self.faults.extend(outcome.err()),
        }
        Ok(())
    }
}

#[wasm_bindgen]
pub fn templates() -> String {
    let describe = |template: Template| {
        json!({
            "name": template.to_string(),
            "family": if template.elvaco().is_some() { "Elvaco" } else { "solvimus" },
            "summary": template.summary(),
            "takesReadouts": template.takes_readouts(),
        })
    };
    Template::all().map(describe).collect::<serde_json::Value>().to_string()
}
