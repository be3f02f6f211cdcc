//! The keys, options and state behind `mbus.Decoder`.

use std::path::PathBuf;

use mbus_host::{Framing, Key, Meter, Meters, Received, Security};
use pyo3::{
    prelude::*,
    types::{PyBytes, PyString},
};

use crate::{
    error::{exceptions, parsed, parsed_if_given, raised, wrong_argument},
    readout::Readout,
};

/// A meter's ID, key, label, position and limit of values.
type MeterRow<'py> = (String, Option<Bound<'py, PyAny>>, Option<String>, Option<String>, Option<u32>);

#[pyclass(module = "mbus._native")]
pub struct Receiver(pub mbus_host::Receiver);

#[pymethods]
impl Receiver {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        key: Option<&Bound<'_, PyAny>>,
        framing: &str,
        skip: usize,
        lenient: bool,
        assume_decrypted: bool,
        require: Option<&str>,
        reject_replays: bool,
        vendors: bool,
    ) -> PyResult<Self> {
        let receiver = mbus_host::Receiver::new()
            .with_framing(framing_named(framing)?)
            .with_skip(skip)
            .with_lenient_length(lenient)
            .with_assume_decrypted(assume_decrypted)
            .with_required_security(demand_named(require)?)
            .with_reject_replays(reject_replays)
            .with_vendors(vendors);
        Ok(Self(match key {
            Some(key) => receiver.with_key(key_of("key", key)?),
            None => receiver,
        }))
    }

    /// Takes the meters of a file, and gives the faults of its rows.
    fn open_meters<'py>(&mut self, py: Python<'py>, path: PathBuf) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.0.set_meters(py.detach(|| Meters::open(path)).map_err(|error| raised(py, error))?);
        exceptions(py, self.0.meters().faults().iter().cloned())
    }

    fn set_meters(&mut self, rows: Vec<MeterRow<'_>>) -> PyResult<()> {
        let mut meters = Meters::new();
        for (id, key, label, position, max_values) in rows {
            let id = parsed("meters", &id)?;
            let name = format!("meters: meter {id}");
            let mut meter = Meter::new();
            if let Some(key) = key {
                meter = meter.with_key(key_of(&name, &key)?);
            }
            meter = label.into_iter().fold(meter, Meter::with_label);
            meter = position.into_iter().fold(meter, Meter::with_position);
            meter = max_values.into_iter().fold(meter, Meter::with_max_values);
            if meters.insert(id, meter).is_some() {
                return Err(wrong_argument(&name, "it is there twice"));
            }
        }
        self.0.set_meters(meters);
        Ok(())
    }

    fn meters<'py>(&self, py: Python<'py>) -> Vec<MeterRow<'py>> {
        let rows = self.0.meters().iter().map(|(id, meter)| {
            let key = meter.key().map(|key| PyBytes::new(py, key.expose()).into_any());
            let label = meter.label().map(String::from);
            (id.to_string(), key, label, meter.position().map(String::from), meter.max_values())
        });
        rows.collect()
    }

    fn receive(
        &mut self,
        data: &Bound<'_, PyAny>,
        time: Option<&str>,
        rssi: Option<i16>,
    ) -> PyResult<Readout> {
        let py = data.py();
        let received: Received = match data.cast::<PyString>() {
            Ok(line) => line.to_string_lossy().parse().map_err(|error| raised(py, error))?,
            Err(_) => Received::new(data.cast::<PyBytes>()?.as_bytes()),
        };
        let time = parsed_if_given("time", time)?.or(received.time());
        let rssi = rssi.or(received.rssi());
        let readout = self.0.receive(received.with_time(time).with_rssi(rssi));
        readout.map(Readout).map_err(|error| raised(py, error))
    }

    fn explain(&mut self, readout: &Readout) -> Option<String> {
        self.0.explain(&readout.0).map(|explanation| explanation.to_string())
    }

    fn save(&self) -> Vec<u8> {
        self.0.save()
    }

    fn restore(&mut self, py: Python<'_>, state: &[u8]) -> PyResult<()> {
        self.0.restore(state).map_err(|error| raised(py, error))
    }
}

fn key_of(name: &str, key: &Bound<'_, PyAny>) -> PyResult<Key> {
    match key.cast::<PyString>() {
        Ok(digits) => parsed(name, &digits.to_string_lossy()),
        Err(_) => key.cast::<PyBytes>()?.as_bytes().try_into().map_err(|cause| wrong_argument(name, cause)),
    }
}

fn framing_named(name: &str) -> PyResult<Option<Framing>> {
    Ok(match name {
        "auto" => None,
        "wired" => Some(Framing::Wired),
        "stored" => Some(Framing::Stored),
        "a" => Some(Framing::FormatA),
        "b" => Some(Framing::FormatB),
        "stripped" => Some(Framing::Stripped),
        "records" => Some(Framing::Records),
        _ => {
            return Err(wrong_argument("framing", "expected auto, wired, stored, a, b, stripped or records"));
        }
    })
}

fn demand_named(name: Option<&str>) -> PyResult<Security> {
    match name {
        None => Ok(Security::None),
        Some("decrypted") => Ok(Security::Decrypted),
        Some("authenticated") => Ok(Security::Authenticated),
        Some(_) => Err(wrong_argument("require", "expected decrypted or authenticated")),
    }
}
