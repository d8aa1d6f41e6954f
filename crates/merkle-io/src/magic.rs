//! What both the store and the reader of lists must know of a tree file.

/// How a tree file starts. The high first byte and the line end show a transfer that took the file for text.
pub(crate) const TREE_FILE_MAGIC: &[u8] = b"\x89MERKLE\n";
