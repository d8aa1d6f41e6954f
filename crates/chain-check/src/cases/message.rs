//! One call to someone else's contract, and what came of it.

use alloy_primitives::{Address, Bytes, U256};
use serde::Serialize;

/// It serializes as JSON-RPC's transaction object.
#[derive(Clone, Serialize)]
pub(crate) struct Message {
    pub(crate) from: Address,
    pub(crate) to: Address,
    pub(crate) value: U256,
    /// Every node reads `data`, while older ones do not know `input`.
    pub(crate) data: Bytes,
}

/// What the call returned, or why it did not.
pub(crate) type Outcome = Result<Bytes, Revert>;

#[derive(Clone, Default)]
pub(crate) struct Revert {
    /// What the contract reverted with. Some nodes leave it out.
    pub(crate) data: Bytes,
    /// The node's own words.
    pub(crate) message: String,
}
