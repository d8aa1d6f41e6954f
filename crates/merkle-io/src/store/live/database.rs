//! One connection to a live file, or to a database that a new file is to replace.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use rusqlite::{Connection, OpenFlags, config::DbConfig};

use super::failure::{OnDatabase, is_busy};
use crate::{
    error::{OnFile, Result},
    event::{Event, Events},
    store::{
        Kind,
        atomic::Draft,
        companions::{WAL, with_suffix},
        damaged,
        identity::FileId,
        keep::has_other_names,
        kind::{LOG_ID, MAP_ID, OpenDatabase, hold_off_connections},
        unknown_version,
    },
};

const VERSION: i64 = 1;
const SCHEMA: &str = "CREATE TABLE tiles (id INTEGER PRIMARY KEY, data BLOB NOT NULL)";
/// For the short locks that are taken to recover, close or replace a file. Writers wait for each other without end.
pub(super) const PATIENCE: Duration = Duration::from_secs(60);
const FLAGS: OpenFlags = OpenFlags::SQLITE_OPEN_READ_WRITE.union(OpenFlags::SQLITE_OPEN_NO_MUTEX);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// Beside other readers and writers. It holds a lock for as long as it lives, which keeps out `Alone`.
    Shared,
    /// As the only user. Closing it changes no file.
    Alone,
}

#[derive(Debug)]
pub(super) struct Database {
    /// Closes before the announcement in `origin` ends.
    pub(super) connection: Connection,
    /// `None` for a draft.
    origin: Option<Origin>,
    /// What messages call the file.
    pub(super) name: PathBuf,
}

/// Where a connection found its files.
#[derive(Debug)]
struct Origin {
    path: PathBuf,
    announcement: Arc<OpenDatabase>,
    wal: Option<FileId>,
}

impl Database {
    /// Opens and locks the file. `None` if that would mean waiting, or if another file took its place meanwhile.
    pub(super) fn connect(path: &Path, name: &Path, access: Access) -> Result<Option<Self>> {
        let _turn = hold_off_connections();
        // SQLite gives relative names such as `file:x` a meaning of their own.
        let path = fs::canonicalize(path).on_file("open", name)?;
        let announcement = OpenDatabase::announce(&path)?;
        let connection = Connection::open_with_flags(&path, FLAGS).on_database("open", name)?;
        let mut database = Self { connection, origin: None, name: name.into() };

        // By default, closing folds in and deletes whatever has the name of the write-ahead log.
        database.fold_wal_on_close(false)?;
        let first_access = match access {
            Access::Shared => "PRAGMA schema_version",
            // In this mode SQLite never lets go of a lock.
            Access::Alone => "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT",
        };
        let locked = database.try_for(Duration::ZERO, first_access);
        let is_replaced = FileId::at(&path) != Some(announcement.id);
        database.origin = Some(Origin { wal: FileId::at(&with_suffix(&path, WAL)), path, announcement });
        if is_busy(&locked) || is_replaced {
            return Ok(None);
        }
        locked.on_database("open", name)?;
        database.fold_wal_on_close(access == Access::Shared)?;
        Ok(Some(database))
    }

    /// Fails unless this is a live file of a version that we read.
    pub(super) fn check_format(&self) -> Result<()> {
        let version: i64 = self.value("PRAGMA user_version")?;
        if version != VERSION {
            return Err(unknown_version(&self.name, version, VERSION));
        }
        // A stranger's view or trigger must not run.
        let schema: Option<String> = self.value("SELECT group_concat(sql) FROM sqlite_schema")?;
        if schema.as_deref() != Some(SCHEMA) {
            return Err(damaged(&self.name, "its schema is not that of a live file"));
        }
        Ok(())
    }

    /// Has SQLite check that every page is in its place.
    pub(super) fn check_pages(&self) -> Result<()> {
        match self.value::<String>("PRAGMA quick_check(1)")?.as_str() {
            "ok" => Ok(()),
            _ => Err(damaged(&self.name, "its pages do not fit together")),
        }
    }

    pub(super) fn has_no_tables(&self) -> Result<bool> {
        self.value("SELECT count(*) = 0 FROM sqlite_schema")
    }

    /// Moves every write into the file itself, and empties the write-ahead log. It needs [`Access::Alone`].
    pub(super) fn fold_wal(&self) -> Result<()> {
        self.run("PRAGMA fullfsync = ON; PRAGMA wal_checkpoint(TRUNCATE)")
    }

    /// Starts a database in an empty draft. Nobody else sees it, so it needs neither locks nor a journal.
    pub(super) fn create(draft: &Draft, kind: Kind) -> Result<Self> {
        let (name, no_locks) = (draft.destination(), if cfg!(windows) { "win32-none" } else { "unix-none" });
        let path = std::path::absolute(draft.path()).on_file("write", name)?;
        let connection = Connection::open_with_flags_and_vfs(path, FLAGS, no_locks).on_database("write", name)?;
        let database = Self { connection, origin: None, name: name.into() };

        let id = i32::from_be_bytes(if kind == Kind::Map { MAP_ID } else { LOG_ID });
        database.run(&format!(
            "PRAGMA page_size = 4096; PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF;
             PRAGMA synchronous = OFF; BEGIN; PRAGMA application_id = {id}; PRAGMA user_version = {VERSION}; {SCHEMA}"
        ))?;
        Ok(database)
    }

    /// Ends what [`create`](Self::create) began. The draft is then ready to take its place.
    pub(super) fn complete(&self) -> Result<()> {
        self.run("COMMIT; PRAGMA journal_mode = WAL")
    }

    /// Until it closes, this connection sees the file as it is now.
    pub(super) fn begin_reading(&self) -> Result<()> {
        self.connection.execute_batch("BEGIN; PRAGMA schema_version").on_database("read", &self.name)
    }

    /// Waits for any other writer.
    pub(super) fn begin_writing(&self, events: Events) -> Result<()> {
        self.roll_back();
        self.require_files_in_place()?;
        self.run("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON")?;

        let mut outcome = self.try_for(Duration::ZERO, "BEGIN IMMEDIATE");
        if is_busy(&outcome) {
            events(Event::Note(format!("waiting for another writer of {}", self.name.display())));
        }
        while is_busy(&outcome) {
            outcome = self.try_for(PATIENCE, "BEGIN IMMEDIATE");
        }
        outcome.on_database("write", &self.name)
    }

    /// Returns once the write is on the disk.
    pub(super) fn commit(&self) -> Result<()> {
        self.require_files_in_place()?;
        self.run("COMMIT")
    }

    pub(super) fn roll_back(&self) {
        if !self.connection.is_autocommit() {
            // If this fails, the write still never commits.
            self.run("ROLLBACK").ok();
        }
    }

    /// No lock stops `mv`, `rm` or `ln`. After any of them, a write would go where others do not look for it.
    fn require_files_in_place(&self) -> Result<()> {
        let Some(Origin { path, announcement, wal }) = &self.origin else { return Ok(()) };
        let cause = if FileId::at(path) != Some(announcement.id) {
            "it was replaced, moved or deleted after it was opened: open it again"
        } else if wal.is_some() && FileId::at(&with_suffix(path, WAL)) != *wal {
            "its -wal file was moved or deleted while it was open: stop every program that uses it, and inspect it"
        } else if has_other_names(path) {
            "it has a second name, a hard link, under which writes would be lost: remove that name, or use a copy"
        } else {
            return Ok(());
        };
        Err(io::Error::other(cause)).on_file("write", &self.name)
    }

    fn fold_wal_on_close(&self, folds: bool) -> Result<()> {
        let outcome = self.connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, !folds);
        outcome.map(drop).on_database("open", &self.name)
    }

    fn run(&self, sql: &str) -> Result<()> {
        self.connection.execute_batch(sql).on_database("write", &self.name)
    }

    fn try_for(&self, patience: Duration, sql: &str) -> rusqlite::Result<()> {
        self.connection.busy_timeout(patience)?;
        let outcome = self.connection.execute_batch(sql);
        self.connection.busy_timeout(PATIENCE)?;
        outcome
    }

    fn value<T: rusqlite::types::FromSql>(&self, sql: &str) -> Result<T> {
        self.connection.query_row(sql, [], |row| row.get(0)).on_database("read", &self.name)
    }
}
