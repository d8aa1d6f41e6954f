//! Every stored proof must lead to the stated root, and together they must leave no part of the tree unseen.

use std::{collections::HashSet, ops::Range};

use alloy_primitives::B256;
use memchr::memchr;
use merkle_core::{Prover, Scheme, Tree, to_placeholders};
use rayon::prelude::*;

use super::{
    Auditor,
    fields::{Hashes, InRow, is_meant},
};
use crate::{
    detect::span_of,
    error::Result,
    names,
    search::{Solution, Subject, climb, read_hashes, siblings_in_objects, spread},
};

#[derive(Default)]
pub(super) struct Proved {
    /// The siblings in good proofs that are on no row's own path.
    pub(super) unexplained: Vec<B256>,
    /// The nodes of the tree that the proofs show, if no scheme gives it and the rows are exactly its leaves.
    pub(super) whole_tree: Option<HashSet<B256>>,
}

/// A solution's tree, and each row's index in it.
pub(super) struct Verifier<'a> {
    solution: &'a Solution,
    tree: Tree,
    indices: Vec<u64>,
}

/// Adds the spans of the rows' proofs, and of the keys that they stand under if those are hashed. Of a proof of
/// objects, only the siblings are added.
pub(super) fn mark(subject: &Subject, solution: &Solution, proved: &mut Vec<Range<usize>>) {
    let stored = || subject.proofs.par_iter().flatten();
    let has_objects = |text: &[u8]| memchr(b'{', text).is_some();
    proved.par_extend(stored().filter(|text| !has_objects(text)).map(|text| span_of(text)));
    let in_objects = stored().filter(|text| has_objects(text)).filter_map(|text| siblings_in_objects(text));
    proved.par_extend(in_objects.flatten_iter().map(|sibling| sibling.span()));
    if let Some((column, keys)) = &subject.proof_keys
        && solution.recipe.columns().contains(column)
    {
        proved.extend(keys.iter().map(|key| span_of(key)));
    }
}

impl<'a> Auditor<'a, '_> {
    fn verifier(&mut self) -> Result<&Verifier<'a>> {
        let verifier = match self.verifier.take() {
            Some(verifier) => verifier,
            None => self.solution.tree().map(|(tree, indices)| Verifier { solution: self.solution, tree, indices })?,
        };
        Ok(self.verifier.insert(verifier))
    }

    pub(super) fn check_proofs(&mut self) -> Result<Proved> {
        let (solution, subject) = (self.solution, self.subject);
        self.report(subject.stray_proofs.iter().map(|key| format!("there is a proof for {key:?}, but no row")));
        if subject.proofs.is_empty() {
            return Ok(Proved::default());
        }

        let verifier = self.verifier()?;
        let rows = (0..subject.proofs.len()).into_par_iter().filter(|&row| subject.proofs[row].is_some());
        let faults: Vec<(usize, String)> =
            rows.filter_map(|row| Some((row, verifier.fault(row, subject.siblings(row))?))).collect();

        let faulty: HashSet<usize> = faults.iter().map(|(row, _)| *row).collect();
        self.report_rows(faults);
        if solution.is_exact() || solution.scheme.binds_index() {
            return Ok(Proved::default());
        }
        Ok(self.join_paths(&faulty))
    }

    /// A row may hold its proof twice, and a contract may be sent either. A value that has no hashes contradicts nothing.
    pub(super) fn check_other_proofs(&mut self, group: usize, values: &[InRow<'a>]) -> Result<Hashes> {
        let (sheet, is_only_proof) = (&self.subject.sheet, self.subject.proofs.is_empty());
        let name = self.ledger.groups[group]
            .path
            .names()
            .rfind(|name| name.parse::<u8>().is_err())
            .unwrap_or_default()
            .to_owned();
        let rows: Vec<&[InRow]> = values.chunk_by(|a, b| a.row == b.row).collect();
        let read = |row: &[InRow<'a>]| {
            let hashes = row.iter().map(|value| read_hashes(&sheet.value(value.text).text, usize::MAX));
            hashes.collect::<Option<Vec<_>>>().map(|hashes| hashes.concat())
        };
        // Where the rows have no other proof, hex that is no list of hashes is a broken one.
        let is_broken = |value: &InRow<'a>| is_only_proof && sheet.value(value.text).trimmed().starts_with(b"0x");
        let has_hashes = |row: &[InRow<'a>]| read(row).map_or_else(|| row.iter().any(is_broken), |own| !own.is_empty());

        let sample: Vec<&[InRow]> = spread(rows.len()).into_iter().map(|place| rows[place]).collect();
        let is_named = names::is_surely_proof(&name);
        let may_be_proofs = if is_named {
            rows.iter().any(|row| has_hashes(row))
        } else {
            sample.iter().any(|row| read(row).is_some_and(|siblings| !siblings.is_empty()))
        };
        if !may_be_proofs {
            return Ok(Hashes::No);
        }
        let verifier = self.verifier()?;
        let fault =
            |row: &[InRow<'a>]| Some((row[0].row, format!("in {name:?}, {}", verifier.fault(row[0].row, read(row))?)));
        if !is_named
            && !is_meant(sample.iter().filter(|row| fault(row).is_none()).count(), sample.len(), names::is_proof(&name))
        {
            return Ok(Hashes::No);
        }
        let faults: Vec<_> = rows.par_iter().filter_map(|row| Some((fault(row)?, has_hashes(row)))).collect();
        let hashes = if faults.is_empty() { Hashes::Are("the row's proof") } else { Hashes::Unproved };
        self.report_rows(faults.into_iter().filter_map(|(fault, has_hashes)| has_hashes.then_some(fault)));
        Ok(hashes)
    }

    /// Under sorted pairing, proofs show the tree without any scheme.
    fn join_paths(&self, faulty: &HashSet<usize>) -> Proved {
        let leaves = &self.solution.read.leaves;
        let (mut inner, mut siblings) = (HashSet::new(), Vec::new());
        for row in (0..leaves.len()).filter(|row| !faulty.contains(row)) {
            let mut node = leaves[row];
            for sibling in &self.subject.siblings(row).unwrap_or_default() {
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

        let has_all_proofs = faulty.is_empty() && self.subject.proofs.iter().all(Option::is_some);
        let are_whole_tree =
            has_all_proofs && siblings.is_empty() && distinct.len() == leaves.len() && distinct.is_disjoint(&inner);
        let whole_tree = are_whole_tree.then(|| distinct.into_iter().chain(inner).chain(explained).collect());
        Proved { unexplained: siblings, whole_tree }
    }
}

impl Verifier<'_> {
    /// What is wrong with a proof of a row. `stored` is `None` if it cannot be read.
    fn fault(&self, row: usize, stored: Option<Vec<B256>>) -> Option<String> {
        let Some(stored) = &stored else { return Some("the row's proof is not a list of hashes".into()) };
        let Self { solution, tree, indices } = self;
        let (scheme, leaf_count, leaf, index) =
            (solution.scheme, tree.leaf_count(), solution.read.leaves[row], indices[row]);

        // Comparing is much faster than hashing, and settles every row of a sound file.
        if solution.is_exact()
            && let Ok(own) = tree.proof(index)
        {
            let has_placeholders = || {
                scheme == Scheme::POSITIONAL && to_placeholders(index, leaf_count, &own).is_ok_and(|own| own == *stored)
            };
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
}
