//! `mbus.Record` and `mbus.ProfileEntry`. A field becomes a Python object when it is asked for.

use mbus_host::{Function, Quantity, harmless};
use pyo3::prelude::*;

use crate::{
    convert::{self, Optional},
    readout::Readout,
};

/// One value of a readout, in base units. What its source does not say is None.
#[pyclass(module = "mbus", frozen, eq)]
pub struct Record {
    readout: Py<Readout>,
    index: usize,
}

impl Record {
    pub fn all_of(readout: &Bound<'_, Readout>) -> impl Iterator<Item = Self> {
        (0..readout.get().0.records().len()).map(|index| Self { readout: readout.clone().unbind(), index })
    }

    fn get(&self) -> &mbus_host::Record {
        &self.readout.get().0.records()[self.index]
    }
}

impl PartialEq for Record {
    fn eq(&self, other: &Self) -> bool {
        self.get() == other.get()
    }
}

#[pymethods]
impl Record {
    /// What is measured, such as "volume" or "flow-temperature".
    #[getter]
    fn quantity(&self) -> Option<&'static str> {
        self.get().quantity().map(Quantity::name)
    }

    /// An exact Decimal in `unit`, a text, a date or a time. It is None if it is invalid, missing or bytes.
    #[getter]
    fn value<'py>(&self, py: Python<'py>) -> Optional<'py> {
        convert::value(py, self.get().reported_value())
    }

    /// The base unit, such as "Wh" or "m3/pulse", or the meter's own text.
    #[getter]
    fn unit(&self) -> Option<String> {
        convert::unit_parts(self.get()).map(Iterator::collect)
    }

    /// The part of `unit` that is the meter's own text.
    #[getter]
    fn unit_text(&self) -> Option<&str> {
        self.get().unit_text()
    }

    /// What changes the meaning, such as "backward". Only a record without any is the plain quantity.
    #[getter]
    fn modifiers(&self) -> Vec<&'static str> {
        self.get().modifiers().iter().map(|modifier| modifier.name()).collect()
    }

    /// "instantaneous", "maximum", "minimum" or "error".
    #[getter]
    fn function(&self) -> Option<&'static str> {
        self.get().function().map(Function::name)
    }

    /// The storage number. 0 is the current value.
    #[getter]
    fn storage(&self) -> Option<u64> {
        self.get().storage()
    }

    /// The tariff. 0 is the total.
    #[getter]
    fn tariff(&self) -> Option<u32> {
        self.get().tariff()
    }

    /// The part of the device. 0 is the meter itself.
    #[getter]
    fn subunit(&self) -> Option<u16> {
        self.get().subunit()
    }

    /// The DIF and its extensions, or no bytes if the source lacks them.
    #[getter]
    fn dif(&self) -> &[u8] {
        self.get().dif()
    }

    /// The VIF and its extensions, or no bytes if the source lacks them.
    #[getter]
    fn vif(&self) -> &[u8] {
        self.get().vif()
    }

    /// The data as on the wire.
    #[getter]
    fn data(&self) -> Option<&[u8]> {
        self.get().data()
    }

    /// A date with wildcards, such as "*-01-01", whose `value` is None.
    #[getter]
    fn recurring(&self) -> Option<String> {
        convert::recurring(self.get()).map(|time| time.to_string())
    }

    /// The number of a value that the meter marks as an error.
    #[getter]
    fn flagged_value<'py>(&self, py: Python<'py>) -> Optional<'py> {
        self.get().flagged_value().map(|number| convert::decimal(py, number)).transpose()
    }

    /// The values of a compact profile.
    #[getter]
    fn profile(&self) -> Option<Vec<ProfileEntry>> {
        Some(self.get().profile()?.iter().cloned().map(ProfileEntry).collect())
    }

    /// Whether it stood behind the encrypted part of its telegram, where anyone could have put it.
    #[getter]
    fn unprotected(&self) -> bool {
        self.get().is_unprotected()
    }

    /// The OBIS code, where there is a sure one.
    #[getter]
    fn obis(&self) -> Option<String> {
        self.get().obis().map(|obis| obis.to_string())
    }

    /// A report's own words for the value.
    #[getter]
    fn description(&self) -> Option<&str> {
        self.get().description()
    }

    /// The label that a user gave the value in a gateway.
    #[getter]
    fn label(&self) -> Option<&str> {
        self.get().label()
    }

    /// The time that a report gives for the value, by the meter's own clock.
    #[getter]
    fn time<'py>(&self, py: Python<'py>) -> Optional<'py> {
        self.get().meter_time().map_or(Ok(None), |time| convert::time_point(py, time))
    }

    /// The family of manufacturers' payloads that it was translated from.
    #[getter]
    fn vendor(&self) -> Option<&str> {
        self.get().vendor()
    }

    /// The alarms that its flags stand for, in words.
    #[getter]
    fn alarms(&self) -> Vec<&str> {
        self.get().alarms().collect()
    }

    /// The record as in the tool's JSON, with Decimals for floats.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        convert::json_objects(py, &convert::json_text(serde_json::to_string(self.get()))?)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let record = self.get();
        let mut words = vec![self.quantity().or(self.description()).unwrap_or("unknown").to_owned()];
        words.push(self.value(py)?.map_or("None".into(), |value| value.to_string()));
        words.extend(self.unit());
        words.extend(self.modifiers().into_iter().map(String::from));
        let function = record.function().filter(|function| *function != Function::Instantaneous);
        words.extend(function.map(|function| function.name().into()));
        let numbers = [
            ("storage", record.storage()),
            ("tariff", record.tariff().map(u64::from)),
            ("subunit", record.subunit().map(u64::from)),
        ];
        for (name, number) in numbers {
            words.extend(number.filter(|number| *number != 0).map(|number| format!("{name}={number}")));
        }
        words.extend(record.is_unprotected().then(|| "unprotected".into()));
        Ok(format!("<Record {}>", harmless(&words.join(" "))))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (usize,))> {
        Ok((self.readout.bind(py).getattr("_record")?, (self.index,)))
    }
}

/// One value of a compact profile.
#[pyclass(module = "mbus", frozen, eq)]
#[derive(PartialEq)]
pub struct ProfileEntry(mbus_host::ProfileEntry);

#[pymethods]
impl ProfileEntry {
    /// A number in the record's unit, or None if it is invalid.
    #[getter]
    fn value<'py>(&self, py: Python<'py>) -> Optional<'py> {
        convert::value(py, self.0.value())
    }

    /// The time that the value is of, where it is known.
    #[getter]
    fn time<'py>(&self, py: Python<'py>) -> Optional<'py> {
        self.0.time().map_or(Ok(None), |time| convert::time_point(py, time))
    }

    /// Its storage number, where the profile has them.
    #[getter]
    fn storage(&self) -> Option<u64> {
        self.0.storage()
    }

    fn __repr__(&self) -> String {
        let value = self.0.value().to_decimal().map_or("None".into(), |number| number.to_string());
        let time = self.0.time().map(|time| format!(" at {time}")).unwrap_or_default();
        format!("<ProfileEntry {value}{time}>")
    }
}
