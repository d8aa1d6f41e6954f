//! Tells a contract's "no" from a node's "not now" and a node's "never". Nodes agree on no codes for them.

use std::time::Duration;

use alloy_primitives::Bytes;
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

/// The last three come from a node behind a load balancer that lags the one that named our block.
const PASSING: [&str; 9] = [
    "rate limit",
    "too many requests",
    "request limit",
    "per second",
    "try again",
    "timeout",
    "header not found",
    "unknown block",
    "block not found",
];

/// Why a request got no answer, in words that follow "the node at …".
pub(super) enum Fault {
    /// It may pass, perhaps after the time that the node named.
    Busy { words: String, retry_after: Option<Duration> },
    /// Nothing came within the timeout.
    Silent,
    /// The same request would get the same refusal, though a smaller one may not.
    Refused { words: String },
}

/// Whether a JSON-RPC error is the contract's own, and so a verdict.
pub(super) fn is_revert(error: &Value) -> bool {
    error["code"] == 3 || mentions(error, &ENDED_BY_THE_EVM)
}

/// Whether a JSON-RPC error may pass with time.
pub(super) fn is_passing(error: &Value) -> bool {
    let has_limit_code = error["code"] == 429 || error["code"] == -32005;
    mentions(error, &PASSING) || (has_limit_code && !mentions(error, &["batch"]))
}

/// What the contract reverted with. Hardhat nests it, and Nethermind puts a word before it.
pub(super) fn revert_data(error: &Value) -> Bytes {
    let data = error["data"].as_str().or(error["data"]["data"].as_str()).unwrap_or("");
    let hex = data.rsplit(' ').next().filter(|word| word.starts_with("0x"));
    hex.and_then(|hex| hex.parse().ok()).unwrap_or_default()
}

pub(super) fn message(error: &Value) -> String {
    error["message"].as_str().map_or_else(|| error.to_string(), str::to_owned)
}

fn mentions(error: &Value, phrases: &[&str]) -> bool {
    let message = message(error).to_lowercase();
    phrases.iter().any(|phrase| message.contains(phrase))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn each_kind_of_node_gives_its_revert_data() {
        for error in [
            json!({ "code": 3, "message": "execution reverted", "data": "0x09bde339" }),
            json!({ "code": -32603, "message": "Error: VM Exception", "data": { "data": "0x09bde339" } }),
            json!({ "code": -32015, "message": "VM execution error.", "data": "Reverted 0x09bde339" }),
        ] {
            assert!(is_revert(&error));
            assert_eq!(revert_data(&error).to_string(), "0x09bde339");
        }
    }

    #[test]
    fn a_fault_of_the_node_is_no_verdict() {
        for (message, passes) in [("missing trie node", false), ("header not found", true), ("Rate limited", true)] {
            let error = json!({ "code": -32000, "message": message });
            assert_eq!((is_revert(&error), is_passing(&error)), (false, passes), "{message}");
        }
    }
}
