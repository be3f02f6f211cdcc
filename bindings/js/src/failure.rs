//! Errors in the form from which `lib/error.ts` makes an `MbusError`.

use std::{fmt::Display, str::FromStr};

use mbus_host::{Error, Place, Readout, Severity, harmless};
use serde::Serialize;
use wasm_bindgen::JsValue;

pub type Result<T> = std::result::Result<T, Box<Failure>>;

#[derive(Default, Serialize)]
pub struct Failure {
    kind: String,
    message: String,
    warning: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    meter: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    line: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    readout: Option<Readout>,
}

impl Failure {
    /// A fault of the call. The message must not quote the argument, which may be a key in the wrong place.
    pub fn argument(message: impl Display) -> Box<Self> {
        Box::new(Self { kind: "argument".into(), message: message.to_string(), ..Self::default() })
    }
}

impl From<Error> for Box<Failure> {
    fn from(error: Error) -> Self {
        Box::new(Failure {
            kind: error.kind().into(),
            // Node prints an error that nobody catches on the terminal.
            message: harmless(&error.to_string()).into(),
            warning: error.severity() == Severity::Warning,
            offset: error.fault().offset(),
            meter: error.meter().map(|id| id.to_string()),
            line: error.place().and_then(Place::line),
            readout: error.into_readout(),
        })
    }
}

impl From<serde_json::Error> for Box<Failure> {
    fn from(_: serde_json::Error) -> Self {
        Failure::argument("a value is not of the form that the package's types describe")
    }
}

impl From<Box<Failure>> for JsValue {
    fn from(failure: Box<Failure>) -> Self {
        serde_json::to_string(&failure).unwrap_or_else(|error| error.to_string()).into()
    }
}

/// A JSON array of these errors.
pub fn list(errors: impl IntoIterator<Item = Error>) -> Result<String> {
    let failures: Vec<Box<Failure>> = errors.into_iter().map(Into::into).collect();
    Ok(serde_json::to_string(&failures)?)
}

/// Parses the argument or option called `name`.
pub fn parse<T: FromStr<Err: Display>>(name: &str, text: &str) -> Result<T> {
    text.parse().map_err(|error| Failure::argument(format_args!("{name}: {error}")))
}

/// The same for one that may be left out.
pub fn parse_given<T: FromStr<Err: Display>>(name: &str, text: Option<&str>) -> Result<Option<T>> {
    text.map(|text| parse(name, text)).transpose()
}
