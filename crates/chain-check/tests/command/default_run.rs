use chain_check::{Anvil, Chain, check_all};

use super::*;

#[test]
fn rust_and_solidity_agree_within_our_gas_targets_and_the_manual_has_the_figures() {
    let anvil = Anvil::start().unwrap();
    let report = check_all(&Chain::deploying(anvil.url()).unwrap(), &mut |_| ()).unwrap();
    assert!(report.ok(), "{report}");

    let json = serde_json::to_value(&report).unwrap();
    let targets = json["gas"]["targets"].as_array().unwrap();
    assert_eq!(targets.len(), 10);
    for target in targets {
        assert_eq!(target["met"], true, "a gas target is missed, or the peers are not installed: {target}");
    }

    let screen = report.to_string();
    assert!(screen.lines().count() <= 24 && screen.contains("Solady"), "{screen}");

    let read = |page: &str| fs::read_to_string(project().join(page)).unwrap();
    let full = format!("{report:#}");
    let figures = &full[full.find("## Gas of other operations").unwrap()..];
    assert!(read("docs/gas.md").ends_with(figures), "docs/gas.md is stale: run scripts/gas");
    assert!(report.gas_chart() == Some(read("docs/gas.svg")), "docs/gas.svg is stale: run scripts/gas");
}

#[test]
fn a_running_node_is_enough_even_far_from_the_checkout() {
    let (folder, anvil) = (tempfile::tempdir().unwrap(), Anvil::start().unwrap());
    let report = report(
        chain_check()
            .args(["--rpc-url", anvil.url(), "--timeout", "120", "--svg", "gas.svg"])
            .current_dir(&folder)
            .env_remove("NODE_PATH"),
    );
    assert_eq!(report["ok"], true);
    // Every proof of 1 to 64, 1,000, 1,024 and 1,025 leaves, in eleven schemes.
    assert!(report["accepted"].as_u64().unwrap() > 11 * (2080 + 3049));
    assert!(report["rejected"].as_u64().unwrap() > 10_000);
    for check in report["checks"].as_array().unwrap() {
        assert!(check["matched"] != 0 || check["accepted"] != 0, "{check}");
    }

    assert!(fs::read_to_string(folder.path().join("gas.svg")).unwrap().contains("our positional"));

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

#[test]
fn the_chart_replaces_no_database() {
    let folder = tempfile::tempdir().unwrap();
    let (path, bytes) = (folder.path().join("rows.log"), b"SQLite format 3\0 and its pages");
    fs::write(&path, bytes).unwrap();
    assert_refused(chain_check().arg("--svg").arg(&path).output().unwrap(), "a tree file or a database");
    assert_eq!(fs::read(&path).unwrap(), bytes);
}
