//! The files that SQLite keeps beside a database. It finds them by name alone, and nothing in them says which database
//! they belong to: beside another one, they corrupt it.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// The write-ahead log, which holds the latest writes until they are folded into the database.
pub(super) const WAL: &str = "-wal";
/// An index of the write-ahead log, which SQLite can always build again.
pub(super) const WAL_INDEX: &str = "-shm";
/// What a database without a write-ahead log needs to undo an unfinished write.
pub(super) const JOURNAL: &str = "-journal";
pub(super) const SUFFIXES: [&str; 3] = [WAL, WAL_INDEX, JOURNAL];

pub(super) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Where SQLite puts a companion of `database`: past any symbolic link, beside the real file.
pub(super) fn companion(database: &Path, suffix: &str) -> PathBuf {
    with_suffix(&fs::canonicalize(database).unwrap_or_else(|_| database.into()), suffix)
}

pub(super) fn has_content(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() > 0)
}

/// The companions that exist.
pub(super) fn all_beside(database: &Path) -> Vec<PathBuf> {
    SUFFIXES.iter().map(|suffix| companion(database, suffix)).filter(|path| path.exists()).collect()
}

/// The path of the database whose companion `path` would be.
pub(super) fn owner_of(path: &Path) -> Option<&Path> {
    SUFFIXES.iter().find_map(|suffix| path.to_str()?.strip_suffix(suffix)).map(Path::new)
}

/// The companions whose owner or mode is not the database's. A reader who may not write to the database leaves those.
#[cfg(unix)]
pub(super) fn with_other_rights(database: &Path) -> Vec<PathBuf> {
    use std::os::unix::fs::MetadataExt;
    let rights = |path: &Path| fs::metadata(path).ok().map(|file| (file.uid(), file.mode()));
    all_beside(database).into_iter().filter(|companion| rights(companion) != rights(database)).collect()
}

/// Whether the write-ahead log holds writes, and the database was changed after the last of them. Copying a backup
/// over the database does that. So does folding the writes in, so this is no more than a reason to check.
#[cfg(unix)]
pub(super) fn has_wal_older_than(database: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let (Ok(file), Ok(wal)) = (fs::metadata(database), fs::metadata(companion(database, WAL))) else { return false };
    // `cp -p` and `mv` keep a file's mtime, but not its ctime.
    wal.len() > 0 && (wal.mtime(), wal.mtime_nsec()) <= (file.ctime(), file.ctime_nsec())
}

#[cfg(not(unix))]
pub(super) fn with_other_rights(_: &Path) -> Vec<PathBuf> {
    Vec::new()
}

#[cfg(not(unix))]
pub(super) fn has_wal_older_than(database: &Path) -> bool {
    has_content(&companion(database, WAL))
}
