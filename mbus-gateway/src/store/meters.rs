//! The meters that have a stored telegram, and their histories.

use std::ops::Range;

use mbus_host::{MeterId, Readout};
use rusqlite::Row;

use super::{Number, Result, Store};
use crate::clock::{EARLIEST_SET_CLOCK, Seconds};

const COLUMNS: &str = "number, identity, name, id, source, target, last_readout, last_time";

/// What tells a meter from all others. The version is no part of it, since a new firmware changes that.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MeterKey {
    /// Such as `12345678-XYZ-07`.
    pub identity: String,
    pub id: Option<MeterId>,
}

impl MeterKey {
    pub fn of(readout: &Readout) -> Option<Self> {
        let id = readout.id()?;
        let identity = match (readout.manufacturer(), readout.device_type()) {
            (Some(maker), Some(kind)) => format!("{id}-{maker}-{:02x}", kind.0),
            (None, Some(kind)) => format!("{id}-{:02x}", kind.0),
            _ => id.to_string(),
        };
        Some(Self { identity, id: Some(id) })
    }
}

#[derive(Clone, Debug)]
pub struct MeterRow {
    pub number: Number,
    pub key: MeterKey,
    /// Letters, digits, `-` and `_`, for paths and topics.
    pub name: String,
    pub source: String,
    /// How its bus reaches it.
    pub target: Option<String>,
    pub last_readout: Number,
    pub last_time: Seconds,
}

impl Store {
    pub fn meters(&self) -> Result<Vec<MeterRow>> {
        self.rows(&format!("SELECT {COLUMNS} FROM meters"), [], meter_of)
    }

    pub fn meter_name(&self, number: Number) -> Result<String> {
        self.value("SELECT name FROM meters WHERE number = ?", [number])
    }

    pub fn name_of(&self, key: &MeterKey) -> Result<Option<String>> {
        self.value("SELECT max(name) FROM meters WHERE identity = ?", [&key.identity])
    }

    /// Finds or adds the meter, which `readout` is the latest one of.
    pub(super) fn note_meter(
        &self,
        key: &MeterKey,
        source: &str,
        target: Option<&str>,
        readout: Number,
        time: Seconds,
    ) -> Result<MeterRow> {
        let known = self.rows("SELECT number, name FROM meters WHERE identity = ?", [&key.identity], |row| {
            Ok((row.get(0)?, row.get(1)?))
        });
        let (number, name) = match known?.pop() {
            Some((number, name)) => {
                let sql = "UPDATE meters SET source = ?, target = ?, last_readout = ?, last_time = ? WHERE number = ?";
                self.execute(sql, (source, target, readout, time, number))?;
                (number, name)
            }
            None => {
                let (id, name) = (key.id.map(|id| id.to_string()), self.free_name(key)?);
                let sql = "INSERT INTO meters VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?6, ?7)";
                self.execute(sql, (&key.identity, &name, id, source, target, readout, time))?;
                (self.connection.last_insert_rowid(), name)
            }
        };
        let (source, target) = (source.into(), target.map(Into::into));
        Ok(MeterRow {
            number,
            key: key.clone(),
            name,
            source,
            target,
            last_readout: readout,
            last_time: time,
        })
    }

    fn free_name(&self, key: &MeterKey) -> Result<String> {
        let whole = key
            .identity
            .replace(|character: char| !character.is_ascii_alphanumeric() && character != '-', "_");
        let mut name = key.id.map_or_else(|| whole.clone(), |id| id.to_string());
        let mut attempt = 0;
        while self.value("SELECT EXISTS (SELECT 1 FROM meters WHERE name = ?)", [&name])? {
            attempt += 1;
            name = if attempt == 1 { whole.clone() } else { format!("{whole}-{attempt}") };
        }
        Ok(name)
    }

    /// The times and numbers of a meter's last readouts in `times`, the latest first.
    pub fn last_in(
        &self,
        meter: Number,
        times: Range<Seconds>,
        limit: u32,
    ) -> Result<Vec<(Seconds, Number)>> {
        let sql = "SELECT time, readout FROM history WHERE meter = ? AND time >= ? AND time < ?
                   ORDER BY time DESC, readout DESC LIMIT ?";
        self.rows(sql, (meter, times.start, times.end, limit), |row| Ok((row.get(0)?, row.get(1)?)))
    }

    /// The times and numbers of a meter's first readouts after `after` and before `end`.
    pub fn first_after(
        &self,
        meter: Number,
        after: (Seconds, Number),
        end: Seconds,
        limit: u32,
    ) -> Result<Vec<(Seconds, Number)>> {
        let sql =
            "SELECT time, readout FROM history WHERE meter = ? AND (time, readout) > (?, ?) AND time < ?
                   ORDER BY time, readout LIMIT ?";
        self.rows(sql, (meter, after.0, after.1, end, limit), |row| Ok((row.get(0)?, row.get(1)?)))
    }

    /// Deletes some of the readouts of these meters from before `cutoff` and below `first_waiting`.
    /// It says whether there may be more.
    pub fn prune(&self, meters: &[Number], cutoff: Seconds, first_waiting: Number) -> Result<bool> {
        const MOST: usize = 1000;
        // The age of what came while the clock was not set is unknown, so it stays until a later readout is old.
        let known_from = if cutoff > EARLIEST_SET_CLOCK { EARLIEST_SET_CLOCK } else { Seconds::MIN };
        let sql = "DELETE FROM history WHERE meter = ?1 AND (time, readout) IN (
                       SELECT time, readout FROM history WHERE meter = ?1 AND time < ?2 AND readout < ?3
                       AND (time >= ?4 OR readout < (
                           SELECT max(readout) FROM history WHERE meter = ?1 AND time >= ?4 AND time < ?2))
                       ORDER BY time LIMIT ?5)
                   RETURNING readout";
        self.transaction(|| {
            let mut count = 0;
            for meter in meters {
                let values = (meter, cutoff, first_waiting, known_from, (MOST - count) as i64);
                for readout in self.rows(sql, values, |row| row.get(0))? {
                    self.delete_readout(readout)?;
                    count += 1;
                }
            }
            Ok(count == MOST)
        })
    }
}

fn meter_of(row: &Row<'_>) -> Result<MeterRow> {
    let id = row.get::<_, Option<String>>(3)?.and_then(|id| id.parse().ok());
    Ok(MeterRow {
        number: row.get(0)?,
        key: MeterKey { identity: row.get(1)?, id },
        name: row.get(2)?,
        source: row.get(4)?,
        target: row.get(5)?,
        last_readout: row.get(6)?,
        last_time: row.get(7)?,
    })
}
