//! What a transaction did: its receipt, and the calls that it made.

use alloy_primitives::{Address, B256, Bytes, U64, U256};
use alloy_sol_types::{SolCall, SolEvent, sol};
use serde::Deserialize;

use crate::cases::message::{Outcome, Revert};

sol! {
    event Transfer(address indexed from, address indexed to, uint256 amount);
    event TransferSingle(address indexed by, address indexed from, address indexed to, uint256 id, uint256 amount);
    event TransferBatch(address indexed by, address indexed from, address indexed to, uint256[] ids, uint256[] amounts);

    function transfer(address to, uint256 amount);
    function transferFrom(address from, address to, uint256 amount);
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Receipt {
    pub(crate) transaction_hash: B256,
    pub(crate) contract_address: Option<Address>,
    status: U64,
    gas_used: U64,
    logs: Vec<Log>,
}

#[derive(Deserialize)]
struct Log {
    topics: Vec<B256>,
    data: Bytes,
}

/// The calls of one transaction, as `trace_transaction` lists them: its own comes first.
#[derive(Deserialize)]
pub(crate) struct Trace(Vec<Frame>);

#[derive(Deserialize)]
struct Frame {
    action: Action,
    result: Option<Output>,
    error: Option<String>,
}

/// A creation lacks some of these.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Action {
    call_type: String,
    from: Address,
    to: Address,
    value: U256,
    input: Bytes,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Output {
    output: Bytes,
}

/// What an account holds of one asset.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Purse {
    pub(crate) holder: Address,
    /// `None` for the chain's own coin.
    pub(crate) token: Option<Address>,
}

pub(crate) struct Payment {
    pub(crate) purse: Purse,
    pub(crate) amount: U256,
}

impl Receipt {
    pub(crate) fn succeeded(&self) -> bool {
        !self.status.is_zero()
    }

    pub(crate) fn gas(&self) -> u64 {
        self.gas_used.to()
    }

    /// Whether it moved any amount of an ERC-20, ERC-721 or ERC-1155 token.
    pub(crate) fn moved_tokens(&self) -> bool {
        self.logs.iter().any(Log::moves_tokens)
    }
}

impl Log {
    fn moves_tokens(&self) -> bool {
        match self.topics.first() {
            // The amount is the last word. ERC-721 has none.
            Some(&(Transfer::SIGNATURE_HASH | TransferSingle::SIGNATURE_HASH)) => !self.data.ends_with(&[0; 32]),
            Some(&TransferBatch::SIGNATURE_HASH) => match TransferBatch::abi_decode_data(&self.data) {
                Ok((_ids, amounts)) => amounts.iter().any(|amount| !amount.is_zero()),
                Err(_) => true,
            },
            _ => false,
        }
    }
}

impl Trace {
    /// What the transaction returned, or reverted with.
    pub(crate) fn outcome(&self) -> Outcome {
        let Some(frame) = self.0.first() else { return Err(Revert::default()) };
        match &frame.error {
            None => Ok(frame.output()),
            Some(error) => Err(Revert { data: frame.output(), message: error.clone() }),
        }
    }

    /// Whether a contract sent on more of the chain's coin than the transaction brought.
    pub(crate) fn moved_coin(&self) -> bool {
        let brought = self.0.first().map(|frame| frame.action.value).unwrap_or_default();
        self.inner_calls().any(|frame| frame.error.is_none() && frame.action.value > brought)
    }

    /// The first payment that was tried and failed.
    pub(crate) fn failed_payment(&self) -> Option<Payment> {
        let has_failed = |frame: &&Frame| frame.error.is_some() || frame.output() == [0; 32][..];
        self.inner_calls().filter(has_failed).find_map(|frame| frame.action.payment())
    }

    fn inner_calls(&self) -> impl Iterator<Item = &Frame> {
        self.0.iter().skip(1).filter(|frame| frame.action.call_type == "call")
    }
}

impl Frame {
    fn output(&self) -> Bytes {
        self.result.as_ref().map(|result| result.output.clone()).unwrap_or_default()
    }
}

impl Action {
    fn payment(&self) -> Option<Payment> {
        let token = Some(self.to);
        if let Ok(call) = transferCall::abi_decode(&self.input) {
            Some(Payment { purse: Purse { holder: self.from, token }, amount: call.amount })
        } else if let Ok(call) = transferFromCall::abi_decode(&self.input) {
            Some(Payment { purse: Purse { holder: call.from, token }, amount: call.amount })
        } else if !self.value.is_zero() {
            Some(Payment { purse: Purse { holder: self.from, token: None }, amount: self.value })
        } else {
            None
        }
    }
}

#[cfg(test)]
mod tests {
    use alloy_primitives::keccak256;

    use super::*;

    #[test]
    fn a_transfer_moves_tokens_if_any_of_its_amounts_is_not_zero() {
        let single = "TransferSingle(address,address,address,uint256,uint256)";
        let batch = "TransferBatch(address,address,address,uint256[],uint256[])";
        for (event, words, moves) in [
            ("Transfer(address,address,uint256)", &[5_u8][..], true),
            ("Transfer(address,address,uint256)", &[0], false),
            ("Transfer(address,address,uint256)", &[], true),
            ("Approval(address,address,uint256)", &[5], false),
            (single, &[0, 5], true),
            (single, &[1, 0], false),
            // Two offsets, then the ids and the amounts, each after its length.
            (batch, &[64, 160, 2, 1, 2, 2, 5, 0], true),
            (batch, &[64, 160, 2, 1, 2, 2, 0, 5], true),
            (batch, &[64, 160, 2, 1, 2, 2, 0, 0], false),
            (batch, &[64, 96, 0, 0], false),
        ] {
            let data: Vec<u8> = words.iter().flat_map(|&word| B256::with_last_byte(word)).collect();
            let log = Log { topics: vec![keccak256(event)], data: data.into() };
            assert_eq!(log.moves_tokens(), moves, "{event} {words:?}");
        }
    }
}
