//! Every proof of one leaf is accepted, and its forgeries are not.

use alloy_primitives::{B256, U256};
use anyhow::Result;
use merkle_core::{Prover, Scheme, Tree, keccak256, to_placeholders};

use super::{schemes_and_sizes, sizes, tree};
use crate::{
    cases::{case::Intent, claim::Claim, forgery::corrupt, seeded::Seeded},
    checks::checker::Checker,
};

/// In trees of these sizes, the last leaf is also claimed at index + 2^k for every k up to 255.
const SIZES_WITH_EVERY_BIT: [u64; 4] = [1, 5, 1000, 1024];

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    for (scheme, size) in schemes_and_sizes()? {
        check_tree(checker, &tree(scheme, size)?, Ok)?;
    }
    Ok(())
}

pub(super) fn check_placeholders(checker: &mut Checker) -> Result<()> {
    for size in sizes() {
        check_tree(checker, &tree(Scheme::POSITIONAL, size)?, |claim| {
            let proof = to_placeholders(claim.index.to(), size, &claim.proof)?;
            Ok(Claim { proof, has_placeholders: true, ..claim })
        })?;
    }
    Ok(())
}

fn check_tree(checker: &mut Checker, tree: &Tree, format: impl Fn(Claim) -> Result<Claim>) -> Result<()> {
    let size = tree.leaf_count();
    // The last leaf has the path with the promotions and the padding.
    let forged_indices = [size - 1, Seeded::new(&tree.root().to_string()).below(size)];
    for index in 0..size {
        let claim = format(Claim::honest(tree, tree.root(), index)?)?;
        checker.queue(claim.case(Intent::Honest))?;
        if forged_indices.contains(&index) {
            for (intent, forged) in forgeries(&claim).into_iter().chain(inner_nodes(tree, &claim)?) {
                checker.queue(forged.case(intent))?;
            }
        }
    }
    Ok(())
}

/// Forgeries for a tree whose leaves all differ.
pub(super) fn forgeries(claim: &Claim) -> Vec<(Intent, Claim)> {
    let mut forgeries = claim.forgeries();
    let size = claim.layout.leaf_count();
    if claim.layout.scheme().binds_index() {
        let is_thorough = SIZES_WITH_EVERY_BIT.contains(&size) && claim.index == U256::from(size - 1);
        for k in 0..if is_thorough { 256 } else { claim.layout.depth() } {
            forgeries.add("index + 2^k", |claim| claim.index += U256::ONE << k);
        }
        // A promoted leaf's short proof fits a low index in a verifier that lacks the leaf count.
        let all_siblings_left = (U256::ONE << claim.proof.len()) - U256::ONE;
        for index in [U256::ZERO, claim.index ^ U256::ONE, all_siblings_left, U256::from(size), U256::MAX] {
            if index != claim.index {
                forgeries.add("a wrong index", |claim| claim.index = index);
            }
        }
    }
    if claim.has_placeholders {
        for level in (0..claim.proof.len()).filter(|&level| claim.proof[level].is_zero()) {
            forgeries.add("a placeholder that is not zero", |claim| corrupt(&mut claim.proof[level]));
            forgeries.add("a missing placeholder", |claim| _ = claim.proof.remove(level));
        }
    }
    forgeries.finish()
}

/// The leaf's parent with the rest of the proof, and the root with none of it, each offered as a leaf.
fn inner_nodes(tree: &Tree, claim: &Claim) -> Result<Vec<(Intent, Claim)>> {
    let index: u64 = claim.index.to();
    let Some(&sibling) = tree.proof(index)?.first() else { return Ok(Vec::new()) };
    let binds_index = tree.layout().scheme().binds_index();

    // A last leaf at an even index has padding on its right, unless it is promoted until it has a sibling on its left.
    let is_promoted = tree.layout().scheme() == Scheme::POSITIONAL && index == tree.leaf_count() - 1;
    let is_left = if binds_index { index.is_multiple_of(2) && !is_promoted } else { claim.leaf < sibling };
    let pair: [B256; 2] = if is_left { [claim.leaf, sibling] } else { [sibling, claim.leaf] };
    let used = claim.proof.iter().take_while(|&&entry| entry != sibling).count() + 1;

    let parent = Claim {
        leaf: keccak256(pair.concat()),
        index: claim.index >> used,
        proof: claim.proof[used..].to_vec(),
        ..claim.clone()
    };
    let root = Claim { leaf: claim.root, index: U256::ZERO, proof: Vec::new(), ..claim.clone() };
    let intent = if binds_index { Intent::Forged("an inner node as a leaf") } else { Intent::InnerNode };
    Ok(vec![(intent, parent), (intent, root)])
}
