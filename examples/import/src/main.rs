//! Prints the current energy and volume of each readout in a folder of reports and logs of any kind.
//!
//! Only plain totals count, so no tariff and no direction. Faults and doubts go to standard error.

use std::{
    collections::{BTreeMap, BTreeSet},
    env,
    error::Error,
};

use mbus_host::{Decimal, Quantity, Readout, Unit, harmless};

const BILLED: [(Quantity, Unit); 2] =
    [(Quantity::Energy, Unit::KILOWATT_HOUR), (Quantity::Volume, Unit::CUBIC_METRE)];

/// Every number that the reports give for a meter, a time and a unit. Unless they agree, none is billed.
type Ledger = BTreeMap<(String, String), BTreeSet<Decimal>>;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::args_os().nth(1).ok_or("usage: import FOLDER")?;
    let mut ledger = Ledger::new();
    for readout in mbus_host::read(folder)?.with_containers_unpacked(true).with_warnings(true) {
        if let Err(fault) = readout.map_err(Into::into).and_then(|readout| enter(&readout, &mut ledger)) {
            eprintln!("{}", harmless(&fault.to_string()));
        }
    }
    for ((readout, unit), numbers) in ledger {
        match Vec::from_iter(numbers)[..] {
            [number] => println!("{readout} {number} {unit}"),
            _ => eprintln!("{readout}: the values in {unit} disagree"),
        }
    }
    Ok(())
}

fn enter(readout: &Readout, ledger: &mut Ledger) -> Result<(), Box<dyn Error>> {
    let (Some(meter), Some(created)) = (readout.id(), readout.created()) else { return Ok(()) };
    // A status flag does not void a value. Which flags stop a bill is the biller's decision.
    if readout.status().is_some_and(|status| status.has_permanent_error()) {
        return Err(format!("meter {meter} needs service").into());
    }
    for (quantity, unit) in BILLED {
        // This refuses stored, backward and flagged values, and those that may be such.
        match readout.current_rounded(quantity, unit, 3) {
            Ok(number) => {
                let numbers = ledger.entry((format!("{meter} {created}"), unit.to_string())).or_default();
                numbers.insert(number.normalized());
            }
            Err(error) if error.kind() == "no-such-value" => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
