//! Multiproofs, ranges and slices, against the reference and rs_merkle.

use merkle_core::{B256, Error, Multiproof, ProofKind, Prover, Scheme, Slice, SortedMultiproof, Tree, U256};
use proptest::prelude::*;
use rs_merkle::{MerkleProof, MerkleTree};

use crate::{leaves, ordered_variants, reference, seeded, spoiled, stranger, variants};

#[derive(Clone)]
struct Keccak;

impl rs_merkle::Hasher for Keccak {
    type Hash = [u8; 32];

    fn hash(data: &[u8]) -> [u8; 32] {
        reference::hash(&[data]).0
    }
}

fn bytes(hashes: &[B256]) -> Vec<[u8; 32]> {
    hashes.iter().map(|hash| hash.0).collect()
}

/// Every set of indices below `count` but the empty one, each in descending order.
fn subsets(count: u64) -> impl Iterator<Item = Vec<u64>> {
    (1..1u64 << count).map(move |bits| (0..count).rev().filter(|index| bits >> index & 1 == 1).collect())
}

fn assert_agrees_with_rs_merkle(rows: &[B256], asked: &[u64]) {
    let (tree, peer) = (Tree::new(Scheme::POSITIONAL, rows).unwrap(), MerkleTree::<Keccak>::from_leaves(&bytes(rows)));
    let ours = tree.multiproof(asked).unwrap();
    let indices: Vec<usize> = ours.indices.iter().map(|&index| index as usize).collect();
    assert_eq!(ours.proof, reference::siblings(&reference::levels(Scheme::POSITIONAL, rows), asked));

    let as_theirs = MerkleProof::<Keccak>::new(bytes(&ours.proof));
    assert!(as_theirs.verify(tree.root().0, &indices, &bytes(&ours.leaves), rows.len()));
    let theirs = Multiproof { proof: peer.proof(&indices).proof_hashes().iter().map(B256::from).collect(), ..ours };
    assert!(Scheme::POSITIONAL.verify_multiproof(peer.root().unwrap().into(), tree.leaf_count(), &theirs));
}

#[test]
fn every_subset_of_up_to_nine_leaves_agrees_with_rs_merkle() {
    for count in 1..=9 {
        subsets(count).for_each(|asked| assert_agrees_with_rs_merkle(&leaves(count as usize), &asked));
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn larger_multiproofs_agree_with_rs_merkle(
        asked in prop::collection::btree_set(0..300u64, 1..40),
        spare in 1..200u64,
    ) {
        let count = asked.last().unwrap() + spare;
        assert_agrees_with_rs_merkle(&leaves(count as usize), &Vec::from_iter(asked));
    }
}

#[test]
fn no_changed_multiproof_passes() {
    for (scheme, count) in
        ordered_variants().into_iter().flat_map(|s| (1..=if s.depth().is_some() { 3 } else { 7 }).map(move |n| (s, n)))
    {
        let tree = Tree::new(scheme, leaves(count as usize)).unwrap();
        let passes = |multiproof| scheme.verify_multiproof(tree.root(), count, &multiproof);
        for asked in subsets(count) {
            let honest = tree.multiproof(&asked).unwrap();
            assert_eq!(honest.proof, reference::siblings(&reference::levels(scheme, tree.leaves()), &asked));
            assert!(passes(honest.clone()));
            assert!(!spoiled(&honest.proof).into_iter().any(|proof| passes(Multiproof { proof, ..honest.clone() })));
            assert!(!spoiled(&honest.leaves).into_iter().any(|leaves| passes(Multiproof { leaves, ..honest.clone() })));
            let mut others = subsets(count + 1).map(|other| other.into_iter().rev().collect::<Vec<_>>());
            assert!(
                others
                    .all(|other| (other == honest.indices) == passes(Multiproof { indices: other, ..honest.clone() }))
            );
        }
    }
}

#[test]
fn sorted_multiproofs_match_the_reference_and_no_changed_one_passes() {
    for (scheme, count) in [Scheme::FLARE, Scheme::OPENZEPPELIN].into_iter().flat_map(|s| (1..=9).map(move |n| (s, n)))
    {
        let tree = Tree::new(scheme, leaves(count as usize)).unwrap();
        let passes = |multiproof: SortedMultiproof| multiproof.verify(tree.root());
        for asked in subsets(count) {
            let honest = tree.sorted_multiproof(&asked).unwrap();
            assert_eq!(honest, reference::sorted_multiproof(scheme, tree.leaves(), &asked));
            assert!(passes(honest.clone()) && !honest.verify(stranger()));
            for proof in spoiled(&honest.proof) {
                assert!(!passes(SortedMultiproof { proof, ..honest.clone() }));
            }
            for leaves in spoiled(&honest.leaves) {
                assert!(!passes(SortedMultiproof { leaves, ..honest.clone() }));
            }
        }
    }
}

#[test]
fn flags_pack_from_the_lowest_bit_of_the_first_word() {
    let flags = (0..258).map(|i| [0, 2, 255, 257].contains(&i)).collect();
    let multiproof = SortedMultiproof { indices: vec![], leaves: vec![], proof: vec![], flags };
    assert_eq!(multiproof.packed_flags(), [U256::from(5) | U256::ONE << 255, U256::from(2)]);
}

#[test]
fn a_multiproof_needs_distinct_indices_and_a_shape_that_can_express_it() {
    let tree = |scheme| Tree::new(scheme, leaves(5)).unwrap();
    assert_eq!(tree(Scheme::POSITIONAL).multiproof(&[]), Err(Error::NothingToProve));
    assert_eq!(tree(Scheme::POSITIONAL).range_proof(2..2), Err(Error::NothingToProve));
    assert_eq!(tree(Scheme::FLARE).sorted_multiproof(&[1, 4, 1]), Err(Error::RepeatedIndex { index: 1 }));
    assert_eq!(tree(Scheme::PADDED).multiproof(&[5, 0]), Err(Error::IndexOutOfRange { index: 5, leaf_count: 5 }));
    assert!(matches!(tree(Scheme::UNISWAP).sorted_multiproof(&[0]), Err(Error::Unsupported { .. })));
    assert!(matches!(tree(Scheme::FLARE).multiproof(&[0]), Err(Error::Unsupported { .. })));
    assert!(matches!(tree(Scheme::MURKY).range_proof(0..2), Err(Error::Unsupported { .. })));

    let one = Multiproof { indices: vec![0], leaves: leaves(1), proof: vec![] };
    assert!(!Scheme::SORTED_PAIRS.verify_multiproof(leaves(1)[0], 1, &one));
}

#[test]
fn a_slice_proves_its_leaves_as_the_whole_tree_does() {
    for scheme in ordered_variants() {
        for count in 1..=19 {
            let tree = Tree::new(scheme, leaves(count as usize)).unwrap();
            for range in (0..count).flat_map(|start| (start + 1..=count).map(move |end| start..end)) {
                let Multiproof { leaves, proof, .. } = tree.multiproof(&Vec::from_iter(range.clone())).unwrap();
                assert_eq!(tree.range_proof(range.clone()).unwrap(), proof);

                let slice = Slice::new(scheme, range.start, &leaves, count, &proof).unwrap();
                assert_eq!(slice.root(), tree.root());
                assert!(range.clone().all(|index| slice.proof(index) == tree.proof(index)));
                for (level, held) in (0..).zip(tree.layout().levels(range.clone()).unwrap()) {
                    assert_eq!(slice.nodes(level, held.clone()).unwrap(), tree.nodes(level, held.clone()).unwrap());
                    assert!(slice.nodes(level, held.start..held.end + 1).is_err());
                    assert!(held.start == 0 || slice.nodes(level, held.start - 1..held.end).is_err());
                }
            }
        }
    }
}

#[test]
fn no_changed_range_passes() {
    let (scheme, rows) = (Scheme::POSITIONAL, leaves(11));
    let tree = Tree::new(scheme, &rows).unwrap();
    let passes = |start, leaves: &[B256], proof: &[B256]| scheme.verify_range(tree.root(), start, leaves, 11, proof);
    for (start, end) in (0..11).flat_map(|start| (start + 1..=11).map(move |end| (start, end))) {
        let (leaves, proof) = (&rows[start as usize..end as usize], tree.range_proof(start..end).unwrap());
        assert!((0..13).all(|claimed| passes(claimed, leaves, &proof) == (claimed == start)));
        assert!(!spoiled(&proof).iter().any(|proof| passes(start, leaves, proof)));
        assert!(!spoiled(leaves).iter().any(|leaves| passes(start, leaves, &proof)));
    }
}

#[test]
fn a_scheme_makes_and_accepts_exactly_the_kinds_of_proof_that_it_has() {
    let rows = leaves(1);
    let multiproof = Multiproof { indices: vec![0], leaves: rows.clone(), proof: vec![] };
    let sorted = SortedMultiproof { indices: vec![0], leaves: rows.clone(), proof: vec![], flags: vec![] };
    for scheme in variants() {
        let tree = Tree::new(scheme, &rows).unwrap();
        let (root, proof) = (tree.root(), tree.proof(0).unwrap());
        let multiproof = Multiproof { proof: proof.clone(), ..multiproof.clone() };
        let sorted = SortedMultiproof { proof: proof.clone(), flags: vec![false; proof.len()], ..sorted.clone() };
        let kinds = [
            (ProofKind::Single, true, scheme.verify(root, rows[0], 0, 1, &proof)),
            (ProofKind::Multi, tree.multiproof(&[0]).is_ok(), scheme.verify_multiproof(root, 1, &multiproof)),
            (ProofKind::Range, tree.range_proof(0..1).is_ok(), scheme.verify_range(root, 0, &rows, 1, &proof)),
            (
                ProofKind::SortedMulti,
                tree.sorted_multiproof(&[0]).is_ok(),
                scheme.verify_sorted_multiproof(root, &sorted),
            ),
            (
                ProofKind::Consistency,
                tree.consistency_proof(1).is_ok(),
                scheme.verify_consistency(root, 1, root, 1, &[]),
            ),
        ];
        for (kind, is_made, is_accepted) in kinds {
            assert_eq!([is_made, is_accepted], [scheme.has_proof(kind); 2], "{scheme}, {kind:?}");
        }
    }
}

#[test]
fn an_odd_node_of_a_self_paired_tree_has_no_sibling_but_itself() {
    let scheme = Scheme::SELF_PAIRED;
    // Each proof is honest in the larger tree, and has the length and the turns of one in the smaller.
    for (count, larger, level) in [(3, 4, 0), (6, 8, 1)] {
        let tree = Tree::new(scheme, leaves(larger)).unwrap();
        let (root, last) = (tree.root(), count - 1);
        let (leaf, proof) = (tree.leaf(last).unwrap(), tree.proof(last).unwrap());
        assert!(Scheme::ZERO_SIBLING.verify(root, leaf, last, count, &proof));

        assert!(!scheme.verify(root, leaf, last, count, &proof));
        assert!(!scheme.verify_multiproof(root, count, &tree.multiproof(&[last]).unwrap()));
        let refusal = Error::NotSelfPaired { level, found: proof[level as usize] };
        assert_eq!(Slice::new(scheme, last, &[leaf], count, &proof), Err(refusal));
    }
}
