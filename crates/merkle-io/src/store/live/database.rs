//! Connections to a live file, and what SQLite's errors mean to a user.

use std::{
    fs,
    io::{self, ErrorKind},
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::{
    error::{Error, OnFile, Result},
    event::{Event, Events},
    store::{
        Kind,
        atomic::Draft,
        damaged,
        kind::{LOG_ID, MAP_ID, OpenDatabase},
        unknown_version,
    },
};

const VERSION: i64 = 1;
const SCHEMA: &str = "CREATE TABLE tiles (id INTEGER PRIMARY KEY, data BLOB NOT NULL)";
/// For the short locks that SQLite takes to recover or to close a file. Writers wait for each other without end.
const PATIENCE: Duration = Duration::from_secs(60);
/// A command that only reads is done by then, and a service is not.
const PATIENCE_TO_REPLACE: Duration = Duration::from_secs(2);
const FLAGS: OpenFlags = OpenFlags::SQLITE_OPEN_READ_WRITE.union(OpenFlags::SQLITE_OPEN_NO_MUTEX);

#[derive(Debug)]
pub(super) struct Database {
    /// Closes before the announcement ends.
    pub(super) connection: Connection,
    _announcement: Option<Arc<OpenDatabase>>,
    /// What messages call the file.
    name: PathBuf,
}

impl Database {
    pub(super) fn open(path: &Path, name: &Path, wanted: Kind) -> Result<Self> {
        fs::metadata(path).on_file("open", name)?;
        let kind = Kind::of(path);
        if kind != wanted {
            return Err(kind.mismatch(name, wanted));
        }
        let database = Self::connect(path, name, kind)?;

        let version: i64 = database.value("PRAGMA user_version")?;
        if version != VERSION {
            return Err(unknown_version(name, version, VERSION));
        }
        // A stranger's view or trigger must not run.
        let schema: Option<String> = database.value("SELECT group_concat(sql) FROM sqlite_schema")?;
        if schema.as_deref() != Some(SCHEMA) {
            return Err(damaged(name, "its schema is not that of a live file"));
        }
        Ok(database)
    }

    fn connect(path: &Path, name: &Path, kind: Kind) -> Result<Self> {
        let announcement = OpenDatabase::announce(path, kind)?;
        // SQLite gives relative names such as `file:x` a meaning of their own.
        let path = std::path::absolute(path).on_file("open", name)?;
        let connection = Connection::open_with_flags(path, FLAGS).on_database("open", name)?;
        connection.busy_timeout(PATIENCE).on_database("open", name)?;
        Ok(Self { connection, _announcement: Some(announcement), name: name.into() })
    }

    /// Starts a database in an empty draft. Nobody else sees it, so it needs neither locks nor a journal.
    pub(super) fn create(draft: &Draft, kind: Kind) -> Result<Self> {
        let (name, no_locks) = (draft.destination(), if cfg!(windows) { "win32-none" } else { "unix-none" });
        let path = std::path::absolute(draft.path()).on_file("write", name)?;
        let connection = Connection::open_with_flags_and_vfs(path, FLAGS, no_locks).on_database("write", name)?;
        let database = Self { connection, _announcement: None, name: name.into() };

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

    /// From the next read until it closes, this connection sees one state of the file.
    pub(super) fn begin_reading(&self) -> Result<()> {
        self.connection.execute_batch("BEGIN").on_database("read", &self.name)
    }

    /// Waits for any other writer.
    pub(super) fn begin_writing(&self, events: Events) -> Result<()> {
        self.roll_back();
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
        self.run("COMMIT")
    }

    pub(super) fn roll_back(&self) {
        if !self.connection.is_autocommit() {
            // If this fails, the write still never commits.
            self.run("ROLLBACK").ok();
        }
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

/// Puts a draft in the place of a database, unless that is in use: its user would write on into a file that is gone.
pub(in crate::store) fn replace(draft: Draft) -> Result<()> {
    let path = draft.destination().to_owned();
    let old = Database::connect(&path, &path, Kind::of(&path))?;

    // Only the sole user can leave WAL mode, which also folds the write-ahead log into the old file.
    let outcome = old.try_for(PATIENCE_TO_REPLACE, "PRAGMA journal_mode = DELETE; BEGIN EXCLUSIVE");
    if is_busy(&outcome) {
        return Err(io::Error::other("another program has it open: stop that first")).on_file("replace", &path);
    }
    match outcome.on_database("replace", &path) {
        Ok(()) => draft.commit(),
        Err(Error::Damaged { .. }) => {
            drop(old);
            remove_companions(&path)?;
            draft.commit()
        }
        Err(error) => Err(error),
    }
}

/// SQLite would apply what an earlier file of this name left beside it to the new one.
pub(super) fn remove_companions(path: &Path) -> Result<()> {
    for suffix in ["-wal", "-shm", "-journal"] {
        let mut companion = path.as_os_str().to_owned();
        companion.push(suffix);
        match fs::remove_file(&companion) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(error).on_file("remove", companion.as_ref());
            }
            _ => {}
        }
    }
    Ok(())
}

fn is_busy(outcome: &rusqlite::Result<()>) -> bool {
    outcome.as_ref().is_err_and(|error| error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy))
}

/// Names the file, and the likely cause, in one of SQLite's errors.
pub(super) trait OnDatabase<T> {
    fn on_database(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> OnDatabase<T> for rusqlite::Result<T> {
    fn on_database(self, action: &'static str, path: &Path) -> Result<T> {
        let error = match self {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        let cause = match error.sqlite_error_code() {
            None | Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) => {
                return Err(damaged(path, error));
            }
            Some(ErrorCode::DiskFull) => io::Error::new(ErrorKind::StorageFull, "the disk is full"),
            Some(ErrorCode::SystemIoFailure) => io::Error::other(format!("{error}: the disk is full, or failing")),
            Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly) => {
                io::Error::other(format!("{error}: a live file and its folder must be writable, even to read it"))
            }
            Some(_) => io::Error::other(error.to_string()),
        };
        Err(cause).on_file(action, path)
    }
}
