use std::{
    collections::TryReserveError,
    fmt, io,
    path::{Path, PathBuf},
};

use alloy_primitives::B256;
use serde::Serialize;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why input was refused, or a file could not be used. Nothing has been written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields mean")]
pub enum Error {
    /// The options are incomplete, or contradict each other or the input.
    #[error("{0}")]
    Options(String),

    /// The input as a whole cannot be read.
    #[error("{0}")]
    Input(String),

    /// The first rows that cannot be read, and how many there are in all.
    #[error("{}", describe_bad_rows(first, *count))]
    #[non_exhaustive]
    BadRows { first: Vec<BadRow>, count: u64 },

    #[error("not found: no row of this {within} has the key or leaf {value:?}{hint}")]
    #[non_exhaustive]
    NotFound { value: String, within: &'static str, hint: String },

    #[error("{} is damaged ({cause}): restore it, or build it again from its list", path.display())]
    #[non_exhaustive]
    Damaged { path: PathBuf, cause: String },

    #[error("cannot {action} {}: {cause}", path.display())]
    #[non_exhaustive]
    Io { action: &'static str, path: PathBuf, cause: io::Error },

    #[error(transparent)]
    Tree(#[from] merkle_core::Error),

    /// The file is not in the state that a write needs.
    #[error(transparent)]
    Conflict(#[from] Conflict),
}

impl Error {
    /// For the functions that take only a leaf count, whose callers match on [`Error::Options`].
    pub(crate) fn without_conflict(self) -> Self {
        match self {
            Self::Conflict(conflict) => Self::Options(conflict.message),
            other => other,
        }
    }
}

/// Why a write was refused, and the state that the file is still in. As JSON, its fields are in camel case.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "camelCase")]
#[error("{message}")]
#[non_exhaustive]
pub struct Conflict {
    /// What was wrong.
    #[serde(rename = "conflict")]
    pub kind: ConflictKind,
    /// The file's number of leaves, or a map's number of entries.
    pub leaf_count: u64,
    /// The file's root.
    pub root: B256,
    /// For [`ConflictKind::Differs`], the index of the first row that differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<u64>,
    #[serde(skip)]
    pub(crate) message: String,
}

/// The ways in which a write and its file can disagree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ConflictKind {
    /// The write needs leaves that the tree does not have yet.
    Gap,
    /// The tree has more leaves than expected, as when an earlier try succeeded.
    Repeat,
    /// The tree has another leaf at a row's index, as after a reorg.
    Differs,
    /// The root before or after the write is not the one expected.
    Root,
}

/// A row that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BadRow {
    /// The line of the file where the row starts, from 1.
    pub line: u64,
    /// The column's number from 1, and its name if it has one.
    pub column: Option<String>,
    /// The cause and the cure.
    pub message: String,
}

impl fmt::Display for BadRow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.column {
            Some(column) => write!(f, "line {}, column {column}: {}", self.line, self.message),
            None => write!(f, "line {}: {}", self.line, self.message),
        }
    }
}

fn describe_bad_rows(first: &[BadRow], count: u64) -> String {
    let mut text = format!("{count} bad {}", if count == 1 { "row" } else { "rows" });
    text.extend(first.iter().map(|row| format!("\n  {row}")));
    if count > first.len() as u64 {
        text += &format!("\n  and {} more", count - first.len() as u64);
    }
    text
}

/// Names the file in an I/O error.
pub(crate) trait OnFile<T> {
    fn on_file(self, action: &'static str, path: &Path) -> Result<T>;
}

impl<T> OnFile<T> for io::Result<T> {
    fn on_file(self, action: &'static str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::Io { action, path: path.into(), cause })
    }
}

/// Input as a message shows it: quoted, with hidden characters escaped, and cut short.
pub(crate) fn quoted(text: &[u8]) -> String {
    const SHOWN: usize = 90;
    let shown = String::from_utf8_lossy(&text[..text.len().min(SHOWN)]);
    format!("{shown:?}{}", if text.len() > SHOWN { "…" } else { "" })
}

/// Appends, with an error rather than an abort where a list outgrows memory.
pub(crate) fn try_extend<T>(items: &mut Vec<T>, more: impl ExactSizeIterator<Item = T>) -> Result<()> {
    items.try_reserve(more.len()).map_err(out_of_memory)?;
    items.extend(more);
    Ok(())
}

pub(crate) fn out_of_memory(_: TryReserveError) -> Error {
    Error::Input("the list does not fit in memory: free some, or split the list".into())
}
