//! Why a contract refuses every row.

use std::path::Path;

use alloy_json_abi::JsonAbi;
use alloy_primitives::{B256, U256, keccak256};
use anyhow::Result;
use merkle_io::{Event, ListOptions, identify};

use super::{Progress, leaf_search, trial::Trial};
use crate::{
    cases::{
        message::Message,
        plan::{NOBODY, Sender},
        row::Row,
    },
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

pub(super) fn run(trial: &Trial, list: List, findings: &mut Findings, progress: Progress) -> Result<()> {
    let ours = trial.tree.root();
    let row = trial.row(trial.row_number(0))?;
    let roots = stated_roots(trial)?;
    findings.contract_root = if roots.contains(&ours) { Some(ours) } else { roots.first().copied() };

    if let Some(column) = needed_sender(trial, &row)? {
        let advice = format!(
            "the contract takes a claim only from the row's own account, as when msg.sender is in the leaf. Each \
             claimant must send their own: add --from {}",
            trial.columns.label(column)
        );
        findings.explain(CauseKind::Sender, advice);
    } else if lacks_function(trial, &row)? {
        let (signature, selector) = (trial.function.signature(), trial.plan.selector);
        let advice = format!("the contract seems to have no function {signature}, {selector}: check --call and --to.");
        findings.explain(CauseKind::Call, advice);
    } else if let Some(theirs) = findings.contract_root
        && theirs != ours
    {
        explain_root(ours, theirs, list, findings, progress);
    } else {
        leaf_search::explain(trial, &row, findings)?;
    }
    Ok(())
}

/// What the usual getters give, and any other that an ABI has. Zero comes last.
fn stated_roots(trial: &Trial) -> Result<Vec<B256>> {
    let mut getters = USUAL_GETTERS.to_vec();
    for function in trial.abis.iter().flat_map(JsonAbi::functions) {
        let gives_hash = matches!(&function.outputs[..], [only] if only.ty == "bytes32");
        if gives_hash && function.inputs.is_empty() && function.name.to_lowercase().contains("root") {
            getters.push(&function.name);
        }
    }

    let mut messages = Vec::new();
    for getter in getters {
        let data = keccak256(format!("{getter}()"))[..4].to_vec().into();
        messages.push(Message { from: NOBODY, to: trial.plan.contract, value: U256::ZERO, data });
    }
    let outputs = trial.remote.call_all(&messages)?.into_iter().flatten();
    let mut roots: Vec<B256> = outputs.filter_map(|output| B256::try_from(&output[..]).ok()).collect();
    roots.sort_by_key(B256::is_zero);
    Ok(roots)
}

/// The column from whose address the row is accepted.
fn needed_sender(trial: &Trial, row: &Row) -> Result<Option<usize>> {
    let message = trial.plan.message(row)?;
    for column in 0..row.values.len() {
        if let Some(from) = Sender::Column(column).of(row)
            && trial.passes_alone(&Message { from, ..message.clone() })?
        {
            return Ok(Some(column));
        }
    }
    Ok(None)
}

/// A proxy's code has no selector either, but then the revert brings a reason.
fn lacks_function(trial: &Trial, row: &Row) -> Result<bool> {
    // Compilers leave out a selector's leading zeros.
    let selector = U256::from_be_slice(trial.plan.selector.as_slice()).to_be_bytes_trimmed_vec();
    if selector.is_empty() || trial.code.windows(selector.len()).any(|bytes| bytes == selector) {
        return Ok(false);
    }
    Ok(trial.remote.call(&trial.plan.message(row)?, None)?.is_err_and(|revert| revert.data.is_empty()))
}

fn explain_root(ours: B256, theirs: B256, list: List, findings: &mut Findings, progress: Progress) {
    let both = format!("the contract's root is {theirs}, and this tree's is {ours}.");
    if theirs.is_zero() {
        return findings.explain(CauseKind::Root, format!("{both} It has not been set."));
    }

    let stale = "Set the contract's root to this tree's, or check against the list that it was deployed with.";
    match search(theirs, list, progress) {
        Ok(Some(found)) => {
            findings.explain(CauseKind::Root, both);
            findings.explain(
                CauseKind::Options,
                format!("the contract's root is this list's under these options: {found}"),
            );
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
