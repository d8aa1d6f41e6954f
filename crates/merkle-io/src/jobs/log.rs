//! A live log, for a service that keeps it open.

use std::{path::Path, sync::Arc};

use super::{append::new_rows, edit::push_values};
use crate::{
    error::{Error, OnFile, Result},
    read::{Batch, Columns, ListOptions, Request},
    row::{LeafFormat, Summary},
    store::{
        Expected, Kind,
        atomic::Draft,
        live::{self, LogWriter, Tiles},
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
    action: Action,
    values: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Action {
    Append { index: Option<u64> },
    Update { index: u64 },
    Truncate { leaf_count: u64 },
}

impl LogWrite {
    /// Adds a row at the end.
    pub fn append(values: impl IntoIterator<Item = impl ToString>) -> Self {
        let values = values.into_iter().map(|value| value.to_string()).collect();
        Self { action: Action::Append { index: None }, values }
    }

    /// Adds a row whose index is known, as from a contract's event. It is skipped if the log has the same leaf there.
    /// Another leaf there, or a gap before it, is a [`Conflict`](crate::Conflict).
    pub fn append_at(index: u64, values: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { action: Action::Append { index: Some(index) }, ..Self::append(values) }
    }

    /// Replaces the row at `index`.
    pub fn update(index: u64, values: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { action: Action::Update { index }, ..Self::append(values) }
    }

    /// Keeps only the first `leaf_count` leaves, as after a reorg.
    pub fn truncate(leaf_count: u64) -> Self {
        Self { action: Action::Truncate { leaf_count }, values: Vec::new() }
    }

    /// Appends that follow each other share their hashing and their tiles.
    fn shares_batch_with(&self, next: &Self) -> bool {
        match (self.action, next.action) {
            (Action::Append { index }, Action::Append { index: next }) => index.is_some() == next.is_some(),
            _ => false,
        }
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
        Ok(Self { tiles: live::open_to_write(path, Kind::Log)? })
    }

    /// Makes all the writes in order, or none, after any other writer. Once this returns, they are on the disk.
    ///
    /// Fails unless the log has `leaf_count` leaves beforehand, if that is given. So a retry cannot add rows twice.
    /// That refusal is an [`Error::Options`], as is any other that [`write_if`](Self::write_if) gives as a conflict.
    pub fn write(&self, leaf_count: Option<u64>, writes: &[LogWrite]) -> Result<Summary> {
        self.write_if(&Expected { leaf_count, ..Expected::default() }, writes).map_err(Error::without_conflict)
    }

    /// As [`write`](Self::write), if the log is as `expected`. A refusal is an [`Error::Conflict`].
    ///
    /// ```
    /// use merkle_io::{Conflict, Error, Expected, ListOptions, LiveLog, LogWrite};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let mut options = ListOptions::default();
    /// # (options.scheme, options.types) = (Some("positional".parse()?), Some("string".parse()?));
    /// # let log = LiveLog::create(&folder.path().join("messages.log"), &options)?;
    /// log.write(None, &[LogWrite::append(["a"]), LogWrite::append(["b"])])?;
    ///
    /// // After a reorg, the chain has another leaf 1. Going back and catching up is one write.
    /// let mut writes = vec![LogWrite::append_at(0, ["a"]), LogWrite::append_at(1, ["c"])];
    /// if let Err(Error::Conflict(Conflict { index: Some(index), .. })) = log.write_if(&Expected::default(), &writes) {
    ///     writes.insert(0, LogWrite::truncate(index));
    /// }
    /// assert_eq!(log.write_if(&Expected::default(), &writes)?.leaf_count, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write_if(&self, expected: &Expected, writes: &[LogWrite]) -> Result<Summary> {
        LogWriter::write(&self.tiles, expected, &mut |_| {}, |log, _| {
            let mut number = 0;
            for run in writes.chunk_by(LogWrite::shares_batch_with) {
                match run[0].action {
                    Action::Append { .. } => {
                        let new = new_rows(encode(run, number, log.tree().leaf_format())?, log.tree(), log.guard)?;
                        log.append(&new.rows, &new.leaves, &[])?;
                    }
                    Action::Update { index } => {
                        log.update(index, &encode(run, number, log.tree().leaf_format())?.rows)?;
                    }
                    Action::Truncate { leaf_count } => log.truncate(leaf_count)?,
                }
                number += run.len();
            }
            Ok(())
        })
    }
}

/// `first_number` is the place of the first of these among all the writes, for messages.
fn encode(writes: &[LogWrite], first_number: usize, format: &LeafFormat) -> Result<Batch> {
    let mut batch = Batch::default();
    for (write, number) in writes.iter().zip(first_number..) {
        push_values(&mut batch.rows, format, &write.values, &[])
            .map_err(|error| Error::Input(format!("write {number}: {error}")))?;
        if let Action::Append { index } = write.action {
            batch.indices.extend(index);
        }
    }
    batch.leaves = format.leaves(&batch.rows);
    Ok(batch)
}

/// A service that starts again must not wipe what it wrote before.
pub(super) fn draft_of_new(path: &Path) -> Result<Draft> {
    if path.exists() {
        return Err(std::io::ErrorKind::AlreadyExists.into()).on_file("create", path);
    }
    Draft::new(path)
}
