//! Telegrams as they came, in readouts.

use std::ops::Range;

use chrono_tz::Tz;
use mbus_host::{Framing, MeterId, Received, Time};
use rusqlite::Params;

use super::{MeterKey, MeterRow, Number, Result, Store};
use crate::clock::{self, Seconds};

const COLUMNS: &str = "SELECT number, part, meter, time, rssi, framing, bytes FROM telegrams";
const FRAMINGS: [(Framing, &str); 6] = [
    (Framing::Wired, "wired"),
    (Framing::Stored, "stored"),
    (Framing::FormatA, "a"),
    (Framing::FormatB, "b"),
    (Framing::Stripped, "stripped"),
    (Framing::Records, "records"),
];
/// A page of readouts ends after this many bytes, which bounds the size of a file.
const PAGE_BYTES: usize = 256 << 10;

pub struct NewReadout {
    pub meter: MeterKey,
    /// The meters in its containers.
    pub carried: Vec<MeterKey>,
    pub source: String,
    pub target: Option<String>,
    pub time: Seconds,
    pub telegrams: Vec<Received>,
}

#[derive(Debug)]
pub struct StoredReadout {
    pub number: Number,
    pub meter: Number,
    pub telegrams: Vec<Received>,
}

impl StoredReadout {
    pub fn last_telegram(&self) -> Number {
        self.number + self.telegrams.len() as Number - 1
    }
}

/// Which readouts to take.
#[derive(Clone)]
pub struct Filter {
    /// The number of the last telegram before them.
    pub after: Number,
    pub last: Number,
    pub times: Range<Seconds>,
    pub id: Option<MeterId>,
}

impl Filter {
    pub fn between(after: Number, last: Number) -> Self {
        Self { after, last, times: Seconds::MIN..Seconds::MAX, id: None }
    }
}

impl Store {
    /// Gives the rows of each readout's meter, and then of those that it carries.
    pub fn add_readouts<'r>(
        &self,
        readouts: impl Iterator<Item = &'r NewReadout>,
    ) -> Result<Vec<Vec<MeterRow>>> {
        self.transaction(|| readouts.map(|readout| self.add_readout(readout)).collect())
    }

    fn add_readout(&self, readout: &NewReadout) -> Result<Vec<MeterRow>> {
        let number = self.newest_telegram()? + 1;
        let mut meters = Vec::new();
        for key in [&readout.meter].into_iter().chain(&readout.carried) {
            let meter =
                self.note_meter(key, &readout.source, readout.target.as_deref(), number, readout.time)?;
            self.execute(
                "INSERT OR IGNORE INTO history VALUES (?, ?, ?)",
                (meter.number, readout.time, number),
            )?;
            meters.push(meter);
        }
        for (part, telegram) in (0..).zip(&readout.telegrams) {
            let framing = FRAMINGS.iter().find(|(framing, _)| Some(*framing) == telegram.framing());
            let framing = framing.map(|(_, name)| name);
            let values = (
                number + part,
                part,
                meters[0].number,
                readout.time,
                telegram.rssi(),
                framing,
                telegram.bytes(),
            );
            self.execute("INSERT INTO telegrams VALUES (?, ?, ?, ?, ?, ?, ?)", values)?;
        }
        Ok(meters)
    }

    /// The number of the last telegram that was ever stored, or 0.
    pub fn newest_telegram(&self) -> Result<Number> {
        self.value("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'telegrams'", [])
    }

    pub fn readout(&self, number: Number, zone: Tz) -> Result<Option<StoredReadout>> {
        let sql = format!("{COLUMNS} WHERE number >= ? ORDER BY number");
        Ok(self.page(&sql, [number], 1, zone)?.pop().filter(|readout| readout.number == number))
    }

    /// The oldest whole readouts that pass `filter`, until they have `limit` telegrams.
    pub fn readouts(&self, filter: &Filter, limit: usize, zone: Tz) -> Result<Vec<StoredReadout>> {
        let sql = format!(
            "{COLUMNS} WHERE number > ?1 AND number <= ?2 AND time >= ?3 AND time < ?4
             AND (?5 IS NULL OR EXISTS (
                 SELECT 1 FROM history WHERE history.meter IN (SELECT number FROM meters WHERE id = ?5)
                 AND history.time = telegrams.time AND readout = telegrams.number - part))
             ORDER BY number"
        );
        let id = filter.id.map(|id| id.to_string());
        self.page(&sql, (filter.after, filter.last, filter.times.start, filter.times.end, id), limit, zone)
    }

    /// The same for the readouts that were the first of a meter.
    pub fn first_readouts(
        &self,
        after: Number,
        last: Number,
        limit: usize,
        zone: Tz,
    ) -> Result<Vec<StoredReadout>> {
        let sql = format!(
            "{COLUMNS} WHERE number > ?1 AND number - part <= ?2
             AND number - part IN (SELECT first_readout FROM meters WHERE first_readout > ?1) ORDER BY number"
        );
        self.page(&sql, (after, last), limit, zone)
    }

    fn page(&self, sql: &str, parameters: impl Params, limit: usize, zone: Tz) -> Result<Vec<StoredReadout>> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let mut rows = statement.query(parameters)?;
        let mut readouts: Vec<StoredReadout> = Vec::new();
        let (mut count, mut len) = (0, 0);
        while let Some(row) = rows.next()? {
            let time = row.get(3)?;
            if row.get::<_, i64>(1)? == 0 {
                if count >= limit || len >= PAGE_BYTES {
                    break;
                }
                readouts.push(StoredReadout {
                    number: row.get(0)?,
                    meter: row.get(2)?,
                    telegrams: Vec::new(),
                });
            }
            let framing = row.get_ref(5)?.as_str_or_null()?;
            let telegram = Received::new(row.get::<_, Vec<u8>>(6)?)
                .with_time(Time::from(clock::local(time, zone)))
                .with_rssi(row.get::<_, Option<i16>>(4)?)
                .with_framing(
                    FRAMINGS.iter().find(|(_, name)| Some(*name) == framing).map(|(framing, _)| *framing),
                );
            count += 1;
            len += telegram.bytes().len();
            if let Some(readout) = readouts.last_mut() {
                readout.telegrams.push(telegram);
            }
        }
        Ok(readouts)
    }

    pub(super) fn delete_readout(&self, number: Number) -> Result<()> {
        let mut part = 0;
        while self.execute("DELETE FROM telegrams WHERE number = ? AND part = ?", (number + part, part))? > 0
        {
            part += 1;
        }
        Ok(())
    }

    /// The receiver's saved state, and the last telegram that it had seen.
    pub fn receiver_state(&self) -> Result<Option<(Vec<u8>, Number)>> {
        Ok(self.rows("SELECT state, telegram FROM receiver", [], |row| Ok((row.get(0)?, row.get(1)?)))?.pop())
    }

    /// Saves the state of a receiver that has seen every stored telegram.
    pub fn save_receiver_state(&self, state: &[u8]) -> Result<()> {
        self.execute("REPLACE INTO receiver VALUES (1, ?, ?)", (self.newest_telegram()?, state)).map(drop)
    }
}
