//! The world outside: a node, our own anvil, and what npm has installed.

mod answers;
pub(crate) mod anvil;
pub(crate) mod chain;
pub(crate) mod fork;
mod http;
mod node_modules;
pub(crate) mod peers;
pub(crate) mod receipt;
mod relay;
pub(crate) mod remote;
pub(crate) mod rpc;
mod secrets;
