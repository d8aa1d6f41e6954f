//! The verdict on one tree.

use std::collections::HashSet;

use alloy_primitives::B256;
use merkle_core::Layout;

use super::{Audit, Finding};
use crate::{
    error::Result,
    event::{Event, Events},
    limits::REPORTED,
    list::{Fact, names},
    recipe::{Role, Solution, Subject, Subjects},
    row::{Summary, words},
};

pub(super) struct Auditor<'a> {
    pub(super) subjects: &'a Subjects<'a>,
    pub(super) subject: &'a Subject<'a>,
    pub(super) solution: &'a Solution,
    pub(super) problems: Vec<String>,
    pub(super) unchecked: &'a mut Vec<String>,
}

/// How far the rows explain the tree.
struct Rebuilding {
    unexplained: Vec<B256>,
    /// Nothing is wrong, except that the tree has more than these rows.
    is_partial: bool,
    /// No scheme gives the root, but the proofs are all valid, and join up with nothing left over.
    has_own_shape: bool,
}

impl Auditor<'_> {
    pub(super) fn report(&mut self, findings: impl IntoIterator<Item = String>) {
        let mut findings = findings.into_iter().fuse();
        self.problems.extend(findings.by_ref().take(REPORTED));
        let more = findings.count();
        if more > 0 {
            self.problems.push(format!("and {more} more like that"));
        }
    }

    /// Reports findings of one kind, each under its row and line.
    pub(super) fn report_rows(&mut self, findings: impl IntoIterator<Item = (usize, String)>) {
        let sheet = &self.subject.sheet;
        self.report(
            findings.into_iter().map(|(row, finding)| format!("row {row}, on line {}: {finding}", sheet.line(row))),
        );
    }

    /// Every root that is stated for this tree must be the expected one, and a tree's.
    pub(super) fn check_roots(&mut self, expected: Option<B256>, solutions: &[Solution], is_narrowed: bool) {
        let stated_root = self.solution.stated_root;
        if let Some(expected) = expected.filter(|&expected| expected != stated_root) {
            self.problems.push(format!("the file states the root {stated_root}, not the expected {expected}"));
        }
        for stated in &self.subject.roots {
            let is_a_trees = solutions.iter().any(|solution| stated.root == Some(solution.stated_root));
            let name = stated.name.escape_debug();
            match stated.root {
                _ if is_a_trees || is_narrowed && self.may_be_anothers(&stated.name, solutions) => {}
                None => self.problems.push(format!("{name} is not a hash")),
                Some(root) if stated.is_sure => {
                    self.problems.push(format!("{name} is {root}, but the tree's root is {stated_root}"))
                }
                Some(_) => self.unchecked.push(format!("{name}, which is not this tree's root")),
            }
        }

        // A root that stands further out than the tree's own may be of anything, such as a tree of trees.
        let is_for_rows = |root: B256| self.subjects.all.iter().any(|subject| subject.states(root));
        for Fact { path, value } in self.subjects.facts_of(self.subject) {
            let is_root = path.names().next_back().is_some_and(names::is_root);
            if is_root && value.hash().is_some_and(|root| !is_for_rows(root)) {
                self.unchecked.push(format!("{}, which is not this tree's root", path.to_string().escape_debug()));
            }
        }
    }

    /// Where trees keep their roots in one place, the others' roots say nothing of this one.
    fn may_be_anothers(&self, root_name: &str, same_tree: &[Solution]) -> bool {
        let is_tree =
            |other: &&Subject| other.is_searched() && (other.has_evidence() || matches!(other.role, Role::Part(_)));
        let others = self
            .subjects
            .all
            .iter()
            .enumerate()
            .filter(|(number, _)| same_tree.iter().all(|solution| solution.subject != *number));
        others
            .map(|(_, other)| other)
            .filter(is_tree)
            .any(|other| other.roots.iter().any(|stated| stated.name == root_name))
    }

    pub(super) fn finish(mut self, events: Events) -> Result<Audit> {
        let Solution { read, scheme, stated_root, .. } = self.solution;
        for event in &read.said {
            events(event.clone());
        }
        if self.subject.sheet.dump().is_some() && !self.solution.is_declared {
            events(Event::Warning(
                "the dump's leaves are not those that its format declares, so its own library refuses it".into(),
            ));
        }
        let has_wrong_root = !self.problems.is_empty();

        let rebuilding = self.check_rebuilding()?;
        if rebuilding.has_own_shape {
            events(Event::Warning(
                "no scheme puts these rows in the file's tree, so its shape was taken from the proofs".into(),
            ));
        }
        let uncovered = self.check_copies();
        self.check_statements(&uncovered);
        self.check_indices(&uncovered);
        self.report(read.forbidden.clone());
        self.refuse_unread_proofs(&uncovered.names);

        let is_opaque = self.solution.is_opaque || self.subject.role == Role::Hashes;
        let finding = match self.problems.is_empty() {
            true if is_opaque => Finding::NoRecipe,
            true => Finding::Ok,
            false if rebuilding.is_partial && !has_wrong_root => Finding::Partial,
            false => Finding::Failed,
        };
        if is_opaque {
            self.problems.push(
                "the stored leaves give the root, but no recipe was found that makes them of the rows' values".into(),
            );
        }

        let (layout, row_count) = (Layout::new(*scheme, self.solution.leaf_count())?, read.leaves.len() as u64);
        let mut rebuilt =
            Summary::new(self.solution.root, layout, &read.format, &read.rules, row_count, read.totals.clone());
        let (mut format, mut options) = (scheme.name(), self.solution.options.clone());
        if rebuilding.has_own_shape {
            format = "unnamed";
            (rebuilt.root, rebuilt.scheme, rebuilt.order) = (*stated_root, format.into(), "the proofs'".into());
            (options.scheme, options.order, options.depth, options.padding) = (None, None, None, None);
            options.read.sort_by.clear();
        }
        Ok(Audit {
            ok: finding == Finding::Ok,
            finding,
            format,
            stated_root: *stated_root,
            rebuilt,
            options: options.flags(),
            uncovered: uncovered.names,
            unexplained: rebuilding.unexplained,
            problems: self.problems,
        })
    }

    /// The rows, the stored proofs and the stored nodes must all be the one tree that has the stated root.
    fn check_rebuilding(&mut self) -> Result<Rebuilding> {
        let (solution, before) = (self.solution, self.problems.len());
        let proved = self.check_proofs()?;
        let has_own_shape = proved.whole_tree.is_some() && self.subject.sheet.dump().is_none();
        let mut unexplained = [self.check_nodes(proved.whole_tree)?, proved.unexplained].concat();
        let mut seen = HashSet::new();
        unexplained.retain(|node| seen.insert(*node));

        let is_partial = self.problems.len() == before && !unexplained.is_empty() && self.subject.has_evidence();
        if !solution.is_exact() && !has_own_shape {
            let mismatch =
                format!("the rows give the root {}, but the file states {}", solution.root, solution.stated_root);
            self.problems.insert(before, mismatch);
        }
        self.report(
            unexplained.iter().map(|node| format!("no row explains the leaf or subtree {node}: it may hide a claim")),
        );
        Ok(Rebuilding { unexplained, is_partial, has_own_shape })
    }

    /// A proof that could not be read is not one that agrees.
    fn refuse_unread_proofs(&mut self, uncovered: &[String]) {
        if self.subject.proofs.is_empty() {
            let is_proof = |name: &&String| {
                words(name).last().is_some_and(|word| word.ends_with("proof") || word.ends_with("proofs"))
            };
            self.report(
                uncovered.iter().filter(is_proof).map(|name| format!("{name:?} is not a list of hashes in every row")),
            );
        }
    }
}
