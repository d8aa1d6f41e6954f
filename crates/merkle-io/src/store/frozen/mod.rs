//! The frozen file: one write, and the same bytes every time.

mod blocks;
mod read;
mod write;

pub(crate) use read::open;
pub(crate) use write::RowWriter;
pub(super) use write::first_rows;

pub(super) use crate::magic::TREE_FILE_MAGIC as MAGIC;

const NEWEST_VERSION: u64 = 2;
/// The magic number and the version.
const HEADER_BYTES: u64 = 12;
