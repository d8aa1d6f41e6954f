//! Builds a sparse tree in bulk: sort the keys, split them level by level, then hash each level as a batch.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use alloy_primitives::{B256, U256};

use super::{Arena, LEAF_TAG, Link, SparseTree, side};
use crate::{
    error::{Error, Result},
    hash::hash_words,
    order::SortedRows,
    parallel,
};

impl SparseTree {
    /// The tree of these `(key, value)` entries, built on all cores. Fails if a key is repeated.
    pub fn from_entries(entries: &[(B256, B256)]) -> Result<Self> {
        // With the bits reversed, each subtree's keys sort into one run.
        let path = |entry: &(B256, B256)| U256::from_be_bytes(entry.0.0).reverse_bits();
        let entries = SortedRows::new(entries, |e| path(e).as_limbs()[3], |a, b| path(a).cmp(&path(b))).gather(entries);
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::RepeatedKey { key: pair[0].0 });
        }

        let mut leaves = parallel::zeros(entries.len());
        hash_words(
            &mut leaves,
            #[inline(always)]
            |i| [&entries[i].0, &entries[i].1, &LEAF_TAG],
        );

        let (root, branches, levels) = split(&entries);
        let mut hashes = parallel::zeros(branches.len());
        for level in levels.into_iter().rev() {
            let (upper, lower) = hashes.split_at_mut(level.end);
            let hash = |link| match link {
                Link::Empty => &B256::ZERO,
                Link::Entry(slot) => &leaves[slot],
                Link::Branch(slot) => &lower[slot - level.end],
            };
            hash_words(
                &mut upper[level.start..],
                #[inline(always)]
                |i| branches[level.start + i].map(hash),
            );
        }
        Ok(Self {
            root,
            entries: Arena { items: entries, hashes: leaves, free: Vec::new() },
            branches: Arena { items: branches, hashes, free: Vec::new() },
        })
    }
}

/// The root, the branches from the top down, and the slots of each level's branches.
fn split(entries: &[(B256, B256)]) -> (Link, Vec<[Link; 2]>, Vec<Range<usize>>) {
    let mut slots = 0;
    let mut link_to = |run: Range<usize>, unsplit: &mut Vec<Range<usize>>| match run.len() {
        0 => Link::Empty,
        1 => Link::Entry(run.start),
        _ => {
            unsplit.push(run);
            slots += 1;
            Link::Branch(slots - 1)
        }
    };

    let (mut branches, mut levels, mut runs) = (vec![], vec![], vec![]);
    let root = link_to(0..entries.len(), &mut runs);
    while !runs.is_empty() {
        let depth = levels.len();
        levels.push(branches.len()..branches.len() + runs.len());
        let lefts = |run: &Range<usize>| entries[run.clone()].partition_point(|entry| side(&entry.0, depth) == 0);
        let middles = parallel::collect(runs.len(), |i| runs[i].start + lefts(&runs[i]));
        for (run, middle) in core::mem::take(&mut runs).into_iter().zip(middles) {
            branches.push([link_to(run.start..middle, &mut runs), link_to(middle..run.end, &mut runs)]);
        }
    }
    (root, branches, levels)
}
