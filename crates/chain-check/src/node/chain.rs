//! Talks to a node.

use std::{collections::HashMap, time::Duration};

use alloy::{
    rpc::{
        client::{ClientBuilder, RpcClient},
        types::{TransactionInput, TransactionReceipt, TransactionRequest, state::AccountOverride},
    },
    transports::{RpcError, TransportError, TransportErrorKind, layers::RetryBackoffLayer},
};
use alloy_primitives::{Address, Bytes, TxKind, hex, keccak256};
use anyhow::{Context, Result, anyhow, ensure};
use reqwest::Url;
use serde::de::DeserializeOwned;
use serde_json::value::to_raw_value;
use tokio::runtime::{self, Runtime};

/// Under EIP-7825's cap on a transaction, and so under any ordinary node's cap on a call.
const GAS_LIMIT: u64 = 16_000_000;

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
    client: RpcClient,
    runtime: Runtime,
    /// The URL without its path or password, where API keys live.
    origin: String,
    timeout: Duration,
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
        let chain = Self::connect(url, DEVELOPMENT_TIMEOUT)?;
        let accounts: Vec<Address> = chain.request("eth_accounts", [(); 0])?;
        Ok(Self { sender: Some(*accounts.first().context("the node has no unlocked account")?), ..chain })
    }

    /// Connects to any node. Checks will use nothing but `eth_call` with state overrides, and wait at
    /// most `timeout` for each answer. They cannot measure the gas of whole transactions.
    pub fn read_only(url: &str, timeout: Duration) -> Result<Self> {
        // CALLDATACOPY(0, 0, CALLDATASIZE), then RETURN(0, CALLDATASIZE).
        const ECHO: &[u8] = &hex!("36 6000 6000 37 36 6000 f3");

        let chain = Self::connect(url, timeout)?;
        let echo = chain.install(&Bytes::from_static(ECHO))?;
        let reply = chain.call(&[&echo], ECHO.to_vec())?;
        ensure!(*reply == ECHO, "the node at {} ignores eth_call's state overrides", chain.origin);
        Ok(chain)
    }

    fn connect(url: &str, timeout: Duration) -> Result<Self> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.context("the node's URL must be a valid one that starts with http:// or https://")?;
        let origin = url.origin().ascii_serialization();

        // This fails only if the program has chosen a provider already.
        #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but aws-lc takes minutes to compile")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let mut http = reqwest::Client::builder();
        if url.scheme() == "http" {
            // A machine with no root certificates can still use plain HTTP.
            http = http.tls_certs_only([]);
        }
        if matches!(url.host_str(), Some("127.0.0.1" | "localhost" | "[::1]")) {
            http = http.no_proxy();
        }
        let (retries, backoff_ms, compute_units_per_second) = (5, 500, 300);
        let when_rate_limited = RetryBackoffLayer::new(retries, backoff_ms, compute_units_per_second);
        let client = ClientBuilder::default().layer(when_rate_limited).http_with_client(http.build()?, url);
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(Self { client, runtime, origin, timeout, sender: None })
    }

    pub(crate) fn sends_transactions(&self) -> bool {
        self.sender.is_some()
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
        let overrides: HashMap<Address, AccountOverride> = contracts
            .iter()
            .filter_map(|it| Some((it.address, AccountOverride::default().with_code(it.override_code.clone()?))))
            .collect();
        self.request("eth_call", (self.transaction(contracts[0].address.into(), calldata), "latest", overrides))
    }

    /// Sends a transaction, and gives the gas on its receipt.
    pub(crate) fn transact(&self, contract: &Installed, calldata: Vec<u8>) -> Result<u64> {
        Ok(self.send(contract.address.into(), calldata)?.gas_used)
    }

    fn send(&self, to: TxKind, calldata: Vec<u8>) -> Result<TransactionReceipt> {
        let receipt: TransactionReceipt = self.request("eth_sendTransactionSync", [self.transaction(to, calldata)])?;
        ensure!(receipt.status(), "transaction {} reverted", receipt.transaction_hash);
        Ok(receipt)
    }

    fn transaction(&self, to: TxKind, calldata: Vec<u8>) -> TransactionRequest {
        // Every node reads `data`, while older ones do not know `input`.
        let input = TransactionInput { input: None, data: Some(calldata.into()) };
        TransactionRequest { from: self.sender, to: Some(to), gas: Some(GAS_LIMIT), input, ..Default::default() }
    }

    fn request<T: DeserializeOwned>(&self, method: &'static str, params: impl serde::Serialize) -> Result<T> {
        let Self { client, runtime, origin, timeout, .. } = self;
        let request = client.request(method, to_raw_value(&params)?);
        let reply: serde_json::Value = runtime
            .block_on(async { tokio::time::timeout(*timeout, request).await })
            .map_err(|_| anyhow!("the node at {origin} did not answer within {timeout:?}"))?
            .map_err(|error| anyhow!("the node at {origin} {}", explain(method, error)))?;
        serde_json::from_value(reply).with_context(|| format!("the node at {origin} gave a bad answer to {method}"))
    }
}

fn explain(method: &str, error: TransportError) -> String {
    let brief = |text: &str| text.trim().chars().take(200).collect::<String>();
    match error {
        RpcError::ErrorResp(refusal) => format!("refused {method}: {}", brief(&refusal.message)),
        RpcError::DeserError { text, .. } => format!("does not speak JSON-RPC; it said: {}", brief(&text)),
        RpcError::Transport(TransportErrorKind::HttpError(http)) => {
            format!("refused {method} with HTTP status {}: {}", http.status, brief(&http.body))
        }
        // The outer errors would print the whole URL.
        other => format!("is not answering: {}", brief(&anyhow!(other).root_cause().to_string())),
    }
}
