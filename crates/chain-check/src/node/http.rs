//! Posts JSON to one URL, and waits for the response.

use std::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::Duration,
};

use anyhow::{Context, Result};
use reqwest::{Client, StatusCode, Url, header};
use tokio::runtime::{self, Runtime};

use crate::node::secrets::Secrets;

pub(super) struct Http {
    client: Client,
    runtime: Runtime,
    url: Url,
    pub(super) timeout: Duration,
    has_spoken: AtomicBool,
}

pub(super) struct Response {
    pub(super) status: StatusCode,
    pub(super) retry_after: Option<Duration>,
    pub(super) body: Vec<u8>,
}

impl Http {
    pub(super) fn new(url: &str, timeout: Duration) -> Result<Self> {
        let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let url = url.context("the node's URL must be a valid one that starts with http:// or https://")?;
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(Self { client: client(&url)?, runtime, url, timeout, has_spoken: AtomicBool::new(false) })
    }

    pub(super) fn secrets(&self) -> Secrets {
        Secrets::of(&self.url, &self.client)
    }

    /// Whether any response has come, even an error.
    pub(super) fn has_spoken(&self) -> bool {
        self.has_spoken.load(Relaxed)
    }

    pub(super) fn post(&self, body: String) -> reqwest::Result<Response> {
        self.runtime.block_on(async {
            let request = self.client.post(self.url.clone()).header(header::CONTENT_TYPE, "application/json");
            let response = request.timeout(self.timeout).body(body).send().await?;
            self.has_spoken.store(true, Relaxed);

            let seconds =
                response.headers().get(header::RETRY_AFTER).and_then(|value| value.to_str().ok()?.parse().ok());
            let (status, retry_after) = (response.status(), seconds.map(Duration::from_secs));
            Ok(Response { status, retry_after, body: response.bytes().await?.into() })
        })
    }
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
