//! Where a tree rests. docs/formats.md gives the file's layout.

pub(crate) mod atomic;
mod blocks;
mod find;
pub(crate) mod metadata;
mod read;
pub(crate) mod write;

pub use find::Selector;
pub use read::TreeFile;

/// The high first byte and the line end show a transfer that took the file for text.
pub(crate) const MAGIC: &[u8] = b"\x89MERKLE\n";
const VERSION: u32 = 1;
/// The magic number and the version.
const HEADER_BYTES: u64 = 12;
