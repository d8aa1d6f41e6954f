//! Findings as a person reads them.

mod chart;
mod contract;
mod gas;
mod summary;
mod table;
