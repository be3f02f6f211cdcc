//! What the decoder page shows of one item: the TypeScript type `Card`.

use mbus_host::{Fault, Readout, Receiver, Record, Severity, Unit, Value, harmless, mbus_app::TimePoint};
use serde::Serialize;

use crate::{batch::readout_of, explanation::Bytes, receiver::Item};

/// A readout may have any number of values, and a page with all of them would freeze.
const MOST_ROWS: usize = 250;
const MOST_CONTAINED: usize = 30;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Card<'r> {
    place: Option<String>,
    readout: Option<&'r Readout>,
    device_type: Option<String>,
    status: Option<String>,
    application_error: Option<String>,
    fault: Option<&'r Fault>,
    is_warning: bool,
    rows: Vec<Row<'r>>,
    rows_left_out: usize,
    bytes: Option<Bytes>,
    contained: Vec<Card<'r>>,
}

/// A record's value, or one value of its compact profile.
#[derive(Serialize)]
struct Row<'r> {
    index: usize,
    record: &'r Record,
    storage: Option<u64>,
    time: Option<TimePoint>,
    text: String,
    unit: String,
}

impl<'r> Card<'r> {
    pub fn of_item(item: &'r Item, receiver: &mut Receiver) -> Self {
        let card = readout_of(item).map(|readout| Self::of_readout(readout, receiver)).unwrap_or_default();
        let Err(error) = item else { return card };
        Self {
            place: error.place().map(ToString::to_string),
            fault: Some(error.fault()),
            is_warning: error.severity() == Severity::Warning,
            ..card
        }
    }

    fn of_readout(readout: &'r Readout, receiver: &mut Receiver) -> Self {
        let mut rows = readout.records().iter().enumerate().flat_map(|(index, record)| rows(index, record));
        let (contained, others) = readout.contained().split_at(readout.contained().len().min(MOST_CONTAINED));
        Self {
            place: readout.place().map(ToString::to_string),
            readout: Some(readout),
            device_type: readout.device_type().map(|device_type| device_type.to_string()),
            status: readout.status().map(|status| status.to_string()),
            application_error: readout.application_error().map(|error| error.to_string()),
            fault: readout.fault(),
            is_warning: false,
            rows: rows.by_ref().take(MOST_ROWS).collect(),
            rows_left_out: rows.count() + others.iter().map(|inner| inner.records().len()).sum::<usize>(),
            bytes: Bytes::of(readout, receiver),
            contained: contained.iter().map(|inner| Self::of_readout(inner, receiver)).collect(),
        }
    }
}

fn rows(index: usize, record: &Record) -> Vec<Row<'_>> {
    let row = |value, storage: Option<u64>, time| {
        let (value, unit) = as_displayed(value, record.unit());
        let text = harmless(value.to_string().trim_end_matches([' ', '\0'])).into();
        let unit = format!("{}{unit}", record.unit_text().unwrap_or(""));
        Row { index, record, storage: storage.or(record.storage()), time, text, unit }
    };
    match record.profile() {
        Some(entries) => {
            entries.iter().map(|entry| row(entry.value(), entry.storage(), entry.time())).collect()
        }
        None => vec![row(record.reported_value(), None, record.meter_time())],
    }
}

/// Energy in the unit of a meter's display, with just the digits that the meter sent.
fn as_displayed(value: Value<'_>, unit: Unit) -> (Value<'_>, Unit) {
    let shown = match unit {
        Unit::WATT_HOUR => Unit::KILOWATT_HOUR,
        Unit::JOULE => Unit::GIGAJOULE,
        _ => return (value, unit),
    };
    let number = value.to_decimal().and_then(|number| unit.convert(number, shown).ok());
    number.map_or((value, unit), |number| (number.into(), shown))
}
