//! JSON as raw text, and the cells of a row whose layout is known.

mod cells;
pub(super) mod document;
pub(super) mod layout;
pub(super) mod path;
pub(super) mod row;
pub(super) mod value;
