//! Every stored proof must lead to the stated root, and together they must leave no part of the tree unseen.

use std::collections::HashSet;

use alloy_primitives::B256;
use merkle_core::{Prover, Scheme, Tree, to_placeholders};
use rayon::prelude::*;

use super::Auditor;
use crate::{
    error::Result,
    recipe::{Proof, Solution, climb},
};

#[derive(Default)]
pub(super) struct Proved {
    /// The siblings in good proofs that are on no row's own path.
    pub(super) unexplained: Vec<B256>,
    /// Whether the rows are exactly the leaves of the tree that their proofs show.
    pub(super) are_whole_tree: bool,
}

impl Auditor<'_> {
    pub(super) fn check_proofs(&mut self) -> Result<Proved> {
        let (solution, proofs) = (self.solution, &self.subject.proofs);
        let strays = self.subject.stray_proofs.iter();
        self.report(strays.map(|key| format!("there is a proof for {key:?}, but no row")));
        if proofs.is_empty() {
            return Ok(Proved::default());
        }

        let (tree, indices) = solution.tree()?;
        let fault = |row: usize| fault(solution, &tree, solution.read.leaves[row], indices[row], &proofs[row]);
        let faults: Vec<(usize, String)> =
            (0..proofs.len()).into_par_iter().filter_map(|row| Some((row, fault(row)?))).collect();

        let faulty: HashSet<usize> = faults.iter().map(|(row, _)| *row).collect();
        self.report_rows(faults);
        if solution.is_exact() || solution.scheme.binds_index() {
            return Ok(Proved::default());
        }
        Ok(self.join_paths(&faulty))
    }

    /// Under sorted pairing, proofs show the tree without any scheme.
    fn join_paths(&self, faulty: &HashSet<usize>) -> Proved {
        let leaves = &self.solution.read.leaves;
        let (mut inner, mut siblings) = (HashSet::new(), Vec::new());
        for (row, proof) in self.subject.proofs.iter().enumerate().filter(|(row, _)| !faulty.contains(row)) {
            let mut node = leaves[row];
            for sibling in proof.siblings().unwrap_or_default() {
                siblings.push(*sibling);
                node = climb(node, sibling);
                // From a known node on, a valid proof is the same as an earlier one.
                if !inner.insert(node) {
                    break;
                }
            }
        }

        // A row whose proof is wrong still explains its own leaf, and nobody knows what hashes to zero.
        let distinct: HashSet<B256> = leaves.iter().copied().collect();
        let mut explained: HashSet<B256> =
            std::iter::successors(Some(B256::ZERO), |node| Some(climb(*node, node))).take(64).collect();
        siblings.retain(|node| !distinct.contains(node) && !inner.contains(node) && explained.insert(*node));

        let has_all_proofs = faulty.is_empty() && self.subject.proofs.iter().all(|proof| proof.siblings().is_some());
        let are_whole_tree =
            has_all_proofs && siblings.is_empty() && distinct.len() == leaves.len() && distinct.is_disjoint(&inner);
        Proved { unexplained: siblings, are_whole_tree }
    }
}

/// What is wrong with the stored proof of the leaf at `index` in the solution's tree.
fn fault(solution: &Solution, tree: &Tree, leaf: B256, index: u64, proof: &Proof) -> Option<String> {
    let stored = match proof {
        Proof::Absent => return None,
        Proof::Unreadable => return Some("the row's proof is not a list of hashes".into()),
        Proof::Siblings(siblings) => siblings,
    };
    let (scheme, leaf_count) = (solution.scheme, tree.leaf_count());

    // Comparing is much faster than hashing, and settles every row of a sound file.
    if solution.is_exact()
        && let Ok(own) = tree.proof(index)
    {
        let has_placeholders =
            || scheme == Scheme::POSITIONAL && to_placeholders(index, leaf_count, &own).is_ok_and(|own| own == *stored);
        if own == *stored || has_placeholders() {
            return None;
        }
    }

    let end = if scheme.binds_index() {
        scheme.compute_root(leaf, index, leaf_count, stored)
    } else {
        Some(stored.iter().fold(leaf, climb))
    };
    match end {
        Some(end) if end == solution.stated_root => None,
        Some(end) => Some(format!("the row's proof leads to {end}, not to the stated root")),
        None => Some(format!("the row's proof has {} siblings, which is wrong for its place", stored.len())),
    }
}
