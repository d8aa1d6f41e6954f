//! Each check puts cases to a node, and writes down its findings.

mod checker;
mod gas;
pub(crate) mod suite;
pub(crate) mod tree;
