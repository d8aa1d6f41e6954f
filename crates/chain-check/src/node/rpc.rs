//! JSON-RPC over HTTP, with the patience that hosted nodes need.

use std::{
    error, fmt,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow, bail};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::{
    cases::{
        message::{Outcome, Revert},
        text::{brief, one_line},
    },
    node::{
        answers::{self, Fault},
        http::{Http, Response},
        secrets::Secrets,
    },
};

/// The most that hosted nodes commonly take.
const LARGEST_BATCH: usize = 100;

/// How long a node may go on failing, from its last answer.
const PATIENCE: Duration = Duration::from_secs(120);

/// For a URL where nothing has ever spoken HTTP, which is more likely a wrong one.
const PATIENCE_AT_FIRST: Duration = Duration::from_secs(4);

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

/// How much of a node's own words is repeated.
const QUOTED_CHARACTERS: usize = 200;

/// A result, or the end of an `eth_call` that the contract refused.
type Reply = Result<Value, Revert>;

/// An error that a smaller request might avoid.
#[derive(Debug)]
pub(crate) struct Refused(String);

pub(crate) struct Rpc {
    http: Http,
    secrets: Secrets,
    /// Only a read is safe to send again.
    retries: bool,
    batch_limit: AtomicUsize,
}

/// Pauses that double, for as long as patience lasts.
struct Backoff {
    last_answer: Instant,
    pause: Duration,
}

impl Rpc {
    /// For a node that is only read from.
    pub(crate) fn patient(url: &str, timeout: Duration) -> Result<Self> {
        Ok(Self { retries: true, ..Self::direct(url, timeout)? })
    }

    /// For a development node, where every fault is final.
    pub(crate) fn direct(url: &str, timeout: Duration) -> Result<Self> {
        let http = Http::new(url, timeout)?;
        Ok(Self { secrets: http.secrets(), http, retries: false, batch_limit: AtomicUsize::new(LARGEST_BATCH) })
    }

    pub(crate) fn request<T: DeserializeOwned>(&self, method: &str, params: Value) -> Result<T> {
        Ok(self.request_all(method, &[params])?.remove(0))
    }

    /// One result for each of `params`. A revert is an error.
    pub(crate) fn request_all<T: DeserializeOwned>(&self, method: &str, params: &[Value]) -> Result<Vec<T>> {
        let mut results = Vec::new();
        for reply in self.replies(method, params)? {
            match reply {
                Ok(result) => results.push(self.read(method, result)?),
                Err(revert) => return Err(self.refusal(method, &revert)),
            }
        }
        Ok(results)
    }

    /// One `eth_call` for each of `params`. A revert is an outcome, and not an error.
    pub(crate) fn call_all(&self, params: &[Value]) -> Result<Vec<Outcome>> {
        let mut outcomes = Vec::new();
        for reply in self.replies("eth_call", params)? {
            match reply {
                Ok(output) => outcomes.push(Ok(self.read("eth_call", output)?)),
                Err(revert) => outcomes.push(Err(revert)),
            }
        }
        Ok(outcomes)
    }

    pub(crate) fn call(&self, params: Value) -> Result<Outcome> {
        Ok(self.call_all(&[params])?.remove(0))
    }

    pub(crate) fn refusal(&self, method: &str, revert: &Revert) -> anyhow::Error {
        anyhow!("{self} refused {method}: {}", self.quote(&revert.message))
    }

    fn read<T: DeserializeOwned>(&self, method: &str, result: Value) -> Result<T> {
        serde_json::from_value(result)
            .map_err(|error| anyhow!("{self} gave a bad answer to {method}: {}", self.quote(&error.to_string())))
    }

    /// One reply for each of `params`, sent in batches that shrink until the node takes them.
    fn replies(&self, method: &str, params: &[Value]) -> Result<Vec<Reply>> {
        let mut replies = vec![None; params.len()];
        let mut waiting: Vec<usize> = (0..params.len()).collect();
        let mut size = self.batch_limit.load(Relaxed);
        let mut backoff = Backoff::new();

        while !waiting.is_empty() {
            let (before, sent) = (waiting.len(), size.min(waiting.len()));
            let outcome = self.exchange(method, params, &waiting[..sent], &mut replies);
            waiting.retain(|&id| replies[id].is_none());
            if waiting.len() < before {
                backoff = Backoff::new();
            }

            let Err(fault) = outcome else { continue };
            size = (sent / 2).max(1);
            let may_be_too_large = sent > 1 && !matches!(fault, Fault::Busy { .. });
            if self.retries && may_be_too_large {
                self.batch_limit.store(size, Relaxed);
            } else {
                self.wait_out(fault, &mut backoff)?;
            }
        }
        Ok(replies.into_iter().flatten().collect())
    }

    /// Returns once it is worth trying again.
    fn wait_out(&self, fault: Fault, backoff: &mut Backoff) -> Result<()> {
        let (has_spoken, timeout) = (self.http.has_spoken(), self.http.timeout);
        let (words, retry_after) = match fault {
            Fault::Refused { words } => bail!(Refused(format!("{self} {words}"))),
            Fault::Silent if !has_spoken => bail!("{self} did not answer within {timeout:?}"),
            Fault::Silent => (format!("did not answer within {timeout:?}"), None),
            Fault::Busy { words, retry_after } => (words, retry_after),
        };
        if !self.retries {
            bail!("{self} {words}");
        }

        let patience = if has_spoken { PATIENCE } else { PATIENCE_AT_FIRST };
        let pause = backoff.pause.max(retry_after.unwrap_or_default());
        if backoff.last_answer.elapsed().saturating_add(pause) > patience {
            bail!("{self} {words} (gave up rather than wait more than {patience:?})");
        }
        thread::sleep(pause);
        backoff.pause = LONGEST_PAUSE.min(backoff.pause * 2);
        Ok(())
    }

    /// Sends the requests numbered `ids` once, and fills in the replies that come. Fails unless all do.
    fn exchange(
        &self,
        method: &str,
        params: &[Value],
        ids: &[usize],
        replies: &mut [Option<Reply>],
    ) -> Result<(), Fault> {
        let request = |&id: &usize| json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params[id] });
        // Some nodes take no batch at all.
        let body = if let [id] = ids { request(id) } else { ids.iter().map(request).collect() };
        let response = self.http.post(body.to_string()).map_err(|error| self.lost(error))?;

        let items = match serde_json::from_slice(&response.body) {
            Ok(Value::Array(items)) => items,
            Ok(item) => vec![item],
            Err(_) => Vec::new(),
        };
        let mut first_error = None;
        for mut item in items {
            let id = ids.iter().copied().find(|&id| ids.len() == 1 || item["id"] == id);
            let error = item.get_mut("error").map(Value::take).filter(|error| !error.is_null());
            match (id, error, item.get_mut("result")) {
                (Some(id), None, Some(result)) => replies[id] = Some(Ok(result.take())),
                (Some(id), Some(error), _) if method == "eth_call" && answers::is_revert(&error) => {
                    let message = self.secrets.hide(&answers::message(&error));
                    replies[id] = Some(Err(Revert { data: answers::revert_data(&error), message }));
                }
                (_, error, _) => first_error = first_error.or(error),
            }
        }

        if ids.iter().all(|&id| replies[id].is_some()) {
            return Ok(());
        }
        Err(self.fault(method, &response, first_error))
    }

    fn lost(&self, error: reqwest::Error) -> Fault {
        if error.is_timeout() {
            return Fault::Silent;
        }
        let cause = anyhow!(error.without_url()).root_cause().to_string();
        Fault::Busy { words: format!("is not answering: {}", self.quote(&cause)), retry_after: None }
    }

    /// What a response that left a request unanswered comes to.
    fn fault(&self, method: &str, response: &Response, error: Option<Value>) -> Fault {
        let Response { status, retry_after, body } = response;
        let said = match &error {
            Some(error) => self.quote(&answers::message(error)),
            None => self.quote(&String::from_utf8_lossy(body)),
        };
        let words = if !status.is_success() {
            format!("refused {method} with HTTP status {}: {said}", status.as_u16())
        } else if error.is_some() {
            format!("refused {method}: {said}")
        } else {
            format!("does not speak JSON-RPC; it said: {said}")
        };

        let is_busy = status.is_server_error() || matches!(status.as_u16(), 408 | 429);
        if is_busy || error.is_some_and(|error| answers::is_passing(&error)) {
            Fault::Busy { words, retry_after: *retry_after }
        } else {
            Fault::Refused { words }
        }
    }

    /// The node's own words, made fit to print.
    fn quote(&self, text: &str) -> String {
        one_line(&brief(&self.secrets.hide(text.trim()), QUOTED_CHARACTERS))
    }
}

impl Backoff {
    fn new() -> Self {
        Self { last_answer: Instant::now(), pause: FIRST_PAUSE }
    }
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
