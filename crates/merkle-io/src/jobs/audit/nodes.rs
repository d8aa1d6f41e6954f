//! Stored nodes: a dump's heap, and lists of leaves or levels beside the rows.

use std::{collections::HashSet, ops::Range};

use alloy_primitives::B256;
use merkle_core::Prover;
use rayon::prelude::*;

use super::{Auditor, fields::is_meant};
use crate::{
    detect::Dump,
    error::Result,
    hashing::hash_each,
    names,
    read::Json,
    search::{Solution, Subject, read_hashes},
};

const NODES_PER_TASK: usize = 1024;

/// Adds the spans of what makes a dump one. Its types are borne out if its leaves have them, and names for them never.
pub(super) fn mark(subject: &Subject, solution: &Solution, proved: &mut Vec<Range<usize>>) {
    let Some(dump) = subject.sheet.dump() else { return };
    let has_names =
        subject.sheet.declared().is_some_and(|own| own.format.fields.iter().any(|field| field.name.is_some()));
    let leaf_encoding =
        dump.leaf_encoding.filter(|_| solution.is_declared && solution.read.format.has_values() && !has_names);
    proved.extend([dump.format, dump.tree].into_iter().chain(leaf_encoding).map(Json::span));
    if !proved.contains(&dump.values.span()) {
        proved.extend(dump.written_slots().map(Json::span));
    }
}

impl Auditor<'_, '_> {
    /// Returns the stored leaves that no row explains. `proved` is the tree's nodes, where only its proofs show them.
    pub(super) fn check_nodes(&mut self, proved: Option<HashSet<B256>>) -> Result<Vec<B256>> {
        let mut unexplained = self.subject.sheet.dump().map_or(Vec::new(), |dump| self.check_heap(dump));
        let mut lists =
            self.subjects.hashes_beside(self.subject).filter(|beside| !std::ptr::eq(*beside, self.subject)).peekable();
        if lists.peek().is_none() {
            return Ok(unexplained);
        }

        let is_whole_tree = self.solution.is_exact() || proved.is_some();
        let nodes = proved.map_or_else(|| self.rebuilt_nodes(), Ok)?;
        for beside in lists {
            let path = beside.sheet.path.shown();
            let strangers: Vec<B256> =
                beside.hashes.iter().copied().filter(|hash| !nodes.contains(hash) && !hash.is_zero()).collect();
            let is_nodes = |text| {
                read_hashes(&beside.sheet.value(text).text, usize::MAX)
                    .is_some_and(|hashes| !hashes.is_empty() && hashes.iter().all(|hash| nodes.contains(hash)))
            };
            self.ledger.check_all(&beside.sheet.span(), "nodes of the tree, in any order", is_nodes);
            let is_named = beside.sheet.path.names().next_back().is_some_and(names::is_surely_node);
            if !is_meant(beside.hashes.len() - strangers.len(), beside.hashes.len(), is_named) {
                self.unchecked.push(format!("the hashes at {path}"));
            } else if is_whole_tree {
                self.report(strangers.iter().map(|hash| format!("{path} has {hash}, which is no node of the tree")));
            } else if beside.hashes.len() <= 2 * self.subject.sheet.len() - 2 {
                // Too few for every level, so these are leaves.
                unexplained.extend(strangers);
            }
        }
        Ok(unexplained)
    }

    fn rebuilt_nodes(&self) -> Result<HashSet<B256>> {
        let (tree, _) = self.solution.tree()?;
        let mut nodes = HashSet::from([self.solution.stated_root]);
        for (level, offsets) in (0..).zip(tree.layout().levels(0..tree.leaf_count())?) {
            nodes.extend(tree.nodes(level, offsets)?.iter());
        }
        Ok(nodes)
    }

    fn check_heap(&mut self, Dump { nodes, slots, .. }: &Dump) -> Vec<B256> {
        let first_leaf = nodes.len() / 2;
        let broken = broken_slots(nodes).into_iter();
        self.report(
            broken.map(|slot| format!("tree[{slot}] is not the hash of its children, so proofs through it fail")),
        );

        let (mut is_explained, mut misplaced) = (vec![false; nodes.len()], Vec::new());
        for (row, (&slot, leaf)) in slots.iter().zip(&self.solution.read.leaves).enumerate() {
            if slot < first_leaf || nodes.get(slot) != Some(leaf) {
                misplaced.push((row, format!("the row's leaf {leaf} is not at its treeIndex, {slot}")));
            } else if std::mem::replace(&mut is_explained[slot], true) {
                misplaced.push((row, format!("an earlier row has treeIndex {slot} too")));
            }
        }
        self.report_rows(misplaced);
        (first_leaf..nodes.len()).filter(|&slot| !is_explained[slot]).map(|slot| nodes[slot]).collect()
    }
}

/// The places in a heap of the nodes that are not the hash of their children.
fn broken_slots(nodes: &[B256]) -> Vec<usize> {
    let first_leaf = nodes.len() / 2;
    let broken_from = |start: usize| {
        let slots = start..first_leaf.min(start + NODES_PER_TASK);
        let children = slots.clone().map(|slot| (nodes[2 * slot + 1], nodes[2 * slot + 2]));
        let pairs: Vec<_> = children.map(|(a, b)| [a.min(b).0, a.max(b).0]).collect();
        let parents = hash_each(pairs.iter().map(|pair| pair.as_flattened()));
        slots.zip(parents).filter(|&(slot, parent)| nodes[slot] != parent).map(|(slot, _)| slot)
    };
    (0..first_leaf).into_par_iter().step_by(NODES_PER_TASK).flat_map_iter(broken_from).collect()
}
