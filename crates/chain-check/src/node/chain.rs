//! Runs our own contracts on a node.

use std::{
    thread,
    time::{Duration, Instant},
};

use alloy::{
    eips::BlockId,
    providers::{Provider, RootProvider},
    rpc::types::{
        TransactionReceipt, TransactionRequest,
        state::{StateOverride, StateOverridesBuilder},
    },
};
use alloy_primitives::{Address, B256, Bytes, TxKind, hex, keccak256};
use anyhow::{Context, Result, bail, ensure};

use crate::{
    cases::message::{Outcome, TRANSACTION_GAS},
    node::rpc::{Call, Rpc, as_data},
};

/// A node of our own is slow only because the machine is busy.
const DEVELOPMENT_TIMEOUT: Duration = Duration::from_secs(60);

/// A connection to a node that runs the contracts.
///
/// ```
/// use std::time::Duration;
///
/// use chain_check::{Anvil, Chain};
///
/// let anvil = Anvil::start()?;
/// let with_transactions = Chain::deploying(anvil.url())?;
/// let calls_only = Chain::read_only(anvil.url(), Duration::from_secs(10))?;
/// # anyhow::Ok(())
/// ```
#[derive(Debug)]
pub struct Chain {
    rpc: Rpc,
    /// The unlocked account that sends transactions, if any may be sent.
    sender: Option<Address>,
}

/// A contract that can be called.
#[derive(Clone)]
pub(crate) struct Installed {
    pub(crate) address: Address,
    /// The code to send along with each call, where it was not deployed.
    override_code: Option<Bytes>,
}

impl Chain {
    /// Connects to a development node such as [`Anvil`](crate::Anvil). Checks will deploy contracts and
    /// send transactions from its first unlocked account.
    pub fn deploying(url: &str) -> Result<Self> {
        let rpc = Rpc::direct(url, DEVELOPMENT_TIMEOUT)?;
        let accounts = rpc.ask("eth_accounts", async |provider| provider.get_accounts().await)?;
        let sender = *accounts.first().context("the node has no unlocked account")?;
        Ok(Self { rpc, sender: Some(sender) })
    }

    /// Connects to any node. Checks will use nothing but `eth_call` with state overrides. They wait at most
    /// `timeout` for each answer, and try again for two minutes while the node is busy. They cannot measure the
    /// gas of whole transactions.
    pub fn read_only(url: &str, timeout: Duration) -> Result<Self> {
        // CALLDATACOPY(0, 0, CALLDATASIZE), then RETURN(0, CALLDATASIZE).
        const ECHO: &[u8] = &hex!("36 6000 6000 37 36 6000 f3");

        let chain = Self { rpc: Rpc::patient(url, timeout)?, sender: None };
        let echo = chain.install(&Bytes::from_static(ECHO))?;
        let reply = chain.call(&[&echo], ECHO.to_vec())?;
        ensure!(*reply == ECHO, "{} ignores eth_call's state overrides", chain.rpc);
        Ok(chain)
    }

    pub(crate) fn sends_transactions(&self) -> bool {
        self.sender.is_some()
    }

    /// Fails on a chain that lacks the instructions which our contracts were compiled to.
    pub(crate) fn require_cancun(&self) -> Result<()> {
        // MCOPY(0, 0, 0), with Shanghai's PUSH0.
        const NEW_INSTRUCTIONS: &[u8] = &hex!("5f 5f 5f 5e");

        let probe = Address::from_word(keccak256(NEW_INSTRUCTIONS));
        let overrides = StateOverridesBuilder::default().with_code(probe, NEW_INSTRUCTIONS).build();
        if self.call_at_latest(probe, Vec::new(), overrides)?.is_err() {
            bail!(
                "{} runs a hardfork older than Cancun, which chain-check's own contracts need. Leave out --rpc-url \
                 to use anvil, or check your own contract with --to, which works on any hardfork",
                self.rpc
            );
        }
        Ok(())
    }

    /// Makes runtime code callable: by deploying it if we may, and else by overriding an unused address.
    pub(crate) fn install(&self, code: &Bytes) -> Result<Installed> {
        if !self.sends_transactions() {
            return Ok(Installed { address: Address::from_word(keccak256(code)), override_code: Some(code.clone()) });
        }
        // PUSH2 length, DUP1, CODECOPY(0, 12, length), RETURN(0, length): returns what follows its own 12 bytes.
        let length = u16::try_from(code.len())?.to_be_bytes();
        let creation = [&hex!("61")[..], &length, &hex!("80 600c 6000 39 6000 f3"), code].concat();
        let address = self.send(TxKind::Create, creation)?.contract_address.context("no contract was deployed")?;
        Ok(Installed { address, override_code: None })
    }

    /// Calls the first of `contracts`, which may call the others.
    pub(crate) fn call(&self, contracts: &[&Installed], calldata: Vec<u8>) -> Result<Bytes> {
        let mut overrides = StateOverridesBuilder::default();
        for contract in contracts {
            if let Some(code) = &contract.override_code {
                overrides = overrides.with_code(contract.address, code.clone());
            }
        }
        match self.call_at_latest(contracts[0].address, calldata, overrides.build())? {
            Ok(output) => Ok(output),
            Err(revert) => {
                self.require_cancun()?;
                Err(self.rpc.refusal("eth_call", &revert.message))
            }
        }
    }

    /// Sends a transaction, and gives the gas on its receipt.
    pub(crate) fn transact(&self, contract: &Installed, calldata: Vec<u8>) -> Result<u64> {
        Ok(self.send(contract.address.into(), calldata)?.gas_used)
    }

    fn call_at_latest(&self, to: Address, calldata: Vec<u8>, overrides: StateOverride) -> Result<Outcome> {
        let request = TransactionRequest::default().to(to).input(as_data(calldata.into()));
        Ok(self.rpc.call_all(&[Call { request, overrides }], BlockId::latest())?.remove(0))
    }

    fn send(&self, to: TxKind, calldata: Vec<u8>) -> Result<TransactionReceipt> {
        const SEND: &str = "eth_sendTransaction";

        let transaction = TransactionRequest {
            from: self.sender,
            to: Some(to),
            gas: Some(TRANSACTION_GAS),
            input: as_data(calldata.into()),
            ..TransactionRequest::default()
        };
        // The provider's own `send_transaction` would start a task that polls for blocks.
        let hash: B256 = self.rpc.ask(SEND, async |provider| provider.raw_request(SEND.into(), [transaction]).await)?;

        let deadline = Instant::now() + DEVELOPMENT_TIMEOUT;
        while Instant::now() < deadline {
            let get_receipt = async |provider: &RootProvider| provider.get_transaction_receipt(hash).await;
            if let Some(receipt) = self.rpc.ask("eth_getTransactionReceipt", get_receipt)? {
                ensure!(receipt.status(), "transaction {hash} reverted");
                return Ok(receipt);
            }
            thread::sleep(Duration::from_millis(1));
        }
        bail!("{} did not mine transaction {hash} within {DEVELOPMENT_TIMEOUT:?}", self.rpc)
    }
}
