//! Posts one packet of requests, and reads the response.
//!
//! alloy's own HTTP transport drops the status and `Retry-After` of a response whose body is a JSON-RPC error, as
//! most rate limits' is. Retries need both, so this takes its place under alloy's provider.

use std::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::{Duration, SystemTime},
};

use alloy::rpc::json_rpc::{RequestPacket, Response, ResponsePacket};
use anyhow::{Context, Result};
use reqwest::{
    Client, StatusCode, Url,
    header::{self, HeaderMap},
};
use serde_json::{Value, json};

use crate::node::secrets::Secrets;

pub(super) struct Http {
    client: Client,
    url: Url,
    pub(super) timeout: Duration,
    has_spoken: AtomicBool,
}

pub(super) struct HttpResponse {
    pub(super) status: StatusCode,
    pub(super) retry_after: Option<Duration>,
    pub(super) body: Vec<u8>,
}

impl Http {
    pub(super) fn new(url: &str, timeout: Duration) -> Result<Self> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.context("the node's URL must be a valid one that starts with http:// or https://")?;
        Ok(Self { client: client(&url)?, url, timeout, has_spoken: AtomicBool::new(false) })
    }

    pub(super) fn secrets(&self) -> Secrets {
        Secrets::of(&self.url, &self.client)
    }

    /// Whether any response has come, even an error.
    pub(super) fn has_spoken(&self) -> bool {
        self.has_spoken.load(Relaxed)
    }

    pub(super) async fn post(&self, packet: &RequestPacket) -> reqwest::Result<HttpResponse> {
        let response = self.client.post(self.url.clone()).timeout(self.timeout).json(packet).send().await?;
        self.has_spoken.store(true, Relaxed);

        let (status, retry_after) = (response.status(), retry_after(response.headers(), SystemTime::now()));
        Ok(HttpResponse { status, retry_after, body: response.bytes().await?.into() })
    }
}

impl HttpResponse {
    /// The JSON-RPC responses in the body, if there are any.
    pub(super) fn answers(&self) -> Vec<Response> {
        match serde_json::from_slice(&self.body) {
            Ok(ResponsePacket::Single(answer)) => vec![answer],
            Ok(ResponsePacket::Batch(answers)) => answers,
            Err(_) => match serde_json::from_slice(&self.body) {
                Ok(Value::Array(items)) => items.iter().filter_map(read_loosely).collect(),
                Ok(item) => read_loosely(&item).into_iter().collect(),
                Err(_) => Vec::new(),
            },
        }
    }
}

/// Some nodes bend the standard: `"error": null` beside a result, or an error that has no code or is a bare text.
fn read_loosely(item: &Value) -> Option<Response> {
    let (id, error) = (&item["id"], &item["error"]);
    let standard = if error.is_null() {
        json!({ "id": id, "result": item.get("result")? })
    } else {
        let message = error["message"].as_str().map_or_else(|| error.to_string(), str::to_owned);
        let code = error["code"].as_i64().unwrap_or_default();
        json!({ "id": id, "error": { "code": code, "message": message, "data": error["data"] } })
    };
    serde_json::from_str(&standard.to_string()).ok()
}

/// `Retry-After` is a number of seconds, or a date. A date is by the node's clock, which may differ from ours.
fn retry_after(headers: &HeaderMap, now: SystemTime) -> Option<Duration> {
    let text = |name| headers.get(name)?.to_str().ok();
    let date = |name| httpdate::parse_http_date(text(name)?).ok();

    if let Ok(seconds) = text(header::RETRY_AFTER)?.parse() {
        return Some(Duration::from_secs(seconds));
    }
    date(header::RETRY_AFTER)?.duration_since(date(header::DATE).unwrap_or(now)).ok()
}

fn client(url: &Url) -> Result<Client> {
    // This fails only if the program has chosen a provider already.
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but aws-lc takes minutes to compile")]
    let _ = rustls::crypto::ring::default_provider().install_default();

    let mut http = Client::builder();
    if url.scheme() == "http" {
        // A machine with no root certificates can still use plain HTTP.
        http = http.tls_certs_only([]);
    }
    if matches!(url.host_str(), Some("127.0.0.1" | "localhost" | "[::1]")) {
        http = http.no_proxy();
    }
    Ok(http.build()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retry_after_is_read_as_seconds_and_as_each_form_of_date() {
        // 1994-11-06 08:49:37 UTC.
        let now = SystemTime::UNIX_EPOCH + Duration::from_secs(784_111_777);
        for (value, node_clock, seconds) in [
            ("7", None, Some(7)),
            ("Sun, 06 Nov 1994 08:50:00 GMT", None, Some(23)),
            ("Sunday, 06-Nov-94 08:50:00 GMT", None, Some(23)),
            ("Sun Nov  6 08:50:00 1994", None, Some(23)),
            ("Sun, 06 Nov 1994 08:40:30 GMT", Some("Sun, 06 Nov 1994 08:40:00 GMT"), Some(30)),
            ("Sun, 06 Nov 1994 08:40:30 GMT", None, None),
            ("soon", None, None),
        ] {
            let mut headers = HeaderMap::new();
            headers.insert(header::RETRY_AFTER, value.parse().unwrap());
            if let Some(date) = node_clock {
                headers.insert(header::DATE, date.parse().unwrap());
            }
            assert_eq!(retry_after(&headers, now), seconds.map(Duration::from_secs), "{value}");
        }
    }
}
