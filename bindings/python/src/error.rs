//! The library's errors as `mbus.Error` and `mbus.InputWarning`, which are Python classes.

use std::{fmt::Display, str::FromStr};

use mbus_host::{Error, Place, Severity, harmless};
use pyo3::{
    prelude::*,
    sync::PyOnceLock,
    types::{PyDict, PyType},
};

use crate::readout::Readout;

/// The exception for `error`, which is not raised yet.
pub fn exception(py: Python<'_>, error: Error) -> PyResult<Bound<'_, PyAny>> {
    let details = PyDict::new(py);
    details.set_item("kind", error.kind())?;
    details.set_item("message", error.fault().message())?;
    details.set_item("offset", error.fault().offset())?;
    let meter = error.meter().map(|id| id.to_string()).or_else(|| error.readout()?.id_text());
    details.set_item("meter", meter)?;
    details.set_item("source", error.place().map(Place::source))?;
    details.set_item("line", error.place().and_then(Place::line))?;
    let class = class(py, error.severity())?;
    let text = error.to_string();
    details.set_item("readout", error.into_readout().map(Readout))?;
    class.call((harmless(&text),), Some(&details))
}

/// The same for each of `errors`.
pub fn exceptions(
    py: Python<'_>,
    errors: impl IntoIterator<Item = Error>,
) -> PyResult<Vec<Bound<'_, PyAny>>> {
    errors.into_iter().map(|error| exception(py, error)).collect()
}

/// `error`, ready to be raised.
pub fn raised(py: Python<'_>, error: Error) -> PyErr {
    exception(py, error).map_or_else(|failure| failure, PyErr::from_value)
}

/// The error for a wrong argument. It never repeats the value, since a key may have slipped into any.
pub fn wrong_argument(name: &str, cause: impl Display) -> PyErr {
    Python::attach(|py| {
        let exception =
            class(py, Severity::Fault).and_then(|class| class.call1((format!("{name}: {cause}"),)));
        exception.map_or_else(|failure| failure, PyErr::from_value)
    })
}

/// The value that the argument called `name` spells.
pub fn parsed<T: FromStr<Err: Display>>(name: &str, text: &str) -> PyResult<T> {
    text.parse().map_err(|cause| wrong_argument(name, cause))
}

/// The same for an argument that may be `None`.
pub fn parsed_if_given<T: FromStr<Err: Display>>(name: &str, text: Option<&str>) -> PyResult<Option<T>> {
    text.map(|text| parsed(name, text)).transpose()
}

fn class(py: Python<'_>, severity: Severity) -> PyResult<&Bound<'_, PyType>> {
    static ERROR: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    static WARNING: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    match severity {
        Severity::Warning => WARNING.import(py, "mbus", "InputWarning"),
        _ => ERROR.import(py, "mbus", "Error"),
    }
}
