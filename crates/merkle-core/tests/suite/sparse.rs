//! The sparse tree.

use merkle_core::{B256, Error, SparseProof, SparseSibling, SparseTree, U256};
use proptest::prelude::*;

use crate::{
    leaves,
    reference::{self, Entries},
    seeded, spoiled, stranger,
};

/// Few enough keys to meet again: the zero key, keys that share 255 bits, and scattered ones.
fn keys() -> Vec<B256> {
    let close = (0..4u8).flat_map(|low| [U256::from(low), U256::from(low) | U256::ONE << 255]).map(B256::from);
    close.chain(leaves(8)).collect()
}

fn bulk(entries: &Entries) -> SparseTree {
    SparseTree::from_entries(&Vec::from_iter(entries.clone())).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, ..seeded() })]

    #[test]
    fn any_sequence_of_changes_gives_the_root_and_proofs_of_a_fresh_build(
        changes in prop::collection::vec((prop::sample::select(keys()), prop::option::of(0..3u8)), 0..30),
    ) {
        let (mut tree, mut entries) = (SparseTree::new(), Entries::new());
        for (step, (key, value)) in changes.into_iter().enumerate() {
            let value = value.map(B256::with_last_byte);
            let (root, proof, sibling) = (tree.root(), tree.proof(key), tree.sibling(key));
            assert_eq!(sibling, reference::sparse_sibling(&entries, key));
            let replayed = match (entries.get(&key), value) {
                (None, Some(new)) => proof.replay_insert(root, key, new),
                (Some(&old), Some(new)) => proof.replay_update(root, key, old, new),
                (Some(&old), None) => proof.replay_remove(root, key, old, sibling),
                (None, None) => {
                    assert_eq!(proof.replay_remove(root, key, B256::ZERO, sibling), None);
                    Some(root)
                }
            };

            match value {
                Some(value) => assert_eq!(tree.insert(key, value), entries.insert(key, value)),
                None => assert_eq!(tree.remove(key), entries.remove(&key)),
            }
            assert_eq!([tree.root(), bulk(&entries).root(), replayed.unwrap()], [reference::sparse_root(&entries, 0); 3]);
            if step % 7 == 3 {
                tree = bulk(&entries);
            }
        }
        for key in keys() {
            let (proof, value) = (tree.proof(key), entries.get(&key).copied());
            assert_eq!((&proof, tree.get(key)), (&reference::sparse_proof(&entries, key), value));
            assert_eq!(proof.verify_absence(tree.root(), key), value.is_none());
            assert_eq!(proof.verify_presence(tree.root(), key, value.unwrap_or_default()), value.is_some());
        }
    }
}

#[test]
fn a_bulk_build_on_threads_matches_the_reference() {
    let entries: Entries = leaves(20_000).into_iter().zip(leaves(20_001).into_iter().skip(1)).collect();
    assert_eq!(bulk(&entries).root(), reference::sparse_root(&entries, 0));
}

#[test]
fn a_repeated_key_is_refused() {
    let [a, b] = [1, 2].map(B256::with_last_byte);
    assert_eq!(SparseTree::from_entries(&[(a, a), (b, a), (a, b)]).err(), Some(Error::RepeatedKey { key: a }));
}

#[test]
fn no_changed_proof_passes() {
    let entries: Entries = keys().into_iter().skip(1).step_by(2).chain([B256::ZERO]).zip(leaves(16)).collect();
    let tree = bulk(&entries);
    for key in keys().into_iter().chain(leaves(24)) {
        let passes = |proof: SparseProof| match tree.get(key) {
            Some(value) => proof.verify_presence(tree.root(), key, value),
            None => proof.verify_absence(tree.root(), key),
        };
        let honest = tree.proof(key);
        assert!(passes(honest.clone()) && !honest.verify_presence(tree.root(), key, stranger()));
        assert!(
            !spoiled(&honest.siblings).into_iter().any(|siblings| passes(SparseProof { siblings, ..honest.clone() }))
        );
        for bit in [0, 1, 2, 3, 4, 5, 254, 255] {
            assert!(!passes(SparseProof { bitmap: honest.bitmap ^ U256::ONE << bit, ..honest.clone() }));
        }
        for neighbour in entries.clone().into_iter().map(Some).chain([None]) {
            let forged = SparseProof { neighbour, ..honest.clone() };
            assert_eq!(forged.verify_absence(tree.root(), key), tree.get(key).is_none() && forged == honest);
            assert_eq!(passes(forged), neighbour == honest.neighbour);
        }
    }
}

#[test]
fn a_removal_takes_the_true_sibling_and_no_other() {
    let entries: Entries = keys().into_iter().zip(leaves(16)).collect();
    let tree = bulk(&entries);
    let mut siblings = vec![None];
    for key in keys() {
        let (SparseSibling::Leaf { key: first, value: second } | SparseSibling::Branch { left: first, right: second }) =
            tree.sibling(key).unwrap();
        siblings.push(Some(SparseSibling::Leaf { key: first, value: second }));
        siblings.push(Some(SparseSibling::Branch { left: first, right: second }));
    }

    for (&key, &value) in &entries {
        let mut rest = entries.clone();
        rest.remove(&key);
        let (proof, new_root) = (tree.proof(key), reference::sparse_root(&rest, 0));
        for &sibling in &siblings {
            let expected = if sibling == tree.sibling(key) { Some(new_root) } else { None };
            assert_eq!(proof.replay_remove(tree.root(), key, value, sibling), expected);
        }
    }
}
