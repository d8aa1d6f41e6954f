//! Every stored proof must lead to the stated root, and together they must leave no part of the tree unseen.

use std::collections::HashSet;

use alloy_primitives::B256;
use merkle_core::{Prover, Scheme, Tree, to_placeholders};
use rayon::prelude::*;

use super::Auditor;
use crate::{
    error::Result,
    list::{Source, names, read_hashes},
    recipe::{Proof, Solution, climb},
    row::words,
};

/// A field whose name has only these words, and says "proof", can be the proof in no other tree.
const SURE_WORDS: [&str; 6] = ["proof", "proofs", "merkle", "merkleproof", "hex", "claim"];

#[derive(Default)]
pub(super) struct Proved {
    /// The siblings in good proofs that are on no row's own path.
    pub(super) unexplained: Vec<B256>,
    /// The nodes of the tree that the proofs show, if no scheme gives it and the rows are exactly its leaves.
    pub(super) whole_tree: Option<HashSet<B256>>,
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
        let fault = |row: usize, proof: &Proof| fault(solution, &tree, solution.read.leaves[row], indices[row], proof);
        let faults: Vec<(usize, String)> =
            (0..proofs.len()).into_par_iter().filter_map(|row| Some((row, fault(row, &proofs[row])?))).collect();

        let faulty: HashSet<usize> = faults.iter().map(|(row, _)| *row).collect();
        self.report_rows(faults);
        for column in self.subject.fields().filter(|&column| !solution.sources.contains(&Source::Column(column))) {
            self.check_second_proofs(column, fault);
        }
        if solution.is_exact() || solution.scheme.binds_index() {
            return Ok(Proved::default());
        }
        Ok(self.join_paths(&faulty))
    }

    /// A row may hold its proof twice, and a contract may be sent either. Any other field is passed over.
    fn check_second_proofs(&mut self, column: usize, fault: impl Fn(usize, &Proof) -> Option<String> + Sync) {
        let (sheet, sample) = (&self.subject.sheet, &self.subject.sample_rows);
        let name = &sheet.columns[column].name;
        let read = |row: usize| {
            let (cell, mut siblings) = (sheet.cell(row, column), Vec::new());
            read_hashes(&cell.text, &mut siblings).map_or(Proof::Unreadable, |()| Proof::Siblings(siblings))
        };

        let is_named = names::is_proof(name) && words(name).iter().all(|word| SURE_WORDS.contains(&word.as_str()));
        let has_proof = |&&row: &&usize| {
            let proof = read(row);
            proof.siblings().is_some() && (is_named || fault(row, &proof).is_none())
        };
        if 2 * sample.iter().filter(has_proof).count() >= sample.len() {
            let finding = |row: usize| Some((row, format!("in {name:?}, {}", fault(row, &read(row))?)));
            self.report_rows((0..sheet.len()).into_par_iter().filter_map(finding).collect::<Vec<_>>());
        }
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
        let whole_tree = are_whole_tree.then(|| distinct.into_iter().chain(inner).chain(explained).collect());
        Proved { unexplained: siblings, whole_tree }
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
