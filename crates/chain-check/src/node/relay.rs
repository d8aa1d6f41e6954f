//! Stands between our fork and the user's node.
//!
//! So anvil never learns the URL and its key, nothing but reads can reach the node, they are retried like our own,
//! and a read that fails ends the run rather than pass for a refused claim.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::{SocketAddr, TcpListener, TcpStream},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    thread,
};

use anyhow::{Result, bail};
use serde_json::{Value, json};

use crate::node::rpc::Rpc;

/// All that a fork needs.
const READS: [&str; 9] = [
    "eth_blockNumber",
    "eth_chainId",
    "eth_gasPrice",
    "eth_getBalance",
    "eth_getBlockByHash",
    "eth_getBlockByNumber",
    "eth_getCode",
    "eth_getStorageAt",
    "eth_getTransactionCount",
];

/// Far more than any of those needs.
const LONGEST_REQUEST: u64 = 1 << 16;

/// An HTTP server on a free loopback port, until it is dropped.
pub(super) struct Relay {
    address: SocketAddr,
    shared: Arc<Shared>,
}

struct Shared {
    node: Arc<Rpc>,
    first_failure: OnceLock<String>,
    has_stopped: AtomicBool,
}

impl Relay {
    pub(super) fn start(node: Arc<Rpc>) -> Result<Self> {
        let listener = TcpListener::bind("127.0.0.1:0")?;
        let shared = Arc::new(Shared { node, first_failure: OnceLock::new(), has_stopped: AtomicBool::new(false) });
        let relay = Self { address: listener.local_addr()?, shared: shared.clone() };

        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                if shared.has_stopped.load(SeqCst) {
                    break;
                }
                let shared = shared.clone();
                thread::spawn(move || shared.serve(&stream));
            }
        });
        Ok(relay)
    }

    pub(super) fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Fails if any read has.
    pub(super) fn check(&self) -> Result<()> {
        match self.shared.first_failure.get() {
            Some(failure) => bail!("the fork lacks state: {failure}"),
            None => Ok(()),
        }
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        self.shared.has_stopped.store(true, SeqCst);
        // Wakes the listener.
        let _ = TcpStream::connect(self.address);
    }
}

impl Shared {
    /// Answers requests until the connection ends.
    fn serve(&self, mut stream: &TcpStream) -> io::Result<()> {
        stream.set_nodelay(true)?;
        let mut reader = BufReader::new(stream);
        loop {
            let body = self.answer(&read_request(&mut reader)?).to_string();
            let headers = format!("content-type: application/json\r\ncontent-length: {}", body.len());
            stream.write_all(format!("HTTP/1.1 200 OK\r\n{headers}\r\n\r\n{body}").as_bytes())?;
        }
    }

    fn answer(&self, request: &Value) -> Value {
        let id = &request["id"];
        let Some(method) = READS.into_iter().find(|&method| request["method"] == method) else {
            return refusal(id, -32601, "method not found");
        };

        if self.first_failure.get().is_none() {
            let params = if request["params"].is_array() { request["params"].clone() } else { json!([]) };
            match self.node.request::<Value>(method, params) {
                Ok(result) => return json!({ "jsonrpc": "2.0", "id": id, "result": result }),
                Err(error) => _ = self.first_failure.set(error.to_string()),
            }
        }
        refusal(id, -32000, "the forked node failed")
    }
}

fn refusal(id: &Value, code: i32, message: &str) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code, "message": message } })
}

fn read_request(reader: &mut impl BufRead) -> io::Result<Value> {
    let mut request = reader.take(LONGEST_REQUEST);
    let mut length = 0;
    for line in request.by_ref().lines() {
        let line = line?.to_ascii_lowercase();
        if line.is_empty() {
            break;
        }
        if let Some(number) = line.strip_prefix("content-length:") {
            length = number.trim().parse().map_err(io::Error::other)?;
        }
    }
    Ok(serde_json::from_reader(request.take(length))?)
}
