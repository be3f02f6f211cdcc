//! What a wired bus keeps across a restart: its last cycle, and the meters that scans have found.

use chrono::{DateTime, Utc};
use mbus_host::mbus_master::{Finding, PrimaryAddress, SecondaryAddress, Target};

use super::{Result, Store};

impl Store {
    pub fn last_bus_cycle(&self, port: &str) -> Result<Option<DateTime<Utc>>> {
        let ms: Option<i64> = self.value("SELECT max(last_cycle_ms) FROM buses WHERE port = ?", [port])?;
        Ok(ms.and_then(DateTime::from_timestamp_millis))
    }

    pub fn set_last_bus_cycle(&self, port: &str, time: DateTime<Utc>) -> Result<()> {
        self.execute("REPLACE INTO buses VALUES (?, ?)", (port, time.timestamp_millis())).map(drop)
    }

    pub fn found(&self, port: &str) -> Result<Vec<Target>> {
        let texts: Vec<String> = self.rows(
            "SELECT target FROM found WHERE port = ? GROUP BY target ORDER BY min(rowid)",
            [port],
            |row| row.get(0),
        )?;
        Ok(texts.iter().filter_map(|text| target_of(text)).collect())
    }

    /// Adds to what earlier scans have found, so that a meter that was silent this time is still read.
    pub fn add_found(&self, port: &str, findings: &[Finding]) -> Result<()> {
        self.transaction(|| {
            for finding in findings {
                let target = match finding.target() {
                    Target::Primary(address) => address.to_string(),
                    Target::Secondary(address) => address.to_string(),
                    _ => continue,
                };
                let meter = finding
                    .identity()
                    .map_or_else(|| target.clone(), |identity| SecondaryAddress::from(identity).to_string());
                self.execute("REPLACE INTO found VALUES (?, ?, ?)", (port, meter, target))?;
            }
            Ok(())
        })
    }
}

fn target_of(text: &str) -> Option<Target> {
    match text.len() {
        ..=3 => text.parse().ok().map(|address| PrimaryAddress(address).into()),
        _ => text.parse::<SecondaryAddress>().ok().map(Target::from),
    }
}
