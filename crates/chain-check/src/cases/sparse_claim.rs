//! The claim that a key is or is not in a sparse tree, and the writes that rest on it.

use alloy_primitives::{B256, U256};
use merkle_core::{SparseProof, SparseSibling, SparseTree};

use crate::cases::{
    case::{Answer, Call, Case, Intent, Subject},
    contracts::{Contract, Neighbour, Sibling, Verifiers},
    forgery::{Forgeries, corrupt},
};

/// What `Verifiers.sparseRemove` gives for the empty tree, since zero is a refusal.
const EMPTIED: B256 = B256::with_last_byte(1);

/// That a key has a value, or that it has none.
#[derive(Clone)]
pub(crate) struct SparseClaim {
    root: B256,
    entry_count: u64,
    key: B256,
    pub(crate) value: Option<B256>,
    pub(crate) proof: SparseProof,
    /// What a removal needs besides.
    sibling: Option<SparseSibling>,
}

pub(crate) fn subject(entry_count: u64, key: B256) -> Subject {
    Subject { scheme: "sparse".to_owned(), leaf_count: entry_count, index: Some(key.to_string()) }
}

impl SparseClaim {
    pub(crate) fn honest(tree: &SparseTree, entry_count: u64, key: B256) -> Self {
        Self {
            root: tree.root(),
            entry_count,
            key,
            value: tree.get(key),
            proof: tree.proof(key),
            sibling: tree.sibling(key),
        }
    }

    pub(crate) fn case(&self, intent: Intent) -> Case {
        let Self { root, key, proof: SparseProof { bitmap, siblings, .. }, .. } = self.clone();
        let call = match self.value {
            Some(value) => Contract::Verifiers.call(Verifiers::presenceCall { root, key, value, bitmap, siblings }),
            None => {
                let neighbour = self.neighbour();
                Contract::Verifiers.call(Verifiers::absenceCall { root, key, neighbour, bitmap, siblings })
            }
        };
        self.case_for(call, intent)
    }

    /// Gives the key a new value in `tree`, and asks Solidity for the new root from this proof.
    pub(crate) fn write(&self, tree: &mut SparseTree, new_value: B256) -> Case {
        tree.insert(self.key, new_value);
        Case::hash(subject(self.entry_count, self.key), self.write_call(new_value), tree.root())
    }

    /// Removes the key from `tree`, and asks Solidity for the new root from this proof.
    pub(crate) fn remove(&self, tree: &mut SparseTree) -> Case {
        tree.remove(self.key);
        let root = if tree.root().is_zero() { EMPTIED } else { tree.root() };
        Case::hash(subject(self.entry_count, self.key), self.remove_call(), root)
    }

    fn remove_call(&self) -> Call {
        let Self { root, key, proof: SparseProof { bitmap, siblings, .. }, .. } = self.clone();
        let (value, sibling) = (self.value.unwrap_or_default(), self.sibling());
        Contract::Verifiers.call(Verifiers::sparseRemoveCall { root, key, value, sibling, bitmap, siblings })
    }

    pub(crate) fn removal_case(&self, intent: Intent) -> Case {
        let new_root = self.proof.replay_remove(self.root, self.key, self.value.unwrap_or_default(), self.sibling);
        let rust = Answer::Verdict(new_root.is_some());
        Case { subject: subject(self.entry_count, self.key), call: self.remove_call(), rust, intent }
    }

    pub(crate) fn forged_removals(&self) -> Vec<(Intent, Self)> {
        let Sibling { isLeaf: is_leaf, first, second } = self.sibling();
        let leaf = |value| Some(SparseSibling::Leaf { key: first, value });
        let branch = |right| Some(SparseSibling::Branch { left: first, right });
        let (changed, other_kind) =
            if is_leaf { (leaf(!second), branch(second)) } else { (branch(!second), leaf(second)) };

        let mut forgeries = Forgeries::of(self);
        forgeries.add("a wrong root", |claim| corrupt(&mut claim.root));
        forgeries.add("a wrong value", |claim| claim.value = self.value.map(|value| !value));
        forgeries.add("a sibling with another part", |claim| claim.sibling = changed);
        forgeries.add("a sibling of the other kind", |claim| claim.sibling = other_kind);
        if self.sibling.is_some() {
            forgeries.add("a hidden sibling", |claim| claim.sibling = None);
        }
        forgeries.add_siblings(|claim| &mut claim.proof.siblings);
        forgeries.finish()
    }

    pub(crate) fn write_call(&self, new_value: B256) -> Call {
        let Self { root, key, proof: SparseProof { bitmap, siblings, .. }, .. } = self.clone();
        let verifiers = Contract::Verifiers;
        match self.value {
            Some(value) => {
                verifiers.call(Verifiers::sparseUpdateCall { root, key, value, newValue: new_value, bitmap, siblings })
            }
            None => {
                let neighbour = self.neighbour();
                verifiers.call(Verifiers::sparseInsertCall { root, key, value: new_value, neighbour, bitmap, siblings })
            }
        }
    }

    pub(crate) fn case_for(&self, call: Call, intent: Intent) -> Case {
        let holds = match self.value {
            Some(value) => self.proof.verify_presence(self.root, self.key, value),
            None => self.proof.verify_absence(self.root, self.key),
        };
        Case { subject: subject(self.entry_count, self.key), call, rust: Answer::Verdict(holds), intent }
    }

    pub(crate) fn sibling(&self) -> Sibling {
        match self.sibling {
            Some(SparseSibling::Leaf { key, value }) => Sibling { isLeaf: true, first: key, second: value },
            Some(SparseSibling::Branch { left, right }) => Sibling { isLeaf: false, first: left, second: right },
            None => Sibling { isLeaf: false, first: B256::ZERO, second: B256::ZERO },
        }
    }

    pub(crate) fn neighbour(&self) -> Neighbour {
        let (key, value) = self.proof.neighbour.unwrap_or_default();
        Neighbour { exists: self.proof.neighbour.is_some(), key, value }
    }

    pub(crate) fn forgeries(&self) -> Vec<(Intent, Self)> {
        let mut forgeries = Forgeries::of(self);
        forgeries.add("a wrong root", |claim| corrupt(&mut claim.root));
        forgeries.add("a changed bitmap", |claim| claim.proof.bitmap ^= U256::ONE);
        forgeries.add("a shifted bitmap", |claim| claim.proof.bitmap = claim.proof.bitmap << 1 | U256::ONE);
        forgeries.add_siblings(|claim| &mut claim.proof.siblings);
        if let Some(value) = self.value {
            forgeries.add("a wrong value", |claim| claim.value = Some(!value));
            forgeries.add("a wrong key", |claim| claim.key[0] ^= 0x80);
            forgeries.add("a present key as absent", |claim| claim.value = None);
            forgeries.add("a key as its own neighbour", |claim| {
                (claim.value, claim.proof.neighbour) = (None, Some((self.key, value)));
            });
        } else {
            forgeries.add("an absent key as holding zero", |claim| {
                (claim.value, claim.proof.neighbour) = (Some(B256::ZERO), None);
            });
        }
        if let Some((key, value)) = self.proof.neighbour {
            forgeries.add("a hidden neighbour", |claim| claim.proof.neighbour = None);
            forgeries.add("a changed neighbour", |claim| claim.proof.neighbour = Some((key, !value)));
        }
        forgeries.finish()
    }
}
