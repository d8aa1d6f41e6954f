//! How a contract that holds our root, and refuses our proofs, hashes a claim.
//!
//! Each guess at its leaf, with the row's own proof, leads to some root. The contract is called as if it held that
//! root, by a state override. If it accepts, the guess was right.

use alloy_dyn_abi::DynSolValue;
use alloy_primitives::{B256, U256, keccak256};
use anyhow::Result;
use merkle_core::{LeafEncoding, Prover, Scheme};

use super::trial::Trial;
use crate::{
    cases::row::Row,
    findings::contract::{CauseKind, Findings},
    node::remote::Patch,
};

/// How many words of storage are searched for the root.
const SLOTS: u64 = 32;

/// Where a contract keeps its root.
#[derive(Clone, Copy)]
enum Place {
    Code,
    Storage { slot: usize },
}

struct Guess {
    root: B256,
    /// What it says about the contract, and the options that follow.
    words: String,
}

pub(super) fn explain(trial: &Trial, row: &Row, findings: &mut Findings) -> Result<()> {
    let place = find_root(trial)?;
    if let Some(place) = place {
        let message = trial.plan.message(row)?;
        for guess in guesses(trial, row)? {
            // A node without overrides ends the search, and not the run.
            let Ok(outcome) = trial.remote.call(&message, Some(patch(trial, place, guess.root))) else { break };
            if trial.judge.accepts(&outcome) {
                let advice = format!(
                    "the contract holds this tree's root, but no proof can reach it, because it hashes {}. Build the \
                     tree that way, and give the contract the new root.",
                    guess.words
                );
                findings.explain(CauseKind::Leaf, advice);
                return Ok(());
            }
        }
    }

    let advice = if place.is_some() || findings.contract_root.is_some() {
        "the contract holds this tree's root, so go by the reason above. It may be unfunded, paused or past its \
         deadline, want --value or --from, or hash other fields into its leaf."
    } else {
        "this tree's root is not behind the usual getters, in the contract's code, or in its first words of storage. \
         Check that the contract was given it."
    };
    findings.explain(CauseKind::Unknown, advice);
    Ok(())
}

fn find_root(trial: &Trial) -> Result<Option<Place>> {
    let root = trial.tree.root();
    if trial.code.windows(32).any(|bytes| bytes == root) {
        return Ok(Some(Place::Code));
    }
    let slot = trial.remote.storage(trial.plan.contract, SLOTS)?.iter().position(|&word| word == root);
    Ok(slot.map(|slot| Place::Storage { slot }))
}

fn patch(trial: &Trial, place: Place, root: B256) -> Patch {
    if let Place::Storage { slot } = place {
        return Patch::Storage { slot: U256::from(slot).into(), value: root };
    }
    let mut code = trial.code.to_vec();
    for (start, bytes) in trial.code.windows(32).enumerate() {
        if bytes == trial.tree.root() {
            code[start..start + 32].copy_from_slice(root.as_slice());
        }
    }
    Patch::Code(code.into())
}

/// The row's values or the call's, under each encoding and each pairing. No two have the same root.
fn guesses(trial: &Trial, row: &Row) -> Result<Vec<Guess>> {
    let layout = trial.tree.layout();
    let passed = trial.plan.fields(row)?;
    let types: Vec<_> = passed.iter().map(|value| value.sol_type_name().unwrap_or_default()).collect();
    let fields = [
        ("the row's values".to_owned(), row.values.clone()),
        (format!("the call's own arguments (--types {})", types.join(",")), passed),
    ];
    let pairings = [
        (layout.scheme(), ""),
        (Scheme::SORTED_PAIRS, ", and sorts each pair (as --scheme sorted-pairs does)"),
        (Scheme::POSITIONAL, ", and pairs by index (as --scheme positional does)"),
    ];

    let mut guesses: Vec<Guess> = Vec::new();
    for (scheme, pairing) in pairings {
        for (what, values) in &fields {
            for (encoding, leaf) in leaves(values) {
                if let Some(root) = scheme.compute_root(leaf, row.index.to(), layout.leaf_count(), &row.proof)
                    && root != trial.tree.root()
                    && guesses.iter().all(|guess| guess.root != root)
                {
                    guesses.push(Guess { root, words: format!("{what} as --leaf {encoding}{pairing}") });
                }
            }
        }
    }
    Ok(guesses)
}

fn leaves(values: &[DynSolValue]) -> [(LeafEncoding, B256); 4] {
    let fields = DynSolValue::Tuple(values.to_vec());
    let (encoded, packed) = (keccak256(fields.abi_encode_params()), keccak256(fields.abi_encode_packed()));
    [
        (LeafEncoding::Abi, encoded),
        (LeafEncoding::AbiDouble, keccak256(encoded)),
        (LeafEncoding::Packed, packed),
        (LeafEncoding::PackedDouble, keccak256(packed)),
    ]
}
