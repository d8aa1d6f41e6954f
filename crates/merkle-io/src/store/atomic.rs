//! Replaces files whole or not at all, one writer at a time.

use std::{
    ffi::OsString,
    fs::{self, File, Metadata, TryLockError},
    io,
    path::{Path, PathBuf},
};

use tempfile::{Builder, NamedTempFile};

use super::Kind;
use crate::{
    error::{Error, OnFile, Result},
    event::{Event, Events},
};

const DRAFT_SUFFIX: &str = ".partial";

/// A file that is written beside its destination, and takes its place only when complete.
pub(crate) struct Draft {
    file: NamedTempFile,
    destination: PathBuf,
}

impl Draft {
    pub(crate) fn new(destination: &Path) -> Result<Self> {
        Self::create(destination).on_file("write", destination)
    }

    /// For what is not a tree. A database there may have a writer, whose later writes would be lost.
    pub(crate) fn of_export(destination: &Path) -> Result<Self> {
        if Kind::of(destination).is_database() {
            return Err(Error::Options(format!(
                "{} is a live tree or another database: choose another path",
                destination.display()
            )));
        }
        Self::new(destination)
    }

    fn create(destination: &Path) -> io::Result<Self> {
        // Through a link, replace what it points to.
        let destination = fs::canonicalize(destination).unwrap_or_else(|_| destination.into());
        let old = fs::metadata(&destination).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) || destination == Path::new("-") {
            return Err(io::Error::other("it is not a regular file"));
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
        Ok(Self { file, destination })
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

    pub(crate) fn commit(self) -> Result<()> {
        let Self { file, destination } = self;
        file.as_file().sync_all().on_file("write", &destination)?;
        file.persist(&destination).map_err(|error| error.error).on_file("replace", &destination)?;
        // Makes the rename outlast a power cut. Some systems cannot, and the file is in place either way.
        File::open(folder_of(&destination)).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    }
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
        // The writer that we waited for has put another file at this path.
        if is_same_file(&file.metadata().on_file("read", path)?, &fs::metadata(path).on_file("open", path)?) {
            return Ok(file);
        }
    }
}

/// Fails if writing `output` would destroy `input`.
pub(crate) fn refuse_to_overwrite(input: &Path, output: &Path) -> Result<()> {
    match (fs::metadata(input), fs::metadata(output)) {
        (Ok(a), Ok(b)) if is_same_file(&a, &b) => {
            Err(Error::Options(format!("the output {} is the input too: choose another path", output.display())))
        }
        _ => Ok(()),
    }
}

pub(super) fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    #[cfg(unix)]
    let identity = |file: &Metadata| {
        use std::os::unix::fs::MetadataExt;
        (file.dev(), file.ino())
    };
    #[cfg(not(unix))]
    let identity = |file: &Metadata| (file.len(), file.modified().ok());

    identity(a) == identity(b)
}
