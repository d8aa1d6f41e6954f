//! Opens a live file, and refuses the ways in which a database gets paired with the wrong write-ahead log.

use std::{
    fs::{self, TryLockError},
    io,
    path::Path,
    sync::Arc,
    thread,
    time::{Duration, Instant},
};

use super::{
    database::{Access, Database, PATIENCE},
    log::Log,
    map::StoredMap,
    tiles::Tiles,
};
use crate::{
    error::{Error, OnFile, Result},
    store::{
        Kind,
        companions::{WAL, companion, has_wal_older_than},
        identity::open_current,
        keep::has_other_names,
    },
};

/// How long to wait for others to close the file. A command that only reads is done by then, and a service is not.
const PATIENCE_FOR_USERS: Duration = Duration::from_secs(2);

/// For [`Tiles::write`].
pub(crate) fn open_to_write(path: &Path, kind: Kind) -> Result<Arc<Tiles>> {
    open_current(path, || Ok(Tiles::new(open(path, path, kind)?)))
}

/// It sees one state of the file for as long as it lives. `name` is what messages call the file.
pub(crate) fn open_snapshot(path: &Path, name: &Path, kind: Kind) -> Result<Arc<Tiles>> {
    open_current(path, || {
        let database = open(path, name, kind)?;
        database.begin_reading()?;
        Ok(Tiles::new(database))
    })
}

fn open(path: &Path, name: &Path, wanted: Kind) -> Result<Database> {
    let database = retry(PATIENCE, || try_open(path, name, wanted))?;
    let database = database.ok_or_else(|| io::Error::other("another program keeps it locked")).on_file("open", name)?;
    database.check_format()?;
    Ok(database)
}

fn try_open(path: &Path, name: &Path, wanted: Kind) -> Result<Option<Database>> {
    fs::metadata(path).on_file("open", name)?;
    let kind = Kind::read(path).on_file("open", name)?;
    if kind != wanted {
        return Err(kind.mismatch(name, wanted));
    }

    if has_other_names(path) {
        refuse_if_open_under_another_name(path, name)?;
    }
    if has_wal_older_than(path) {
        return connect_after_check(path, name);
    }
    Database::connect(path, name, Access::Shared)
}

/// Whoever has the file open has a write-ahead log, under the name that they used.
fn refuse_if_open_under_another_name(path: &Path, name: &Path) -> Result<()> {
    let is_locked = || matches!(Database::connect(path, name, Access::Alone), Ok(None));
    // A user of this name holds a lock for a moment before its log appears, so one look is not enough.
    let is_safe = || Ok((!has_other_names(path) || companion(path, WAL).exists() || !is_locked()).then_some(()));
    let cause = "it is open under another name, a hard link, where its latest writes are: use that name";
    retry(PATIENCE_FOR_USERS, is_safe)?.ok_or_else(|| io::Error::other(cause)).on_file("open", name)
}

/// Connects to a file whose write-ahead log may be another file's, unless it is. `None` while someone else checks that.
fn connect_after_check(path: &Path, name: &Path) -> Result<Option<Database>> {
    // Those who check take turns, or one would take another's lock for that of a user who has passed the check.
    // SQLite has no locks on the write-ahead log, so closing this descriptor releases none.
    let turn = fs::File::open(companion(path, WAL));
    if let Ok(Err(TryLockError::WouldBlock)) = turn.as_ref().map(fs::File::try_lock) {
        return Ok(None);
    }
    match take_alone(path, name).map(drop) {
        Err(Error::Damaged { cause, .. }) => Err(wrong_wal(path, name, &cause)),
        // The file has passed, or is in use by someone for whom it passed. Or we may only read, and so can do no harm.
        _ => Database::connect(path, name, Access::Shared),
    }
}

fn wrong_wal(path: &Path, name: &Path, damage: &str) -> Error {
    let (name, wal) = (name.display(), companion(path, WAL));
    Error::Input(format!(
        "{name} does not go with {0} ({damage}), and neither was changed. If a backup was copied over {name}, \
         move {0} away. If not, restore a backup",
        wal.display()
    ))
}

/// Locks everyone else out, and folds the write-ahead log into the file. `None` if the file is in use.
///
/// Folding in another file's log would damage this one for good. So where that could be, the result is checked first.
fn take_alone(path: &Path, name: &Path) -> Result<Option<Arc<Tiles>>> {
    let Some(database) = Database::connect(path, name, Access::Alone)? else { return Ok(None) };
    let is_live_file = Kind::of(path) != Kind::ForeignDatabase && database.check_format().is_ok();
    let tiles = Tiles::new(database);

    if has_wal_older_than(path) {
        tiles.with_database(Database::check_pages)?;
        match Kind::of(path) {
            Kind::Log if is_live_file => Log(tiles.clone()).check_tiles()?,
            Kind::Map if is_live_file => StoredMap::read(tiles.clone())?.check_tiles()?,
            _ => {}
        }
    }
    tiles.with_database(Database::fold_wal)?;
    Ok(Some(tiles))
}

/// A database that nobody else has open, or can open while this lives.
pub(in crate::store) struct Evicted {
    /// `None` if the file is too damaged to be locked.
    _lock: Option<Arc<Tiles>>,
    /// Whether it is known to hold nothing.
    pub(in crate::store) is_empty: bool,
}

/// Readies a database to be replaced. Fails if it stays in use: its user would write on into a file that is gone.
pub(in crate::store) fn evict(path: &Path) -> Result<Evicted> {
    let tiles = match retry(PATIENCE_FOR_USERS, || take_alone(path, path)) {
        Ok(Some(tiles)) => tiles,
        Ok(None) => {
            return Err(io::Error::other("another program has it open: stop that first")).on_file("replace", path);
        }
        Err(Error::Damaged { .. }) => return Ok(Evicted { _lock: None, is_empty: false }),
        Err(error) => return Err(error),
    };
    Ok(Evicted { is_empty: is_empty(&tiles, Kind::of(path)).unwrap_or(false), _lock: Some(tiles) })
}

fn is_empty(tiles: &Arc<Tiles>, kind: Kind) -> Result<bool> {
    if kind == Kind::ForeignDatabase {
        return tiles.with_database(Database::has_no_tables);
    }
    tiles.with_database(Database::check_format)?;
    match kind {
        Kind::Log => Ok(Log(tiles.clone()).tree()?.rows().is_empty()),
        _ => Ok(StoredMap::read(tiles.clone())?.count() == 0),
    }
}

/// Repeats `attempt` until it gives something, for at most `patience`.
///
/// SQLite could wait by itself, but on a descriptor of a file that may be replaced meanwhile.
fn retry<T>(patience: Duration, mut attempt: impl FnMut() -> Result<Option<T>>) -> Result<Option<T>> {
    const LONGEST_PAUSE: Duration = Duration::from_millis(25);
    let (started, mut pause) = (Instant::now(), Duration::from_millis(1));
    loop {
        let outcome = attempt()?;
        if outcome.is_some() || started.elapsed() > patience {
            return Ok(outcome);
        }
        thread::sleep(pause);
        pause = LONGEST_PAUSE.min(pause * 2);
    }
}
