//! Multiproofs of the two heap schemes, against our verifier and OpenZeppelin's.

use alloy_primitives::B256;
use anyhow::Result;
use merkle_core::{Layout, Prover, Scheme, SortedMultiproof, Tree};

use super::{
    multiproofs::{in_rotation, selections},
    tree,
};
use crate::{
    cases::{
        case::{Answer, Call, Case, Intent, Subject},
        contracts::{Contract, Peers, Verifiers},
        forgery::{Forgeries, corrupt},
    },
    checks::checker::Checker,
};

#[derive(Clone)]
pub(crate) struct SortedMultiClaim {
    layout: Layout,
    root: B256,
    multiproof: SortedMultiproof,
}

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    for scheme in [Scheme::FLARE, Scheme::OPENZEPPELIN] {
        for (size, selections) in selections() {
            let tree = tree(scheme, size)?;
            for (turn, indices) in selections.iter().enumerate() {
                let claim = SortedMultiClaim::honest(&tree, indices)?;
                checker.queue(claim.case(Intent::Honest))?;
                for (intent, forged) in in_rotation(claim.forgeries(), size, turn) {
                    checker.queue(forged.case(intent))?;
                }
                if checker.has_peers() {
                    checker.queue(claim.openzeppelin_case(Intent::Honest))?;
                    let mut forged = claim;
                    corrupt(&mut forged.multiproof.leaves[0]);
                    checker.queue(forged.openzeppelin_case(Intent::Forged("a wrong leaf")))?;
                }
            }
        }
    }
    checker.queue(foreign_leaves_beside_a_zero_node()?.case(Intent::Forged("leaves that no hash ties to the root")))
}

/// CVE-2023-34459: a verifier that reads an empty queue as zero joins that with the root's other child.
fn foreign_leaves_beside_a_zero_node() -> Result<SortedMultiClaim> {
    let (real, foreign) = (B256::repeat_byte(0x11), B256::repeat_byte(0xee));
    let tree = Tree::new(Scheme::OPENZEPPELIN, &[B256::ZERO, real])?;
    let (leaves, proof, flags) = (vec![foreign, foreign], vec![real, real], vec![true, true, false]);
    let multiproof = SortedMultiproof { indices: Vec::new(), leaves, proof, flags };
    Ok(SortedMultiClaim { layout: tree.layout(), root: tree.root(), multiproof })
}

impl SortedMultiClaim {
    pub(crate) fn honest(tree: &Tree, indices: &[u64]) -> Result<Self> {
        Ok(Self { layout: tree.layout(), root: tree.root(), multiproof: tree.sorted_multiproof(indices)? })
    }

    pub(crate) fn case(&self, intent: Intent) -> Case {
        let SortedMultiproof { leaves, proof, .. } = self.multiproof.clone();
        let call =
            Verifiers::sortedMultiproofCall { proof, flags: self.multiproof.packed_flags(), root: self.root, leaves };
        self.case_for(Contract::Verifiers.call(call), intent)
    }

    pub(crate) fn openzeppelin_case(&self, intent: Intent) -> Case {
        let SortedMultiproof { leaves, proof, flags, .. } = self.multiproof.clone();
        let call = Peers::openZeppelinMultiproofCall { proof, flags, root: self.root, leaves };
        self.case_for(Contract::Peers.call(call), intent)
    }

    fn case_for(&self, call: Call, intent: Intent) -> Case {
        let subject = Subject::at(self.layout, format!("{:?}", self.multiproof.indices));
        Case { subject, call, rust: Answer::Verdict(self.multiproof.verify(self.root)), intent }
    }

    fn forgeries(&self) -> Vec<(Intent, Self)> {
        let mut forgeries = Forgeries::of(self);
        forgeries.add("a wrong root", |claim| corrupt(&mut claim.root));
        forgeries.add("a wrong leaf", |claim| corrupt(&mut claim.multiproof.leaves[0]));
        forgeries.add("an extra leaf", |claim| claim.multiproof.leaves.push(self.root));
        forgeries.add("an extra flag", |claim| claim.multiproof.flags.push(true));
        forgeries.add("no leaves", |Self { multiproof, .. }| {
            (multiproof.leaves, multiproof.proof, multiproof.flags) = (Vec::new(), vec![self.root], Vec::new());
        });
        if let Some(last) = self.multiproof.flags.len().checked_sub(1) {
            forgeries.add("a changed flag", |claim| claim.multiproof.flags[last] ^= true);
        }
        forgeries.add_siblings(|claim| &mut claim.multiproof.proof);
        forgeries.finish()
    }
}
