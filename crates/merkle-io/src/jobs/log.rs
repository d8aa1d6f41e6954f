//! A live log, for a service that keeps it open.

use std::{path::Path, sync::Arc};

use super::edit::{expect_count, push_values};
use crate::{
    error::{Error, OnFile, Result},
    list::{Columns, ListOptions, Request},
    row::{Rows, Summary},
    store::{
        Kind,
        atomic::Draft,
        live::{LogWriter, Tiles},
    },
};

/// The writing side of a live tree file. To prove, open the same path as a [`TreeFile`](crate::TreeFile), on any thread
/// or in any process: that sees the log as it was then, and neither waits for a writer nor holds one up.
///
/// While it is open, nothing else in this process may open the file by other means, even to copy it: closing it again
/// would release SQLite's locks.
///
/// ```
/// use merkle_io::{ListOptions, LiveLog, LogWrite, TreeFile};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("records.log");
/// let mut options = ListOptions::default();
/// (options.scheme, options.types) = (Some("positional".parse()?), Some("uint64,string".parse()?));
/// let log = LiveLog::create(&path, &options)?;
///
/// let published = log.write(Some(0), &[LogWrite::append(["1", "first"]), LogWrite::append(["2", "second"])])?;
/// log.write(Some(2), &[LogWrite::append(["3", "third"])])?;
///
/// let claim = TreeFile::open(&path)?.at(published.leaf_count)?.claim(1)?;
/// assert_eq!(claim.root, published.root);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LiveLog {
    tiles: Arc<Tiles>,
}

/// One step of a [`LiveLog::write`]. Values are written as in a list, one for each type, with amounts in base units.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LogWrite {
    /// `None` appends.
    index: Option<u64>,
    values: Vec<String>,
}

impl LogWrite {
    /// Adds a row at the end.
    pub fn append(values: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { index: None, values: values.into_iter().map(|value| value.to_string()).collect() }
    }

    /// Replaces the row at `index`.
    pub fn update(index: u64, values: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { index: Some(index), ..Self::append(values) }
    }
}

impl LiveLog {
    /// Starts an empty log, whose scheme must bind indices. Fails if there is a file at `path`.
    pub fn create(path: &Path, options: &ListOptions) -> Result<Self> {
        let (scheme, format) = options.resolve()?;
        let request = Request { format, key: options.key.clone(), read: options.read.clone() };
        let names = request.format.fields.iter().map(|field| field.name.clone().unwrap_or_default()).collect();
        let rules = Columns::new(&request, Some(names), &[])?.rules;

        LogWriter::create(draft_of_new(path)?, scheme, request.format, rules, &mut |_| {})?;
        Self::open(path)
    }

    /// Opens a live log to write to it.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { tiles: Tiles::open(path, Kind::Log)? })
    }

    /// Makes all the writes in order, or none, after any other writer. Once this returns, they are on the disk.
    ///
    /// Fails unless the log has `leaf_count` leaves beforehand, if that is given. So a retry cannot add rows twice.
    pub fn write(&self, leaf_count: Option<u64>, writes: &[LogWrite]) -> Result<Summary> {
        LogWriter::write(&self.tiles, &mut |_| {}, |log, _| {
            expect_count(log.tree(), leaf_count)?;
            let mut number = 0;
            // Appends that follow each other share their hashing and their tiles.
            for run in writes.chunk_by(|a, b| a.index.is_none() && b.index.is_none()) {
                let (format, mut rows) = (log.tree().leaf_format(), Rows::default());
                for write in run {
                    push_values(&mut rows, format, &write.values, &[])
                        .map_err(|error| Error::Input(format!("write {number}: {error}")))?;
                    number += 1;
                }
                match run[0].index {
                    Some(index) => log.update(index, &rows)?,
                    None => log.append(&rows, &format.leaves(&rows), &[])?,
                }
            }
            Ok(())
        })
    }
}

/// A service that starts again must not wipe what it wrote before.
pub(super) fn draft_of_new(path: &Path) -> Result<Draft> {
    if path.exists() {
        return Err(std::io::ErrorKind::AlreadyExists.into()).on_file("create", path);
    }
    Draft::new(path)
}
