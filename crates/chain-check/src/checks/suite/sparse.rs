//! The sparse tree through a history of changes, against our library, a Solidity builder and solarity's tree.

use std::collections::BTreeMap;

use alloy_primitives::{B256, U256};
use anyhow::Result;
use merkle_core::{SparseProof, SparseSibling, SparseTree};

use crate::{
    cases::{
        case::{Answer, Call, Case, Intent, Subject},
        contracts::{Builder, Contract, Neighbour, Peers, Sibling, Verifiers},
        forgery::{Forgeries, corrupt},
        seeded::Seeded,
    },
    checks::checker::Checker,
};

/// A key with its new value, or with none to remove it.
type Change = (B256, Option<B256>);

/// solarity's tree recurses once a level, and overflows the EVM's stack on much deeper paths.
const SOLARITY_SHARED_BITS: usize = 64;

/// What `Verifiers.sparseRemove` gives for the empty tree, since zero is a refusal.
const EMPTIED: B256 = B256::with_last_byte(1);

/// That a key has a value, or that it has none.
#[derive(Clone)]
pub(crate) struct SparseClaim {
    root: B256,
    entry_count: u64,
    key: B256,
    pub(super) value: Option<B256>,
    pub(super) proof: SparseProof,
    /// What a removal needs besides.
    sibling: Option<SparseSibling>,
}

pub(super) fn check(checker: &mut Checker) -> Result<()> {
    let mut seeded = Seeded::new("sparse");
    check_history(checker, &history(&seeded.hashes(12)), true)?;
    check_history(checker, &history(&(0..6).map(B256::with_last_byte).collect::<Vec<_>>()), true)?;
    for shared_bits in [1, 8, SOLARITY_SHARED_BITS, 254, 255] {
        for key in [B256::ZERO, seeded.hash()] {
            let twin = key ^ B256::from(U256::ONE << shared_bits);
            check_history(checker, &history(&[key, twin, !key]), shared_bits <= SOLARITY_SHARED_BITS)?;
        }
    }
    Ok(())
}

/// Inserts each key, the first with the zero value, then updates each, the second to zero, then removes each.
fn history(keys: &[B256]) -> Vec<Change> {
    let mut seeded = Seeded::new("values");
    let mut changes = Vec::new();
    for zeroed in &keys[..2] {
        changes.extend(keys.iter().map(|key| (*key, Some(if key == zeroed { B256::ZERO } else { seeded.hash() }))));
    }
    changes.extend(keys.iter().map(|&key| (key, None)));
    changes
}

fn check_history(checker: &mut Checker, changes: &[Change], fits_solarity: bool) -> Result<()> {
    let (mut tree, mut entries, mut roots) = (SparseTree::new(), BTreeMap::new(), Vec::new());
    for &(key, value) in changes {
        let before = SparseClaim::honest(&tree, entries.len() as u64, key);
        checker.queue(before.case(Intent::Honest))?;
        for (intent, forged) in before.forgeries() {
            checker.queue(forged.case(intent))?;
            if let Some(value) = value {
                checker.queue(forged.case_for(forged.write_call(value), intent))?;
            }
        }

        if let Some(value) = value {
            entries.insert(key, value);
            checker.queue(before.write(&mut tree, value))?;
        } else {
            entries.remove(&key);
            for (intent, forged) in before.forged_removals() {
                checker.queue(forged.removal_case(intent))?;
            }
            checker.queue(before.remove(&mut tree))?;
        }

        let subject = subject(entries.len() as u64, key);
        let list: Vec<(B256, B256)> = entries.clone().into_iter().collect();
        let call =
            Contract::Builder.call(Builder::sparseRootCall { entries: list.iter().map(|&it| it.into()).collect() });
        for root in [tree.root(), SparseTree::from_entries(&list)?.root()] {
            checker.queue(Case::hash(subject.clone(), call.clone(), root))?;
        }
        roots.push((subject, tree.root()));
    }

    if checker.has_peers() && fits_solarity {
        let change =
            |&(key, value): &Change| Peers::Change { key, value: value.unwrap_or_default(), removes: value.is_none() };
        let call = Peers::solarityRootsCall { changes: changes.iter().map(change).collect() };
        checker.compare_roots(Contract::Peers, call, roots)?;
    }
    Ok(())
}

pub(super) fn subject(entry_count: u64, key: B256) -> Subject {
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

    fn removal_case(&self, intent: Intent) -> Case {
        let new_root = self.proof.replay_remove(self.root, self.key, self.value.unwrap_or_default(), self.sibling);
        let rust = Answer::Verdict(new_root.is_some());
        Case { subject: subject(self.entry_count, self.key), call: self.remove_call(), rust, intent }
    }

    fn forged_removals(&self) -> Vec<(Intent, Self)> {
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

    fn write_call(&self, new_value: B256) -> Call {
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

    fn case_for(&self, call: Call, intent: Intent) -> Case {
        let holds = match self.value {
            Some(value) => self.proof.verify_presence(self.root, self.key, value),
            None => self.proof.verify_absence(self.root, self.key),
        };
        Case { subject: subject(self.entry_count, self.key), call, rust: Answer::Verdict(holds), intent }
    }

    pub(super) fn sibling(&self) -> Sibling {
        match self.sibling {
            Some(SparseSibling::Leaf { key, value }) => Sibling { isLeaf: true, first: key, second: value },
            Some(SparseSibling::Branch { left, right }) => Sibling { isLeaf: false, first: left, second: right },
            None => Sibling { isLeaf: false, first: B256::ZERO, second: B256::ZERO },
        }
    }

    pub(super) fn neighbour(&self) -> Neighbour {
        let (key, value) = self.proof.neighbour.unwrap_or_default();
        Neighbour { exists: self.proof.neighbour.is_some(), key, value }
    }

    fn forgeries(&self) -> Vec<(Intent, Self)> {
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
