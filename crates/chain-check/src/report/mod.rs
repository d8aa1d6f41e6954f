//! Findings as a person reads them.

mod chart;
mod gas;
mod summary;
mod table;
