//! Proofs of a run of leaves.

use std::ops::Range;

use alloy_primitives::{B256, U256};
use anyhow::Result;
use merkle_core::{Layout, Prover, Tree};

use super::{
    INDEXED,
    multiproofs::{in_rotation, is_copy, width},
    tree,
};
use crate::{
    cases::{
        case::{Answer, Case, Intent, Subject},
        contracts::{Contract, Verifiers},
        forgery::{Forgeries, corrupt},
    },
    checks::checker::Checker,
};

#[derive(Clone)]
pub(crate) struct RangeClaim {
    layout: Layout,
    root: B256,
    start: U256,
    leaves: Vec<B256>,
    proof: Vec<B256>,
}

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    let every_range = |size| (0..size).flat_map(|start| (start + 1..=size).map(move |end| start..end)).collect();
    let mut ranges: Vec<(u64, Vec<Range<u64>>)> = (1..=9).map(|size| (size, every_range(size))).collect();
    ranges.push((1000, vec![40..48, 41..73, 511..513, 990..1000]));
    ranges.push((1025, vec![1000..1025, 1024..1025]));

    for scheme in INDEXED {
        for (size, ranges) in &ranges {
            let tree = tree(scheme, *size)?;
            for (turn, range) in ranges.iter().enumerate() {
                let claim = RangeClaim::honest(&tree, range.clone())?;
                checker.queue(claim.case(Intent::Honest))?;
                for (intent, forged) in in_rotation(claim.forgeries(), *size, turn) {
                    if !is_copy(tree.layout(), forged.start) {
                        checker.queue(forged.case(intent))?;
                    }
                }
            }
        }
    }
    Ok(())
}

impl RangeClaim {
    pub(crate) fn honest(tree: &Tree, range: Range<u64>) -> Result<Self> {
        let proof = tree.range_proof(range.clone())?;
        let leaves = tree.leaves()[range.start as usize..range.end as usize].to_vec();
        Ok(Self { layout: tree.layout(), root: tree.root(), start: U256::from(range.start), leaves, proof })
    }

    pub(crate) fn case(&self, intent: Intent) -> Case {
        let Self { layout, root, start, leaves, proof } = self.clone();
        let holds = u64::try_from(start)
            .is_ok_and(|start| layout.scheme().verify_range(root, start, &leaves, layout.leaf_count(), &proof));
        let subject = Subject::at(layout, format!("{start} and on, {} in all", leaves.len()));
        let call = Verifiers::rangeCall { root, start, leaves, leafCount: width(layout), proof };
        Case { subject, call: Contract::Verifiers.call(call), rust: Answer::Verdict(holds), intent }
    }

    fn forgeries(&self) -> Vec<(Intent, Self)> {
        let mut forgeries = Forgeries::of(self);
        forgeries.add("a wrong root", |claim| corrupt(&mut claim.root));
        forgeries.add("a wrong leaf", |claim| corrupt(&mut claim.leaves[0]));
        forgeries.add("a missing leaf", |claim| _ = claim.leaves.pop());
        forgeries.add("an extra leaf", |claim| claim.leaves.push(self.root));
        forgeries.add("no leaves", |claim| (claim.leaves, claim.proof) = (Vec::new(), vec![self.root]));
        forgeries.add("a range that wraps around", |claim| claim.start = U256::MAX);
        for k in [0, self.layout.depth(), 64, 255] {
            forgeries.add("index + 2^k", |claim| claim.start += U256::ONE << k);
        }
        forgeries.add_siblings(|claim| &mut claim.proof);
        forgeries.finish()
    }
}
