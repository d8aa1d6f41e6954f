//! A tree file or a list on standard input. A pipe cannot be read out of order, so it is copied to a file first.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
};

use tempfile::TempDir;

use super::{
    Kind,
    companions::{WAL, companion, has_content},
};
use crate::{
    error::{Error, OnFile, Result},
    event::{Event, Events},
};

/// The copy. It has a folder to itself, so that what SQLite puts beside it is removed with it.
pub(crate) struct StandardInput {
    path: PathBuf,
    _folder: TempDir,
}

impl StandardInput {
    pub(crate) const NAME: &str = "standard input";

    pub(crate) fn copy(events: Events) -> Result<Self> {
        let temporary = std::env::temp_dir();
        let folder = tempfile::tempdir_in(&temporary).on_file("write to", &temporary)?;
        let copy = Self { path: folder.path().join("input"), _folder: folder };
        let mut file = File::create_new(copy.path()).on_file("write to", &temporary)?;
        io::copy(&mut io::stdin(), &mut file).on_file("copy standard input to", &temporary)?;
        if !Kind::of(copy.path()).is_database() {
            return Ok(copy);
        }

        // After `< FILE`, Linux has this name lead to the file.
        let wal = companion(Path::new("/dev/stdin"), WAL);
        if has_content(&wal) {
            return Err(Error::Options(format!(
                "standard input is a live file whose latest writes are in {}: give its path in place of -",
                wal.display()
            )));
        }
        events(Event::Warning(
            "standard input is a live file, and lacks any writes that are still in its -wal file: give its path".into(),
        ));
        Ok(copy)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }
}
