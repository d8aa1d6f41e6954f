//! Tests a candidate on a few rows, against the proofs or the hashes that the file stores.

use std::collections::HashSet;

use alloy_primitives::B256;
use merkle_core::keccak256;
use rayon::prelude::*;

use super::{Kind, Subject, Subjects, subject::most_common};

/// A candidate meets this many rows first, and the rest only if one of those agrees.
pub(super) const FIRST_PROBES: usize = 4;
const PROBES: usize = 48;

pub(super) struct Evidence {
    /// The rows to test on. The first few are far apart.
    pub(super) probes: Vec<usize>,
    /// Hashes among which their leaves must be.
    leaves: HashSet<B256>,
    /// Where no leaf is stored: roots that their proofs must lead to.
    roots: Vec<B256>,
}

/// The node above two others, under sorted pairing.
pub(crate) fn climb(node: B256, sibling: &B256) -> B256 {
    keccak256([node.min(*sibling).0, node.max(*sibling).0].as_flattened())
}

impl Evidence {
    pub(super) fn of(subjects: &Subjects, subject: &Subject, roots: &[B256]) -> Option<Self> {
        let mut evidence = Self { probes: spread(subject.sheet.len()), leaves: HashSet::new(), roots: Vec::new() };
        let partners = partners(subject);
        if let Some(dump) = subject.sheet.dump() {
            evidence.leaves.extend(evidence.probes.iter().filter_map(|&row| dump.nodes.get(dump.slots[row])));
        } else if !partners.is_empty() {
            (evidence.probes, evidence.leaves) =
                spread(partners.len()).into_iter().map(|place| partners[place]).unzip();
        } else if !subject.proofs.is_empty() {
            evidence.roots = roots.to_vec();
        } else {
            for column in subject.fields_of(Kind::Hash) {
                evidence
                    .leaves
                    .extend(evidence.probes.iter().filter_map(|&row| subject.sheet.cell(row, column).hash()));
            }
            evidence.leaves.extend(subjects.hashes_beside(subject).flat_map(|beside| &beside.hashes));
        }
        if evidence.leaves.is_empty() && evidence.roots.is_empty() { None } else { Some(evidence) }
    }

    /// Whether no probe agrees, given the leaves of all rows.
    pub(super) fn refutes(&self, subject: &Subject, leaves: &[B256]) -> bool {
        self.hits(subject, &self.probes.iter().map(|&row| leaves[row]).collect::<Vec<_>>()) == 0
    }

    /// How many of the first probes have these leaves.
    pub(super) fn hits(&self, subject: &Subject, leaves: &[B256]) -> usize {
        let is_hit = |&(&row, leaf): &(&usize, &B256)| {
            self.leaves.contains(leaf)
                || !self.roots.is_empty() && root_of(subject, row, *leaf).is_some_and(|root| self.roots.contains(&root))
        };
        self.probes.iter().zip(leaves).filter(is_hit).count()
    }

    /// The hashes that testing a row takes.
    pub(super) fn hashes_per_row(&self) -> u64 {
        if self.roots.is_empty() { 2 } else { 40 }
    }
}

fn root_of(subject: &Subject, row: usize, leaf: B256) -> Option<B256> {
    Some(subject.siblings(row)?.iter().fold(leaf, climb))
}

/// Where most proofs lead, under sorted pairing.
pub(super) fn implied_root(subject: &Subject, leaves: &[B256]) -> Option<B256> {
    let roots: Vec<B256> =
        spread(leaves.len()).into_iter().filter_map(|row| root_of(subject, row, leaves[row])).collect();
    let root = *most_common(1, roots.iter().copied()).first()?;
    let votes = roots.iter().filter(|&&other| other == root).count();
    if 2 * votes >= roots.len() { Some(root) } else { None }
}

/// Rows, each with its leaf. Two proofs that differ only at first are those of two siblings, and each starts with the
/// other's leaf. That holds under any pairing, and needs no root.
fn partners(subject: &Subject) -> Vec<(usize, B256)> {
    let start = |row: usize| {
        let siblings = subject.first_siblings(row, 2)?;
        Some((siblings.get(1).copied(), row, *siblings.first()?))
    };
    let mut proofs: Vec<(Option<B256>, usize, B256)> =
        (0..subject.proofs.len()).into_par_iter().filter_map(start).collect();
    proofs.par_sort_unstable();

    let mut partners = Vec::new();
    for alike in proofs.chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, a, after_a), (_, b, after_b)] = alike
            && after_a != after_b
        {
            partners.extend([(a, after_b), (b, after_a)]);
        }
    }
    partners.sort_unstable();
    partners
}

/// Some of the numbers below `end`, evenly spread, in an order in which the first few are too.
pub(crate) fn spread(end: usize) -> Vec<usize> {
    let count = end.min(PROBES);
    let mut steps: Vec<usize> = (0..count).collect();
    steps.sort_by_key(|step| step % count.div_ceil(FIRST_PROBES));
    steps.into_iter().map(|step| step * (end - 1) / (count - 1).max(1)).collect()
}
