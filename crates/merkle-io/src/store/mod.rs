//! Where a tree rests. docs/formats.md gives the layout of each file.
//!
//! ```text
//! StoredTree (tree, find, check) ─ Storage ─┬─ frozen ─ blocks with checksums
//!                                           └─ live ─── tiles in SQLite
//! ```
//!
//! A new file is written as an `atomic` draft. `replace` puts it in place, and has `keep` save a database that was there.

pub(crate) mod atomic;
mod canonical;
mod check;
mod companions;
mod expected;
mod find;
pub(crate) mod frozen;
mod identity;
mod keep;
mod kind;
pub(crate) mod live;
mod metadata;
mod replace;
mod standard_input;
mod storage;
mod tree;

pub(crate) use canonical::is_encoding_of;
pub(crate) use check::{Checked, tree_and_indices};
pub use expected::Expected;
pub(crate) use expected::Guard;
pub use find::Selector;
pub(crate) use find::not_found;
pub(crate) use identity::open_current;
pub(crate) use keep::keep;
pub(crate) use kind::{Kind, is_tree_file};
pub(crate) use replace::replace;
pub(crate) use standard_input::StandardInput;
pub(crate) use tree::StoredTree;

use std::{fmt::Display, path::Path};

use crate::{
    error::{Error, Result},
    limits,
};

/// Fails unless a tree file with `held` rows can take `more`.
pub(crate) fn require_room(held: u64, more: usize) -> Result<()> {
    if held + more as u64 > limits::ROWS {
        return Err(Error::Input(format!("a tree file holds at most {} rows", limits::ROWS)));
    }
    Ok(())
}

fn damaged(path: &Path, cause: impl Display) -> Error {
    // A cause may quote the file, whose line ends could start a line that passes for ours.
    Error::Damaged { path: path.into(), cause: cause.to_string().replace('\n', "\\n") }
}

fn unknown_version(path: &Path, version: impl Display, newest: impl Display) -> Error {
    Error::Input(format!(
        "{} has format version {version}, and this release reads up to {newest}: upgrade, unless the file is damaged",
        path.display()
    ))
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
}
