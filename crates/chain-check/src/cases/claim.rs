//! The claim that one leaf is in a tree, as each language is asked about it.

use alloy_primitives::{B256, U256};
use merkle_core::{Layout, Prover, Scheme, from_placeholders};

use crate::cases::{
    case::{Answer, Call, Case, Intent, Subject},
    contracts::{Contract, Verifiers},
    forgery::{Forgeries, corrupt},
};

#[derive(Clone)]
pub(crate) struct Claim {
    /// The scheme and the leaf count. They are trusted, so no forgery changes them.
    pub(crate) layout: Layout,
    pub(crate) root: B256,
    pub(crate) leaf: B256,
    pub(crate) index: U256,
    pub(crate) proof: Vec<B256>,
    pub(crate) has_placeholders: bool,
}

impl Claim {
    pub(crate) fn honest<P: Prover>(tree: &P, root: B256, index: u64) -> Result<Self, P::Error> {
        let (leaf, proof) = (tree.leaf(index)?, tree.proof(index)?);
        Ok(Self { layout: tree.layout(), root, leaf, index: U256::from(index), proof, has_placeholders: false })
    }

    pub(crate) fn case(&self, intent: Intent) -> Case {
        self.case_for(self.call(), intent)
    }

    /// The same question for another function.
    pub(crate) fn case_for(&self, call: Call, intent: Intent) -> Case {
        Case { subject: Subject::at(self.layout, self.index), call, rust: Answer::Verdict(self.holds()), intent }
    }

    fn holds(&self) -> bool {
        // Rust's indices are u64, so it cannot even be offered a larger one.
        let Ok(index) = u64::try_from(self.index) else { return false };
        let (scheme, leaf_count) = (self.layout.scheme(), self.layout.leaf_count());
        // One Solidity verifier serves all sorted pairs, and it knows no depth.
        let scheme = if scheme.binds_index() { scheme } else { Scheme::FLARE };
        let verify = |proof: &[B256]| scheme.verify(self.root, self.leaf, index, leaf_count, proof);
        if self.has_placeholders {
            from_placeholders(index, leaf_count, &self.proof).is_ok_and(|proof| verify(&proof))
        } else {
            verify(&self.proof)
        }
    }

    fn call(&self) -> Call {
        let Self { layout, root, leaf, index, proof, has_placeholders } = self.clone();
        let (count, depth) = (U256::from(layout.leaf_count()), U256::from(layout.depth()));
        let verifiers = Contract::Verifiers;
        if has_placeholders {
            verifiers.call(Verifiers::placeholdersCall { root, leaf, index, leafCount: count, proof })
        } else if layout.scheme() == Scheme::POSITIONAL {
            verifiers.call(Verifiers::positionalCall { root, leaf, index, leafCount: count, proof })
        } else if layout.scheme() == Scheme::SELF_PAIRED {
            verifiers.call(Verifiers::selfPairedCall { root, leaf, index, leafCount: count, depth, proof })
        } else if layout.scheme().binds_index() {
            verifiers.call(Verifiers::paddedCall { root, leaf, index, depth, proof })
        } else {
            verifiers.call(Verifiers::sortedCall { proof, root, leaf })
        }
    }

    /// The call that gives the root after the leaf is replaced, in a scheme that binds indices.
    pub(crate) fn update_call(&self, new_leaf: B256) -> Call {
        let Self { layout, root, leaf, index, proof, .. } = self.clone();
        let (count, depth) = (U256::from(layout.leaf_count()), U256::from(layout.depth()));
        let verifiers = Contract::Verifiers;
        if layout.scheme() == Scheme::POSITIONAL {
            verifiers.call(Verifiers::updateCall { root, leaf, newLeaf: new_leaf, index, leafCount: count, proof })
        } else {
            verifiers.call(Verifiers::updatePaddedCall { root, leaf, newLeaf: new_leaf, index, depth, proof })
        }
    }

    /// Forgeries that are false in any tree, even one with equal leaves.
    pub(crate) fn forgeries(&self) -> Forgeries<'_, Self> {
        let mut forgeries = Forgeries::of(self);
        forgeries.add("a wrong leaf", |claim| corrupt(&mut claim.leaf));
        forgeries.add("a wrong root", |claim| corrupt(&mut claim.root));
        forgeries.add_siblings(|claim| &mut claim.proof);
        if self.layout.scheme().binds_index() {
            for k in [self.layout.depth(), 64, 255] {
                forgeries.add("index + 2^k", |claim| claim.index += U256::ONE << k);
            }
        }
        forgeries
    }
}
