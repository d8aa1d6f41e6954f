//! A contract that hashes a claim otherwise than the tree does.

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{B256, keccak256};
use anyhow::Result;
use merkle_core::{LeafEncoding, Prover, Scheme};

use crate::{
    cases::{plan::NOBODY, row::Row},
    checks::contract::trial::Trial,
    findings::contract::{CauseKind, Findings, OtherLeaf},
    fork::hashing::{Comparison, LeafBytes, ProofCheck},
};

/// Says nothing if the contract's leaf and its pairs are the tree's.
pub(super) fn explain(trial: &Trial, row: &Row, check: &ProofCheck, findings: &mut Findings) -> Result<()> {
    let holds_our_root = check.comparison.is_some_and(|comparison| comparison.root == trial.tree.root());
    let mut habits = Vec::new();
    if check.leaf != row.leaf {
        findings.other_leaf = Some(other_leaf(row, check));
        if hashes_the_stranger(check) {
            explain_sender(trial, trial.dues.key(), findings);
            return Ok(());
        }
        habits.push(name_leaf(trial, row, check)?);
    }
    // Under another root, a contract may have another leaf count too, which also changes how it pairs.
    if holds_our_root && let Some(comparison) = check.comparison {
        habits.extend(name_pairing(trial, row, check.leaf, comparison));
    }
    if habits.is_empty() {
        return Ok(());
    }

    let start = if holds_our_root {
        "the contract holds this tree's root, but no proof can reach it, because it"
    } else {
        "the contract"
    };
    let habits = habits.join(", and ");
    findings.explain(
        CauseKind::Leaf,
        format!("{start} {habits}. Build the tree that way, and give the contract the new root."),
    );
    Ok(())
}

pub(super) fn explain_sender(trial: &Trial, column: Option<usize>, findings: &mut Findings) {
    let advice = format!(
        "the contract takes a claim only from the row's own account, as when msg.sender is in the leaf. Each \
         claimant must send their own: add --from {}",
        column.map_or("COLUMN".to_owned(), |column| trial.columns.label(column))
    );
    findings.explain(CauseKind::Sender, advice);
}

fn hashes_the_stranger(check: &ProofCheck) -> bool {
    check.leaf_bytes.as_ref().is_some_and(|leaf| leaf.bytes.windows(NOBODY.len()).any(|bytes| bytes == NOBODY))
}

fn other_leaf(row: &Row, check: &ProofCheck) -> OtherLeaf {
    let mut encodings = encodings(&row.values).into_iter();
    let ours = encodings.find(|(_, leaf)| hash(leaf) == row.leaf).map(|(_, leaf)| leaf);
    OtherLeaf {
        contract_leaf: check.leaf_bytes.as_ref().map_or(check.leaf.into(), |leaf| leaf.bytes.clone()),
        row: row.number,
        theirs: describe(check.leaf, check.leaf_bytes.as_ref()),
        ours: describe(row.leaf, ours.as_ref()),
    }
}

fn describe(leaf: B256, source: Option<&LeafBytes>) -> String {
    let Some(LeafBytes { bytes, is_hashed_twice }) = source else { return leaf.to_string() };
    format!("keccak256{} of {} bytes: {bytes}", if *is_hashed_twice { ", twice," } else { "" }, bytes.len())
}

/// The options that give the bytes which the contract hashed, if they are the row's values or the call's.
fn name_leaf(trial: &Trial, row: &Row, check: &ProofCheck) -> Result<String> {
    let passed = trial.plan.fields(row)?;
    let types: Vec<_> = passed.iter().map(|value| value.sol_type_name().unwrap_or_default()).collect();
    let arguments = format!("the call's own arguments (--types {})", types.join(","));

    for (what, values) in [("the row's values", &row.values), (&arguments, &passed)] {
        for (encoding, leaf) in encodings(values) {
            if check.leaf_bytes.as_ref() == Some(&leaf) {
                return Ok(format!("hashes {what} as --leaf {encoding}"));
            }
        }
    }
    Ok("makes its leaf from other bytes, which are shown above".to_owned())
}

/// `None` if the tree's own scheme takes the contract's leaf to where the contract took it.
fn name_pairing(trial: &Trial, row: &Row, leaf: B256, comparison: Comparison) -> Option<String> {
    let layout = trial.tree.layout();
    let fits = |scheme: Scheme| {
        scheme.compute_root(leaf, row.index.to(), layout.leaf_count(), &row.proof) == Some(comparison.reached)
    };
    let habit = if fits(layout.scheme()) {
        return None;
    } else if fits(Scheme::SORTED_PAIRS) {
        "sorts each pair (as --scheme sorted-pairs does)"
    } else if fits(Scheme::POSITIONAL) {
        "pairs by index (as --scheme positional does)"
    } else {
        "pairs nodes in another way, or by another index or leaf count"
    };
    Some(habit.to_owned())
}

fn encodings(values: &[DynSolValue]) -> [(LeafEncoding, LeafBytes); 4] {
    let fields = DynSolValue::Tuple(values.to_vec());
    let (encoded, packed) = (fields.abi_encode_params(), fields.abi_encode_packed());
    let leaf = |bytes: &[u8], is_hashed_twice| LeafBytes { bytes: bytes.to_vec().into(), is_hashed_twice };
    [
        (LeafEncoding::Abi, leaf(&encoded, false)),
        (LeafEncoding::AbiDouble, leaf(&encoded, true)),
        (LeafEncoding::Packed, leaf(&packed, false)),
        (LeafEncoding::PackedDouble, leaf(&packed, true)),
    ]
}

fn hash(leaf: &LeafBytes) -> B256 {
    let once = keccak256(&leaf.bytes);
    if leaf.is_hashed_twice { keccak256(once) } else { once }
}
