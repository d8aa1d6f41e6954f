//! A row: its encoding, its leaf, its keys and its totals.

mod format;
pub(crate) mod keys;
mod summary;

pub use format::LeafFormat;
pub(crate) use format::{Rows, key_of};
pub(crate) use keys::Keys;
pub(crate) use summary::Totals;
pub use summary::{Summary, Total};
