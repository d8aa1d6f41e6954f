use std::{fmt::Display, ops::Range, time::Duration};

use anyhow::Result;
use chain_check::{Anvil, Chain, Report, check_all, check_tree};
use merkle_core::{B256, Prover, Scheme, Tree, keccak256};
use serde::Serialize;

plain_types! {
    Anvil: [Sized];
    Report: [Display + Serialize];
}

types! {
    Chain: [Sized];
}

items! {
    Anvil::start => fn() -> Result<Anvil>;
    Anvil::url => fn(&Anvil) -> &str;
    Chain::deploying => fn(&str) -> Result<Chain>;
    Chain::read_only => fn(&str, Duration) -> Result<Chain>;
    check_all => fn(&Chain, &mut dyn FnMut(&str)) -> Result<Report>;
    Report::ok => fn(&Report) -> bool;
    Report::accepted => fn(&Report) -> u64;
    Report::rejected => fn(&Report) -> u64;
    Report::gas_chart => fn(&Report) -> Option<String>;
}

fn _generic_functions<P: Prover<Error: std::error::Error + Send + Sync + 'static>>() {
    let _: fn(&Chain, &P, B256, Range<u64>, &mut dyn FnMut(u64)) -> Result<Report> = check_tree::<P>;
}

/// No command line can cause a mismatch, so its JSON is checked here.
#[test]
fn a_mismatch_keeps_its_fields() -> Result<()> {
    let tree = Tree::new(Scheme::POSITIONAL, &["a", "b"].map(keccak256))?;
    let anvil = Anvil::start()?;
    let report = check_tree(&Chain::deploying(anvil.url())?, &tree, keccak256("another root"), 0..2, &mut |_| ())?;

    let json = serde_json::to_value(&report)?;
    assert!(json["ok"] == false && json.get("gas").is_some_and(|gas| gas.is_null()));
    assert_eq!(json["mismatches"][0]["leafCount"], 2);
    for field in ["scheme", "index", "function", "expected", "rust", "solidity"] {
        assert!(json["mismatches"][0][field].is_string(), "{field}");
    }
    Ok(())
}
