//! A contract that holds another root than the tree's.

use std::path::Path;

use alloy_json_abi::JsonAbi;
use alloy_primitives::{B256, U256, keccak256};
use anyhow::Result;
use merkle_core::Prover;
use merkle_io::{Event, ListOptions, TreeFile, identify};

use crate::{
    cases::{message::Message, plan::NOBODY},
    checks::contract::{Progress, trial::Trial},
    findings::contract::{CauseKind, Findings},
};

const USUAL_GETTERS: [&str; 10] = [
    "merkleRoot",
    "root",
    "ROOT",
    "MERKLE_ROOT",
    "getMerkleRoot",
    "getRoot",
    "merkle_root",
    "currentRoot",
    "allowlistRoot",
    "whitelistMerkleRoot",
];

/// The file that the tree came from, and the options that it was read with.
#[derive(Clone, Copy)]
pub(crate) struct List<'a> {
    pub(crate) path: &'a Path,
    pub(crate) options: &'a ListOptions,
}

/// Calls to the getters that may give the root: the usual ones first, and then any other that an ABI has.
pub(super) fn getter_calls(trial: &Trial) -> Vec<(String, Message)> {
    let mut getters = USUAL_GETTERS.to_vec();
    for function in trial.abis.iter().flat_map(JsonAbi::functions) {
        let gives_hash = matches!(&function.outputs[..], [only] if only.ty == "bytes32");
        if gives_hash && function.inputs.is_empty() && function.name.to_lowercase().contains("root") {
            getters.push(&function.name);
        }
    }

    let mut calls = Vec::new();
    for getter in getters {
        let signature = format!("{getter}()");
        let data = keccak256(&signature)[..4].to_vec().into();
        calls.push((signature, Message { from: NOBODY, to: trial.plan.contract, value: U256::ZERO, data }));
    }
    calls
}

/// `source` follows the contract's root, and says how it is known.
pub(super) fn explain(
    tree: &TreeFile,
    theirs: B256,
    source: &str,
    list: List,
    findings: &mut Findings,
    progress: Progress,
) {
    let both = format!("the contract's root is {theirs}{source}, and this tree's is {}.", tree.root());
    if theirs.is_zero() {
        let advice = format!("{both} It has not been set: give the call that sets it to --before.");
        findings.explain(CauseKind::Root, advice);
        return;
    }
    if let Ok(Some(earlier)) = tree.at_root(theirs) {
        let count = earlier.layout().leaf_count();
        let advice = format!(
            "{both} The contract has the root of this tree's first {count} leaves, so the tree is ahead by {}. Wait \
             for the next root, or prove against that one with `merkle prove --at {count}`.",
            tree.layout().leaf_count() - count
        );
        findings.explain(CauseKind::Root, advice);
        return;
    }

    let stale = "Set the contract's root to this tree's, which --before can rehearse, or check against the list that \
                 it was deployed with.";
    match search(theirs, list, progress) {
        Ok(Some(found)) => {
            findings.explain(CauseKind::Root, both);
            let advice = format!("the contract's root is this list's under these options: {found}");
            findings.explain(CauseKind::Options, advice);
        }
        Ok(None) => {
            let advice =
                format!("{both} No options that were tried give it from this list, so it may be stale. {stale}");
            findings.explain(CauseKind::Root, advice);
        }
        Err(error) => {
            findings.explain(CauseKind::Root, format!("{both} {stale}"));
            findings.warnings.push(format!("the search for options that give the contract's root failed: {error}"));
        }
    }
}

/// The options that give `root`. The user's own types are tried first, as that is quick, and then any.
fn search(root: B256, list: List, progress: Progress) -> Result<Option<String>> {
    let given = list.options;
    let mut same_rows = ListOptions::default();
    same_rows.types = given.types.clone();
    same_rows.read = given.read.clone();
    let mut any_rows = ListOptions::default();
    any_rows.read = given.read.clone();
    any_rows.read.columns.clear();
    any_rows.read.decimals.clear();

    let mut events = |event| {
        if let Event::Progress { done, total: Some(total), .. } = event {
            progress("recipes", done, total);
        }
    };
    let mut found = identify(list.path, root, &same_rows, &mut events)?;
    if found.matches.is_empty() && given.types.is_some() {
        found = identify(list.path, root, &any_rows, &mut events).unwrap_or(found);
    }
    Ok(found.matches.into_iter().next().map(|found| found.options))
}
