//! Our own anvil, forked from the user's node, where anyone can send a transaction without a key.

use std::{
    collections::{BTreeMap, HashMap},
    time::Duration,
};

use alloy_primitives::{Address, B256, Bytes, U64, U256};
use alloy_sol_types::{SolCall, sol};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use crate::{
    cases::message::Message,
    node::{
        anvil::Anvil,
        chain::TRANSACTION_GAS,
        receipt::{Purse, Receipt, Trace},
        relay::Relay,
        remote::Remote,
        rpc::Rpc,
    },
};

/// Mining a block waits for each of its reads from the user's node, and those have limits of their own.
const TIMEOUT: Duration = Duration::from_secs(3600);

/// Past this round trip, waiting for the user's node costs more than running each claim twice.
const FAR: Duration = Duration::from_millis(3);

sol! {
    function balanceOf(address holder) returns (uint256);
}

pub(crate) struct Fork {
    rpc: Rpc,
    _anvil: Anvil,
    relay: Relay,
    is_far: bool,
}

/// A state that the fork can go back to, once.
pub(crate) struct Snapshot(U256);

/// A word of storage before and after a call.
pub(crate) struct Write {
    pub(crate) before: U256,
    pub(crate) after: U256,
}

#[derive(Deserialize)]
struct StateChange {
    pre: HashMap<Address, Account>,
    post: HashMap<Address, Account>,
}

#[derive(Deserialize)]
struct Account {
    #[serde(default)]
    storage: HashMap<B256, U256>,
}

impl Fork {
    /// The cheapest size of a block: anvil's time to list its receipts grows with the square of their number.
    pub(crate) const BLOCK: u64 = 25;

    pub(crate) fn of(remote: &Remote) -> Result<Self> {
        let relay = Relay::start(remote.rpc.clone())?;
        let (url, block, timeout) = (relay.url(), remote.block.to_string(), TIMEOUT.as_millis().to_string());
        let options: [&[&str]; 5] = [
            &["--fork-url", &url, "--fork-block-number", &block, "--no-storage-caching"],
            &["--timeout", &timeout, "--retries", "0", "--no-rate-limit"],
            &["--auto-impersonate", "--base-fee", "0", "--gas-price", "0"],
            &["--no-mining", "--order", "fifo"],
            // Otherwise anvil's memory grows with every receipt.
            &["--transaction-block-keeper", "2"],
        ];
        let anvil = Anvil::start_with(&options.concat(), TIMEOUT);
        relay.check()?;

        let anvil = anvil?;
        let rpc = Rpc::direct(anvil.url(), TIMEOUT)?;
        let fork = Self { rpc, _anvil: anvil, relay, is_far: remote.round_trip()? > FAR };
        fork.request::<Value>("anvil_setLoggingEnabled", json!([false]))?;
        Ok(fork)
    }

    /// Mines `messages` in one block, in order, and gives their receipts.
    pub(crate) fn send(&self, messages: &[Message]) -> Result<Vec<Receipt>> {
        let mut nonces = self.prepare_senders(messages)?;
        if self.is_far {
            self.fetch_state(messages)?;
        }

        let mut transactions = Vec::new();
        for message in messages {
            let nonce = nonces.entry(message.from).or_default();
            let mut transaction = json!(message);
            transaction["nonce"] = json!(nonce);
            transaction["gas"] = json!(TRANSACTION_GAS);
            transaction["gasPrice"] = json!(U64::ZERO);
            transactions.push(json!([transaction]));
            *nonce += U64::ONE;
        }

        let room = TRANSACTION_GAS * U64::from(messages.len() + 1);
        self.request::<Value>("evm_setBlockGasLimit", json!([room]))?;
        self.request::<Value>("anvil_setNextBlockBaseFeePerGas", json!([U64::ZERO]))?;
        let hashes: Vec<B256> = self.request_all("eth_sendTransaction", &transactions)?;
        self.request::<Value>("evm_mine", json!([]))?;

        let receipts: Vec<Receipt> = self.request("eth_getBlockReceipts", json!(["latest"]))?;
        let mut by_hash: HashMap<_, _> = receipts.into_iter().map(|it| (it.transaction_hash, it)).collect();
        let in_order = hashes.iter().map(|hash| by_hash.remove(hash));
        in_order.collect::<Option<_>>().context("anvil left a transaction out of its block")
    }

    /// Gives each sender the coin that it is to send, and gives each one's nonce.
    fn prepare_senders(&self, messages: &[Message]) -> Result<HashMap<Address, U64>> {
        let mut needs = BTreeMap::<Address, U256>::new();
        for message in messages {
            let need = needs.entry(message.from).or_default();
            *need = need.saturating_add(message.value);
        }

        let senders: Vec<_> = needs.keys().map(|sender| json!([sender, "latest"])).collect();
        let nonces = self.request_all("eth_getTransactionCount", &senders)?;

        let mut gifts = Vec::new();
        for (sender, need) in &needs {
            if !need.is_zero() {
                gifts.push(json!([sender, need]));
            }
        }
        self.request_all::<Value>("anvil_setBalance", &gifts)?;
        Ok(needs.into_keys().zip(nonces).collect())
    }

    /// Mining reads the user's node one word at a time. Calls read side by side, and anvil keeps what they read.
    /// With a node 100 ms away, 200 claims take half the time of their reads in a row.
    fn fetch_state(&self, messages: &[Message]) -> Result<()> {
        let calls: Vec<_> = messages.iter().map(|message| json!([message, "latest"])).collect();
        // Whatever fails here shows again in the block.
        let _ = self.rpc.call_all(&calls);
        self.relay.check()
    }

    /// For transactions of the latest block.
    pub(crate) fn traces<'a>(&self, receipts: impl Iterator<Item = &'a Receipt>) -> Result<Vec<Trace>> {
        let hashes: Vec<_> = receipts.map(|receipt| json!([receipt.transaction_hash])).collect();
        self.request_all("trace_transaction", &hashes)
    }

    /// The words of storage that `message` would set to something new, other than zero.
    pub(crate) fn writes(&self, message: &Message) -> Result<Vec<Write>> {
        let tracer = json!({ "tracer": "prestateTracer", "tracerConfig": { "diffMode": true } });
        let change: StateChange = self.request("debug_traceCall", json!([message, "latest", tracer]))?;

        let mut writes = Vec::new();
        for (address, account) in change.post {
            for (slot, after) in account.storage {
                let before = change.pre.get(&address).and_then(|account| account.storage.get(&slot));
                writes.push(Write { before: before.copied().unwrap_or_default(), after });
            }
        }
        Ok(writes)
    }

    /// `None` if the token will not say.
    pub(crate) fn balance(&self, purse: Purse) -> Result<Option<U256>> {
        let Some(token) = purse.token else { return self.request("eth_getBalance", json!([purse.holder, "latest"])) };
        let call = json!({ "to": token, "data": Bytes::from(balanceOfCall { holder: purse.holder }.abi_encode()) });
        let output = self.rpc.request::<Bytes>("eth_call", json!([call, "latest"]));
        self.relay.check()?;
        Ok(output.ok().and_then(|output| balanceOfCall::abi_decode_returns(&output).ok()))
    }

    pub(crate) fn snapshot(&self) -> Result<Snapshot> {
        self.request("evm_snapshot", json!([])).map(Snapshot)
    }

    pub(crate) fn go_back(&self, snapshot: Snapshot) -> Result<()> {
        ensure!(self.request::<bool>("evm_revert", json!([snapshot.0]))?, "anvil lost a snapshot");
        Ok(())
    }

    fn request<T: DeserializeOwned>(&self, method: &str, params: Value) -> Result<T> {
        Ok(self.request_all(method, &[params])?.remove(0))
    }

    /// A failure of the user's node comes first, since it is the cause of whatever anvil then says.
    fn request_all<T: DeserializeOwned>(&self, method: &str, params: &[Value]) -> Result<Vec<T>> {
        let results = self.rpc.request_all(method, params);
        self.relay.check()?;
        results.context("the fork failed")
    }
}
