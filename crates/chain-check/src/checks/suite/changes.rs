//! Trees that grow and change: consistency proofs, updated roots and the accumulator.

use alloy_primitives::{B256, U256};
use anyhow::Result;
use merkle_core::{Accumulator, Prover, Scheme, Tree};

use super::{PADDING, leaves, proofs, tree};
use crate::{
    cases::{
        case::{Answer, Case, Intent, Subject},
        claim::Claim,
        contracts::{Contract, Log, Verifiers},
        forgery::{Forgeries, corrupt},
        seeded::Seeded,
    },
    checks::checker::Checker,
};

#[derive(Clone)]
pub(crate) struct ConsistencyClaim {
    old_root: B256,
    old_leaf_count: u64,
    root: B256,
    leaf_count: u64,
    proof: Vec<B256>,
}

pub(super) fn check_consistency(checker: &mut Checker) -> Result<()> {
    let small = (1..=33).map(|size| (size, (1..=size).collect()));
    let large = [1000, 1024, 1025].map(|size| (size, vec![1, 333, 512, size - 1, size]));
    for (size, old_sizes) in small.chain(large) {
        let tree = tree(Scheme::POSITIONAL, size)?;
        for old_size in old_sizes {
            let claim = ConsistencyClaim::honest(&tree, old_size)?;
            checker.queue(claim.case(Intent::Honest))?;
            if !(13..1000).contains(&size) {
                for (intent, forged) in claim.forgeries() {
                    checker.queue(forged.case(intent))?;
                }
            }
        }
    }
    Ok(())
}

pub(super) fn check_updates(checker: &mut Checker) -> Result<()> {
    let mut seeded = Seeded::new("updates");
    // A self-paired tree is left out: where a node is its own sibling, the old proof does not give the new root.
    for scheme in [Scheme::POSITIONAL, Scheme::PADDED, Scheme::PADDED.with_padding(PADDING)?, Scheme::ZERO_SIBLING] {
        let small = (1..=17).map(|size| (size, (0..size).collect()));
        for (size, indices) in small.chain([(1025, vec![0, 42, 1023, 1024])]) {
            let mut tree = tree(scheme, size)?;
            for index in indices {
                let new_leaf = seeded.hash();
                if index == size - 1 {
                    for (intent, forged) in proofs::forgeries(&Claim::honest(&tree, tree.root(), index)?) {
                        checker.queue(forged.case_for(forged.update_call(new_leaf), intent))?;
                    }
                }
                checker.queue(update(&mut tree, index, new_leaf)?)?;
            }
        }
    }
    Ok(())
}

/// Replaces a leaf, and asks Solidity for the new root from the old proof.
pub(crate) fn update(tree: &mut Tree, index: u64, new_leaf: B256) -> Result<Case> {
    let call = Claim::honest(tree, tree.root(), index)?.update_call(new_leaf);
    tree.update(index, new_leaf)?;
    Ok(Case::hash(Subject::at(tree.layout(), index), call, tree.root()))
}

pub(super) fn check_accumulator(checker: &mut Checker) -> Result<()> {
    for (scheme, size) in
        [(Scheme::POSITIONAL, 1025), (Scheme::PADDED.with_depth(6)?, 64), (Scheme::PADDED.with_depth(32)?, 65)]
    {
        let leaves = leaves(size);
        let mut accumulator = Accumulator::new(scheme)?;
        let mut roots = Vec::new();
        for &leaf in &leaves {
            accumulator.append(&[leaf])?;
            roots.push((Subject::tree(scheme, accumulator.leaf_count()), accumulator.root()));
        }
        let depth = U256::from(scheme.depth().unwrap_or(0));
        checker.compare_roots(Contract::Log, Log::rootsAfterPushesCall { leaves, depth }, roots)?;
    }
    Ok(())
}

impl ConsistencyClaim {
    pub(crate) fn honest(tree: &Tree, old_leaf_count: u64) -> Result<Self> {
        let proof = tree.consistency_proof(old_leaf_count)?;
        let old_root = Scheme::POSITIONAL.root(&tree.leaves()[..old_leaf_count as usize])?;
        Ok(Self { old_root, old_leaf_count, root: tree.root(), leaf_count: tree.leaf_count(), proof })
    }

    pub(crate) fn case(&self, intent: Intent) -> Case {
        let Self { old_root, old_leaf_count, root, leaf_count, proof } = self.clone();
        let holds = Scheme::POSITIONAL.verify_consistency(old_root, old_leaf_count, root, leaf_count, &proof);
        let index = Some(format!("0 and on, {old_leaf_count} in all"));
        let call = Verifiers::consistencyCall {
            oldRoot: old_root,
            oldLeafCount: U256::from(old_leaf_count),
            root,
            leafCount: U256::from(leaf_count),
            proof,
        };
        let subject = Subject { index, ..Subject::tree(Scheme::POSITIONAL, leaf_count) };
        Case { subject, call: Contract::Verifiers.call(call), rust: Answer::Verdict(holds), intent }
    }

    fn forgeries(&self) -> Vec<(Intent, Self)> {
        let mut forgeries = Forgeries::of(self);
        forgeries.add("a wrong old root", |claim| corrupt(&mut claim.old_root));
        forgeries.add("a wrong root", |claim| corrupt(&mut claim.root));
        forgeries.add("an old leaf count too high", |claim| claim.old_leaf_count += 1);
        forgeries.add("an old leaf count too low", |claim| claim.old_leaf_count -= 1);
        forgeries.add("a huge leaf count", |claim| claim.leaf_count = u64::MAX);
        forgeries.add_siblings(|claim| &mut claim.proof);
        forgeries.finish()
    }
}
