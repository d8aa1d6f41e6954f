//! The user's node. It gets reads alone, all at one block.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use alloy_primitives::{Address, B256, Bytes, U64, U256};
use anyhow::{Result, ensure};
use serde_json::{Map, Value, json};

use crate::{
    cases::message::{Message, Outcome},
    node::rpc::Rpc,
};

pub(crate) struct Remote {
    pub(super) rpc: Arc<Rpc>,
    pub(crate) block: U64,
}

/// A change to a contract, for the length of one call.
pub(crate) enum Patch {
    Code(Bytes),
    Storage { slot: B256, value: B256 },
}

impl Remote {
    pub(crate) fn at_latest_block(url: &str, timeout: Duration) -> Result<Self> {
        let rpc = Arc::new(Rpc::patient(url, timeout)?);
        let block = rpc.request("eth_blockNumber", json!([]))?;
        Ok(Self { rpc, block })
    }

    /// Fails where there is none, since every call to such an address succeeds.
    pub(crate) fn code(&self, contract: Address) -> Result<Bytes> {
        let Self { rpc, block } = self;
        let code: Bytes = rpc.request("eth_getCode", json!([contract, block]))?;
        ensure!(
            !code.is_empty(),
            "there is no code at {contract} in block {block} of {rpc}: check --to, and that this is the right chain"
        );
        Ok(code)
    }

    pub(super) fn round_trip(&self) -> Result<Duration> {
        let start = Instant::now();
        self.rpc.request::<Value>("eth_chainId", json!([]))?;
        Ok(start.elapsed())
    }

    /// The first `count` words of a contract's storage.
    pub(crate) fn storage(&self, contract: Address, count: u64) -> Result<Vec<B256>> {
        let params: Vec<_> = (0..count).map(|slot| json!([contract, U64::from(slot), self.block])).collect();
        let words: Vec<U256> = self.rpc.request_all("eth_getStorageAt", &params)?;
        Ok(words.into_iter().map(B256::from).collect())
    }

    pub(crate) fn call_all(&self, messages: &[Message]) -> Result<Vec<Outcome>> {
        let params: Vec<_> = messages.iter().map(|message| self.params(message, None)).collect();
        self.rpc.call_all(&params)
    }

    pub(crate) fn call(&self, message: &Message, patch: Option<Patch>) -> Result<Outcome> {
        self.rpc.call(self.params(message, patch))
    }

    /// Overrides are left out where they can be, as some nodes have none.
    fn params(&self, message: &Message, patch: Option<Patch>) -> Value {
        let mut overrides = Map::new();
        if !message.value.is_zero() {
            overrides.insert(message.from.to_string(), json!({ "balance": message.value }));
        }
        if let Some(patch) = patch {
            let changed = match patch {
                Patch::Code(code) => json!({ "code": code }),
                Patch::Storage { slot, value } => json!({ "stateDiff": { slot.to_string(): value } }),
            };
            overrides.insert(message.to.to_string(), changed);
        }
        if overrides.is_empty() { json!([message, self.block]) } else { json!([message, self.block, overrides]) }
    }
}
