//! One module for each thing that a user asks.

pub(crate) mod append;
pub(crate) mod audit;
pub(crate) mod build;
pub(crate) mod diff;
pub(crate) mod edit;
pub(crate) mod export;
pub(crate) mod extract;
pub(crate) mod identify;
pub(crate) mod log;
pub(crate) mod map;
pub(crate) mod prove;
pub(crate) mod root;
pub(crate) mod solidity;
pub(crate) mod sparse;
pub(crate) mod verify;
