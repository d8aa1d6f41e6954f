//! Where a tree rests. docs/formats.md gives the file's layout.

pub(crate) mod atomic;
mod blocks;
mod find;
pub(crate) mod metadata;
mod read;
pub(crate) mod write;

pub use find::Selector;
pub(crate) use read::StoredTree;

pub(crate) use crate::list::TREE_FILE_MAGIC as MAGIC;

const VERSION: u32 = 1;
/// The magic number and the version.
const HEADER_BYTES: u64 = 12;
