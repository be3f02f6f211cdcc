//! Numbers, times and JSON as Python's own types.

use mbus_host::{Decimal, Record, Time, Unit, Value, mbus_app::TimePoint};
use pyo3::{IntoPyObjectExt, exceptions::PyValueError, prelude::*, sync::PyOnceLock, types::PyType};

/// An object, or `None`.
pub type Optional<'py> = PyResult<Option<Bound<'py, PyAny>>>;

/// A `Decimal` with the same digits. Its constructor never rounds, whatever the caller's context says.
pub fn decimal(py: Python<'_>, number: Decimal) -> PyResult<Bound<'_, PyAny>> {
    static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    DECIMAL.import(py, "decimal", "Decimal")?.call1((number.to_string(),))
}

/// What the JSON's `value` holds, as a `Decimal`, a `str`, a `date`, a `time` or a `datetime`.
pub fn value<'py>(py: Python<'py>, value: Value<'_>) -> Optional<'py> {
    match value {
        Value::Text(text) => text.to_string().into_bound_py_any(py).map(Some),
        Value::Time(time) => time_point(py, time),
        _ => value.to_decimal().map(|number| decimal(py, number)).transpose(),
    }
}

/// A `date`, a `time` or a naive `datetime`, by the fields that the meter has sent.
pub fn time_point(py: Python<'_>, point: TimePoint) -> Optional<'_> {
    match (point.to_date(), point.to_time()) {
        (Some(date), Some(time)) => Some(date.and_time(time).into_bound_py_any(py)),
        (Some(date), None) => Some(date.into_bound_py_any(py)),
        (None, Some(time)) => Some(time.into_bound_py_any(py)),
        (None, None) => None,
    }
    .transpose()
}

/// A `datetime`, which is aware if the offset is known.
pub fn time(py: Python<'_>, time: Time) -> PyResult<Bound<'_, PyAny>> {
    match time.instant().zip(time.offset()) {
        Some((instant, offset)) => instant.with_timezone(&offset).into_bound_py_any(py),
        None => time.clock().into_bound_py_any(py),
    }
}

/// The text that `serde_json` has made.
pub fn json_text(json: serde_json::Result<String>) -> PyResult<String> {
    json.map_err(|error| PyValueError::new_err(error.to_string()))
}

/// `json` as dictionaries and lists, with `Decimal`s in the place of floats.
pub fn json_objects<'py>(py: Python<'py>, json: &str) -> PyResult<Bound<'py, PyAny>> {
    static PARSE: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    PARSE.import(py, "mbus._json", "parse")?.call1((json,))
}

/// The pieces of a record's unit as the JSON spells it, with the meter's own text in front.
pub fn unit_parts(record: &Record) -> Option<impl Iterator<Item = &str>> {
    let parts = record.unit_text().into_iter().chain(record.unit().parts().map(|part| part as &str));
    (record.unit() != Unit::NONE || record.unit_text().is_some()).then_some(parts)
}

/// The date with wildcards that a record holds in the place of a value.
pub fn recurring(record: &Record) -> Option<TimePoint> {
    if let Value::Recurring(time) = record.reported_value() { Some(time) } else { None }
}
