//! The world outside: a node, our own anvil, and what npm has installed.

pub(crate) mod anvil;
pub(crate) mod chain;
mod node_modules;
pub(crate) mod peers;
