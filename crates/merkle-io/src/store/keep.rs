//! Keeps a file that is about to be replaced, and that could not be made again, as `FILE.replaced`.

use std::{
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use super::{
    companions::{self, has_content, with_suffix},
    identity::is_same_file,
};
use crate::{
    error::{OnFile, Result},
    event::{Event, Events},
};

/// Gives the file a second name, and warns of it. The same goes for the files beside it that have one of `suffixes`.
/// An empty file is not kept.
pub(crate) fn keep(path: &Path, suffixes: &[&str], events: Events) -> Result<()> {
    let kept_path = kept_path(path);
    for suffix in [""].iter().chain(suffixes) {
        let (old, kept) = (with_suffix(path, suffix), with_suffix(&kept_path, suffix));
        if !has_content(&old) {
            continue;
        }
        match fs::hard_link(&old, &kept) {
            Err(_) if is_same_file(&old, &kept) => {}
            // Some file systems have no links. There, the path is without a file until the new one comes.
            Err(error) if error.kind() != ErrorKind::AlreadyExists => fs::rename(&old, &kept).on_file("keep", &old)?,
            outcome => outcome.on_file("keep", &old)?,
        }
        events(Event::Warning(format!("the earlier {} is kept as {}", old.display(), kept.display())));
    }
    Ok(())
}

/// The first of `FILE.replaced`, `FILE.replaced.2` and so on that is free. A name that the file itself already has
/// counts as free: a command that is killed just before its rename leaves one.
fn kept_path(path: &Path) -> PathBuf {
    let is_free = |kept: &Path| kept.symlink_metadata().is_err() && companions::all_beside(kept).is_empty();
    let (mut kept, mut number) = (with_suffix(path, ".replaced"), 1_u64);
    while !is_free(&kept) && !is_same_file(path, &kept) {
        number += 1;
        kept = with_suffix(path, &format!(".replaced.{number}"));
    }
    kept
}

/// Whether the file has a hard link, other than the one that [`keep`] makes.
#[cfg(unix)]
pub(super) fn has_other_names(path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    match fs::metadata(path).map_or(0, |file| file.nlink()) {
        0 | 1 => false,
        2 => !fs::canonicalize(path).is_ok_and(|path| is_same_file(&path, &kept_path(&path))),
        _ => true,
    }
}

#[cfg(not(unix))]
pub(super) fn has_other_names(_: &Path) -> bool {
    false
}
