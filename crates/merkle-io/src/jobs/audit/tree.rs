//! The verdict on one tree.

use alloy_primitives::B256;
use merkle_core::Layout;

use super::{Audit, Finding};
use crate::{
    error::Result,
    event::{Event, Events},
    limits::REPORTED,
    recipe::{Role, Solution, Subject, Subjects},
    row::Summary,
};

pub(super) struct Auditor<'a> {
    pub(super) subjects: &'a Subjects<'a>,
    pub(super) subject: &'a Subject<'a>,
    pub(super) solution: &'a Solution,
    pub(super) problems: Vec<String>,
    pub(super) unchecked: &'a mut Vec<String>,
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
            self.report([format!("the file states the root {stated_root}, not the expected {expected}")]);
        }
        // Where trees share their roots' place, the others' roots say nothing of this one.
        let is_rival = |other: &Subject| {
            !std::ptr::eq(other, self.subject)
                && (other.has_evidence() || matches!(other.role, Role::Part(_)))
                && other.is_searched()
        };
        for stated in &self.subject.roots {
            let is_a_trees = solutions.iter().any(|solution| stated.root == Some(solution.stated_root));
            let is_shared = self
                .subjects
                .all
                .iter()
                .any(|other| is_rival(other) && other.roots.iter().any(|same| same.name == stated.name));
            let name = stated.name.escape_debug();
            match stated.root {
                _ if is_a_trees || is_shared && is_narrowed => {}
                None => self.problems.push(format!("{name} is not a hash")),
                Some(root) if stated.is_sure => {
                    self.problems.push(format!("{name} is {root}, but the tree's root is {stated_root}"))
                }
                Some(_) => self.unchecked.push(format!("{name}, which is not this tree's root")),
            }
        }
    }

    pub(super) fn finish(mut self, events: Events) -> Result<Audit> {
        let Solution { read, scheme, stated_root, .. } = self.solution;
        read.said.iter().cloned().for_each(&mut *events);
        let has_wrong_root = !self.problems.is_empty();

        let before = self.problems.len();
        let mut proofs = self.check_proofs()?;
        let mut unexplained = self.check_nodes()?;
        unexplained.retain(|node| !proofs.unexplained.contains(node));
        unexplained.append(&mut proofs.unexplained);
        let is_partial = self.problems.len() == before && !unexplained.is_empty() && self.subject.has_evidence();

        // Proofs that are all valid, and that join up with nothing left over, rebuild the root in a shape of their own.
        let has_own_shape = !self.solution.is_exact() && proofs.are_whole_tree && self.subject.sheet.dump().is_none();
        if has_own_shape {
            events(Event::Warning(
                "no scheme puts these rows in the file's tree, so its shape was taken from the proofs".into(),
            ));
        } else if !self.solution.is_exact() {
            let mismatch = format!("the rows give the root {}, but the file states {stated_root}", self.solution.root);
            self.problems.insert(before, mismatch);
        }
        self.report(
            unexplained.iter().map(|node| format!("no row explains the leaf or subtree {node}: it may hide a claim")),
        );
        self.check_statements();
        let uncovered = self.check_copies();
        self.check_indices();
        // A proof that could not be read is not one that agrees.
        let is_unread = |name: &&String| self.subject.proofs.is_empty() && name.to_lowercase().contains("proof");
        let unread: Vec<String> = uncovered
            .iter()
            .filter(is_unread)
            .map(|name| format!("{name:?} is not a list of hashes in every row"))
            .collect();
        self.report(unread);

        let is_opaque = self.solution.is_opaque || self.subject.role == Role::Hashes;
        let finding = match self.problems.is_empty() {
            true if is_opaque => Finding::NoRecipe,
            true => Finding::Ok,
            false if is_partial && !has_wrong_root => Finding::Partial,
            false => Finding::Failed,
        };
        if is_opaque {
            self.report([
                "the stored leaves give the root, but no recipe was found that makes them of the rows' values".into(),
            ]);
        }

        let row_count = read.leaves.len() as u64;
        let layout = Layout::new(*scheme, proofs.leaf_count.unwrap_or_else(|| self.solution.leaf_count()))?;
        let mut rebuilt =
            Summary::new(self.solution.root, layout, &read.format, &read.rules, row_count, read.totals.clone());
        let mut options = self.solution.options.clone();
        if has_own_shape {
            (rebuilt.root, rebuilt.scheme, rebuilt.order) = (*stated_root, "unnamed".into(), "the proofs'".into());
            (options.scheme, options.order, options.depth, options.padding) = (None, None, None, None);
            options.read.sort_by.clear();
        }
        let (ok, format) = (finding == Finding::Ok, if has_own_shape { "unnamed" } else { scheme.name() });
        Ok(Audit {
            ok,
            finding,
            format,
            stated_root: *stated_root,
            rebuilt,
            options: options.flags(),
            uncovered,
            unexplained,
            problems: self.problems,
        })
    }
}
