//! Each check puts cases to a node, and writes down its findings.

mod checker;
pub(crate) mod contract;
mod gas;
pub(crate) mod suite;
pub(crate) mod tree;
