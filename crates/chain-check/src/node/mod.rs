//! The world outside: a node, our own anvil, and what npm has installed.
//!
//! A request goes down through these, and its answer comes back up:
//!
//! ```text
//! chain, remote    what to ask
//! rpc              alloy's provider, for callers that block
//! retries          a layer of its transport: tries again, and sizes batches
//! http             the bottom of that transport: one POST
//! ```

mod answers;
pub(crate) mod anvil;
pub(crate) mod chain;
mod http;
mod node_modules;
pub(crate) mod peers;
pub(crate) mod remote;
mod retries;
pub(crate) mod rpc;
mod secrets;
