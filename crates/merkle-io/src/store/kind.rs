//! Tells files apart by their first bytes.
//!
//! SQLite's locks are POSIX locks, which a process loses when it closes *any* descriptor of the file. Another
//! process could then delete the write-ahead log under us. So a database that is open here is never opened to look.

use std::{
    fs::{self, File, Metadata},
    io::{self, Read},
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
};

use super::{frozen::MAGIC, identity::FileId};
use crate::error::{Error, OnFile, Result};

const SQLITE_MAGIC: &[u8] = b"SQLite format 3\0";
const APPLICATION_ID_AT: usize = 68;
pub(super) const LOG_ID: [u8; 4] = *b"MrkL";
pub(super) const MAP_ID: [u8; 4] = *b"MrkM";

static OPEN_DATABASES: Mutex<Vec<Weak<OpenDatabase>>> = Mutex::new(Vec::new());
static CONNECTING: Mutex<()> = Mutex::new(());

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Frozen,
    Log,
    Map,
    ForeignDatabase,
    /// A list, a pipe, or nothing that can be read.
    Other,
}

/// While this lives, [`Kind::of`] leaves the file alone.
#[derive(Debug)]
pub(super) struct OpenDatabase {
    pub(super) id: FileId,
    kind: Kind,
}

/// Whether [`StoredTree::open`](super::StoredTree::open) should read `path`, or say why it cannot.
pub(crate) fn is_tree_file(path: &Path) -> bool {
    Kind::of(path) != Kind::Other
}

/// While this lives, no other thread connects to a database. Hold it over any descriptor that is about to be closed,
/// if it could be of a file that they would lock.
pub(super) fn hold_off_connections() -> MutexGuard<'static, ()> {
    CONNECTING.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Kind {
    pub(crate) fn of(path: &Path) -> Self {
        Self::read(path).unwrap_or(Self::Other)
    }

    /// As [`of`](Self::of), but fails on a file that cannot be read.
    pub(super) fn read(path: &Path) -> io::Result<Self> {
        // Only a regular file can be looked at twice.
        let Some(file) = fs::metadata(path).ok().filter(Metadata::is_file) else { return Ok(Self::Other) };

        let databases = OPEN_DATABASES.lock().unwrap_or_else(PoisonError::into_inner);
        let mut open = databases.iter().filter_map(Weak::upgrade);
        if let Some(database) = open.find(|database| database.id == FileId::of(&file)) {
            return Ok(database.kind);
        }

        let mut start = Vec::new();
        File::open(path)?.take(APPLICATION_ID_AT as u64 + 4).read_to_end(&mut start)?;
        Ok(Self::starting_with(&start))
    }

    fn starting_with(start: &[u8]) -> Self {
        match start.get(APPLICATION_ID_AT..) {
            _ if start.starts_with(MAGIC) => Self::Frozen,
            _ if !start.starts_with(SQLITE_MAGIC) => Self::Other,
            Some(id) if id == LOG_ID => Self::Log,
            Some(id) if id == MAP_ID => Self::Map,
            _ => Self::ForeignDatabase,
        }
    }

    pub(crate) fn is_database(self) -> bool {
        matches!(self, Self::Log | Self::Map | Self::ForeignDatabase)
    }

    /// The error for a file of this kind, where one of the `wanted` kind belongs.
    pub(crate) fn mismatch(self, path: &Path, wanted: Self) -> Error {
        let cause = match (self, wanted) {
            (Self::ForeignDatabase, _) => "is another program's SQLite database, or its start is damaged",
            (Self::Map, _) => "is a live map, which the `merkle sparse` commands read",
            (Self::Other, Self::Map) => "is not a live map, or its start is damaged: `merkle sparse build` makes one",
            (Self::Other, _) => "is not a tree file, or its start is damaged: `merkle build` makes one from a list",
            (_, Self::Map) => "is a tree file, not a live map: `merkle sparse build` makes one",
            (_, _) => "is a frozen tree file: `merkle build --live` makes a live one of it",
        };
        Error::Input(format!("{} {cause}", path.display()))
    }
}

impl OpenDatabase {
    /// Call this before SQLite opens the file, and keep the result until it has closed it.
    pub(super) fn announce(path: &Path) -> Result<Arc<Self>> {
        let id = FileId::of(&fs::metadata(path).on_file("open", path)?);
        let database = Arc::new(Self { id, kind: Kind::of(path) });

        let mut databases = OPEN_DATABASES.lock().unwrap_or_else(PoisonError::into_inner);
        databases.retain(|database| database.strong_count() > 0);
        databases.push(Arc::downgrade(&database));
        Ok(database)
    }
}
