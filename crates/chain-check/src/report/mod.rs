//! Findings as a person reads them.

pub(crate) mod chart;
mod gas;
pub(crate) mod table;
