//! What any `Prover` gives for a few reads: earlier trees, and the nodes that a write changes.

use std::{borrow::Cow, cell::Cell, ops::Range};

use merkle_core::{B256, Earlier, Error, Layout, Prover, Scheme, Slice, Tree};

use crate::{leaves, ordered_variants, reference, stranger};

/// A tree of any size whose leaves are all zero, which counts the nodes that are read from it.
struct Counting {
    layout: Layout,
    reads: Cell<u64>,
}

impl Prover for Counting {
    type Error = Error;

    fn layout(&self) -> Layout {
        self.layout
    }

    fn nodes(&self, level: u32, offsets: Range<u64>) -> Result<Cow<'_, [B256]>, Error> {
        self.reads.set(self.reads.get() + offsets.end - offsets.start);
        let node = (0..level).fold(B256::ZERO, |node, _| reference::ordered(node, node));
        Ok(offsets.map(|_| node).collect())
    }
}

#[test]
fn an_earlier_tree_has_the_nodes_of_a_fresh_build_and_no_others() {
    let rows = leaves(21);
    for scheme in ordered_variants() {
        let tree = Tree::new(scheme, &rows).unwrap();
        for count in 1..=rows.len() {
            let earlier = Earlier::new(&tree, count as u64).unwrap();
            let levels = reference::levels(scheme, &rows[..count]);
            assert_eq!(earlier.root(), levels[levels.len() - 1][0]);
            assert!(earlier.nodes(levels.len() as u32, 0..1).is_err());

            for (level, nodes) in (0..).zip(&levels) {
                for start in 0..nodes.len() {
                    for end in start + 1..=nodes.len() + 1 {
                        let found = earlier.nodes(level, start as u64..end as u64);
                        assert_eq!(found.as_deref().ok(), nodes.get(start..end), "{scheme}, {count} leaves");
                    }
                }
            }
        }
    }
}

#[test]
fn every_kind_of_proof_holds_against_an_earlier_root() {
    let (scheme, rows) = (Scheme::POSITIONAL, leaves(100));
    let tree = Tree::new(scheme, &rows).unwrap();
    let earlier = Earlier::new(&tree, 43).unwrap();
    let (root, older_root) = (reference::positional_root(&rows[..43]), reference::positional_root(&rows[..7]));

    assert!(scheme.verify(root, rows[5], 5, 43, &earlier.proof(5).unwrap()));
    assert!(scheme.verify_multiproof(root, 43, &earlier.multiproof(&[0, 33, 42]).unwrap()));
    assert!(scheme.verify_range(root, 30, &rows[30..41], 43, &earlier.range_proof(30..41).unwrap()));
    assert!(scheme.verify_consistency(older_root, 7, root, 43, &earlier.consistency_proof(7).unwrap()));
    assert_eq!(earlier.proof(43), Err(Error::IndexOutOfRange { index: 43, leaf_count: 43 }));
}

#[test]
fn an_earlier_tree_needs_a_count_that_the_tree_had_and_a_scheme_that_grows() {
    let tree = Tree::new(Scheme::PADDED, leaves(5)).unwrap();
    for old_leaf_count in [0, 6, u64::MAX] {
        let refusal = Error::NotAnEarlierSize { old_leaf_count, leaf_count: 5 };
        assert_eq!(Earlier::new(&tree, old_leaf_count).err(), Some(refusal));
    }

    let sorted = Tree::new(Scheme::FLARE, leaves(5)).unwrap();
    let refusals = [
        Earlier::new(&sorted, 3).err(),
        Slice::appended(&sorted, &leaves(1)).err(),
        Slice::updated(&sorted, 0, stranger()).err(),
    ];
    assert!(refusals.iter().all(|refusal| matches!(refusal, Some(Error::Unsupported { .. }))));
}

#[test]
fn forty_levels_take_a_read_or_two_each() {
    let count = (1 << 40) - 1;
    let source = Counting { layout: Layout::new(Scheme::POSITIONAL, count).unwrap(), reads: Cell::new(0) };

    let earlier = Earlier::new(&source, count - 2).unwrap();
    let proof = earlier.proof(12_345).unwrap();
    assert!(source.reads.take() <= 80);
    assert!(Scheme::POSITIONAL.verify(earlier.root(), B256::ZERO, 12_345, count - 2, &proof));

    Slice::appended(&source, &leaves(3)).unwrap();
    assert_eq!(source.reads.take(), 40);
    Slice::updated(&source, 0, stranger()).unwrap();
    assert_eq!(source.reads.take(), 40);
}

/// Writes the slice of the `changed` leaves over the levels of the tree that it came from.
fn store(levels: &mut Vec<Vec<B256>>, slice: &Slice, changed: Range<u64>) {
    levels.resize(slice.layout().depth() as usize + 1, vec![]);
    for (level, offsets) in slice.layout().levels(changed).unwrap().into_iter().enumerate() {
        let (nodes, end) = (&mut levels[level], offsets.end as usize);
        nodes.resize(nodes.len().max(end), B256::ZERO);
        nodes[offsets.start as usize..end].copy_from_slice(&slice.nodes(level as u32, offsets).unwrap());
    }
}

#[test]
fn the_slice_of_a_write_holds_every_node_that_changes() {
    let rows = leaves(18);
    for scheme in ordered_variants() {
        for count in 0..rows.len() {
            let tree = Tree::new(scheme, &rows[..count]).unwrap();
            for end in count + 1..=rows.len() {
                let mut levels = reference::levels(scheme, &rows[..count]);
                store(&mut levels, &Slice::appended(&tree, &rows[count..end]).unwrap(), count as u64..end as u64);
                assert_eq!(levels, reference::levels(scheme, &rows[..end]), "{scheme}, {count} to {end}");
            }

            for index in 0..count as u64 {
                let (mut levels, mut updated) = (reference::levels(scheme, &rows[..count]), rows[..count].to_vec());
                updated[index as usize] = stranger();
                store(&mut levels, &Slice::updated(&tree, index, stranger()).unwrap(), index..index + 1);
                assert_eq!(levels, reference::levels(scheme, &updated), "{scheme}, {index} of {count}");
            }
            let past_the_end = Error::IndexOutOfRange { index: count as u64, leaf_count: count as u64 };
            assert_eq!(Slice::updated(&tree, count as u64, stranger()), Err(past_the_end));
        }
    }
}

#[test]
fn the_roots_of_a_run_of_counts_are_those_of_fresh_builds() {
    let rows = leaves(21);
    for scheme in ordered_variants() {
        let tree = Tree::new(scheme, &rows).unwrap();
        let root = |count| reference::levels(scheme, &rows[..count]).pop().unwrap()[0];
        let roots = Vec::from_iter((1..=rows.len()).map(root));
        for start in 1..=rows.len() {
            for end in start..=rows.len() + 1 {
                let found = Earlier::roots(&tree, start as u64..end as u64).unwrap();
                assert_eq!(found, roots[start - 1..end - 1], "{scheme}, {start}..{end}");
            }
        }
        assert!(Earlier::roots(&tree, 0..3).is_err() && Earlier::roots(&tree, 20..23).is_err());
    }
    assert!(Earlier::roots(&Tree::new(Scheme::FLARE, &rows).unwrap(), 1..2).is_err());
}
