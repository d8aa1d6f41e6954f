//! The verdict on one tree.

use std::collections::HashSet;

use alloy_primitives::B256;
use merkle_core::Layout;

use super::{Audit, AuditOptions, Doubt, Finding, ledger::Ledger, proofs::Verifier};
use crate::{
    detect::Fact,
    error::Result,
    event::{Event, Events},
    limits::REPORTED,
    names,
    read::{ListOptions, Recipe, Source},
    row::Summary,
    search::{Role, Solution, Subject, Subjects},
};

pub(super) struct Auditor<'a, 'f> {
    pub(super) subjects: &'a Subjects<'a>,
    /// Every tree that is audited.
    pub(super) solutions: &'a [Solution],
    pub(super) asked: &'a AuditOptions,
    /// The user's own options, without any that a tree file brought.
    pub(super) given: &'a ListOptions,
    pub(super) subject: &'a Subject<'a>,
    pub(super) solution: &'a Solution,
    /// These two are the whole file's.
    pub(super) ledger: &'f mut Ledger<'a>,
    pub(super) unchecked: &'f mut Vec<String>,
    /// Made when a proof is first met.
    pub(super) verifier: Option<Verifier<'a>>,
    pub(super) problems: Vec<String>,
    pub(super) doubts: Vec<Doubt>,
    pub(super) unclaimable: Vec<u64>,
}

/// How far the rows explain the tree.
struct Rebuilding {
    unexplained: Vec<B256>,
    /// Nothing is wrong, except that the tree has more than these rows.
    is_partial: bool,
    /// No scheme gives the root, but the proofs are all valid, and join up with nothing left over.
    has_own_shape: bool,
}

impl Auditor<'_, '_> {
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

    pub(super) fn report_unclaimable(&mut self, rows: Vec<(usize, String)>) {
        self.unclaimable.extend(rows.iter().map(|(row, _)| *row as u64));
        self.unclaimable.sort_unstable();
        self.unclaimable.dedup();
        self.report_rows(rows);
    }

    /// Every root that is stated for this tree must be the expected one, and a tree's.
    fn check_roots(&mut self, is_narrowed: bool) {
        let (stated_root, solutions) = (self.solution.stated_root, self.solutions);
        if let Some(expected) = self.asked.root.filter(|&expected| expected != stated_root) {
            self.problems.push(format!("the file states the root {stated_root}, not the expected {expected}"));
        }
        for stated in self.subject.roots_beside(&self.solution.recipe) {
            let is_audited_root = solutions.iter().any(|solution| stated.root == Some(solution.stated_root));
            let name = stated.name.escape_debug();
            match stated.root {
                _ if is_audited_root || is_narrowed && self.may_be_anothers(&stated.name, solutions) => {}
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
                self.unchecked.push(format!("{}, which is not this tree's root", path.shown()));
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

    /// `is_narrowed` says that this tree has the expected root, so the file's other trees are not audited.
    pub(super) fn finish(mut self, is_narrowed: bool, events: Events) -> Result<Audit> {
        let Solution { read, recipe, scheme, stated_root, .. } = self.solution;
        for event in &read.said {
            events(event.clone());
        }
        if self.subject.sheet.dump().is_some() && !self.solution.is_declared {
            events(Event::Warning(
                "the dump's leaves are not those that its format declares, so its own library refuses it".into(),
            ));
        }
        for sum in recipe.fields.iter().filter(|field| matches!(field.source, Source::Sum(_))) {
            events(Event::Warning(format!("the root proves the sum {:?}, and not its parts", sum.item)));
        }
        self.check_roots(is_narrowed);
        let has_wrong_root = !self.problems.is_empty();

        let rebuilding = self.check_rebuilding()?;
        if rebuilding.has_own_shape {
            events(Event::Warning(
                "no scheme puts these rows in the file's tree, so its shape was taken from the proofs".into(),
            ));
        }
        let shown = self.check_fields()?;
        self.check_figures(&shown);
        self.report_unclaimable(self.solution.locked.clone());
        self.report(read.forbidden.clone());
        self.doubt_recipe(&shown);
        if let Some(warning) = self.doubt_repeated_leaves() {
            events(Event::Warning(warning));
        }
        if self.asked.strict {
            self.doubt_every_choice(!rebuilding.has_own_shape);
        }

        let is_opaque = self.solution.is_opaque || self.subject.role == Role::Hashes;
        let finding = match self.problems.is_empty() {
            true if is_opaque => Finding::NoRecipe,
            true if self.doubts.is_empty() => Finding::Ok,
            true => Finding::Doubtful,
            false if rebuilding.is_partial && !has_wrong_root => Finding::Partial,
            false => Finding::Failed,
        };
        if is_opaque {
            self.problems.push(
                "the stored leaves give the root, but no recipe was found that makes them of the rows' values".into(),
            );
        }

        let is_searched = !self.solution.is_declared && self.given.read.columns.is_empty();
        if is_searched && !self.solution.is_exact() && !rebuilding.has_own_shape {
            self.problems.push(
                "the recipe was searched for, and may be incomplete: if the leaf has another field, or a sum of two, give --columns".into(),
            );
        }

        let row_count = read.leaves.len() as u64;
        let layout = Layout::new(*scheme, row_count - self.solution.dropped_rows.len() as u64)?;
        let mut rebuilt =
            Summary::new(self.solution.root, layout, &read.format, &read.rules, row_count, read.totals.clone());
        let (mut format, mut options) = (scheme.name(), recipe.flags());
        if rebuilding.has_own_shape {
            format = "unnamed";
            (rebuilt.root, rebuilt.scheme, rebuilt.order) = (*stated_root, format.into(), "the proofs'".into());
            options = Recipe { scheme: None, sort_by: Vec::new(), ..recipe.clone() }.flags();
        }
        let mut uncovered: Vec<String> = shown
            .into_iter()
            .filter(|field| field.column.is_none_or(|own| !recipe.columns().contains(&own)))
            .map(|field| field.name)
            .collect();
        uncovered.dedup();
        Ok(Audit {
            ok: finding == Finding::Ok,
            finding,
            format,
            stated_root: *stated_root,
            rebuilt,
            options,
            leaf_expression: recipe.expression(),
            uncovered,
            unexplained: rebuilding.unexplained,
            problems: self.problems,
            doubts: self.doubts,
            unclaimable: self.unclaimable,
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
}
