use super::*;

#[test]
fn rust_and_solidity_agree_and_the_manual_has_the_figures() {
    let folder = tempfile::tempdir().unwrap();
    let chart = folder.path().join("gas.svg");
    let text = stdout(chain_check().arg("--svg").arg(&chart).output().unwrap(), 0);
    assert_eq!(text.matches("| met ").count(), 10, "a gas target is missed, or the peers are not installed:\n{text}");

    let read = |path: &Path| fs::read_to_string(path).unwrap();
    let manual = read(&project().join("docs/gas.md"));
    let figures = &text[text.find("## Gas of other operations").unwrap()..];
    assert!(manual.ends_with(figures), "docs/gas.md is stale: run scripts/gas");
    assert!(read(&chart) == read(&project().join("docs/gas.svg")), "docs/gas.svg is stale: run scripts/gas");
}

#[test]
fn a_running_node_is_enough_even_far_from_the_checkout() {
    let (folder, anvil) = (tempfile::tempdir().unwrap(), chain_check::Anvil::start().unwrap());
    let report = report(
        chain_check().args(["--rpc-url", anvil.url(), "--timeout", "120"]).current_dir(&folder).env_remove("NODE_PATH"),
    );
    assert_eq!(report["ok"], true);
    // Every proof of 1 to 64, 1,000, 1,024 and 1,025 leaves, in eight schemes.
    assert!(report["accepted"].as_u64().unwrap() > 8 * (2080 + 3049));
    assert!(report["rejected"].as_u64().unwrap() > 10_000);
    for check in report["checks"].as_array().unwrap() {
        assert!(check["matched"] != 0 || check["accepted"] != 0, "{check}");
    }

    let gas = &report["gas"];
    assert_eq!(gas["peers"], Value::Null);
    let deepest = &gas["verifiers"][0]["depths"][31];
    assert_eq!((&deepest["depth"], &deepest["transaction"]), (&32.into(), &Value::Null));
    assert!(deepest["execution"].as_u64().unwrap() > 32 * 42, "a hash of 64 bytes alone costs 42");
    assert!(nodes::post(anvil.url(), r#"{"jsonrpc":"2.0","id":1,"method":"eth_blockNumber"}"#).contains(r#""0x0""#));
}

#[test]
fn the_embedded_contracts_are_current() {
    let output = Command::new(project().join("scripts/embed-contracts")).arg("--check").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
