//! A row: its encoding, its leaf, its keys and its totals.

mod format;
pub(crate) mod keys;
mod ranks;
mod repeats;
mod rows;
mod rules;
mod summary;
pub(crate) mod totals;
pub(crate) mod weakness;

pub use format::LeafFormat;
pub(crate) use format::{hash_encoded, is_packed, key_of, packed_part};
pub(crate) use keys::Keys;
pub(crate) use ranks::ranks;
pub(crate) use repeats::Repeats;
pub(crate) use rows::Rows;
pub(crate) use rules::Rules;
pub use summary::Summary;
pub use totals::Total;
pub(crate) use totals::Totals;
