//! Prints the current energy and volume of each readout in a folder of reports of any kind.
//!
//! Only plain totals count, so no tariff and no direction. Faults and doubts go to standard error.

use std::{
    collections::{BTreeMap, BTreeSet},
    env,
    error::Error,
    fs::{self, File},
    path::Path,
};

use chrono::NaiveDateTime;
use mbus_app::{Decimal, MeterId, Quantity, Status, Unit};
use report_templates::read::{BUFFER_LEN, Reader, Row};
use wmbus::{Decoder, NoKeys};

const BILLED: [(Quantity, Unit); 3] = [
    (Quantity::Energy, Unit::WATT_HOUR),
    (Quantity::Energy, Unit::JOULE),
    (Quantity::Volume, Unit::CUBIC_METRE),
];

/// One meter's counter at one time.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Counter {
    meter: MeterId,
    created: NaiveDateTime,
    /// Elvaco's times are local, and solvimus's UTC.
    is_utc: bool,
    unit: String,
}

/// Every number that the reports give for a counter. Unless they agree, none is billed.
type Ledger = BTreeMap<Counter, BTreeSet<Decimal>>;

fn main() -> Result<(), Box<dyn Error>> {
    let mut ledger = Ledger::new();
    for file in fs::read_dir(env::args_os().nth(1).ok_or("usage: import FOLDER")?)? {
        let path = file?.path();
        match File::open(&path) {
            Ok(file) => import_report(file, &path, &mut ledger),
            Err(error) => eprintln!("{}: {error}", path.display()),
        }
    }
    for (Counter { meter, created, is_utc, unit }, numbers) in ledger {
        let readout = format!("{meter} {created} {}", if is_utc { "UTC" } else { "local" });
        match Vec::from_iter(numbers)[..] {
            [number] => println!("{readout} {number} {unit}"),
            _ => eprintln!("{readout}: the values in {unit} disagree"),
        }
    }
    Ok(())
}

fn import_report(file: File, path: &Path, ledger: &mut Ledger) {
    let mut report = Reader::new(file);
    while let Some(row) = report.next_row() {
        for fault in row.map_or_else(|error| vec![error.to_string()], |row| import_row(&row, ledger)) {
            eprintln!("{}: {fault}", path.display());
        }
    }
}

/// Enters the row's current values, and returns its faults.
fn import_row(row: &Row<'_>, ledger: &mut Ledger) -> Vec<String> {
    let (mut decoder, mut buffer) = (Decoder::new(&NoKeys), [0; BUFFER_LEN]);
    if row.may_be_cut() {
        return vec![format!("line {}: the file may be cut off", row.line())];
    }
    let mut faults = Vec::new();
    row.decode(&mut decoder, &mut buffer, |meter, reading| {
        let reading = match reading {
            Ok(reading) => reading,
            Err(error) => return faults.push(error.to_string()),
        };
        let (Some(meter), Some(created)) = (meter.id(), row.created()) else { return };
        // A status flag does not void a value. Which flags stop a bill is the biller's decision.
        if reading.status().is_some_and(Status::has_permanent_error) {
            return faults.push(format!("line {}: the meter needs service", row.line()));
        }
        for (quantity, unit) in BILLED {
            // `current` refuses stored, backward and flagged values, and those that may be such.
            if let Some(number) = reading.current(quantity, unit) {
                let counter =
                    Counter { meter, created, is_utc: row.format().is_utc(), unit: unit.to_string() };
                ledger.entry(counter).or_default().insert(number.normalized());
            } else if reading.quantity() == Some(quantity)
                && reading.unit() == unit
                && reading.storage().is_none()
            {
                faults
                    .push(format!("line {}: the report does not say that {reading} is current", row.line()));
            }
        }
    });
    faults.dedup();
    faults
}
