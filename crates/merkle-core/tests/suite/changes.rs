//! Appends, updates, the accumulator, consistency proofs, and trees built in shards.

use merkle_core::{Accumulator, B256, Error, Prover, Scheme, Tree};
use proptest::prelude::*;

use crate::{leaves, ordered_variants, reference, seeded, spoiled, stranger};

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, ..seeded() })]

    #[test]
    fn any_sequence_of_changes_gives_the_tree_of_a_fresh_build(
        changes in prop::collection::vec((prop_oneof![0..3usize, 0..40usize], any::<prop::sample::Index>()), 1..12),
    ) {
        for scheme in ordered_variants() {
            let mut fresh = leaves(500).into_iter();
            let (mut tree, mut rows) = (Tree::new(scheme, vec![]).unwrap(), vec![]);
            for (count, place) in &changes {
                let added: Vec<B256> = fresh.by_ref().take(*count).collect();
                tree.append(&added).unwrap();
                rows.extend(added);
                assert_eq!(tree, Tree::new(scheme, &rows).unwrap());
                if !rows.is_empty() {
                    let index = place.index(rows.len());
                    rows[index] = fresh.next().unwrap();
                    tree.update(index as u64, rows[index]).unwrap();
                }
                assert_eq!(tree.root(), reference::tree(scheme, &rows).root);
            }
        }
    }

    #[test]
    fn an_accumulator_resumed_after_every_batch_has_the_root_of_a_fresh_build(
        batches in prop::collection::vec(prop_oneof![0..3usize, 0..40usize], 1..12),
    ) {
        for scheme in ordered_variants() {
            let (mut accumulator, rows, mut count) = (Accumulator::new(scheme).unwrap(), leaves(500), 0);
            for batch in &batches {
                accumulator.append(&rows[count..count + batch]).unwrap();
                count += batch;
                accumulator = Accumulator::resume(scheme, accumulator.leaf_count(), accumulator.peaks()).unwrap();
                assert_eq!(accumulator.root(), reference::tree(scheme, &rows[..count]).root);
            }
        }
    }
}

#[test]
fn a_refused_change_changes_nothing() {
    let scheme = Scheme::PADDED.with_depth(2).unwrap();
    let (mut tree, mut accumulator) = (Tree::new(scheme, leaves(3)).unwrap(), Accumulator::new(scheme).unwrap());
    assert_eq!(tree.append(&leaves(2)), Err(Error::TooManyLeaves { leaf_count: 5, depth: 2 }));
    assert_eq!(tree.update(3, stranger()), Err(Error::IndexOutOfRange { index: 3, leaf_count: 3 }));
    assert_eq!(accumulator.append(&leaves(5)), Err(Error::TooManyLeaves { leaf_count: 5, depth: 2 }));
    assert_eq!((tree, accumulator), (Tree::new(scheme, leaves(3)).unwrap(), Accumulator::new(scheme).unwrap()));

    let mut full = Accumulator::resume(Scheme::POSITIONAL, u64::MAX, &leaves(64)).unwrap();
    assert_eq!(full.append(&leaves(1)), Err(Error::TooManyLeaves { leaf_count: 1 << 64, depth: 64 }));
    assert_eq!(Accumulator::resume(scheme, 3, &leaves(1)), Err(Error::WrongLength { found: 1, expected: 2 }));
}

#[test]
fn sorted_schemes_refuse_changes() {
    for &scheme in Scheme::ALL.iter().filter(|scheme| !scheme.binds_index()) {
        let mut tree = Tree::new(scheme, leaves(3)).unwrap();
        let results = [tree.append(&leaves(1)), tree.update(0, stranger()), Accumulator::new(scheme).map(drop)];
        assert!(results.iter().all(|result| matches!(result, Err(Error::Unsupported { .. }))));
    }
}

#[test]
fn consistency_proofs_are_those_of_rfc_9162_and_no_changed_one_passes() {
    let scheme = Scheme::POSITIONAL;
    for count in 1..=24 {
        let rows = leaves(count as usize);
        let tree = Tree::new(scheme, &rows).unwrap();
        for old_count in 1..=count {
            let old_root = reference::positional_root(&rows[..old_count as usize]);
            let proof = tree.consistency_proof(old_count).unwrap();
            assert_eq!(proof, reference::consistency(old_count as usize, &rows, true));

            let passes =
                |old_root, old, root, proof: &[B256]| scheme.verify_consistency(old_root, old, root, count, proof);
            assert!(passes(old_root, old_count, tree.root(), &proof));
            assert!(!passes(stranger(), old_count, tree.root(), &proof));
            assert!(!passes(old_root, old_count, stranger(), &proof));
            assert!(!passes(old_root, 0, tree.root(), &proof) && !passes(old_root, count + 1, tree.root(), &proof));
            assert!(!spoiled(&proof).iter().any(|proof| passes(old_root, old_count, tree.root(), proof)));
        }
    }
    let padded = Tree::new(Scheme::PADDED, leaves(4)).unwrap();
    assert!(matches!(padded.consistency_proof(2), Err(Error::Unsupported { .. })));
}

#[test]
fn aligned_shards_give_the_same_root_and_proofs() {
    const SHARD_DEPTH: u32 = 3;
    for count in 1..=70 {
        let rows = leaves(count);
        let expected = reference::tree(Scheme::POSITIONAL, &rows);
        let shards: Vec<Tree> =
            rows.chunks(1 << SHARD_DEPTH).map(|s| Tree::new(Scheme::POSITIONAL, s).unwrap()).collect();
        let top = Tree::new(Scheme::POSITIONAL, shards.iter().map(Tree::root).collect::<Vec<_>>()).unwrap();
        assert_eq!(top.root(), expected.root);
        for (index, proof) in (0..).zip(expected.proofs) {
            let (shard, within) = (index >> SHARD_DEPTH, index % (1 << SHARD_DEPTH));
            assert_eq!([shards[shard as usize].proof(within).unwrap(), top.proof(shard).unwrap()].concat(), proof);
        }
    }
}

#[test]
fn padded_shards_give_the_same_root_under_empty_ones() {
    let (whole, shard) = (Scheme::PADDED.with_depth(7).unwrap(), Scheme::PADDED.with_depth(3).unwrap());
    for count in 1..=70 {
        let rows = leaves(count);
        let mut roots: Vec<B256> = rows.chunks(8).map(|rows| shard.root(rows).unwrap()).collect();
        roots.resize(16, shard.root(&[]).unwrap());
        assert_eq!(Scheme::PADDED.root(roots).unwrap(), reference::tree(whole, &rows).root);
    }
}
