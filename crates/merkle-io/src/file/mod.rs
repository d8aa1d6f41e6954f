//! The tree file. docs/formats.md gives its layout.

mod blocks;
mod build;
mod edit;
mod find;
mod metadata;
mod read;
mod write;

pub use build::build;
pub use edit::{append, update};
pub use find::Selector;
pub use read::TreeFile;

/// The high first byte and the line end show a transfer that took the file for text.
pub(crate) const MAGIC: &[u8] = b"\x89MERKLE\n";
const VERSION: u32 = 1;
/// The magic number and the version.
const HEADER_BYTES: u64 = 12;
