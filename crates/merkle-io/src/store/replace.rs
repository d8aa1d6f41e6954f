//! Puts a finished tree file in the place of whatever is there, and loses nothing by it.
//!
//! The rule that keeps writers apart: lock the file, and then check that the path still names it. A file is replaced only
//! under a lock that excludes all its writers. So one that came first finishes first, and one that waited sees that its
//! file is gone, and opens the new one.

use std::{fs, path::Path};

use super::{
    Kind,
    atomic::{self, Draft},
    companions::{self, JOURNAL, WAL, has_content, with_suffix},
    identity::open_current,
    keep::keep,
    live::{self, Evicted},
};
use crate::{
    error::{OnFile, Result},
    event::Events,
};

/// What is at the destination, with the lock that keeps its writers out.
enum Occupant {
    Nothing,
    Database(Evicted),
    Other { _lock: fs::File },
}

pub(crate) fn replace(mut draft: Draft, events: Events) -> Result<()> {
    let path = draft.destination().to_owned();
    // This is the slow part of a commit, so it goes before the lock.
    draft.sync()?;
    // Beside anything else, a file called FILE-journal is the user's own.
    let involves_sqlite = Kind::of(draft.path()).is_database() || has_content(&with_suffix(&path, WAL));

    loop {
        match open_current(&path, || lock(&path, events))? {
            Occupant::Nothing if involves_sqlite && has_only_companions(&path) => {
                // There is no file to lock, and another build could clear these and start a database meanwhile.
                let _lock = atomic::lock(atomic::folder_of(&path), events)?;
                if has_only_companions(&path) {
                    clear_companions(&path, events)?;
                }
            }
            Occupant::Nothing => match draft.commit_if_absent()? {
                Some(same_draft) => draft = same_draft,
                None => return Ok(()),
            },
            Occupant::Database(old) => {
                if !old.is_empty {
                    keep(&path, &[WAL, JOURNAL], events)?;
                }
                remove_companions(&path)?;
                return draft.commit();
            }
            Occupant::Other { _lock } => {
                if involves_sqlite {
                    clear_companions(&path, events)?;
                }
                return draft.commit();
            }
        }
    }
}

/// Fails on a file that cannot be read, which could be a live one.
fn lock(path: &Path, events: Events) -> Result<Occupant> {
    if Kind::of(path).is_database() {
        return live::evict(path).map(Occupant::Database);
    }
    if path.try_exists().on_file("open", path)? {
        return Ok(Occupant::Other { _lock: atomic::lock(path, events)? });
    }
    Ok(Occupant::Nothing)
}

/// The path is looked at last, so that the companions of a database that has just arrived do not count.
fn has_only_companions(path: &Path) -> bool {
    !companions::all_beside(path).is_empty() && !path.exists()
}

/// For the companions of a database that was deleted or damaged. They may hold its last writes.
fn clear_companions(path: &Path, events: Events) -> Result<()> {
    if [WAL, JOURNAL].iter().any(|suffix| has_content(&with_suffix(path, suffix))) {
        keep(path, &[WAL, JOURNAL], events)?;
    }
    remove_companions(path)
}

fn remove_companions(path: &Path) -> Result<()> {
    for companion in companions::all_beside(path) {
        fs::remove_file(&companion).on_file("remove", &companion)?;
    }
    Ok(())
}
