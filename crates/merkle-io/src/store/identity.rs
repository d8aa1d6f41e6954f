//! Which file a path names. That can change at any moment, since a file is replaced by renaming another over it.

use std::{fs, path::Path};

/// Equal for two names of one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FileId(u64, u64);

impl FileId {
    /// `None` if there is no file.
    pub(super) fn at(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().as_ref().map(Self::of)
    }

    #[cfg(unix)]
    pub(super) fn of(file: &fs::Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self(file.dev(), file.ino())
    }

    #[cfg(not(unix))]
    pub(super) fn of(file: &fs::Metadata) -> Self {
        let age = file.created().ok().and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
        age.map_or(Self(0, 0), |age| Self(age.as_secs(), age.subsec_nanos().into()))
    }
}

pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    FileId::at(a).is_some_and(|a| Some(a) == FileId::at(b))
}

/// Runs `open` until the same file is at `path` before and after it. So whoever waited for a file that was then
/// replaced goes on with the new one, and never reports an error that came from the old one.
pub(crate) fn open_current<T>(path: &Path, mut open: impl FnMut() -> T) -> T {
    loop {
        let before = FileId::at(path);
        let opened = open();
        if FileId::at(path) == before {
            return opened;
        }
    }
}
