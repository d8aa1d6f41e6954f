//! The user's node. It gets reads alone, all at one block.

use std::{fmt, time::Duration};

use alloy::{
    eips::{BlockId, BlockNumberOrTag},
    providers::Provider,
    rpc::{
        client::{BatchRequest, Waiter},
        types::{
            TransactionRequest,
            state::{StateOverride, StateOverridesBuilder},
        },
    },
    transports::TransportResult,
};
use alloy_primitives::{Address, B256, Bytes, U64, U256};
use anyhow::Result;
use serde::Deserialize;

use crate::{
    cases::message::{Message, Outcome},
    node::rpc::{Call, Rpc, as_data},
};

const GET_BLOCK: &str = "eth_getBlockByNumber";

pub(crate) struct Remote {
    rpc: Rpc,
    pub(crate) block: u64,
}

/// What a contract can see of a block. alloy's own header demands fields that some chains leave out.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Header {
    pub(crate) hash: B256,
    pub(crate) timestamp: U64,
    pub(crate) gas_limit: U256,
    pub(crate) miner: Option<Address>,
    pub(crate) mix_hash: Option<B256>,
    pub(crate) base_fee_per_gas: Option<U256>,
    /// Arbitrum's, where it is what `block.number` gives.
    pub(crate) l1_block_number: Option<U64>,
}

/// One piece of the chain's state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Read {
    Account(Address),
    Word { contract: Address, slot: U256 },
    BlockHash { number: u64 },
}

/// A [`Read`], with the node's answer.
pub(crate) enum Fact {
    Account { address: Address, balance: U256, nonce: u64, code: Bytes },
    Word { contract: Address, slot: U256, value: U256 },
    BlockHash { number: u64, hash: B256 },
}

/// A [`Read`] that has been put in a batch.
enum Asked {
    Account { address: Address, balance: Waiter<Quantity>, nonce: Waiter<U64>, code: Waiter<Bytes> },
    Word { contract: Address, slot: U256, value: Waiter<Quantity> },
    BlockHash { number: u64, header: Waiter<Header> },
}

/// A number in hex. `U256` itself would read "" as zero, and so a claimed row as unclaimed.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
struct Quantity(U256);

impl TryFrom<String> for Quantity {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let digits = text.strip_prefix("0x").filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        digits.and_then(|digits| U256::from_str_radix(digits, 16).ok()).map(Self).ok_or("that is no number in hex")
    }
}

impl Remote {
    pub(crate) fn at_latest_block(url: &str, timeout: Duration) -> Result<Self> {
        let rpc = Rpc::patient(url, timeout)?;
        let block = rpc.ask("eth_blockNumber", async |provider| provider.get_block_number().await)?;
        Ok(Self { rpc, block })
    }

    pub(crate) fn chain_id(&self) -> Result<u64> {
        self.rpc.ask("eth_chainId", async |provider| provider.get_chain_id().await)
    }

    pub(crate) fn header(&self) -> Result<Header> {
        let params = (BlockNumberOrTag::Number(self.block), false);
        self.rpc.ask(GET_BLOCK, async |provider| provider.raw_request(GET_BLOCK.into(), params).await)
    }

    pub(crate) fn has_code(&self, address: Address) -> Result<bool> {
        let code = self.rpc.ask("eth_getCode", async |provider| provider.get_code_at(address).number(self.block).await);
        Ok(!code?.is_empty())
    }

    pub(crate) fn read_all(&self, reads: &[Read]) -> Result<Vec<Fact>> {
        self.rpc.ask("a read of its state", async |provider| {
            let mut batch = BatchRequest::new(provider.client());
            let mut asked = Vec::new();
            for &read in reads {
                asked.push(Asked::new(read, self.block.into(), &mut batch)?);
            }
            batch.send().await?;

            let mut facts = Vec::new();
            for read in asked {
                facts.push(read.answer().await?);
            }
            Ok(facts)
        })
    }

    /// Each sender is given the coin that it sends.
    pub(crate) fn call_all(&self, messages: &[Message]) -> Result<Vec<Outcome>> {
        let mut calls = Vec::new();
        for Message { from, to, value, data } in messages {
            let request = TransactionRequest::default().from(*from).to(*to).value(*value).input(as_data(data.clone()));
            let mut overrides = StateOverridesBuilder::default();
            if !value.is_zero() {
                overrides = overrides.with_balance(*from, *value);
            }
            calls.push(Call { request, overrides: overrides.build() });
        }
        self.rpc.call_all(&calls, self.block.into())
    }

    /// For each piece of code, whether the chain can run it.
    pub(crate) fn can_run(&self, codes: &[&'static [u8]]) -> Result<Vec<bool>> {
        // A call to no address runs its data, as a creation does.
        let creation = |&code: &&'static [u8]| Call {
            request: TransactionRequest::default().input(as_data(code.into())),
            overrides: StateOverride::default(),
        };
        let calls: Vec<Call> = codes.iter().map(creation).collect();
        Ok(self.rpc.call_all(&calls, self.block.into())?.iter().map(Result::is_ok).collect())
    }
}

impl Asked {
    fn new(read: Read, block: BlockId, batch: &mut BatchRequest) -> TransportResult<Self> {
        Ok(match read {
            Read::Account(address) => Self::Account {
                address,
                balance: batch.add_call("eth_getBalance", &(address, block))?,
                nonce: batch.add_call("eth_getTransactionCount", &(address, block))?,
                code: batch.add_call("eth_getCode", &(address, block))?,
            },
            Read::Word { contract, slot } => {
                Self::Word { contract, slot, value: batch.add_call("eth_getStorageAt", &(contract, slot, block))? }
            }
            Read::BlockHash { number } => {
                Self::BlockHash { number, header: batch.add_call(GET_BLOCK, &(U64::from(number), false))? }
            }
        })
    }

    async fn answer(self) -> TransportResult<Fact> {
        Ok(match self {
            Self::Account { address, balance, nonce, code } => {
                Fact::Account { address, balance: balance.await?.0, nonce: nonce.await?.to(), code: code.await? }
            }
            Self::Word { contract, slot, value } => Fact::Word { contract, slot, value: value.await?.0 },
            Self::BlockHash { number, header } => Fact::BlockHash { number, hash: header.await?.hash },
        })
    }
}

impl fmt::Display for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "block {} of {}", self.block, self.rpc)
    }
}
