//! The layer of alloy's transport that gives it the patience that hosted nodes need.
//!
//! It takes a packet of any size, sends it in batches that the node will take, and sends again whatever goes
//! unanswered. So the provider above it sees an answer to every request, or one error.

use std::{
    error, fmt,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    task::{Context, Poll},
    time::{Duration, Instant},
};

use alloy::{
    rpc::json_rpc::{ErrorPayload, RequestPacket, Response, ResponsePacket, ResponsePayload, SerializedRequest},
    transports::{TransportError, TransportErrorKind, TransportFut},
};
use anyhow::anyhow;
use futures_util::future::join_all;

use crate::node::{
    answers,
    http::{Http, HttpResponse},
    secrets::Secrets,
};

/// The most that hosted nodes commonly take.
const LARGEST_BATCH: usize = 100;

/// How many batches are sent side by side, while the node answers them all.
const SIDE_BY_SIDE: usize = 4;

/// How long a node may go on failing, from its last answer.
const PATIENCE: Duration = Duration::from_secs(120);

/// For a URL where nothing has ever spoken HTTP, which is more likely a wrong one.
const PATIENCE_AT_FIRST: Duration = Duration::from_secs(4);

/// A refusal is most likely final. It gets two more tries, as no list holds every wording of a passing fault.
const REFUSALS: u32 = 3;

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

#[derive(Clone)]
pub(super) struct Retries(Arc<Connection>);

struct Connection {
    http: Http,
    secrets: Secrets,
    /// Only a read is safe to send again.
    may_retry: bool,
    batch_limit: AtomicUsize,
    /// The size that a packet had to shrink to, if no larger batch has got through since. Otherwise 0.
    suspected_limit: AtomicUsize,
}

/// Why requests got no answer.
#[derive(Debug)]
pub(super) struct Fault {
    pub(super) kind: FaultKind,
    /// They follow "the node at …".
    words: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FaultKind {
    /// It may pass, perhaps after the time that the node named.
    Busy { retry_after: Option<Duration> },
    /// Nothing came within the timeout.
    Silent,
    /// The same request will most likely get the same refusal, though a smaller one may not.
    Refused,
}

/// A request, and its answer once that has come.
struct Pending {
    request: SerializedRequest,
    answer: Option<Response>,
}

/// Pauses that double, for as long as patience lasts.
struct Backoff {
    last_answer: Instant,
    pause: Duration,
    refusals: u32,
}

impl Retries {
    pub(super) fn over(http: Http, may_retry: bool) -> Self {
        let (secrets, batch_limit) = (http.secrets(), AtomicUsize::new(LARGEST_BATCH));
        Self(Arc::new(Connection { http, secrets, may_retry, batch_limit, suspected_limit: AtomicUsize::new(0) }))
    }
}

impl tower::Service<RequestPacket> for Retries {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), TransportError>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, packet: RequestPacket) -> Self::Future {
        let connection = self.0.clone();
        Box::pin(async move { connection.answer_all(packet).await.map_err(TransportErrorKind::custom) })
    }
}

impl Connection {
    async fn answer_all(&self, packet: RequestPacket) -> Result<ResponsePacket, Fault> {
        let unanswered = |request: &SerializedRequest| Pending { request: request.clone(), answer: None };
        let mut waiting: Vec<Pending> = packet.requests().iter().map(unanswered).collect();
        let mut answered = Vec::new();
        let mut size = self.batch_limit.load(Relaxed);
        let mut side_by_side = 1;
        let mut backoff = Backoff::new();

        while !waiting.is_empty() {
            let (answered_before, largest_sent) = (answered.len(), size.min(waiting.len()));
            let batches = waiting.chunks_mut(size).take(side_by_side);
            let outcomes = join_all(batches.map(|batch| self.exchange(batch))).await;
            answered.extend(waiting.extract_if(.., |it| it.answer.is_some()).filter_map(|it| it.answer));
            if answered.len() > answered_before {
                backoff = Backoff::new();
            }

            let Some(fault) = outcomes.into_iter().find_map(Result::err) else {
                side_by_side = SIDE_BY_SIDE;
                continue;
            };
            if !self.may_retry {
                return Err(fault);
            }
            (size, side_by_side) = ((largest_sent / 2).max(1), 1);
            match fault.kind {
                FaultKind::Refused if largest_sent > 1 && answers::blames_batch(&fault.words) => {
                    self.batch_limit.store(size, Relaxed);
                }
                FaultKind::Refused | FaultKind::Silent if largest_sent > 1 => {}
                _ => self.wait_out(fault, &mut backoff).await?,
            }
        }

        self.learn(size, packet.len());
        Ok(answered.into())
    }

    /// A node need not say why it fails a batch. One packet that had to shrink may be chance, but two show a limit.
    fn learn(&self, last_size: usize, packet_size: usize) {
        let (limit, suspected) = (self.batch_limit.load(Relaxed), self.suspected_limit.load(Relaxed));
        if packet_size > 1 && last_size < limit {
            self.suspected_limit.store(last_size, Relaxed);
            if suspected > 0 {
                self.batch_limit.store(last_size, Relaxed);
            }
        } else if packet_size > suspected {
            self.suspected_limit.store(0, Relaxed);
        }
    }

    /// Returns once it is worth trying again.
    async fn wait_out(&self, mut fault: Fault, backoff: &mut Backoff) -> Result<(), Fault> {
        let has_spoken = self.http.has_spoken();
        let mut pause = backoff.pause;
        match fault.kind {
            FaultKind::Busy { retry_after } => pause = pause.max(retry_after.unwrap_or_default()),
            FaultKind::Refused => backoff.refusals += 1,
            FaultKind::Silent => {}
        }
        if backoff.refusals == REFUSALS || (fault.kind == FaultKind::Silent && !has_spoken) {
            return Err(fault);
        }

        let patience = if has_spoken { PATIENCE } else { PATIENCE_AT_FIRST };
        if backoff.last_answer.elapsed().saturating_add(pause) > patience {
            fault.words += &format!(" (gave up rather than wait more than {patience:?})");
            return Err(fault);
        }
        tokio::time::sleep(pause).await;
        backoff.pause = LONGEST_PAUSE.min(backoff.pause * 2);
        Ok(())
    }

    /// Sends `batch` once, and fills in the answers that come. Fails unless all do.
    async fn exchange(&self, batch: &mut [Pending]) -> Result<(), Fault> {
        let packet = match batch {
            // Some nodes take no batch at all.
            [only] => RequestPacket::Single(only.request.clone()),
            _ => batch.iter().map(|pending| pending.request.clone()).collect(),
        };
        let response = self.http.post(&packet).await.map_err(|error| self.lost(error))?;

        let mut first_failure = None;
        for Response { id, payload } in response.answers() {
            match batch.iter_mut().find(|pending| packet.len() == 1 || *pending.request.id() == id) {
                Some(pending) if self.is_final(&pending.request, &payload) => {
                    pending.answer = Some(Response { id: pending.request.id().clone(), payload });
                }
                _ => first_failure = first_failure.or(Some(payload)),
            }
        }

        match batch.iter().find(|pending| pending.answer.is_none()) {
            Some(pending) => Err(self.fault(pending.request.method(), &response, first_failure)),
            None => Ok(()),
        }
    }

    /// Whether this is the answer to pass on: a result, or the contract's own refusal of a call.
    fn is_final(&self, request: &SerializedRequest, payload: &ResponsePayload) -> bool {
        match payload {
            // All that we read exists. A node that gives null for it lags the one that named our block.
            ResponsePayload::Success(result) => !self.may_retry || result.get() != "null",
            ResponsePayload::Failure(error) => request.method() == "eth_call" && answers::is_revert(error),
        }
    }

    fn lost(&self, error: reqwest::Error) -> Fault {
        if error.is_timeout() {
            return Fault { kind: FaultKind::Silent, words: format!("did not answer within {:?}", self.http.timeout) };
        }
        let cause = self.secrets.quote(&anyhow!(error.without_url()).root_cause().to_string());
        Fault { kind: FaultKind::Busy { retry_after: None }, words: format!("is not answering: {cause}") }
    }

    /// What a response that left a request unanswered comes to.
    fn fault(&self, method: &str, response: &HttpResponse, failure: Option<ResponsePayload>) -> Fault {
        let HttpResponse { status, retry_after, body } = response;
        let is_null = failure.as_ref().and_then(ResponsePayload::as_success).is_some_and(|it| it.get() == "null");
        let error: Option<&ErrorPayload> = failure.as_ref().and_then(ResponsePayload::as_error);
        let said = match error {
            Some(error) => self.secrets.quote(&error.message),
            None => self.secrets.quote(&String::from_utf8_lossy(body)),
        };
        let words = if !status.is_success() {
            format!("refused {method} with HTTP status {}: {said}", status.as_u16())
        } else if error.is_some() {
            format!("refused {method}: {said}")
        } else if is_null {
            format!("answered {method} with null")
        } else {
            format!("does not speak JSON-RPC; it said: {said}")
        };

        let is_busy = status.is_server_error() || matches!(status.as_u16(), 408 | 429);
        let may_pass = is_busy || is_null || error.is_some_and(answers::is_passing);
        if may_pass && !answers::blames_batch(&said) {
            Fault { kind: FaultKind::Busy { retry_after: *retry_after }, words }
        } else {
            Fault { kind: FaultKind::Refused, words }
        }
    }
}

impl Backoff {
    fn new() -> Self {
        Self { last_answer: Instant::now(), pause: FIRST_PAUSE, refusals: 0 }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words)
    }
}

impl error::Error for Fault {}
