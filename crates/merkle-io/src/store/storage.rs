//! What a kind of file must give, so that everything above it is written once.

use std::{
    fmt::Debug,
    ops::{ControlFlow, Range},
    panic::{RefUnwindSafe, UnwindSafe},
};

use alloy_primitives::B256;

use crate::{error::Result, row::Rows};

/// What an index is of. Its entries are those of [`keys::index`](crate::row::keys::index).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Index {
    Leaf,
    /// The first field of the key.
    Key,
    /// All the fields of a key that has several.
    JointKey,
    /// The fields that must not repeat, if they are neither of those.
    Unique,
}

/// Is shown the places of rows, until it has seen enough.
pub(super) type Visitor<'a> = &'a mut dyn FnMut(u64) -> Result<ControlFlow<()>>;

/// The bytes of one tree. Callers stay within what the metadata says is held. A *place* counts rows from the first
/// that is held. Checksums guard what is returned against accidents, and nothing here guards it against a forger.
pub(super) trait Storage: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Vec<B256>>;

    /// `abi.encode` of each of these rows. Never asked of a list of hashes.
    fn rows(&self, places: Range<u64>) -> Result<Rows>;

    fn indices_of_rows(&self, rows: Range<u64>) -> Result<Vec<u64>> {
        Ok(rows.collect())
    }

    /// The first row that has the leaf at each index.
    fn rows_of_indices(&self, indices: Range<u64>) -> Result<Vec<u64>> {
        Ok(indices.collect())
    }

    /// Shows `visit` the rows whose entries have this fingerprint, in any order.
    fn search(&self, index: Index, fingerprint: u64, visit: Visitor) -> Result<()>;

    /// Every entry, ascending if the file is sound. `None` if this kind of file has no such index.
    fn entries(&self, index: Index) -> Result<Option<Vec<u64>>>;
}
