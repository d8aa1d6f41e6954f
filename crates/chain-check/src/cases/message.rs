//! One call to someone else's contract, and what came of it.

use alloy_primitives::{Address, Bytes, U256};

/// Under EIP-7825's cap on a transaction.
pub(crate) const TRANSACTION_GAS: u64 = 16_000_000;

#[derive(Clone)]
pub(crate) struct Message {
    pub(crate) from: Address,
    pub(crate) to: Address,
    pub(crate) value: U256,
    pub(crate) data: Bytes,
}

/// What the call returned, or why it did not.
pub(crate) type Outcome = Result<Bytes, Revert>;

#[derive(Clone, Default)]
pub(crate) struct Revert {
    /// What the contract reverted with. Some nodes leave it out.
    pub(crate) data: Bytes,
    /// The words of the node, or of the fork.
    pub(crate) message: String,
}
