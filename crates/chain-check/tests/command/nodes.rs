//! Nodes that are missing, dead, slow or wrong.

use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    thread,
};

use super::*;

fn read_http_body(stream: &TcpStream) -> String {
    let mut reader = BufReader::new(stream);
    let headers: Vec<_> = reader.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
    let length = headers.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
    std::io::read_to_string(reader.take(length.unwrap())).unwrap()
}

fn write_http(mut stream: &TcpStream, first_line: &str, body: &str) {
    let headers = format!("content-type: application/json\r\nconnection: close\r\ncontent-length: {}", body.len());
    write!(stream, "{first_line}\r\n{headers}\r\n\r\n{body}").unwrap();
}

pub(super) fn post(url: &str, body: &str) -> String {
    let stream = TcpStream::connect(url.trim_start_matches("http://")).unwrap();
    write_http(&stream, "POST / HTTP/1.1\r\nhost: localhost", body);
    read_http_body(&stream)
}

fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    (listener, url)
}

fn serve(answer: impl Fn(String) -> String + Send + 'static) -> String {
    let (listener, url) = listen();
    thread::spawn(move || {
        for stream in listener.incoming().map(Result::unwrap) {
            write_http(&stream, "HTTP/1.1 200 OK", &answer(read_http_body(&stream)));
        }
    });
    url
}

fn against(url: &str, flags: &[&str]) -> Output {
    on_hashes(&tempfile::tempdir().unwrap(), 5, "positional").args(["--rpc-url", url]).args(flags).output().unwrap()
}

#[test]
fn a_missing_anvil_is_named_with_its_cure() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = on_hashes(&folder, 1, "flare");
    command.current_dir(&folder).env_remove("ANVIL").env_remove("NODE_PATH").env("PATH", folder.path());
    assert_refused(command.output().unwrap(), "npm install @foundry-rs/anvil");
    assert_refused(command.env("ANVIL", "elsewhere").output().unwrap(), "$ANVIL names elsewhere");
}

#[test]
fn a_dead_node_is_named_without_its_key() {
    let (listener, url) = listen();
    thread::spawn(move || listener.incoming().for_each(drop));
    let output = against(&format!("{url}/secret-key"), &[]);
    assert!(!String::from_utf8_lossy(&output.stderr).contains("secret-key"));
    assert_refused(output, &format!("the node at {url} is not answering"));
}

#[test]
fn a_silent_node_times_out() {
    let (_listener, url) = listen();
    assert_refused(against(&url, &["--timeout", "1"]), "did not answer within 1s");
}

#[test]
fn what_is_no_usable_node_is_refused() {
    assert_refused(against("127.0.0.1", &[]), "http:// or https://");
    for (answer, cause) in [
        ("<html>", "does not speak JSON-RPC"),
        (r#"{"jsonrpc":"2.0","id":0,"result":"0x"}"#, "ignores eth_call's state overrides"),
        (r#"{"jsonrpc":"2.0","id":0,"error":{"code":-32602,"message":"too many arguments"}}"#, "too many arguments"),
    ] {
        assert_refused(against(&serve(|_| answer.into()), &[]), cause);
    }
}

#[test]
fn a_mismatch_exits_1_and_names_the_case() {
    let anvil = chain_check::Anvil::start().unwrap();
    let honest = anvil.url().to_owned();
    // Leaf 4 is in the calldata of every proof.
    let url = serve(move |request| post(&honest, &request.replace(&format!("{:x}", leaf(4)), &"ab".repeat(32))));

    let text = stdout(against(&url, &["--timeout", "120"]), 1);
    assert!(text.contains("mismatch: scheme positional, 5 leaves, index 3"), "{text}");
    assert!(text.contains("Rust:     accepted\n  Solidity: rejected"), "{text}");
    let report: Value = serde_json::from_str(&stdout(against(&url, &["--timeout", "120", "--json"]), 1)).unwrap();
    assert_eq!((&report["ok"], &report["accepted"], &report["gas"]), (&false.into(), &0.into(), &Value::Null));
}
