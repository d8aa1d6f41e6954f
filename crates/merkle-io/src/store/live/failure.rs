//! What SQLite's errors mean to a user.

use std::{
    io::{self, ErrorKind},
    path::Path,
};

use rusqlite::ErrorCode;

use crate::{
    error::{OnFile, Result},
    store::{companions, damaged},
};

pub(super) fn is_busy(outcome: &rusqlite::Result<()>) -> bool {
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
        // A lock for writing fails in this way on a file that could only be opened for reading.
        let is_lock_refused = error.sqlite_extended_error_code() == Some(rusqlite::ffi::SQLITE_IOERR_LOCK);
        let cause = match error.sqlite_error_code() {
            None | Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) => {
                return Err(damaged(path, error));
            }
            Some(ErrorCode::DiskFull) => io::Error::new(ErrorKind::StorageFull, "the disk is full"),
            Some(ErrorCode::SystemIoFailure) if !is_lock_refused => {
                io::Error::other(format!("{error}: the disk is full, or failing"))
            }
            Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::SystemIoFailure) => {
                io::Error::other(format!("{error}: {}", what_is_not_writable(path)))
            }
            Some(_) => io::Error::other(error.to_string()),
        };
        Err(cause).on_file(action, path)
    }
}

fn what_is_not_writable(path: &Path) -> String {
    let names: Vec<String> =
        companions::with_other_rights(path).iter().map(|path| path.display().to_string()).collect();
    if names.is_empty() {
        return "a live file and its folder must be writable, even to read it".into();
    }
    format!(
        "a reader who may not write to it left {}. Use chown and chmod to make that match the file. Do not delete a \
         -wal file unless it is empty and no program has the file open",
        names.join(" and ")
    )
}
