//! alloy's provider, for callers that block. Its errors name the node, and never the rest of its URL.

use std::{error, fmt, time::Duration};

use alloy::{
    eips::BlockId,
    providers::{Provider, RootProvider},
    rpc::{
        client::{BatchRequest, RpcClient},
        types::{TransactionInput, TransactionRequest, state::StateOverride},
    },
    transports::{RpcError, TransportError, TransportResult},
};
use alloy_primitives::Bytes;
use anyhow::{Result, anyhow};
use tokio::runtime::{self, Runtime};

use crate::{
    cases::message::{Outcome, Revert},
    node::{
        answers,
        http::Http,
        retries::{Fault, FaultKind, Retries},
        secrets::Secrets,
    },
};

pub(crate) struct Rpc {
    provider: RootProvider,
    runtime: Runtime,
    secrets: Secrets,
}

/// An `eth_call`. It names no gas, since a node may refuse more than its own cap.
pub(super) struct Call {
    pub(super) request: TransactionRequest,
    pub(super) overrides: StateOverride,
}

/// An error that a smaller request might avoid.
#[derive(Debug)]
pub(crate) struct Refused(String);

impl Rpc {
    /// For a node that is only read from.
    pub(super) fn patient(url: &str, timeout: Duration) -> Result<Self> {
        Self::new(url, timeout, true)
    }

    /// For a development node, where every fault is final.
    pub(super) fn direct(url: &str, timeout: Duration) -> Result<Self> {
        Self::new(url, timeout, false)
    }

    fn new(url: &str, timeout: Duration, may_retry: bool) -> Result<Self> {
        let http = Http::new(url, timeout)?;
        let secrets = http.secrets();
        let provider = RootProvider::new(RpcClient::new(Retries::over(http, may_retry), false));
        Ok(Self { provider, runtime: runtime::Builder::new_current_thread().enable_all().build()?, secrets })
    }

    /// Waits for what `requests` asks of the provider. `what` names them in an error.
    pub(super) fn ask<T>(
        &self,
        what: &str,
        requests: impl AsyncFnOnce(&RootProvider) -> TransportResult<T>,
    ) -> Result<T> {
        self.runtime.block_on(requests(&self.provider)).map_err(|error| self.explain(what, &error))
    }

    /// One outcome for each of `calls`. A revert is an outcome, and not an error.
    pub(super) fn call_all(&self, calls: &[Call], block: BlockId) -> Result<Vec<Outcome>> {
        self.ask("eth_call", async |provider| {
            let mut batch = BatchRequest::new(provider.client());
            let mut waiters = Vec::new();
            for Call { request, overrides } in calls {
                // Overrides are left out where they can be, as some nodes have none.
                waiters.push(if overrides.is_empty() {
                    batch.add_call("eth_call", &(request, block))?
                } else {
                    batch.add_call("eth_call", &(request, block, overrides))?
                });
            }
            batch.send().await?;

            let mut outcomes = Vec::new();
            for waiter in waiters {
                outcomes.push(match waiter.await {
                    Ok(output) => Ok(output),
                    // The layer under the provider lets no other error of the node's through.
                    Err(RpcError::ErrorResp(error)) => {
                        let hide = |text: &str| self.secrets.hide(text);
                        Err(Revert { data: answers::revert_data(&error, hide), message: hide(&error.message) })
                    }
                    Err(error) => return Err(error),
                });
            }
            Ok(outcomes)
        })
    }

    pub(super) fn refusal(&self, method: &str, message: &str) -> anyhow::Error {
        anyhow!("{self} refused {method}: {}", self.secrets.quote(message))
    }

    fn explain(&self, what: &str, error: &TransportError) -> anyhow::Error {
        let fault = error.as_transport_err().and_then(|error| error.as_custom()?.downcast_ref::<Fault>());
        let cause = match (fault, error) {
            (Some(fault), _) if fault.kind == FaultKind::Refused => return Refused(format!("{self} {fault}")).into(),
            (Some(fault), _) => return anyhow!("{self} {fault}"),
            (None, RpcError::DeserError { err, .. }) => err.to_string(),
            (None, _) => error.to_string(),
        };
        anyhow!("{self} gave a bad answer to {what}: {}", self.secrets.quote(&cause))
    }
}

/// Every node reads calldata from `data`, while older ones do not know `input`.
pub(super) fn as_data(calldata: Bytes) -> TransactionInput {
    TransactionInput { input: None, data: Some(calldata) }
}

/// Names the node without the rest of its URL, where API keys live.
impl fmt::Display for Rpc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the node at {}", self.secrets.origin)
    }
}

impl fmt::Debug for Rpc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl error::Error for Refused {}
