//! How far each report has come, and the files that wait for delivery.

use chrono::{DateTime, Utc};
use mbus_host::delivery::{Message, ReportFile};
use rusqlite::{Row, types::Type};

use super::{Error, Number, Result, Store};
use crate::{clock::Seconds, config::Feed};

/// Beyond this many ranges of used seconds, the gaps between the oldest ones count as used too.
const MAX_USED_RANGES: i64 = 10_000;

#[derive(Clone, Copy, Debug)]
pub struct ReportRow {
    pub number: Number,
    pub last_cycle: DateTime<Utc>,
    pub due: Number,
    pub filed: Number,
    pub delivered: Number,
    pub last_success: Option<Seconds>,
    /// How many files and messages wait.
    pub parcels: i64,
}

/// What the outbox holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Parcel {
    File(ReportFile),
    Message(Message),
}

/// The files of one stretch of a report's feed.
pub struct Batch {
    pub parcels: Vec<Parcel>,
    /// The number of the last telegram or log entry that they cover.
    pub last: Number,
    /// The second in their names.
    pub second: Option<Seconds>,
}

impl Store {
    /// The number of the report, which is added if it is new. Its first cycle counts from `now`.
    pub fn enrol_report(&self, name: &str, feed: Feed, now: DateTime<Utc>) -> Result<Number> {
        let feed = match feed {
            Feed::Telegrams => "telegrams",
            Feed::NewMeters => "new-meters",
            Feed::Events => "events",
            Feed::Log => "log",
            Feed::Status => "status",
        };
        let sql = "INSERT OR IGNORE INTO reports (name, feed, last_cycle_ms) VALUES (?, ?, ?)";
        self.execute(sql, (name, feed, now.timestamp_millis()))?;
        self.value("SELECT number FROM reports WHERE name = ? AND feed = ?", (name, feed))
    }

    pub fn report(&self, number: Number) -> Result<ReportRow> {
        let sql = "SELECT last_cycle_ms, due, filed, delivered, last_success,
                   (SELECT count(*) FROM outbox WHERE report = ?1) FROM reports WHERE number = ?1";
        self.connection.prepare_cached(sql)?.query_row([number], |row| {
            Ok(ReportRow {
                number,
                last_cycle: DateTime::from_timestamp_millis(row.get(0)?).unwrap_or(DateTime::UNIX_EPOCH),
                due: row.get(1)?,
                filed: row.get(2)?,
                delivered: row.get(3)?,
                last_success: row.get(4)?,
                parcels: row.get(5)?,
            })
        })
    }

    /// The number of the feed's last item, or 0.
    pub fn newest(&self, feed: Feed) -> Result<Number> {
        match feed {
            Feed::Telegrams | Feed::Status => self.newest_telegram(),
            Feed::NewMeters => self.value(
                "SELECT coalesce(max(first_readout), 0) FROM meters WHERE number = (SELECT max(number) FROM meters)",
                [],
            ),
            Feed::Log => self.value("SELECT coalesce(max(number), 0) FROM log", []),
            Feed::Events => self.value(
                "SELECT coalesce((SELECT number FROM log WHERE event IS NOT NULL ORDER BY number DESC LIMIT 1), 0)",
                [],
            ),
        }
    }

    /// How many of the feed's items the report has not delivered, and the number of the first.
    pub fn waiting(&self, report: &ReportRow, feed: Feed) -> Result<(i64, Option<Number>)> {
        let sql = match feed {
            // Nothing above a waiting telegram is deleted, so a backlog of millions need not be counted.
            Feed::Telegrams => {
                "SELECT coalesce((SELECT max(number) FROM telegrams) - min + 1, 0), min
                 FROM (SELECT min(number) AS min FROM telegrams WHERE number > ?)"
            }
            Feed::NewMeters => "SELECT count(*), min(first_readout) FROM meters WHERE first_readout > ?",
            Feed::Log => "SELECT count(*), min(number) FROM log WHERE number > ?",
            Feed::Events => "SELECT count(*), min(number) FROM log WHERE number > ? AND event IS NOT NULL",
            Feed::Status => return Ok((report.parcels, None)),
        };
        self.connection
            .prepare_cached(sql)?
            .query_row([report.delivered], |row| Ok((row.get(0)?, row.get(1)?)))
    }

    pub fn close_cycle(&self, report: Number, due: Number, now: DateTime<Utc>) -> Result<()> {
        let sql = "UPDATE reports SET due = max(due, ?), last_cycle_ms = ? WHERE number = ?";
        self.execute(sql, (due, now.timestamp_millis(), report)).map(drop)
    }

    /// Moves a stretch of the feed into the outbox. As that is one transaction, no telegram can be in two files.
    pub fn add_batch(&self, report: Number, series: &str, batch: &Batch) -> Result<()> {
        self.transaction(|| {
            for parcel in &batch.parcels {
                let sql = "INSERT INTO outbox VALUES (NULL, ?, ?, ?, ?, ?, ?)";
                match parcel {
                    Parcel::File(file) => {
                        let headers = serde_json::json!(file.headers().collect::<Vec<_>>()).to_string();
                        self.execute(
                            sql,
                            (report, file.name(), file.content_type(), headers, false, file.bytes()),
                        )
                    }
                    Parcel::Message(message) => {
                        let none = None::<&str>;
                        self.execute(
                            sql,
                            (report, message.topic(), none, none, message.is_retained(), message.bytes()),
                        )
                    }
                }?;
            }
            if let Some(second) = batch.second {
                self.use_second(series, second)?;
            }
            self.execute("UPDATE reports SET filed = ? WHERE number = ?", (batch.last, report))?;
            self.settle(report)
        })
    }

    /// The oldest file, or up to `limit` of the oldest messages, each with its number.
    pub fn oldest_parcels(&self, report: Number, limit: usize) -> Result<Vec<(Number, Parcel)>> {
        let sql = "SELECT number, name, content_type, headers, is_retained, bytes FROM outbox
                   WHERE report = ? ORDER BY number";
        let mut statement = self.connection.prepare_cached(sql)?;
        let mut parcels = Vec::new();
        for row in statement.query_map([report], |row| Ok((row.get(0)?, parcel_of(row)?)))?.take(limit) {
            parcels.push(row?);
            if let Some((_, Parcel::File(_))) = parcels.last() {
                break;
            }
        }
        Ok(parcels)
    }

    /// Takes the parcels up to `last` out of the outbox.
    pub fn accept(&self, report: Number, last: Number, now: Seconds) -> Result<()> {
        self.transaction(|| {
            self.execute("DELETE FROM outbox WHERE report = ? AND number <= ?", (report, last))?;
            self.execute("UPDATE reports SET last_success = ? WHERE number = ?", (now, report))?;
            self.settle(report)
        })
    }

    fn settle(&self, report: Number) -> Result<()> {
        let sql = "UPDATE reports SET delivered = filed
                   WHERE number = ?1 AND NOT EXISTS (SELECT 1 FROM outbox WHERE report = ?1)";
        self.execute(sql, [report]).map(drop)
    }

    /// The first second from `wanted` on that no file of the series has had in its name.
    pub fn unused_second(&self, series: &str, wanted: Seconds) -> Result<Seconds> {
        let sql = "SELECT last FROM used_seconds WHERE series = ? AND first <= ? ORDER BY first DESC LIMIT 1";
        let mut second = wanted;
        while let Some(last) = self.rows(sql, (series, second), |row| row.get::<_, Seconds>(0))?.pop()
            && last >= second
        {
            second = last + 1;
        }
        Ok(second)
    }

    fn use_second(&self, series: &str, second: Seconds) -> Result<()> {
        let extend = "UPDATE used_seconds SET last = ?2 WHERE series = ?1 AND last = ?2 - 1
                      AND first = (SELECT max(first) FROM used_seconds WHERE series = ?1 AND first < ?2)";
        if self.execute(extend, (series, second))? == 0 {
            self.execute("INSERT INTO used_seconds VALUES (?1, ?2, ?2)", (series, second))?;
        }
        Ok(())
    }

    pub fn prune_used_seconds(&self, series: &str) -> Result<()> {
        let sql = "SELECT last FROM used_seconds WHERE series = ? ORDER BY first DESC LIMIT 1 OFFSET ?";
        let Some(last) = self.rows(sql, (series, MAX_USED_RANGES), |row| row.get::<_, Seconds>(0))?.pop()
        else {
            return Ok(());
        };
        self.transaction(|| {
            let first: Seconds =
                self.value("SELECT min(first) FROM used_seconds WHERE series = ?", [series])?;
            self.execute("DELETE FROM used_seconds WHERE series = ? AND first <= ?", (series, last))?;
            self.execute("INSERT INTO used_seconds VALUES (?, ?, ?)", (series, first, last)).map(drop)
        })
    }
}

fn parcel_of(row: &Row<'_>) -> Result<Parcel> {
    let (name, bytes): (String, Vec<u8>) = (row.get(1)?, row.get(5)?);
    let Some(content_type) = row.get::<_, Option<String>>(2)? else {
        return Ok(Parcel::Message(Message::new(name, bytes).with_retain(row.get(4)?)));
    };
    let headers: Vec<(String, String)> = serde_json::from_str(row.get_ref(3)?.as_str()?)
        .map_err(|error| Error::FromSqlConversionFailure(3, Type::Text, error.into()))?;
    let file = ReportFile::new(name, content_type, bytes);
    Ok(Parcel::File(headers.into_iter().fold(file, |file, (name, value)| file.with_header(name, value))))
}
