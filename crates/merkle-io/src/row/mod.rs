//! A row: its encoding, its leaf, its keys and its totals.

mod format;
pub(crate) mod keys;
mod rules;
mod summary;
pub(crate) mod totals;

pub use format::LeafFormat;
pub(crate) use format::{Rows, key_of};
pub(crate) use keys::Keys;
pub(crate) use rules::Rules;
pub use summary::Summary;
pub use totals::Total;
pub(crate) use totals::Totals;
