//! The log's entries in the store.

use mbus_host::report_templates::elvaco::LogLevel;
use rusqlite::Row;

use super::{Number, Result, Store};
use crate::log::Entry;

const COLUMNS: &str = "SELECT number, time, level, event, message FROM log";
/// Older entries are deleted, unless a report waits for them.
const KEPT_ENTRIES: i64 = 10_000;

impl Store {
    pub fn add_log(&self, entries: &[Entry]) -> Result<()> {
        self.transaction(|| {
            entries.iter().try_for_each(|entry| {
                let values = (entry.time, entry.level.0, &entry.event, &entry.message);
                self.execute("INSERT INTO log (time, level, event, message) VALUES (?, ?, ?, ?)", values)
                    .map(drop)
            })
        })
    }

    /// The first entries with a number above `after` and up to `last`.
    pub fn log_between(
        &self,
        after: Number,
        last: Number,
        only_events: bool,
        limit: u32,
    ) -> Result<Vec<(Number, Entry)>> {
        let sql = format!(
            "{COLUMNS} WHERE number > ? AND number <= ? AND (event IS NOT NULL OR NOT ?) ORDER BY number LIMIT ?"
        );
        self.rows(&sql, (after, last, only_events, limit), entry_of)
    }

    /// The newest entries that `is_wanted` takes, newest first.
    pub fn latest_log(&self, limit: usize, is_wanted: impl Fn(&Entry) -> bool) -> Result<Vec<Entry>> {
        let mut statement = self.connection.prepare_cached(&format!("{COLUMNS} ORDER BY number DESC"))?;
        let entries = statement.query_map([], |row| Ok(entry_of(row)?.1))?;
        entries.filter(|entry| entry.as_ref().map_or(true, &is_wanted)).take(limit).collect()
    }

    pub fn prune_log(&self, first_waiting: Number) -> Result<()> {
        let sql = "DELETE FROM log WHERE number < ? AND number <= (SELECT max(number) FROM log) - ?";
        self.execute(sql, (first_waiting, KEPT_ENTRIES)).map(drop)
    }
}

fn entry_of(row: &Row<'_>) -> Result<(Number, Entry)> {
    let entry =
        Entry { time: row.get(1)?, level: LogLevel(row.get(2)?), event: row.get(3)?, message: row.get(4)? };
    Ok((row.get(0)?, entry))
}
