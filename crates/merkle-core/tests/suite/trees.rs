//! Roots and single proofs.

use merkle_core::{B256, Error, Layout, LeafEncoding, Order, Prover, Scheme, Tree, from_placeholders, to_placeholders};
use proptest::prelude::*;

use crate::{leaves, reference, seeded, spoiled, stranger, variants};

fn assert_matches_reference(scheme: Scheme, rows: &[B256]) {
    let expected = reference::tree(scheme, rows);
    let (tree, indices) = Tree::with_indices(scheme, rows).unwrap();
    let case = format!("{scheme:?}, {} rows", rows.len());
    assert_eq!((tree.root(), tree.leaves()), (expected.root, &expected.leaves[..]), "{case}");
    assert_eq!(scheme.root(rows), Ok(expected.root), "{case}");
    assert_eq!(Tree::new(scheme, rows.to_vec()).as_ref(), Ok(&tree), "{case}");
    assert_eq!(indices.iter().map(|&index| tree.leaf(index).unwrap()).collect::<Vec<_>>(), rows, "{case}");
    for (index, proof) in (0..).zip(&expected.proofs) {
        assert_eq!(&tree.proof(index).unwrap(), proof, "{case}, index {index}");
    }
}

#[test]
fn every_scheme_matches_the_reference_at_every_small_size() {
    for scheme in variants() {
        for count in (1..=70).chain([1000, 1024, 1025]) {
            assert_matches_reference(scheme, &leaves(count));
        }
    }
}

#[test]
fn trees_large_enough_for_threads_match_the_reference() {
    let rows = leaves(40_001);
    for scheme in [Scheme::POSITIONAL, Scheme::FLARE, Scheme::OPENZEPPELIN, Scheme::SORTED_PADDED] {
        assert_matches_reference(scheme, &rows);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn duplicates_zeros_and_shared_prefixes_sort_as_in_the_reference(
        bytes in prop::collection::vec((0..3u8, 0..32usize), 1..40),
    ) {
        let leaf = |&(byte, at): &(u8, usize)| B256::from(std::array::from_fn(|i| if i == at { byte } else { 0 }));
        for scheme in variants() {
            assert_matches_reference(scheme, &bytes.iter().map(leaf).collect::<Vec<_>>());
        }
    }

    #[test]
    fn no_claim_makes_a_verifier_panic(
        index in prop_oneof![any::<u64>(), 0..4u64, u64::MAX - 2..],
        leaf_count in prop_oneof![any::<u64>(), 0..4u64, u64::MAX - 2..],
        length in 0..66usize,
    ) {
        let (root, proof) = (stranger(), leaves(length));
        for scheme in [Scheme::POSITIONAL, Scheme::PADDED, Scheme::PADDED.with_depth(64).unwrap(), Scheme::SELF_PAIRED, Scheme::FLARE] {
            let multiproof = merkle_core::Multiproof { indices: vec![index], leaves: leaves(1), proof: proof.clone() };
            assert!(!scheme.verify(root, B256::ZERO, index, leaf_count, &proof));
            assert!(!scheme.verify_multiproof(root, leaf_count, &multiproof));
            assert!(!scheme.verify_range(root, index, &leaves(2), leaf_count, &proof));
            assert!(!scheme.verify_consistency(B256::ZERO, index, root, leaf_count, &proof));
        }
    }
}

#[test]
fn equal_leaves_keep_their_order_or_share_an_index() {
    let [low, high] = [1, 2].map(B256::with_last_byte);
    let indices = |scheme| Tree::with_indices(scheme, &[high, low, high, low]).unwrap().1;
    assert_eq!(indices(Scheme::OPENZEPPELIN), [2, 0, 3, 1]);
    assert_eq!(indices(Scheme::FLARE), [1, 0, 1, 0]);
    assert_eq!(indices(Scheme::FLARE.with_order(Order::Input).unwrap()), [0, 1, 2, 3]);
}

#[test]
fn honest_proofs_pass_and_no_changed_one_does() {
    for &scheme in Scheme::ALL {
        for count in 1..=17 {
            let reference::Tree { leaves, root, proofs } = reference::tree(scheme, &leaves(count as usize));
            for ((index, &leaf), proof) in (0..).zip(&leaves).zip(&proofs) {
                assert!(scheme.verify(root, leaf, index, count, proof));
                assert!(!scheme.verify(stranger(), leaf, index, count, proof));
                assert!(!scheme.verify(root, stranger(), index, count, proof));
                assert!(spoiled(proof).iter().all(|proof| !scheme.verify(root, leaf, index, count, proof)));

                let mut others = (0..=count).filter(|&other| other != index).chain((0..64).map(|k| index + (1 << k)));
                assert!(others.all(|other| scheme.verify(root, leaf, other, count, proof) != scheme.binds_index()));
            }
        }
    }
}

#[test]
fn the_largest_tree_verifies() {
    let (leaf, proof) = (stranger(), leaves(64));
    let root = proof.iter().fold(leaf, |node, &sibling| reference::ordered(node, sibling));
    assert!(Scheme::POSITIONAL.verify(root, leaf, 0, u64::MAX, &proof));
    assert_matches_reference(Scheme::PADDED.with_depth(63).unwrap(), &leaves(3));
}

#[test]
fn placeholders_follow_the_promoted_levels_not_the_zero_siblings() {
    let rows = [B256::ZERO; 13];
    let tree = Tree::new(Scheme::POSITIONAL, &rows).unwrap();
    for index in 0..13 {
        let proof = tree.proof(index).unwrap();
        let entries = to_placeholders(index, 13, &proof).unwrap();
        assert_eq!((entries.len(), from_placeholders(index, 13, &entries).unwrap()), (4, proof));
    }
    assert_eq!(from_placeholders(4, 5, &leaves(3)), Err(Error::NonZeroPlaceholder { level: 0, found: leaves(1)[0] }));
    assert_eq!(from_placeholders(4, 5, &leaves(1)), Err(Error::WrongLength { found: 1, expected: 3 }));
    assert_eq!(to_placeholders(4, 5, &leaves(3)), Err(Error::WrongLength { found: 3, expected: 1 }));
}

#[test]
fn only_the_ordered_schemes_have_an_empty_tree_and_it_proves_nothing() {
    for scheme in variants() {
        let tree = Tree::new(scheme, vec![]);
        if scheme.binds_index() {
            let expected = reference::tree(scheme, &[]).root;
            assert_eq!((scheme.root(vec![]), tree.as_ref().unwrap().root()), (Ok(expected), expected));
            assert_eq!(tree.unwrap().proof(0), Err(Error::IndexOutOfRange { index: 0, leaf_count: 0 }));
        } else {
            assert_eq!(tree, Err(Error::NoLeaves { scheme: scheme.name() }));
        }
    }
}

#[test]
fn padding_is_not_a_leaf() {
    let tree = Tree::new(Scheme::PADDED, leaves(3)).unwrap();
    let past_the_end = Error::IndexOutOfRange { index: 3, leaf_count: 3 };
    assert_eq!((tree.leaf(3), tree.proof(3)), (Err(past_the_end.clone()), Err(past_the_end)));
}

#[test]
fn a_depth_must_fit() {
    assert_eq!(Scheme::PADDED.with_depth(65), Err(Error::TooDeep { depth: 65, limit: 64 }));
    assert!(matches!(Scheme::MURKY.with_depth(4), Err(Error::Unsupported { scheme: "murky", .. })));
    let scheme = Scheme::PADDED.with_depth(2).unwrap();
    assert_eq!(Layout::new(scheme, 4).map(Layout::depth), Ok(2));
    assert_eq!(scheme.root(leaves(5)), Err(Error::TooManyLeaves { leaf_count: 5, depth: 2 }));
}

#[test]
fn a_padding_is_for_the_schemes_that_pad_and_zero_is_none() {
    for &scheme in Scheme::ALL {
        if ["padded", "sorted-padded", "murky", "zero-sibling"].contains(&scheme.name()) {
            let padded = scheme.with_padding(stranger()).unwrap();
            assert_eq!((scheme.padding(), padded.padding()), (None, Some(stranger())));
            assert_eq!(padded.with_padding(B256::ZERO), Ok(scheme));
        } else {
            assert!(matches!(scheme.with_padding(B256::ZERO), Err(Error::Unsupported { what: "a padding", .. })));
        }
    }
}

#[test]
fn a_pad_leaf_gives_the_root_of_the_list_with_those_leaves_written_out() {
    let scheme = Scheme::PADDED.with_depth(5).unwrap().with_padding(stranger()).unwrap();
    for count in 0..=32 {
        let mut written_out = leaves(count);
        written_out.resize(32, stranger());
        assert_eq!(scheme.root(leaves(count)), Ok(reference::positional_root(&written_out)));
    }
}

#[test]
fn only_self_paired_trees_share_a_root_with_their_last_leaf_repeated() {
    let three = leaves(3);
    let four = [&three[..], &three[2..]].concat();
    for scheme in Scheme::ALL.iter().map(|scheme| scheme.with_order(Order::Input).unwrap()) {
        assert_eq!(scheme.root(&three) == scheme.root(&four), scheme.pairs_with_itself(), "{scheme}");
    }
}

#[test]
fn names_and_default_leaves() {
    let table: Vec<String> = Scheme::ALL.iter().map(|s| format!("{s} {} {}", s.order(), s.default_leaf())).collect();
    let expected = [
        "positional input abi",
        "flare sorted abi",
        "padded input abi",
        "openzeppelin sorted abi-double",
        "sorted-pairs input packed",
        "uniswap sorted packed",
        "sorted-padded sorted packed",
        "murky input abi-double",
        "zero-sibling input packed-double",
        "self-paired input packed",
        "sorted-self-paired input packed",
    ];
    assert_eq!(table, expected);
    assert_eq!(["hash", "word"].map(str::parse), [Ok(LeafEncoding::Hash), Ok(LeafEncoding::Word)]);
    let error = "Input".parse::<Order>().unwrap_err();
    assert_eq!(error.to_string(), "unknown order `Input`: expected one of input, sorted");
}

#[test]
fn a_fixed_depth_keeps_inner_nodes_out_of_a_sorted_tree() {
    let scheme = Scheme::SORTED_PADDED.with_depth(2).unwrap();
    let tree = Tree::new(scheme, leaves(4)).unwrap();
    let (root, inner) = (tree.root(), tree.nodes(1, 0..2).unwrap());
    assert!(Scheme::SORTED_PADDED.verify(root, inner[0], 0, 4, &inner[1..]));
    assert!(!scheme.verify(root, inner[0], 0, 4, &inner[1..]));
}

#[test]
fn a_node_has_a_parent_unless_it_is_the_root_or_is_not_there() {
    let parents = |scheme, level| {
        let layout = merkle_core::Layout::new(scheme, 5).unwrap();
        (0..7).map_while(|offset| layout.parent(level, offset)).collect::<Vec<_>>()
    };
    assert_eq!(parents(Scheme::POSITIONAL, 0), [0, 0, 1, 1, 2]);
    assert_eq!(parents(Scheme::PADDED, 0), [0, 0, 1, 1, 2, 2]);
    assert_eq!(parents(Scheme::FLARE, 0), [2, 0, 0, 1, 1]);
    assert_eq!(parents(Scheme::OPENZEPPELIN, 1), [1, 1, 0]);
    assert_eq!([parents(Scheme::POSITIONAL, 2), parents(Scheme::POSITIONAL, 3)], [vec![0, 0], vec![]]);
}
