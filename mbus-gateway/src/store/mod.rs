//! The SQLite file. Each method that writes is one transaction, and is on the disk when it returns.

mod buses;
mod log;
mod meters;
mod reports;
mod telegrams;

use std::{
    fs::{self, File, TryLockError},
    path::Path,
    time::Duration,
};

pub use meters::{MeterKey, MeterRow};
pub use reports::{Batch, Parcel, ReportRow};
use rusqlite::{Connection, OpenFlags, Params, Row};
pub use rusqlite::{Error, Result};
pub use telegrams::{Filter, NewReadout, StoredReadout};

/// The number of a telegram, a meter, a log entry or another row.
pub type Number = i64;

const FORMAT: i64 = 1;
/// "MBGW", which tells a store from another program's database.
const APPLICATION_ID: i64 = 0x4D42_4757;
const BUSY_TIMEOUT: Duration = Duration::from_secs(5);

pub struct Store {
    // The connection comes first, so that it is closed before the lock is given up.
    connection: Connection,
    _lock: Option<File>,
}

impl Store {
    /// Opens or makes the store for the one gateway that may write it.
    pub fn open(path: &Path) -> Result<Self, crate::Error> {
        Self::open_locked(path).map_err(|error| format!("{}: {error}", path.display()).into())
    }

    /// Opens the store beside a gateway that may be running.
    pub fn open_for_reading(path: &Path) -> Result<Self, crate::Error> {
        match Self::inspect(path) {
            Ok(Some(store)) => Ok(store),
            Ok(None) => Err(format!("{}: there is no store yet; `run` makes it", path.display()).into()),
            Err(error) => Err(format!("{}: {error}", path.display()).into()),
        }
    }

    fn open_locked(path: &Path) -> Result<Self, crate::Error> {
        Self::inspect(path)?;
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let connection = Connection::open(path)?;
        let lock = lock(path)?;
        connection.busy_timeout(BUSY_TIMEOUT)?;
        connection.set_prepared_statement_cache_capacity(64);
        connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216;
             PRAGMA temp_store = MEMORY;",
        )?;
        let store = Self { connection, _lock: Some(lock) };
        if store.value::<i64>("PRAGMA user_version", [])? == 0 {
            let schema = include_str!("schema.sql");
            store.connection.execute_batch(&format!(
                "BEGIN; {schema} PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}; COMMIT;"
            ))?;
        }
        Ok(store)
    }

    /// Looks at the file without changing it. `None` is no file, or an empty one.
    fn inspect(path: &Path) -> Result<Option<Self>, crate::Error> {
        if !path.try_exists()? {
            return Ok(None);
        }
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        connection.busy_timeout(BUSY_TIMEOUT)?;
        let store = Self { connection, _lock: None };
        let format = match store.value::<i64>("PRAGMA user_version", []) {
            // Only the making of a store has a journal to roll back: it was cut off, and left nothing.
            Err(Error::SqliteFailure(error, _))
                if error.extended_code.get() == rusqlite::ffi::SQLITE_READONLY_ROLLBACK =>
            {
                return Ok(None);
            }
            format => format?,
        };
        match (store.value("PRAGMA application_id", [])?, format) {
            (APPLICATION_ID, FORMAT) => Ok(Some(store)),
            (APPLICATION_ID, _) => Err(format!(
                "the store has format version {format}, which is newer than this program's {FORMAT}; update the program"
            )
            .into()),
            (0, 0) if store.value::<i64>("SELECT count(*) FROM sqlite_schema", [])? == 0 => Ok(None),
            _ => Err("this is another program's database, and no gateway's store".into()),
        }
    }

    /// Moves the journal into the store's own file, so that a copy of that file alone is whole.
    /// If a reader or a full disk prevents it, the journal stays and nothing is lost.
    pub fn checkpoint(&self) {
        let _ = self.value::<i64>("PRAGMA wal_checkpoint(TRUNCATE)", []);
    }

    fn execute(&self, sql: &str, parameters: impl Params) -> Result<usize> {
        self.connection.prepare_cached(sql)?.execute(parameters)
    }

    fn value<T: rusqlite::types::FromSql>(&self, sql: &str, parameters: impl Params) -> Result<T> {
        self.connection.prepare_cached(sql)?.query_row(parameters, |row| row.get(0))
    }

    fn rows<T>(
        &self,
        sql: &str,
        parameters: impl Params,
        read: impl FnMut(&Row<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.connection.prepare_cached(sql)?.query_map(parameters, read)?.collect()
    }

    fn transaction<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let transaction =
            rusqlite::Transaction::new_unchecked(&self.connection, rusqlite::TransactionBehavior::Immediate)?;
        let outcome = work()?;
        transaction.commit()?;
        Ok(outcome)
    }

    /// Makes the store behave as on a disk that has no more room, or that has it again.
    #[cfg(test)]
    pub fn set_full(&self, is_full: bool) {
        let limit = if is_full { 1 } else { u32::MAX - 1 };
        self.connection.pragma_update(None, "max_page_count", limit).unwrap();
    }
}

/// The lock has a file of its own, since closing any handle of the store would drop SQLite's locks.
fn lock(store: &Path) -> Result<File, crate::Error> {
    let mut path = store.canonicalize()?.into_os_string();
    path.push(".lock");
    let file = File::options().create(true).append(true).open(path)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err("the store is in use: another gateway is running on it".into()),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}
