//! Where a tree rests. docs/formats.md gives the file's layout.

pub(crate) mod atomic;

mod find;
pub(crate) mod metadata;
mod tree;
mod frozen;
pub(crate) use frozen::write;

pub use find::Selector;
pub(crate) use tree::StoredTree;

pub(crate) use crate::list::TREE_FILE_MAGIC as MAGIC;

const VERSION: u32 = 1;
/// The magic number and the version.
const HEADER_BYTES: u64 = 12;
