//! `mbus.Readout`.

use mbus_host::{Modifier, Place, Quantity, Register, Security, harmless, mbus_app::Content};
use pyo3::{exceptions::PyIndexError, prelude::*};

use crate::{
    convert::{self, Optional},
    error::{exception, parsed, parsed_if_given, raised, wrong_argument},
    record::Record,
};

/// What one meter said at one time, in a telegram or in a report's row. What its source does not say is None.
#[pyclass(module = "mbus", frozen, eq)]
#[derive(PartialEq)]
pub struct Readout(pub mbus_host::Readout);

#[pymethods]
impl Readout {
    /// The number printed on the meter.
    #[getter]
    fn id(&self) -> Option<String> {
        self.0.id_text()
    }

    /// The manufacturer's three letters.
    #[getter]
    fn manufacturer(&self) -> Option<String> {
        self.0.manufacturer().map(|manufacturer| manufacturer.to_string())
    }

    /// The manufacturer's number for this generation of the device.
    #[getter]
    fn version(&self) -> Option<u8> {
        self.0.version()
    }

    /// The code for what the meter measures, such as 7 for water.
    #[getter]
    fn device_type(&self) -> Option<u8> {
        self.0.device_type().map(|device_type| device_type.0)
    }

    /// "wired" or "wireless".
    #[getter]
    fn link(&self) -> Option<String> {
        self.0.link().map(|link| link.to_string())
    }

    /// The number that the meter raises with each new telegram.
    #[getter]
    fn access_number(&self) -> Option<u8> {
        self.0.access_number()
    }

    /// The meter's status byte.
    #[getter]
    fn status(&self) -> Option<u8> {
        self.0.status().map(|status| status.code())
    }

    /// "none", "assumed", "decrypted" or "authenticated".
    #[getter]
    fn security(&self) -> Option<&'static str> {
        self.0.security().map(Security::name)
    }

    /// When the meter was read or heard. The datetime is naive if the source gives no offset.
    #[getter]
    fn created<'py>(&self, py: Python<'py>) -> Optional<'py> {
        self.0.created().map(|time| convert::time(py, time)).transpose()
    }

    /// The level of the radio signal in dBm.
    #[getter]
    fn rssi(&self) -> Option<i16> {
        self.0.rssi()
    }

    /// The serial number of the gateway whose report it is from.
    #[getter]
    fn gateway(&self) -> Option<&str> {
        self.0.gateway()
    }

    /// The meter's label, from the meters file or else from the report.
    #[getter]
    fn label(&self) -> Option<&str> {
        self.0.label()
    }

    /// The meter's position, from the meters file or else from the report.
    #[getter]
    fn position(&self) -> Option<&str> {
        self.0.position()
    }

    /// All values, in the meter's order. `current` picks the one to bill.
    #[getter]
    fn records(this: &Bound<'_, Self>) -> Vec<Record> {
        Record::all_of(this).collect()
    }

    /// The alarms of all its records, in words.
    #[getter]
    fn alarms(&self) -> Vec<&str> {
        self.0.alarms().collect()
    }

    /// What a telegram without readings holds, such as "fragment".
    #[getter]
    fn content(&self) -> Option<&'static str> {
        self.0.content().map(Content::name)
    }

    /// The manufacturer's own bytes.
    #[getter]
    fn manufacturer_data(&self) -> Option<&[u8]> {
        self.0.manufacturer_data()
    }

    /// Whether the meter says that it has another telegram.
    #[getter]
    fn more_records_follow(&self) -> Option<bool> {
        self.0.more_records_follow()
    }

    /// The meter's code for why it answers without readings.
    #[getter]
    fn application_error(&self) -> Option<u8> {
        self.0.application_error().map(|error| error.0)
    }

    /// The state that an alarm telegram reports.
    #[getter]
    fn alarm(&self) -> Option<u8> {
        self.0.alarm()
    }

    /// Whether the decoder's `require` has held records back.
    #[getter]
    fn withheld(&self) -> bool {
        self.0.has_withheld_records()
    }

    /// Whether it is the last row of a report without its line end, whose last value may be too short.
    #[getter]
    fn may_be_cut(&self) -> bool {
        self.0.may_be_cut()
    }

    /// Whether it is a master's request in the log of a bus. Its records are no readings.
    #[getter]
    fn request(&self) -> bool {
        self.0.is_request()
    }

    /// The radio telegrams that a wired receiver carries.
    #[getter]
    fn contained(&self) -> Vec<Self> {
        self.0.contained().iter().cloned().map(Self).collect()
    }

    /// What is wrong with it. Only a contained readout and the readout of an Error can have one.
    #[getter]
    fn error<'py>(&self, py: Python<'py>) -> Optional<'py> {
        let error = self.0.fault().and_then(|_| self.0.clone().into_result().err());
        error.map(|error| exception(py, error)).transpose()
    }

    /// The file that it is from.
    #[getter]
    fn source(&self) -> Option<&str> {
        self.0.place().map(Place::source)
    }

    /// Its line in that file, from 1.
    #[getter]
    fn line(&self) -> Option<u64> {
        self.0.place().and_then(Place::line)
    }

    /// The telegram's bytes as they came.
    #[getter]
    fn raw(&self) -> Option<&[u8]> {
        self.0.received().map(|received| received.bytes())
    }

    /// The number to bill: never a stored, maximum, tariff, backward or unprotected one, unless the
    /// keywords ask for that register.
    ///
    /// It is converted exactly into `unit`, or rounded if `decimals` is given. The default is the same
    /// for every meter: the quantity's base unit, such as Wh or m3. A doubtful number is an Error.
    #[pyo3(signature = (
        quantity, unit=None, *, decimals=None, storage=0, tariff=0, subunit=0, function="instantaneous", modifiers=None
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn current<'py>(
        &self,
        py: Python<'py>,
        quantity: &str,
        unit: Option<&str>,
        decimals: Option<u8>,
        storage: u64,
        tariff: u32,
        subunit: u16,
        function: &str,
        modifiers: Option<Vec<String>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let quantity: Quantity = parsed("quantity", quantity)?;
        let unit = parsed_if_given("unit", unit)?.unwrap_or_else(|| quantity.base_unit());
        let modifiers: Vec<Modifier> =
            modifiers.iter().flatten().map(|name| parsed("modifiers", name)).collect::<PyResult<_>>()?;
        let register = Register::new(quantity, unit)
            .with_function(parsed("function", function)?)
            .with_storage(storage)
            .with_tariff(tariff)
            .with_subunit(subunit)
            .with_modifiers(&modifiers);
        let number = match decimals {
            Some(decimals) => self.0.number_rounded(register, decimals),
            None => self.0.number_in(register),
        };
        convert::decimal(py, number.map_err(|error| raised(py, error))?)
    }

    /// The tool's JSON, with Decimals for floats.
    fn to_dict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        convert::json_objects(py, &self.to_json()?)
    }

    /// The tool's JSON as text, with exact numbers.
    fn to_json(&self) -> PyResult<String> {
        convert::json_text(serde_json::to_string(&self.0))
    }

    /// Reads what `to_json` or the tool has written. That has no `raw`, `source` or `line`.
    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        // serde's own message would repeat a value.
        serde_json::from_str(text).map(Self).map_err(|error| {
            let (line, column) = (error.line(), error.column());
            wrong_argument("text", format_args!("no readout's JSON at line {line}, column {column}"))
        })
    }

    /// What a record's pickle calls.
    fn _record(this: &Bound<'_, Self>, index: usize) -> PyResult<Record> {
        Record::all_of(this).nth(index).ok_or_else(|| PyIndexError::new_err("there is no such record"))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (String,))> {
        Ok((py.get_type::<Self>().getattr("from_json")?, (self.to_json()?,)))
    }

    fn __repr__(&self) -> String {
        let words = [
            self.id(),
            self.manufacturer(),
            self.0.created().map(|time| time.to_string()),
            Some(format!("records={}", self.0.records().len())),
            self.0.fault().map(|fault| format!("error={}", fault.kind())),
        ];
        format!("<Readout {}>", harmless(&words.into_iter().flatten().collect::<Vec<_>>().join(" ")))
    }
}
