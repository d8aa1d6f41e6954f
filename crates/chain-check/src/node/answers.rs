//! Tells a contract's "no" from a node's "not now" and a node's "never". Nodes agree on no codes for them.

use alloy::rpc::json_rpc::ErrorPayload;
use alloy_primitives::Bytes;
use alloy_sol_types::{Revert, SolError};
use serde_json::Value;

/// How geth, anvil, Hardhat, Nethermind, Besu and reth word a call that the EVM ended.
const ENDED_BY_THE_EVM: [&str; 11] = [
    "revert",
    "invalid opcode",
    "invalid jump",
    "out of gas",
    "stack underflow",
    "stack overflow",
    "return data out of bounds",
    "write protection",
    "evm error",
    "vm exception",
    "vm execution error",
];

/// The last four come from a node behind a load balancer that lags the one that named our block.
const PASSING: [&str; 12] = [
    "rate limit",
    "too many requests",
    "request limit",
    "per second",
    "try again",
    "timeout",
    "timed out",
    "deadline exceeded",
    "header not found",
    "unknown block",
    "block not found",
    "unfinalized data",
];

/// Whether a JSON-RPC error is the contract's own, and so a verdict.
pub(super) fn is_revert(error: &ErrorPayload) -> bool {
    // These words do not say whose exception it was.
    let is_exception = mentions(&error.message, &["due to an exception"]) && !is_passing(error);
    error.code == 3
        || is_exception
        || mentions(&error.message, &ENDED_BY_THE_EVM)
        || data(error).to_lowercase().starts_with("revert")
}

/// Whether a JSON-RPC error may pass with time.
pub(super) fn is_passing(error: &ErrorPayload) -> bool {
    matches!(error.code, 429 | -32005) || mentions(&error.message, &PASSING)
}

/// Whether a node's words blame the size of a batch, under whatever code or status.
pub(super) fn blames_batch(words: &str) -> bool {
    mentions(words, &["batch", "too large"]) && !mentions(words, &PASSING)
}

/// What the contract reverted with. Nethermind puts a word before it, or gives only the reason, as text.
pub(super) fn revert_data(error: &ErrorPayload, hide_secrets: impl Fn(&str) -> String) -> Bytes {
    let data = data(error);
    if let Some(reason) = data.strip_prefix("revert: ") {
        return Revert::from(hide_secrets(reason)).abi_encode().into();
    }
    let hex = data.rsplit(' ').next().filter(|word| word.starts_with("0x"));
    hex.and_then(|hex| hex.parse().ok()).unwrap_or_default()
}

/// The text in an error's `data`. Hardhat nests it.
fn data(error: &ErrorPayload) -> String {
    let data: Value = error.try_data_as().and_then(Result::ok).unwrap_or_default();
    data.as_str().or(data["data"].as_str()).unwrap_or("").to_owned()
}

fn mentions(words: &str, phrases: &[&str]) -> bool {
    let words = words.to_lowercase();
    phrases.iter().any(|phrase| words.contains(phrase))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn payload(error: Value) -> ErrorPayload {
        serde_json::from_str(&error.to_string()).unwrap()
    }

    #[test]
    fn each_kind_of_node_gives_its_revert_data() {
        for error in [
            json!({ "code": 3, "message": "execution reverted", "data": "0x09bde339" }),
            json!({ "code": -32603, "message": "Error: VM Exception", "data": { "data": "0x09bde339" } }),
            json!({ "code": -32015, "message": "VM execution error.", "data": "Reverted 0x09bde339" }),
        ] {
            let error = payload(error);
            assert!(is_revert(&error));
            assert_eq!(revert_data(&error, str::to_owned).to_string(), "0x09bde339");
        }
    }

    #[test]
    fn a_fault_of_the_node_is_no_verdict() {
        for (message, passes) in [
            ("missing trie node", false),
            ("header not found", true),
            ("Rate limited", true),
            ("could not be completed due to an exception: upstream timed out", true),
        ] {
            let error = payload(json!({ "code": -32000, "message": message }));
            assert_eq!((is_revert(&error), is_passing(&error)), (false, passes), "{message}");
        }
    }
}
