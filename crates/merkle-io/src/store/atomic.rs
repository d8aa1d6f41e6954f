//! Replaces files whole or not at all, one writer at a time.

use std::{
    ffi::OsString,
    fs::{self, File, TryLockError},
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use tempfile::{Builder, NamedTempFile, PersistError};

use super::{
    Kind, companions,
    identity::{FileId, is_same_file},
    kind::hold_off_connections,
};
use crate::{
    error::{Error, OnFile, Result},
    event::{Event, Events},
};

const DRAFT_SUFFIX: &str = ".partial";

/// A file that is written beside its destination, and takes its place only when complete.
pub(crate) struct Draft {
    file: NamedTempFile,
    destination: PathBuf,
    is_export: bool,
}

impl Draft {
    pub(crate) fn new(destination: &Path) -> Result<Self> {
        Self::create(destination).on_file("write", destination)
    }

    /// For what is not a tree, which never takes the place of a database.
    pub(crate) fn of_export(destination: &Path) -> Result<Self> {
        refuse_database(destination)?;
        Ok(Self { is_export: true, ..Self::new(destination)? })
    }

    fn create(destination: &Path) -> io::Result<Self> {
        // Through a link, replace what it points to.
        let destination = fs::canonicalize(destination).unwrap_or_else(|_| destination.into());
        let old = fs::metadata(&destination).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) || destination == Path::new("-") {
            return Err(io::Error::other("it is not a regular file"));
        }
        if let Some(database) = companions::owner_of(&destination).filter(|owner| Kind::of(owner).is_database()) {
            return Err(io::Error::other(format!("SQLite keeps part of {} under that name", database.display())));
        }
        let (folder, prefix) = (folder_of(&destination), draft_prefix(&destination));
        remove_abandoned_drafts(folder, &prefix.to_string_lossy());

        let file =
            Builder::new().prefix(&prefix).suffix(DRAFT_SUFFIX).make_in(folder, |path| File::create_new(path))?;
        // The lock marks the draft as alive. Where there are no locks, nothing is swept either.
        file.as_file().try_lock().ok();
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self { file, destination, is_export: false })
    }

    pub(crate) fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Where the draft itself is.
    pub(crate) fn path(&self) -> &Path {
        self.file.path()
    }

    pub(crate) fn destination(&self) -> &Path {
        &self.destination
    }

    pub(crate) fn sync(&self) -> Result<()> {
        self.file().sync_all().on_file("write", &self.destination)
    }

    pub(crate) fn commit(self) -> Result<()> {
        self.sync()?;
        let Self { file, destination, is_export } = self;
        if is_export {
            // One may have come while the export was written.
            refuse_database(&destination)?;
        }
        rename(|| file.persist(&destination)).map_err(|error| error.error).on_file("replace", &destination)?;
        sync_folder_of(&destination);
        Ok(())
    }

    /// Commits unless a file has appeared at the destination. Then it gives the draft back.
    pub(super) fn commit_if_absent(self) -> Result<Option<Self>> {
        self.sync()?;
        let Err(failure) = rename(|| self.file.persist_noclobber(&self.destination)) else {
            sync_folder_of(&self.destination);
            return Ok(None);
        };
        let draft = Self { file: failure.file, ..self };
        if failure.error.kind() == ErrorKind::AlreadyExists && draft.destination.exists() {
            return Ok(Some(draft));
        }
        // The file system has no such rename, or the destination is a symbolic link that leads nowhere.
        draft.commit().map(|()| None)
    }
}

/// Closes the draft before another thread can open it as a database, since closing would release that thread's locks.
fn rename(persist: impl FnOnce() -> Result<File, PersistError>) -> Result<(), PersistError> {
    let _turn = hold_off_connections();
    persist().map(drop)
}

/// Makes a rename outlast a power cut. Some systems cannot, and the file is in place either way.
fn sync_folder_of(path: &Path) {
    File::open(folder_of(path)).and_then(|folder| folder.sync_all()).ok();
}

/// Fails on a file that cannot be read too, since that could be a database.
fn refuse_database(path: &Path) -> Result<()> {
    if Kind::read(path).on_file("read", path)?.is_database() {
        let path = path.display();
        return Err(Error::Options(format!("{path} is a live tree or another database: choose another path")));
    }
    Ok(())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn draft_prefix(destination: &Path) -> OsString {
    [".".as_ref(), destination.file_name().unwrap_or_default(), ".".as_ref()].into_iter().collect()
}

/// A killed writer leaves its draft, unlocked. An empty one may be too new to have its lock.
fn remove_abandoned_drafts(folder: &Path, prefix: &str) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let random = name.to_str().and_then(|name| name.strip_prefix(prefix)?.strip_suffix(DRAFT_SUFFIX));
        let is_draft =
            random.is_some_and(|random| random.len() == 6 && random.bytes().all(|byte| byte.is_ascii_alphanumeric()));
        let has_content = is_draft && entry.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
        if has_content && File::open(entry.path()).is_ok_and(|draft| draft.try_lock().is_ok()) {
            fs::remove_file(entry.path()).ok();
        }
    }
}

/// Opens `path` once no other writer has it. The lock lasts as long as the file is open.
pub(crate) fn lock(path: &Path, events: Events) -> Result<File> {
    loop {
        let file = File::open(path).on_file("open", path)?;
        if let Err(error) = file.try_lock() {
            if matches!(error, TryLockError::WouldBlock) {
                events(Event::Note(format!("waiting for another writer of {}", path.display())));
            }
            file.lock().on_file("lock", path)?;
        }
        // The writer that we waited for may have put another file at this path.
        if FileId::at(path) == Some(FileId::of(&file.metadata().on_file("read", path)?)) {
            return Ok(file);
        }
    }
}

/// Fails if writing `output` would destroy `input`.
pub(crate) fn refuse_to_overwrite(input: &Path, output: &Path) -> Result<()> {
    if is_same_file(input, output) {
        return Err(Error::Options(format!("the output {} is the input too: choose another path", output.display())));
    }
    Ok(())
}
