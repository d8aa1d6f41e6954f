//! Multiproofs by index, against our verifier and polytope-labs'.

use alloy_primitives::{B256, U256};
use anyhow::Result;
use merkle_core::{Layout, Multiproof, Prover, Scheme, Tree};

use super::{INDEXED, tree};
use crate::{
    cases::{
        case::{Answer, Call, Case, Intent, Subject},
        contracts::{Contract, Peers, Verifiers},
        forgery::{Forgeries, corrupt},
        seeded::Seeded,
    },
    checks::checker::Checker,
};

#[derive(Clone)]
pub(crate) struct MultiClaim {
    layout: Layout,
    root: B256,
    multiproof: Multiproof,
}

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    for scheme in INDEXED {
        for (size, selections) in selections() {
            let tree = tree(scheme, size)?;
            for (turn, indices) in selections.iter().enumerate() {
                let claim = MultiClaim::honest(&tree, indices)?;
                checker.queue(claim.case(Intent::Honest))?;
                for (intent, forged) in in_rotation(claim.forgeries(), size, turn) {
                    if !forged.multiproof.indices.iter().any(|&index| is_copy(tree.layout(), U256::from(index))) {
                        checker.queue(forged.case(intent))?;
                    }
                }
                if checker.has_peers() && scheme == Scheme::POSITIONAL {
                    checker.queue(claim.polytope_case(Intent::Honest))?;
                    let mut forged = claim;
                    corrupt(&mut forged.multiproof.leaves[0]);
                    checker.queue(forged.polytope_case(Intent::Forged("a wrong leaf")))?;
                }
            }
        }
    }
    Ok(())
}

/// Tree sizes, each with sets of indices in no order: every subset up to 9 leaves, then a few in large trees.
pub(super) fn selections() -> Vec<(u64, Vec<Vec<u64>>)> {
    let mut seeded = Seeded::new("selections");
    let mut selections = Vec::new();
    for size in 1..=9 {
        let subsets = (1..1u64 << size).map(|members| {
            let mut indices: Vec<u64> = (0..size).filter(|index| members >> index & 1 == 1).collect();
            seeded.shuffle(&mut indices);
            indices
        });
        selections.push((size, subsets.collect()));
    }
    // 100 leaves need more flags than one word holds.
    selections.push((1000, vec![seeded.indices(100, 1000), vec![999, 0, 992]]));
    selections.push((1025, vec![seeded.indices(32, 1025), vec![1024], vec![1024, 1023]]));
    selections
}

/// All of `forgeries`, except in the sizes that have hundreds of subsets, where each subset takes the next one.
pub(super) fn in_rotation<T>(mut forgeries: Vec<T>, size: u64, turn: usize) -> Vec<T> {
    if (6..=9).contains(&size) { vec![forgeries.swap_remove(turn % forgeries.len())] } else { forgeries }
}

/// The leaf count that makes a positional verifier walk this tree: a padded tree is a full one.
pub(super) fn width(layout: Layout) -> U256 {
    if layout.scheme() == Scheme::POSITIONAL { U256::from(layout.leaf_count()) } else { U256::ONE << layout.depth() }
}

/// Whether a self-paired tree has a copy of a real leaf at `index`, past its leaf count. A verifier of full trees
/// accepts it there, so its caller must bound the indices.
pub(super) fn is_copy(layout: Layout, index: U256) -> bool {
    layout.scheme().pairs_with_itself() && (U256::from(layout.leaf_count())..width(layout)).contains(&index)
}

impl MultiClaim {
    pub(crate) fn honest(tree: &Tree, indices: &[u64]) -> Result<Self> {
        Ok(Self { layout: tree.layout(), root: tree.root(), multiproof: tree.multiproof(indices)? })
    }

    pub(crate) fn case(&self, intent: Intent) -> Case {
        let Multiproof { indices, leaves, proof } = self.multiproof.clone();
        let indices = indices.into_iter().map(U256::from).collect();
        let call = Verifiers::multiproofCall { root: self.root, indices, leaves, leafCount: width(self.layout), proof };
        self.case_for(Contract::Verifiers.call(call), intent)
    }

    pub(crate) fn polytope_case(&self, intent: Intent) -> Case {
        let Multiproof { indices, leaves, proof } = self.multiproof.clone();
        let leaves =
            indices.into_iter().zip(leaves).map(|(index, hash)| Peers::Leaf { index: U256::from(index), hash });
        let call =
            Peers::polytopeCall { root: self.root, proof, leaves: leaves.collect(), leafCount: width(self.layout) };
        self.case_for(Contract::Peers.call(call), intent)
    }

    /// The same leaves in one call, each with a proof of its own.
    pub(crate) fn single_proofs_case(&self, tree: &Tree) -> Result<Case> {
        let Multiproof { indices, leaves, .. } = self.multiproof.clone();
        let proofs = indices.iter().map(|&index| tree.proof(index)).collect::<Result<_, _>>()?;
        let (root, indices) = (self.root, indices.into_iter().map(U256::from).collect());
        let call = Verifiers::positionalEachCall { root, indices, leaves, leafCount: width(self.layout), proofs };
        Ok(self.case_for(Contract::Verifiers.call(call), Intent::Honest))
    }

    fn case_for(&self, call: Call, intent: Intent) -> Case {
        let Self { layout, root, multiproof } = self;
        let rust = Answer::Verdict(layout.scheme().verify_multiproof(*root, layout.leaf_count(), multiproof));
        Case { subject: Subject::at(*layout, format!("{:?}", multiproof.indices)), call, rust, intent }
    }

    fn forgeries(&self) -> Vec<(Intent, Self)> {
        let last = self.multiproof.indices.len() - 1;
        let mut forgeries = Forgeries::of(self);
        forgeries.add("a wrong root", |claim| corrupt(&mut claim.root));
        forgeries.add("a wrong leaf", |claim| corrupt(&mut claim.multiproof.leaves[last]));
        forgeries.add("a wrong index", |claim| claim.multiproof.indices[0] ^= 1);
        forgeries.add("index + 2^k", |claim| claim.multiproof.indices[last] += 1 << self.layout.depth());
        forgeries.add("a leaf without an index", |claim| claim.multiproof.leaves.push(self.root));
        forgeries.add("a foreign leaf at a repeated index", |Self { multiproof, .. }| {
            multiproof.indices.push(multiproof.indices[last]);
            multiproof.leaves.push(self.root);
        });
        forgeries.add("no leaves", |claim| {
            claim.multiproof = Multiproof { indices: Vec::new(), leaves: Vec::new(), proof: vec![self.root] };
        });
        if self.layout.leaf_count() > 1 {
            forgeries.add("an inner node as a leaf", |claim| {
                claim.multiproof = Multiproof { indices: vec![0], leaves: vec![self.root], proof: Vec::new() };
            });
        }
        if last > 0 {
            forgeries.add("descending indices", |Self { multiproof, .. }| {
                multiproof.indices.reverse();
                multiproof.leaves.reverse();
            });
        }
        forgeries.add_siblings(|claim| &mut claim.multiproof.proof);
        forgeries.finish()
    }
}
