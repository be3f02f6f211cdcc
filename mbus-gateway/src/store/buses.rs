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

    pub fn change_found(&self, port: &str, findings: &[Finding], gone: &[Target]) -> Result<()> {
        self.transaction(|| {
            for target in gone {
                self.execute("DELETE FROM found WHERE port = ? AND target = ?", (port, text_of(*target)))?;
            }
            for finding in findings {
                let meter = finding.identity().map_or(finding.target(), Target::from);
                self.execute(
                    "REPLACE INTO found VALUES (?, ?, ?)",
                    (port, text_of(meter), text_of(finding.target())),
                )?;
            }
            Ok(())
        })
    }
}

fn text_of(target: Target) -> String {
    match target {
        Target::Primary(address) => address.to_string(),
        Target::Secondary(address) => address.to_string(),
        other => other.to_string(),
    }
}

fn target_of(text: &str) -> Option<Target> {
    match text.len() {
        ..=3 => text.parse().ok().map(|address| PrimaryAddress(address).into()),
        _ => text.parse::<SecondaryAddress>().ok().map(Target::from),
    }
}
